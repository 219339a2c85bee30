//! Learning an automaton from a weigher.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use super::error::as_method;
use super::{Error, WeigherError};
use crate::automaton::Automaton;
use crate::blackbox::{BlackBox, BlackBoxOptions, SharedWeigher, Weigher};
use crate::budget::Budget;
use crate::learn::{LearnError, Learner, LearningOptions, USUAL_LEARNING_QUERIES};
use crate::problem::Lengths;

/// The learning of an automaton that gives nearly the same weights as a [`Weigher`], with the defaults of
/// `wfamax learn`.
///
/// ```
/// let count = wfamax::weigher(["a", "b"], |word| word.iter().filter(|symbol| **symbol == "a").count() as f64);
/// let learned = wfamax::Learning::new(count).lengths(0..=10).run()?;
/// assert!(learned.automaton.states() == 2 && learned.worst_disagreement < 1e-9);
/// # Ok::<(), wfamax::Error>(())
/// ```
#[must_use = "nothing is learned until this is run"]
pub struct Learning {
    weigher: SharedWeigher,
    options: LearningOptions,
    asking: BlackBoxOptions,
}

/// A learned automaton, and how far it was seen to be from its weigher. A proof about it is no proof about the weigher.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Learned {
    /// The automaton, over the weigher's alphabet.
    pub automaton: Automaton,
    /// The number of words that the weigher was asked about.
    pub queries: u64,
    /// The mean absolute difference of their weights, on random words.
    pub mean_disagreement: f64,
    /// The largest absolute difference on any word that was asked. The true worst may be larger.
    pub worst_disagreement: f64,
    /// The word of that difference.
    pub worst_word: String,
    /// Warnings about the weigher's answers.
    pub notes: Vec<String>,
}

impl Learning {
    /// Learns at most 50 states, on words of up to 20 symbols, from at most 20,000 queries.
    pub fn new(weigher: impl Weigher + 'static) -> Self {
        let asking = BlackBoxOptions {
            queries: Some(USUAL_LEARNING_QUERIES),
            needs_weights: true,
            ..BlackBoxOptions::default()
        };
        Self { weigher: Arc::new(Mutex::new(weigher)), options: LearningOptions::USUAL, asking }
    }

    /// The most states.
    pub fn states(mut self, states: usize) -> Self {
        self.options.states = states;
        self
    }

    /// The lengths of the words on which the automaton and the weigher are compared. Shorter words are never asked, and
    /// are learned as weighing 0.
    pub fn lengths(mut self, lengths: RangeInclusive<usize>) -> Self {
        self.options.lengths = Lengths { min: *lengths.start(), max: *lengths.end() };
        self
    }

    /// The most words that the weigher is asked about.
    pub fn queries(mut self, words: u64) -> Self {
        self.asking.queries = Some(words);
        self
    }

    /// The seed of all random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Blocks until the automaton seems exact, or the queries or the states are spent.
    ///
    /// # Errors
    /// When an option is out of range, the queries are too few for any automaton, or the weigher fails.
    pub fn run(self) -> Result<Learned, Error> {
        self.asking.check().and_then(|()| self.options.check())?;
        let black_box = Arc::new(BlackBox::new(self.weigher, self.asking)?);
        let learned = Learner::new(&black_box, self.options, Budget::default()).run(drop);
        if let Some(fault) = black_box.fault() {
            return Err(WeigherError::new(fault, None).into());
        }
        let (automaton, fidelity) = learned.map_err(|error| match error {
            LearnError::Model(error) => Error::from(error),
            LearnError::Request(error) => error.into(),
            LearnError::Interrupted(_) => unreachable!("nothing ends this budget"),
        })?;
        Ok(Learned {
            automaton,
            queries: fidelity.queries,
            mean_disagreement: fidelity.mean_disagreement,
            worst_disagreement: fidelity.worst_disagreement,
            worst_word: fidelity.worst_word,
            notes: black_box.notes().iter().map(|note| note.spelled(as_method)).collect(),
        })
    }
}
