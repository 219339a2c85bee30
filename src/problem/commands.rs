//! Asking the commands among a problem's sources. For a problem about automata alone, all of this does nothing.

use std::sync::Arc;

use super::Problem;
use crate::automaton::{Number, Symbol, Word};
use crate::budget::Halt;
use crate::eval::Wide;
use crate::network::{Freshness, Network, NetworkError};
use crate::source::Source;

impl Problem {
    pub fn commands(&self) -> impl Iterator<Item = &Arc<Network>> {
        self.sources().filter_map(Source::command)
    }

    /// Whether words cost queries, and can only be weighed one by one.
    pub fn has_command(&self) -> bool {
        self.commands().next().is_some()
    }

    /// The most words sent to one command.
    pub fn queries(&self) -> Option<u64> {
        self.commands().map(|network| network.queries()).max()
    }

    /// The queries that a search may still spend.
    pub fn queries_left(&self) -> usize {
        self.commands()
            .map(|network| network.queries_left(Freshness::MayBeCached))
            .min()
            .unwrap_or(usize::MAX)
    }

    pub fn fault(&self) -> Option<&NetworkError> {
        self.commands().find_map(|network| network.fault())
    }

    /// Pairs each command with `words` as it knows them.
    fn for_each_command<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
    ) -> impl Iterator<Item = (&Network, Vec<Word>)> {
        self.sources().filter_map(move |source| {
            Some((&**source.command()?, words.clone().map(|word| self.word_for(source, word)).collect()))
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
        self.commands()
            .filter_map(|network| network.rounding())
            .reduce(|sum, rounding| (sum + rounding).up(8))
    }

    /// Returns the answer of the model and that of the other source, each if it is a command. The whole is `None` if a
    /// command has not answered the word.
    pub fn answers(&self, word: &[Symbol], freshness: Freshness) -> Option<[Option<Number>; 2]> {
        let mut answers = [None, None];
        for (answer, source) in answers.iter_mut().zip(self.sources()) {
            if let Some(command) = source.command() {
                *answer = Some(command.answer(&self.word_for(source, word), freshness)?);
            }
        }
        Some(answers)
    }

    /// Whether the word can be weighed exactly without asking a command. That is always so for automata.
    pub fn is_answered(&self, word: &[Symbol]) -> bool {
        self.answers(word, Freshness::FromThisRun).is_some()
    }

    /// What the answers, cached or not, add to the series' weight.
    pub fn answered_near(&self, word: &[Symbol]) -> Option<Wide> {
        let near = |answer: Option<Number>| answer.as_ref().map_or(Wide::ZERO, Wide::of_number);
        let [model, against] = self.answers(word, Freshness::MayBeCached)?.map(near);
        Some(model - against)
    }

    /// Visits the problem's words that are in the first command's cache, until `visit` returns false.
    pub fn visit_cached_words(&self, mut visit: impl FnMut(&[Symbol]) -> bool) {
        let Some(network) = self.commands().next() else { return };
        let renamed: Vec<_> =
            network.alphabet().names().iter().filter_map(|name| self.alphabet().find(name).ok()).collect();
        for word in network.cached_answers().keys() {
            let whole: Word = word.iter().map(|symbol| renamed[symbol.index()]).collect();
            if !self.admitted(&whole).is_none_or(&mut visit) {
                return;
            }
        }
    }
}
