//! The exact weights of a problem's words, from its automata and its black boxes together.

use std::sync::Arc;

use num_rational::BigRational;

use super::{Origin, Problem, Weighed};
use crate::automaton::{Symbol, Word};
use crate::blackbox::{BlackBox, BlackBoxError, Freshness};
use crate::budget::Halt;
use crate::eval::ExactModel;
use crate::number::{Fraction, Wide};
use crate::source::Source;

impl Problem {
    /// Weighs a word exactly, however long that takes. A command must have answered it already.
    pub fn weigh(&self, word: Word, origin: Origin) -> Weighed {
        self.weigh_unless(word, origin, &|| false).expect("nothing halts this weighing")
    }

    /// Weighs a word in each source, and scores the difference.
    pub(super) fn weigh_by_sides(&self, word: Word, origin: Origin, halt: Halt) -> Option<Weighed> {
        let [model, against] = self.weigh_sides(&word, halt)?;
        let row = self.row(model.clone().plus(against.negated()).into_rational(), word, origin);
        let sides = self.against.as_ref().map(|_| Box::new([model, against].map(Fraction::into_rational)));
        Some(Weighed { sides, ..row })
    }

    /// Scores a word whose weight is known.
    pub fn row(&self, weight: BigRational, word: Word, origin: Origin) -> Weighed {
        Weighed { score: self.objective.score(&weight), weight, sides: None, word, origin }
    }

    /// For a distance, returns a word's weights in the model and in the other source.
    pub fn sides(&self, row: &Weighed) -> Option<[BigRational; 2]> {
        self.against.as_ref()?;
        let weigh = || Some(self.weigh_sides(&row.word, &|| false)?.map(Fraction::into_rational));
        row.sides.as_deref().cloned().or_else(weigh)
    }

    /// Weighs a word in each source; a source that is absent gives 0. Every exact weight of a command passes through
    /// here and is taken from this run, so none depends on a cache.
    fn weigh_sides(&self, word: &[Symbol], halt: Halt) -> Option<[Fraction; 2]> {
        let exact_model = |source: Option<&Source>| Some(ExactModel::new(source?.automaton()?.clone()));
        let models = self.sides.get_or_init(|| [Some(&self.model), self.against.as_ref()].map(exact_model));
        let mut weights = <[Fraction; 2]>::default();
        for (side, source) in self.sources().enumerate() {
            let word = self.word_for(source, word);
            weights[side] = match source {
                Source::Automaton(_) => models[side].as_ref()?.fraction_unless(&word, halt)?,
                Source::BlackBox(black_box) => {
                    black_box.ask(std::slice::from_ref(&word), Freshness::FromThisRun, halt);
                    black_box.answer(&word, Freshness::FromThisRun)?.to_fraction().into_owned()
                }
            };
        }
        Some(weights)
    }

    pub fn black_boxes(&self) -> impl Iterator<Item = &Arc<BlackBox>> {
        self.sources().filter_map(Source::black_box)
    }

    /// Whether the word can be weighed exactly without a query.
    pub fn is_answered(&self, word: &[Symbol]) -> bool {
        self.sources().all(|source| {
            let has_answer = |black_box: &Arc<BlackBox>| {
                black_box.answer(&self.word_for(source, word), Freshness::FromThisRun).is_some()
            };
            source.black_box().is_none_or(has_answer)
        })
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
        row.weight != BigRational::ZERO || self.sources().any(spells)
    }

    /// Returns the word with its prefix, in the symbols of one of the problem's sources.
    pub fn word_for(&self, source: &Source, word: &[Symbol]) -> Word {
        let whole = self.with_prefix(word);
        if source.is_same_as(&self.model) {
            return whole;
        }
        let rename =
            |symbol| source.alphabet().find(self.alphabet().name(symbol)).expect("the alphabets match");
        whole.into_iter().map(rename).collect()
    }
}
