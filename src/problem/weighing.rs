//! The exact weights of a problem's words, from its automata and its black boxes together.

use std::sync::Arc;

use super::{Origin, Problem, Weighed, Weights};
use crate::automaton::{Symbol, Word};
use crate::blackbox::{BlackBox, BlackBoxError, Freshness, Reply};
use crate::budget::Halt;
use crate::eval::LazyModel;
use crate::number::{Fraction, LazyFraction, PrecisionLevel, Wide};
use crate::source::Source;

impl Problem {
    /// Weighs a word exactly, however long that takes. A command must have answered it already.
    pub fn weigh(&self, word: Word, origin: Origin) -> Weighed {
        self.weigh_unless(word, origin, &|| false).expect("nothing halts this weighing")
    }

    /// Weighs a word exactly. It returns `None` only if `halt` said to stop, or a black box gives no weight.
    pub fn weigh_unless(&self, word: Word, origin: Origin, halt: Halt) -> Option<Weighed> {
        let (weight, sides) = match (&self.weights, &self.against) {
            (Weights::Series(series), None) => (series.lazy.weigh_unless(word.clone(), halt)?, None),
            (Weights::Answers, None) => (self.weigh_sides(&word, halt)?.swap_remove(0), None),
            // The two sides of a distance cost no more apart than together, and the result shows both.
            (_, Some(_)) => {
                let sides = <[_; 2]>::try_from(self.weigh_sides(&word, halt)?).ok()?;
                (sides[0].minus_unless(&sides[1], halt)?, Some(sides))
            }
        };
        Some(Weighed { score: self.objective.score_unless(&weight, halt)?, weight, sides, word, origin })
    }

    /// Returns the evaluators that `weigh_unless` uses. A black box has none.
    fn lazy_models(&self) -> impl Iterator<Item = &Arc<LazyModel>> {
        let (series, sides) = match (&self.weights, &self.against) {
            (Weights::Series(series), None) => (Some(&series.lazy), &[][..]),
            _ => (None, &self.side_models()[..]),
        };
        series.into_iter().chain(sides.iter().flatten())
    }

    /// Estimates the work of weighing a word of `length` symbols. An answer that is known takes none.
    pub fn weighing_work(&self, length: usize) -> u64 {
        self.lazy_models().map(|model| model.usual_work(length)).sum()
    }

    /// Estimates the work that has gone into the weight of `row` so far.
    pub fn work_done_on(&self, row: &Weighed) -> u64 {
        self.lazy_models().map(|model| model.work(row.weight.level(), row.word.len())).sum()
    }

    /// Estimates the work of the fraction of a word of `length` symbols.
    pub fn fraction_work(&self, length: usize) -> u64 {
        self.lazy_models().map(|model| model.work(PrecisionLevel::EXACT, length)).sum()
    }

    /// Scores a word whose weight is known.
    pub fn row(&self, weight: Fraction, word: Word, origin: Origin) -> Weighed {
        let weight = weight.into();
        Weighed { score: self.objective.score(&weight), weight, sides: None, word, origin }
    }

    /// For a distance, returns a word's weights in the model and in the other source.
    pub fn sides(&self, row: &Weighed) -> Option<[LazyFraction; 2]> {
        self.against.as_ref()?;
        row.sides.clone().or_else(|| self.weigh_sides(&row.word, &|| false)?.try_into().ok())
    }

    fn side_models(&self) -> &[Option<Arc<LazyModel>>; 2] {
        let model = |source: Option<&Source>| {
            Some(
                LazyModel::new(source?.automaton()?.clone(), self.in_symbols_of(source?, &self.prefix))
                    .into(),
            )
        };
        self.sides.get_or_init(|| [Some(&self.model), self.against.as_ref()].map(model))
    }

    /// Weighs a word in each source. Every exact weight of a command passes through here and is taken from this run, so
    /// none depends on a cache.
    fn weigh_sides(&self, word: &[Symbol], halt: Halt) -> Option<Vec<LazyFraction>> {
        let weigh = |(source, model): (&Source, &Option<Arc<LazyModel>>)| match source {
            Source::Automaton(_) => model.as_ref()?.weigh_unless(self.in_symbols_of(source, word), halt),
            Source::BlackBox(black_box) => {
                let word = self.word_for(source, word);
                black_box.ask(std::slice::from_ref(&word), Freshness::FromThisRun, halt);
                Some(black_box.answer(&word, Freshness::FromThisRun)?.weight()?.into())
            }
        };
        self.sources().zip(self.side_models()).map(weigh).collect()
    }

    pub fn black_boxes(&self) -> impl Iterator<Item = &Arc<BlackBox>> {
        self.sources().filter_map(Source::black_box)
    }

    /// Returns what each black box has answered for the word in this run.
    fn replies(&self, word: &[Symbol]) -> impl Iterator<Item = Option<Reply>> {
        self.sources().filter_map(move |source| {
            Some(source.black_box()?.answer(&self.word_for(source, word), Freshness::FromThisRun))
        })
    }

    /// Whether the word can be weighed exactly without a query. A word that is ruled out cannot be weighed at all.
    pub fn is_answered(&self, word: &[Symbol]) -> bool {
        self.replies(word).all(|reply| matches!(reply, Some(Reply::Weight(_))))
    }

    /// Whether a black box has ruled the word out in this run.
    pub fn is_ruled_out(&self, word: &[Symbol]) -> bool {
        self.replies(word).any(|reply| reply == Some(Reply::RuledOut))
    }

    /// Whether the user has said that some answers are noisy.
    pub fn is_noisy(&self) -> bool {
        self.black_boxes().any(|black_box| black_box.is_noisy())
    }

    /// Returns the largest number of words sent to any one black box, or `None` if there is none.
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

    /// Returns how far a score may move if each black box's answer varies by the largest difference seen between two
    /// answers that counted as the same. It is `None` if no such difference was seen.
    pub fn answer_rounding(&self) -> Option<Wide> {
        self.black_boxes()
            .filter_map(|black_box| black_box.rounding())
            .reduce(|sum, rounding| (sum + rounding).up(8))
    }

    /// Returns the error of the first black box that has failed.
    pub fn fault(&self) -> Option<&BlackBoxError> {
        self.black_boxes().find_map(|black_box| black_box.fault())
    }

    /// Whether some source has a path for the word. A command shows none, so all its words count as having one.
    pub fn has_path(&self, row: &Weighed) -> bool {
        let spells = |source: &Source| {
            source.automaton().is_none_or(|automaton| automaton.has_path(&self.word_for(source, &row.word)))
        };
        !row.weight.near.is_zero() || self.sources().any(spells)
    }

    /// Returns the word with its prefix, in the symbols of one of the problem's sources.
    pub fn word_for(&self, source: &Source, word: &[Symbol]) -> Word {
        self.in_symbols_of(source, &self.with_prefix(word))
    }

    fn in_symbols_of(&self, source: &Source, word: &[Symbol]) -> Word {
        if source.is_same_as(&self.model) {
            return word.into();
        }
        let rename = |symbol: &Symbol| {
            source.alphabet().find(self.alphabet().name(*symbol)).expect("the alphabets match")
        };
        word.iter().map(rename).collect()
    }
}
