//! Problems in which a command takes the place of the model, of the other automaton, or of both.
//! Its automaton weighs every word 0, so a weight is the series' plus the answers.

use std::sync::Arc;

use super::Problem;
use crate::automaton::{Fraction, Number, Symbol, Word};
use crate::eval::{Halt, Wide};
use crate::network::{Network, NetworkError};

/// In the place of the model, and of the other automaton.
pub type Networks = [Option<Arc<Network>>; 2];

impl Problem {
    pub fn networks(&self) -> impl Iterator<Item = &Arc<Network>> {
        self.networks.iter().flatten()
    }

    pub fn has_network(&self) -> bool {
        self.networks().next().is_some()
    }

    /// The most words sent to one command.
    pub fn queries(&self) -> Option<u64> {
        self.networks().map(|network| network.queries()).max()
    }

    pub fn queries_left(&self) -> usize {
        self.networks().map(|network| network.queries_left()).min().unwrap_or(usize::MAX)
    }

    pub fn fault(&self) -> Option<&NetworkError> {
        self.networks().find_map(|network| network.fault())
    }

    /// The whole word, in the symbols of one side.
    fn word_for(&self, side: usize, word: &[Symbol]) -> Word {
        let whole = self.with_prefix(word);
        match &self.against {
            Some(other) if side == 1 => self.renamed(&whole, other),
            _ => whole,
        }
    }

    /// Asks the commands about all `words` at once. Some may stay unanswered.
    pub fn ask<'w>(&self, words: impl Iterator<Item = &'w [Symbol]> + Clone, halt: Halt) {
        for (side, network) in self.networks.iter().enumerate() {
            if let Some(network) = network {
                network.ask(&words.clone().map(|word| self.word_for(side, word)).collect::<Vec<_>>(), halt);
            }
        }
    }

    /// What each side's command has answered; 0 for a side that is an automaton.
    fn answers(&self, word: &[Symbol]) -> Option<[Number; 2]> {
        let answer = |side: usize| {
            self.networks[side]
                .as_ref()
                .map_or(Some(Number::ZERO), |network| network.answer(&self.word_for(side, word)))
        };
        Some([answer(0)?, answer(1)?])
    }

    /// What the answers add to the series' weight.
    pub fn answered_near(&self, word: &[Symbol]) -> Option<Wide> {
        self.answers(word).map(|[model, against]| Wide::of_number(&model) - Wide::of_number(&against))
    }

    pub(super) fn with_answers(
        &self,
        [model, against]: [Fraction; 2],
        word: &[Symbol],
        halt: Halt,
    ) -> Option<[Fraction; 2]> {
        if !self.has_network() {
            return Some([model, against]);
        }
        self.ask([word].into_iter(), halt);
        let [first, second] = self.answers(word)?.map(|answer| answer.to_fraction().into_owned());
        Some([model.plus(first), against.plus(second)])
    }
}
