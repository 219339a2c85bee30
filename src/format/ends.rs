//! Where words start and end, in any format: the user's choice, and a check of the file's.

use super::error::{Fault, ReadCause};
use super::options::ReadOptions;
use crate::automaton::{Automaton, State};

/// Applies `--initial-state` and `--final-state`.
pub fn override_states(automaton: &mut Automaton, options: &ReadOptions) -> Result<(), Fault> {
    let last = automaton.states() - 1;
    let checked = |flag: &str, state: usize| match state <= last {
        true => Ok(State::at(state)),
        false => Err(ReadCause::Unsupported(format!(
            "{flag} {state} is no state here; choose one from 0 to {last}"
        ))),
    };
    if let Some(state) = options.initial_state {
        automaton.start_at(checked("--initial-state", state)?);
    }
    if let Some(state) = options.final_state {
        automaton.end_at(checked("--final-state", state)?);
    }
    Ok(())
}

/// Says so when the start leaves most of the first `states` unreachable. Numbers that a file skips do not count.
pub fn unreached_note(automaton: &Automaton, states: usize) -> Option<String> {
    let reached = automaton.reached();
    let is_used = |state: &usize| {
        reached[*state]
            || automaton.successors(State::at(*state)).next().is_some()
            || !automaton.finals()[*state].is_zero()
    };
    let used = (0..states).filter(is_used).count();
    let reached = reached[..states].iter().filter(|is_reached| **is_reached).count();
    (2 * reached < used).then(|| {
        format!("the start leads to only {reached} of {used} states; --initial-state N chooses another")
    })
}
