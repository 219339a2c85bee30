//! Drawing words at random.

use std::sync::{Arc, OnceLock};

use rand::Rng;

use crate::automaton::{Automaton, State, Symbol};
use crate::problem::Lengths;

/// A named generator, so that a seed means the same on every machine and in every release.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Draws uniformly from `0..count`, up to a bias of `count / 2^64`. It returns 0 if `count` is 0.
#[inline(always)]
pub fn below(random: &mut Random, count: usize) -> usize {
    ((u128::from(random.next_u64()) * count as u128) >> 64) as usize
}

/// Draws uniformly from `[0, 1)`.
#[inline(always)]
pub fn fraction(random: &mut Random) -> f64 {
    (random.next_u64() >> 11) as i64 as f64 / (1u64 << 53) as f64
}

/// Draws non-empty words within a range of lengths, uniformly or along the paths of an automaton.
pub struct Sampler {
    automaton: Option<Arc<Automaton>>,
    /// The lengths to draw. The minimum is at least 1, since the empty word is weighed apart from the search.
    pub lengths: Lengths,
    pub symbols: usize,
    starts: Vec<State>,
    /// For each state, the fewest symbols that lead to a final state.
    steps_to_final: OnceLock<Vec<usize>>,
}

impl Sampler {
    pub fn new(automaton: Arc<Automaton>, lengths: Lengths) -> Self {
        let uniform = Self::without_paths(automaton.alphabet().len(), lengths);
        Self {
            starts: automaton.starts().map(|(state, _)| state).collect(),
            automaton: Some(automaton),
            ..uniform
        }
    }

    /// Returns a sampler whose words are all drawn uniformly.
    pub fn without_paths(symbols: usize, lengths: Lengths) -> Self {
        let lengths = Lengths { min: lengths.min.max(1), ..lengths };
        Self { automaton: None, lengths, symbols, starts: Vec::new(), steps_to_final: OnceLock::new() }
    }

    #[inline]
    pub fn symbol(&self, random: &mut Random) -> Symbol {
        Symbol::at(below(random, self.symbols))
    }

    fn length(&self, random: &mut Random) -> usize {
        self.lengths.min + below(random, self.lengths.max - self.lengths.min + 1)
    }

    /// Draws the length uniformly, then each symbol. Returns the length.
    pub fn uniform(&self, room: &mut [Symbol], random: &mut Random) -> usize {
        let length = self.length(random);
        room[..length].fill_with(|| self.symbol(random));
        length
    }

    /// Draws the word of a random path to a final state, near a uniformly drawn length, and returns its length. A word
    /// that is too short is padded with random symbols.
    pub fn along_path(&self, room: &mut [Symbol], random: &mut Random) -> usize {
        let Some(automaton) = self.automaton.as_ref().filter(|_| !self.starts.is_empty()) else {
            return self.uniform(room, random);
        };
        let steps_to_final = self.steps_to_final.get_or_init(|| automaton.steps_to_final());
        let mut state = self.starts[below(random, self.starts.len())];
        let wanted = self.length(random).max(steps_to_final[state.index()]).min(self.lengths.max);
        let mut length = 0;
        while length < wanted {
            let (labelled, epsilon) = (automaton.row(state), automaton.epsilon_row(state));
            let arc = |choice: usize| match choice.checked_sub(labelled.len()) {
                None => {
                    let transition = &automaton.transitions()[labelled.start + choice];
                    (Some(transition.symbol), transition.target)
                }
                Some(choice) => (None, automaton.epsilon_arcs()[epsilon.start + choice].target),
            };
            let (choices, left) = (labelled.len() + epsilon.len(), wanted - length);
            let first = below(random, choices);
            let in_time = (first..choices).chain(0..first).map(arc).find(|(symbol, target)| {
                steps_to_final[target.index()] <= left - usize::from(symbol.is_some())
            });
            let Some((symbol, target)) = in_time else { break };
            if let Some(symbol) = symbol {
                room[length] = symbol;
                length += 1;
            }
            state = target;
        }
        let padded = length.max(self.lengths.min);
        room[length..padded].fill_with(|| self.symbol(random));
        padded
    }
}
