//! How the program spells the settings that a message of the engine mentions.

use crate::setting::{Message, Setting};

/// Writes `message` with each setting as its flag.
pub fn with_flags(message: &Message) -> String {
    message.spelled(|setting, value| {
        let flag = flag(setting);
        value.map_or(flag.clone(), |value| format!("{flag} {value}"))
    })
}

fn flag(setting: Setting) -> String {
    let name = match setting {
        Setting::MaxLength => return "-k".into(),
        Setting::AnyLength => return "-k any".into(),
        Setting::Words => return "the word".into(),
        Setting::Parameter(name) => name,
        Setting::MinLength => "min-length",
        Setting::Prefix => "prefix",
        Setting::Against => "against",
        Setting::Matching => "matching",
        Setting::NotMatching => "not-matching",
        Setting::Threshold => "threshold",
        Setting::Equals => "equals",
        Setting::Shortest => "shortest",
        Setting::EachLength => "each-length",
        Setting::Method => "method",
        Setting::Top => "top",
        Setting::Distinct => "distinct",
        Setting::Threads => "threads",
        Setting::Tolerance => "tolerance",
        Setting::Memory => "memory",
        Setting::Pace => "pace",
        Setting::Queries => "queries",
        Setting::Batch => "batch",
        Setting::Noise => "noise",
        Setting::States => "states",
        Setting::Format => "format",
        Setting::Dialect => "dialect",
        Setting::Side => "side",
        Setting::Symbols => "symbols",
        Setting::Labels => "labels",
        Setting::Epsilon => "epsilon",
        Setting::Axes => "axes",
        Setting::InitialState => "initial-state",
        Setting::FinalState => "final-state",
        Setting::Encoding => "encoding",
        Setting::Shard => "shard",
        Setting::BlockSize => "block-size",
    };
    format!("--{name}")
}
