//! The exact weights of a problem's words, from its automata and its commands together.

use num_rational::BigRational;

use super::{Origin, Problem, Weighed};
use crate::automaton::{Symbol, Word};
use crate::blackbox::Freshness;
use crate::budget::Halt;
use crate::eval::ExactModel;
use crate::number::Fraction;
use crate::source::Source;

impl Problem {
    /// Weighs a word exactly, however long that takes. A command must have answered it already.
    pub fn weigh(&self, word: Word, origin: Origin) -> Weighed {
        self.weigh_unless(word, origin, &|| false).expect("nothing halts this weighing")
    }

    /// Weighs a word exactly. It returns `None` only if `halt` said to stop, or a command gives no answer.
    pub fn weigh_unless(&self, word: Word, origin: Origin, halt: Halt) -> Option<Weighed> {
        if self.against.is_none() && !self.has_command() {
            return Some(self.row(self.exact.fraction_unless(&word, halt)?.into_rational(), word, origin));
        }
        // The two sides of a distance cost no more apart than together, and the result shows both.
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
        let models =
            self.views.sides.get_or_init(|| [Some(&self.model), self.against.as_ref()].map(exact_model));
        self.ask([word].into_iter(), Freshness::FromThisRun, halt);
        let answers = self.answers(word, Freshness::FromThisRun)?;
        let mut weights = <[Fraction; 2]>::default();
        for (side, source) in self.sources().enumerate() {
            weights[side] = match &models[side] {
                Some(model) => model.fraction_unless(&self.word_for(source, word), halt)?,
                None => answers[side].as_ref()?.to_fraction().into_owned(),
            };
        }
        Some(weights)
    }

    /// Whether some source has a path for the word. A command shows none, so all its words count as having one.
    pub fn has_path(&self, row: &Weighed) -> bool {
        let spells = |source: &Source| {
            source.automaton().is_none_or(|automaton| automaton.has_path(&self.word_for(source, &row.word)))
        };
        row.weight != BigRational::ZERO || self.sources().any(spells)
    }

    /// Returns the word with its prefix, in the symbols of one of the problem's sources.
    pub(super) fn word_for(&self, source: &Source, word: &[Symbol]) -> Word {
        let whole = self.with_prefix(word);
        if source.is_same_as(&self.model) {
            return whole;
        }
        let rename =
            |symbol| source.alphabet().find(self.alphabet().name(symbol)).expect("the alphabets match");
        whole.into_iter().map(rename).collect()
    }
}
