//! The methods of `Problem` that query the external commands among its sources. If all sources are automata, they send
//! nothing.

use std::sync::Arc;

use super::Problem;
use crate::automaton::{Symbol, Word};
use crate::blackbox::{BlackBox, BlackBoxError, Freshness};
use crate::budget::{Halt, cost};
use crate::number::{Number, Wide};
use crate::source::Source;

/// The answers of the model and of the other source for one word. An entry is `None` unless its source is a command.
pub type CommandAnswers = [Option<Number>; 2];

impl Problem {
    pub fn black_boxes(&self) -> impl Iterator<Item = &Arc<BlackBox>> {
        self.sources().filter_map(Source::black_box)
    }

    /// Whether some source is a command. Words then cost queries, and no bound can cover words that were not asked.
    pub fn has_command(&self) -> bool {
        self.black_boxes().next().is_some()
    }

    /// Whether the user has said that a command's answers are noisy.
    pub fn is_noisy(&self) -> bool {
        self.black_boxes().any(|black_box| black_box.is_noisy())
    }

    /// Returns the most words that every command takes in one request, which is `usize::MAX` if there is none.
    pub fn batch_limit(&self) -> usize {
        self.black_boxes().map(|black_box| black_box.batch_limit()).min().unwrap_or(usize::MAX)
    }

    /// Splits `words` into requests. Each is sized when it is taken, since the size follows the commands' speed.
    pub fn batches<'w>(&self, mut words: &'w [Word]) -> impl Iterator<Item = &'w [Word]> {
        std::iter::from_fn(move || {
            let size = words.len().min(self.batch_limit()).min(cost::COMMAND_BATCH);
            words.split_off(..size).filter(|batch| !batch.is_empty())
        })
    }

    /// Returns the largest number of words sent to any one command, or `None` if there is no command.
    pub fn queries(&self) -> Option<u64> {
        self.black_boxes().map(|black_box| black_box.queries()).max()
    }

    /// Returns the number of queries that a search may still spend, which is `usize::MAX` if there is no limit.
    pub fn queries_left(&self) -> usize {
        self.black_boxes()
            .map(|black_box| black_box.queries_left(Freshness::MayBeCached))
            .min()
            .unwrap_or(usize::MAX)
    }

    /// Returns the error of the first command that has failed.
    pub fn fault(&self) -> Option<&BlackBoxError> {
        self.black_boxes().find_map(|black_box| black_box.fault())
    }

    /// Pairs each command with `words`, each given its prefix and translated into that command's symbols.
    fn for_each_command<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
    ) -> impl Iterator<Item = (&BlackBox, Vec<Word>)> {
        self.sources().filter_map(move |source| {
            Some((&**source.black_box()?, words.clone().map(|word| self.word_for(source, word)).collect()))
        })
    }

    /// Asks the commands about all `words` at once. Some may stay unanswered.
    pub fn ask<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
        freshness: Freshness,
        halt: Halt,
    ) {
        self.for_each_command(words).for_each(|(black_box, words)| black_box.ask(&words, freshness, halt));
    }

    /// Whether every command has enough queries left to answer all of `words`.
    pub fn can_afford(&self, words: &[Word], freshness: Freshness) -> bool {
        self.for_each_command(words.iter().map(Vec::as_slice)).all(|(black_box, words)| {
            black_box.unknown(&words, freshness).len() <= black_box.queries_left(freshness)
        })
    }

    /// Whether every command passes `BlackBox::confirm`.
    pub fn confirm<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
        least: usize,
        halt: Halt,
    ) -> bool {
        self.for_each_command(words).all(|(black_box, words)| black_box.confirm(&words, least, halt))
    }

    /// Ends the use of every command with `BlackBox::confirm_last_batch`.
    pub fn confirm_last_batches(&self, best: Option<&[Symbol]>, halt: Halt) {
        self.for_each_command(best.into_iter())
            .for_each(|(black_box, mut words)| black_box.confirm_last_batch(words.pop(), halt));
    }

    /// Returns how far the score of `word` may be off because its answers depend on the batch, if they were seen to.
    pub fn batch_effect(&self, word: &[Symbol]) -> Option<Wide> {
        self.for_each_command([word].into_iter())
            .filter_map(|(black_box, words)| black_box.batch_effect(&words[0]))
            .reduce(|sum, effect| sum + effect)
    }

    /// Returns how far a score may move if each command's answer varies by the largest difference seen between two
    /// answers that counted as the same. It is `None` if no such difference was seen.
    pub fn answer_rounding(&self) -> Option<Wide> {
        self.black_boxes()
            .filter_map(|black_box| black_box.rounding())
            .reduce(|sum, rounding| (sum + rounding).up(8))
    }

    /// Returns what the commands have answered for `word`, or `None` if one of them has not answered it. It sends no
    /// query.
    pub fn answers(&self, word: &[Symbol], freshness: Freshness) -> Option<CommandAnswers> {
        let mut answers = [None, None];
        for (answer, source) in answers.iter_mut().zip(self.sources()) {
            if let Some(command) = source.black_box() {
                *answer = Some(command.answer(&self.word_for(source, word), freshness)?);
            }
        }
        Some(answers)
    }

    /// Whether the word can be weighed exactly without asking a command. That is always so for automata.
    pub fn is_answered(&self, word: &[Symbol]) -> bool {
        self.answers(word, Freshness::FromThisRun).is_some()
    }

    /// Returns, approximately, what the commands' answers add to the word's weight in the series. Cached answers count
    /// too. The result is `None` if a command has not answered the word.
    pub fn answered_near(&self, word: &[Symbol]) -> Option<Wide> {
        let near = |answer: Option<Number>| answer.as_ref().map_or(Wide::ZERO, Wide::of_number);
        let [model, against] = self.answers(word, Freshness::MayBeCached)?.map(near);
        Some(model - against)
    }

    /// Visits the problem's words that are in the first command's cache, until `visit` returns false.
    pub fn visit_cached_words(&self, mut visit: impl FnMut(&[Symbol]) -> bool) {
        let Some(black_box) = self.black_boxes().next() else { return };
        let renamed: Vec<_> =
            black_box.alphabet().names().iter().filter_map(|name| self.alphabet().find(name).ok()).collect();
        for word in black_box.cached_answers().keys() {
            let whole: Word = word.iter().map(|symbol| renamed[symbol.index()]).collect();
            if !self.admitted(&whole).is_none_or(&mut visit) {
                return;
            }
        }
    }
}
