//! Ways to show that no better word exists, and the schedule that picks among them.

mod beams;
mod best_first;
mod bounds;
mod each_length;
mod every_word;
mod finite;
mod guided;
mod layers;
#[cfg(test)]
mod length_tests;
mod meet;
mod pump;
mod relay;
mod rounding;
mod schedule;
mod shortest;
mod state;
mod technique;
#[cfg(test)]
mod tests;
mod unlimited;
mod zero;

pub use each_length::prove_each_length;
pub use pump::quick_pump;
pub use state::{Attempt, Beyond, Findings, Host, LengthBest, Pump, Settings, Stop};

use crate::problem::{MaxLength, Problem};
use relay::Relay;

/// Finds and proves the best words. It returns when the question is answered, when the host says
/// so, or when no technique is left; what it returns is true in each case.
pub fn prove(problem: &Problem, settings: &Settings, host: &mut dyn Host) -> Findings {
    let question = &problem.question;
    if problem.has_command() {
        return every_word::prove(problem, settings, host);
    } else if problem.max_length() != MaxLength::Any && !question.wants_shortest {
        return finite::prove(problem, settings, host, &meet::EnclosureCache::default());
    }
    let mut relay = Relay::new(problem, *settings, host);
    // Whatever stopped it, the findings stand.
    let _ = if question.wants_shortest { shortest::prove(&mut relay) } else { unlimited::prove(&mut relay) };
    relay.findings
}
