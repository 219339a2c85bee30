//! Python's keywords, read as the program's flags. Each is a flag's name with underscores, and `k` stands for `-k`.

use std::error::Error as _;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use pyo3::FromPyObject;

use super::RequestArgs;
use crate::blackbox::BlackBoxOptions;
use crate::learn::LearningOptions;
use crate::program::cli::input::InputArgs;
use crate::program::cli::learn::LearningArgs;
use crate::program::cli::parameters::ParameterArgs;
use crate::program::cli::watch::{PacingArgs, ScreenArgs};
use crate::program::report::Notation;
use crate::search::ga::{PARAMETERS, Parameter};
use crate::text::quoted;

/// The flags that have no keyword, because Python has objects or methods for them, or no use.
const UNOFFERED: [&str; 8] =
    ["json", "output", "verbose", "from", "command", "against-command", "against-format", "patience"];
/// What Python calls some things that the program's messages mention.
const TERMS: [(&str, &str); 9] = [
    ("add --command", "give one as the model"),
    ("--from takes a file with", "start takes"),
    ("--from", "start"),
    ("a command", "a Model"),
    ("one command", "one Model"),
    ("the command", "the function"),
    ("the weigher", "the function"),
    ("`wfamax learn`", "`wfamax.learn`"),
    ("`wfamax solve`", "`wfamax.solve`"),
];

/// The value of a keyword. A number has been written as text.
#[derive(FromPyObject)]
pub enum Given {
    Switch(bool),
    Texts(Vec<String>),
}

/// The keywords of one call.
#[derive(FromPyObject)]
pub struct Keywords(Vec<(String, Given)>);

/// Why the keywords of a call will not do.
pub enum KeywordError {
    /// A keyword is unknown, or its value is of the wrong kind.
    Misfit(String),
    BadValue(String),
}

fn command_of<A: Args>() -> Command {
    A::augment_args(Command::new("wfamax").no_binary_name(true).disable_help_flag(true))
}

/// Returns the keyword for a flag, which may come with its dashes and the name of its value.
fn keyword_for(flag: &str) -> String {
    match flag.trim_start_matches('-').split(' ').next().unwrap_or_default() {
        "max-length" => "k".into(),
        name => name.replace('-', "_"),
    }
}

/// Rewrites a message of the program for Python, so that `--min-length 0` becomes `min_length=0`. Text between backticks
/// is the user's own, and stays.
pub fn in_python_terms(message: &str) -> String {
    let rewritten = |text: &str| {
        let (mut words, mut result) = (text.split(' ').peekable(), Vec::new());
        while let Some(word) = words.next() {
            let is_flag = word.starts_with("--") || word.trim_end_matches([',', ';', '.', ':']) == "-k";
            let is_value = |next: &&str| next.starts_with(|first: char| first.is_ascii_digit());
            let (flag, rest) = word.split_at(word.find('\n').unwrap_or(word.len()));
            result.push(match is_flag.then(|| words.next_if(|next| rest.is_empty() && is_value(next))) {
                None => word.to_string(),
                Some(None) if word == "-k" && words.next_if_eq(&"any").is_some() => "k=\"any\"".into(),
                Some(None) => keyword_for(flag) + rest,
                Some(Some(value)) => format!("{}={value}", keyword_for(flag)),
            });
        }
        result.join(" ")
    };
    let message = TERMS.iter().fold(message.to_string(), |text, (own, pythons)| text.replace(own, pythons));
    let parts = message.split('`').enumerate();
    parts
        .map(|(index, part)| if index % 2 == 0 { rewritten(part) } else { part.into() })
        .collect::<Vec<_>>()
        .join("`")
}

impl From<clap::Error> for KeywordError {
    fn from(error: clap::Error) -> Self {
        let texts = |kind| match error.get(kind) {
            Some(ContextValue::String(text)) => vec![text.clone()],
            Some(ContextValue::Strings(texts)) => texts.clone(),
            _ => Vec::new(),
        };
        let keywords =
            |kind| texts(kind).iter().map(|flag| keyword_for(flag)).collect::<Vec<_>>().join(" and ");
        let (keyword, value) =
            (keywords(ContextKind::InvalidArg), quoted(&texts(ContextKind::InvalidValue).concat()));
        Self::BadValue(match (error.kind(), error.source()) {
            (ErrorKind::ArgumentConflict, _) => {
                format!("{keyword} does not go with {}", keywords(ContextKind::PriorArg))
            }
            (ErrorKind::MissingRequiredArgument, _) => format!("these keywords need {keyword} too"),
            (_, Some(cause)) if cause.is::<std::num::ParseIntError>() => {
                format!("{keyword} must be a whole number from 0 on, and not too large; it is {value}")
            }
            (_, Some(cause)) => format!("{keyword} cannot be {value}: {cause}"),
            _ => format!(
                "{keyword} cannot be {value}; choose from {}",
                texts(ContextKind::ValidValue).join(", ")
            ),
        })
    }
}

/// Writes the flags that give `argument` its value.
fn flags_for(keyword: &str, argument: &Arg, given: &Given) -> Result<Vec<String>, KeywordError> {
    let flag = argument.get_long().unwrap_or_default();
    let misfit = |wanted: &str| Err(KeywordError::Misfit(format!("{keyword} takes {wanted}")));
    match (given, argument.get_action()) {
        (Given::Switch(is_on), ArgAction::SetTrue) => Ok(Vec::from_iter(is_on.then(|| format!("--{flag}")))),
        (_, ArgAction::SetTrue) => misfit("True or False"),
        (Given::Switch(is_on), _) => {
            let value = if *is_on { "on" } else { "off" };
            let is_switch =
                PARAMETERS.iter().any(|parameter| parameter.flag == flag && parameter.parse(value).is_ok());
            if is_switch {
                Ok(vec![format!("--{flag}={value}")])
            } else {
                misfit("a value, and not True or False")
            }
        }
        (Given::Texts(texts), ArgAction::Set) if texts.len() != 1 => misfit("one value, and no list"),
        (Given::Texts(texts), _) => Ok(texts.iter().map(|text| format!("--{flag}={text}")).collect()),
    }
}

impl Keywords {
    /// Parses the keywords of the Python `function` as arguments of `command`.
    fn matches(&self, function: &str, command: Command) -> Result<ArgMatches, KeywordError> {
        let (reading, mut flags) = (command_of::<InputArgs>(), Vec::new());
        let is_for_reading =
            |argument: &Arg| reading.get_arguments().any(|own| own.get_id() == argument.get_id());
        let is_offered = |argument: &&Arg| {
            !UNOFFERED.contains(&argument.get_long().unwrap_or_default())
                && is_for_reading(argument) == (function == "load")
        };
        let name_of = |argument: &Arg| keyword_for(argument.get_long().unwrap_or_default());
        let offered = || command.get_arguments().filter(is_offered);
        for (keyword, given) in &self.0 {
            let Some(argument) =
                offered().find(|argument| name_of(argument) == keyword_for(&keyword.replace('_', "-")))
            else {
                let names: Vec<_> = offered().map(name_of).collect();
                let distance =
                    |name: &&String| rapidfuzz::distance::osa::distance(name.chars(), keyword.chars());
                let advice = match names
                    .iter()
                    .filter(|name| 3 * distance(name) <= keyword.len())
                    .min_by_key(distance)
                {
                    _ if reading.get_arguments().any(|own| name_of(own) == *keyword) => {
                        "it is one of load()".into()
                    }
                    Some(closest) => format!("did you mean {closest}?"),
                    None => format!("choose from {}", names.join(", ")),
                };
                return Err(KeywordError::Misfit(format!("{function}() has no keyword {keyword}; {advice}")));
            };
            flags.extend(flags_for(keyword, argument, given)?);
        }
        Ok(command.clone().try_get_matches_from(flags)?)
    }

    fn parsed<A: Args>(&self, function: &str) -> Result<A, KeywordError> {
        Ok(A::from_arg_matches(&self.matches(function, command_of::<A>())?)?)
    }

    fn parsed_with_request<A: Args>(&self, function: &str) -> Result<(RequestArgs, A), KeywordError> {
        let matches = self.matches(function, A::augment_args(command_of::<RequestArgs>()))?;
        Ok((RequestArgs::from_arg_matches(&matches)?, A::from_arg_matches(&matches)?))
    }

    pub fn for_reading(&self) -> Result<InputArgs, KeywordError> {
        self.parsed("load")
    }

    pub fn for_learning(&self) -> Result<(LearningOptions, BlackBoxOptions), KeywordError> {
        Ok(self.parsed::<LearningArgs>("learn")?.options())
    }

    pub fn for_parameters(&self) -> Result<Vec<(Parameter, f64)>, KeywordError> {
        Ok(self.parsed::<ParameterArgs>("set")?.0)
    }

    pub fn for_screen(&self) -> Result<(RequestArgs, ScreenArgs), KeywordError> {
        self.parsed_with_request("watch")
    }

    pub fn for_search(&self, attendance: Attendance) -> Result<(RequestArgs, PacingArgs), KeywordError> {
        match attendance {
            Attendance::Awaited => Ok((self.parsed("solve")?, PacingArgs::default())),
            Attendance::Steered => self.parsed_with_request("start"),
            Attendance::Watched => {
                let (request, mut screen) = self.for_screen()?;
                // Without the screen, nothing could end a pause.
                screen.pacing.paused = false;
                Ok((request, screen.pacing))
            }
        }
    }
}

/// What Python does while a search runs without the screen.
#[pyo3::pyclass(frozen, eq, from_py_object, module = "wfamax._core")]
#[derive(Clone, Copy, PartialEq)]
pub enum Attendance {
    /// `solve` waits for the result.
    Awaited,
    /// `start` has returned, and another thread answers the queries.
    Steered,
    /// `watch` shows the snapshots, so the genetic algorithm runs from the start.
    Watched,
}

impl RequestArgs {
    pub fn set_prefix(&mut self, prefix: String) {
        self.problem.prefix = Some(prefix);
    }

    pub fn notation(&self) -> Notation {
        if self.no_fractions { Notation::Decimals } else { Notation::Fractions }
    }
}
