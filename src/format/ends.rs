//! Initial and final states, in any format: applies those that the user chose, and checks the file's own start.

use super::error::{Fault, ReadCause};
use super::options::ReadOptions;
use crate::automaton::{Automaton, State};
use crate::setting::{Setting, message};

/// Applies `--initial-state` and `--final-state`.
pub fn override_states(automaton: &mut Automaton, options: &ReadOptions) -> Result<(), Fault> {
    let last = automaton.states() - 1;
    let checked = |setting: Setting, state: usize| match state <= last {
        true => Ok(State::at(state)),
        false => Err(ReadCause::of(message![
            setting.at(state),
            format!(" is no state here; choose one from 0 to {last}")
        ])),
    };
    if let Some(state) = options.initial_state {
        automaton.start_at(checked(Setting::InitialState, state)?);
    }
    if let Some(state) = options.final_state {
        automaton.end_at(checked(Setting::FinalState, state)?);
    }
    Ok(())
}

/// Returns a note if most of the first `states` states are unreachable, which suggests a wrong start state. An
/// unreachable state that is not final and has no outgoing arcs does not count, since files may skip numbers.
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
