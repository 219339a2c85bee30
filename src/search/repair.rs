//! Making a word one that the pattern admits, with few changes.

use super::{Random, below};
use crate::automaton::Symbol;
use crate::problem::{Language, Place};

/// The number of random symbols that are tried before all the allowed ones are listed.
const REJECTION_DRAWS: usize = 4;

/// Repairs the word of `length` symbols at the start of `room`, and returns its new length. A symbol is kept if a word
/// of the language can still follow it, and is drawn anew if not. The word is then extended until it may end, or is cut
/// short where no symbol can follow.
pub fn repair(
    language: &Language,
    symbols: usize,
    room: &mut [Symbol],
    length: usize,
    random: &mut Random,
) -> usize {
    let mut place = Place::START;
    while place.length < length.max(1) || !language.may_stop(place) {
        let step = |symbol: Symbol| Some((symbol, language.next(place, symbol)?));
        let kept = room[..length].get(place.length).copied().and_then(step);
        let drawn =
            kept.or_else(|| (0..REJECTION_DRAWS).find_map(|_| step(Symbol::at(below(random, symbols)))));
        let listed = || {
            let allowed: Vec<_> = (0..symbols).map(Symbol::at).filter_map(step).collect();
            allowed.get(below(random, allowed.len())).copied()
        };
        let Some((symbol, next)) = drawn.or_else(listed) else { break };
        (room[place.length], place) = (symbol, next);
    }
    place.length
}
