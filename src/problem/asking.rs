//! Problems in which a command takes the place of the model, of the other automaton, or of both.
//! Its automaton weighs every word 0, so a weight is the series' plus the answers.

use std::sync::Arc;

use super::Problem;
use crate::automaton::{Fraction, Number, Symbol, Word};
use crate::eval::{Halt, Wide};
use crate::network::{Freshness, Network, NetworkError};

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

    /// Those that a search may still spend.
    pub fn queries_left(&self) -> usize {
        self.networks()
            .map(|network| network.queries_left(Freshness::MayBeCached))
            .min()
            .unwrap_or(usize::MAX)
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

    /// Each command, with `words` as it knows them.
    fn for_each_command<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
    ) -> impl Iterator<Item = (&Network, Vec<Word>)> {
        let sides =
            self.networks.iter().enumerate().filter_map(|(side, network)| Some((side, &**network.as_ref()?)));
        sides.map(move |(side, network)| {
            (network, words.clone().map(|word| self.word_for(side, word)).collect())
        })
    }

    /// Asks the commands about all `words` at once. Some may stay unanswered.
    pub fn ask<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
        freshness: Freshness,
        halt: Halt,
    ) {
        self.for_each_command(words).for_each(|(network, words)| network.ask(&words, freshness, halt));
    }

    /// Whether the budgets pay for an answer of this run to each of `words`.
    pub fn can_afford(&self, words: &[Word]) -> bool {
        self.for_each_command(words.iter().map(Vec::as_slice)).all(|(network, words)| {
            network.unknown(&words, Freshness::FromThisRun).len()
                <= network.queries_left(Freshness::FromThisRun)
        })
    }

    /// Whether every command passes `Network::confirm`.
    pub fn confirm<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
        least: usize,
        halt: Halt,
    ) -> bool {
        self.for_each_command(words).all(|(network, words)| network.confirm(&words, least, halt))
    }

    /// How far a score may move by the differences seen between answers that counted as the same.
    pub fn answer_rounding(&self) -> Option<Wide> {
        self.networks()
            .filter_map(|network| network.rounding())
            .reduce(|sum, rounding| (sum + rounding).up(8))
    }

    /// What each side's command has answered; 0 for a side that is an automaton.
    pub fn answers(&self, word: &[Symbol], freshness: Freshness) -> Option<[Number; 2]> {
        let answer = |side: usize| {
            self.networks[side]
                .as_ref()
                .map_or(Some(Number::ZERO), |network| network.answer(&self.word_for(side, word), freshness))
        };
        Some([answer(0)?, answer(1)?])
    }

    /// Whether the word can be weighed exactly without asking a command. That is always so for automata.
    pub fn is_answered(&self, word: &[Symbol]) -> bool {
        self.answers(word, Freshness::FromThisRun).is_some()
    }

    /// What the answers, cached or not, add to the series' weight.
    pub fn answered_near(&self, word: &[Symbol]) -> Option<Wide> {
        let [model, against] = self.answers(word, Freshness::MayBeCached)?;
        Some(Wide::of_number(&model) - Wide::of_number(&against))
    }

    /// Visits the problem's words that are in the first command's cache, until `visit` returns false.
    pub fn visit_cached_words(&self, mut visit: impl FnMut(&[Symbol]) -> bool) {
        let Some(network) = self.networks().next() else { return };
        let renamed: Vec<_> =
            network.alphabet().names().iter().filter_map(|name| self.alphabet().find(name).ok()).collect();
        for word in network.cached_answers().keys() {
            let whole: Word = word.iter().map(|symbol| renamed[symbol.index()]).collect();
            if !self.admitted(&whole).is_none_or(&mut visit) {
                return;
            }
        }
    }

    /// Adds the commands' answers to the automata's weights. Every exact weight passes through here, and so none
    /// rests on a cache.
    pub(super) fn with_answers(
        &self,
        [model, against]: [Fraction; 2],
        word: &[Symbol],
        halt: Halt,
    ) -> Option<[Fraction; 2]> {
        if !self.has_network() {
            return Some([model, against]);
        }
        self.ask([word].into_iter(), Freshness::FromThisRun, halt);
        let [first, second] =
            self.answers(word, Freshness::FromThisRun)?.map(|answer| answer.to_fraction().into_owned());
        Some([model.plus(first), against.plus(second)])
    }
}
