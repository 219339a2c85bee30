//! A problem that has a black box among its sources. Its words cost queries, and no bound can cover those that were not
//! asked.

use std::ops::Deref;
use std::sync::Arc;

use super::{Lengths, Problem, Question, SeriesProblem, Weights};
use crate::automaton::{Symbol, Word};
use crate::blackbox::{BlackBox, Freshness, Reply};
use crate::budget::{Halt, cost};
use crate::number::{Packed, Wide};
use crate::setting::{RequestError, Setting};

/// The answers of the model and of the other source for one word. An entry is `None` unless its source is a black box.
type SideAnswers = [Option<Reply>; 2];

/// A problem whose words are weighed by asking.
#[derive(Clone)]
pub struct QueryProblem(Arc<Problem>);

impl Deref for QueryProblem {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.0
    }
}

impl QueryProblem {
    pub(super) fn of(problem: Arc<Problem>) -> Self {
        Self(problem)
    }

    /// Returns the error for a setting that needs bounds.
    pub fn refusal_of(setting: Setting) -> RequestError {
        setting.refusal(" needs proofs, and so an automaton; `wfamax learn` makes one of a command")
    }

    /// Returns the problem without its kind.
    pub fn shared(&self) -> &Arc<Problem> {
        &self.0
    }

    /// Returns the plain search for the best words of at most `max` symbols, of which the pattern may admit none.
    pub fn up_to(&self, max: usize) -> Self {
        Self(self.for_lengths(Lengths { max, ..self.lengths }, Weights::Answers).into())
    }

    /// Returns the same question about the words that have fewer than `length` symbols, or `None` if that is below the
    /// minimum. The pattern may admit none of them.
    pub fn shorter_than(&self, length: usize) -> Option<Self> {
        let max = length.checked_sub(1).filter(|max| *max >= self.lengths.min)?;
        let mut part = self.for_lengths(Lengths { max, ..self.lengths }, Weights::Answers);
        part.question.wants_shortest = self.question.wants_shortest;
        Some(Self(part.into()))
    }

    /// If the other source is an automaton, returns a problem whose weights are what that adds to the answers. The
    /// maximum length must be at least 1.
    pub fn automaton_part(&self) -> Option<SeriesProblem> {
        let automaton = match self.model.automaton() {
            Some(model) => model.clone(),
            None => {
                let other = self.against.as_ref()?.automaton()?.negation();
                Arc::new(other.in_alphabet(self.alphabet()).expect("the alphabets match"))
            }
        };
        let question = Question {
            lengths: self.lengths.into(),
            prefix: self.question.prefix.clone(),
            ..Question::default()
        };
        Some(
            SeriesProblem::new(automaton, None, question, self.memory)
                .expect("the prefix and the lengths are checked"),
        )
    }

    /// Returns the most words that every black box takes in one request.
    pub fn batch_limit(&self) -> usize {
        self.black_boxes().map(|black_box| black_box.batch_limit()).min().unwrap_or(usize::MAX)
    }

    /// Splits `words` into requests. Each is sized when it is taken, since the size follows the black boxes' speed.
    pub fn batches<'w>(&self, mut words: &'w [Word]) -> impl Iterator<Item = &'w [Word]> {
        std::iter::from_fn(move || {
            let size = words.len().min(self.batch_limit()).min(cost::COMMAND_BATCH);
            words.split_off(..size).filter(|batch| !batch.is_empty())
        })
    }

    /// Pairs each black box with `words`, each given its prefix and translated into that black box's symbols.
    fn for_each_black_box<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
    ) -> impl Iterator<Item = (&BlackBox, Vec<Word>)> {
        self.sources().filter_map(move |source| {
            Some((&**source.black_box()?, words.clone().map(|word| self.word_for(source, word)).collect()))
        })
    }

    /// Asks the black boxes about all `words` at once. Some may stay unanswered.
    pub fn ask<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
        freshness: Freshness,
        halt: Halt,
    ) {
        self.for_each_black_box(words).for_each(|(black_box, words)| black_box.ask(&words, freshness, halt));
    }

    /// Whether every black box has enough queries left to answer all of `words`.
    pub fn can_afford(&self, words: &[Word], freshness: Freshness) -> bool {
        self.for_each_black_box(words.iter().map(Vec::as_slice)).all(|(black_box, words)| {
            black_box.unknown(&words, freshness).len() <= black_box.queries_left(freshness)
        })
    }

    /// Whether every black box passes `BlackBox::confirm`.
    pub fn confirm<'w>(
        &self,
        words: impl Iterator<Item = &'w [Symbol]> + Clone,
        least: usize,
        halt: Halt,
    ) -> bool {
        self.for_each_black_box(words).all(|(black_box, words)| black_box.confirm(&words, least, halt))
    }

    /// Ends the use of every black box with `BlackBox::confirm_last_batch`.
    pub fn confirm_last_batches(&self, best: Option<&[Symbol]>, halt: Halt) {
        self.for_each_black_box(best.into_iter())
            .for_each(|(black_box, mut words)| black_box.confirm_last_batch(words.pop(), halt));
    }

    /// Returns how far the score of `word` may be off because its answers depend on the batch, if they were seen to.
    pub fn batch_effect(&self, word: &[Symbol]) -> Option<Wide> {
        self.for_each_black_box([word].into_iter())
            .filter_map(|(black_box, words)| black_box.batch_effect(&words[0]))
            .reduce(|sum, effect| sum + effect)
    }

    /// Returns what the black boxes have answered for `word`, or `None` if one of them has not answered it. It sends no
    /// query.
    fn answers(&self, word: &[Symbol], freshness: Freshness) -> Option<SideAnswers> {
        let mut answers = [None, None];
        for (answer, source) in answers.iter_mut().zip(self.sources()) {
            if let Some(command) = source.black_box() {
                *answer = Some(command.answer(&self.word_for(source, word), freshness)?);
            }
        }
        Some(answers)
    }

    /// Returns the word's approximate weight, given the `rest` that an automaton adds to the answers. Cached answers
    /// count too. The result is `None` if a black box has not answered the word, and may be `Packed::RULED_OUT`.
    pub fn answered_near(&self, word: &[Symbol], rest: impl FnOnce() -> Wide) -> Option<Packed> {
        let near = |reply: Option<Reply>| reply.map_or(Some(Wide::ZERO), |reply| reply.near());
        let [model, against] = self.answers(word, Freshness::MayBeCached)?.map(near);
        Some(
            model
                .zip(against)
                .map_or(Packed::RULED_OUT, |(model, against)| (model - against + rest()).into()),
        )
    }

    /// Visits the problem's words that are in the first black box's cache, until `visit` returns false.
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
