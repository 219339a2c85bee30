//! The library interface. Everything public here is a promise, so it stays small.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use num_rational::BigRational;

use crate::automaton::{Automaton, Symbol};
use crate::budget::USUAL_MEMORY;
use crate::check::{Answer, Status, Verdict};
use crate::error::Error;
use crate::eval::ExactModel;
use crate::format::{self, Input, OutputFormat, ReadOptions};
use crate::problem::{Aim, LengthRange, MaxLength, Problem, Question, Weighed};
use crate::solver::{Config, Method, RunningSearch, usual_config};
use crate::source::Source;

impl Automaton {
    /// Reads a file in any format that can be detected, or a bundled `example:NAME`.
    ///
    /// # Errors
    /// When the file cannot be read, or holds no automaton.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Arc::unwrap_or_clone(Input::load(path.as_ref(), &ReadOptions::default())?.source))
    }

    /// The automaton in wfamax's own JSON format, exactly.
    ///
    /// # Errors
    /// When a weight is beyond the limits of what can be read again.
    pub fn to_json(&self) -> Result<String, Error> {
        Ok(format::write(self, OutputFormat::Json)?.text())
    }

    /// The exact weight of a word, written joined (`abba`) or with spaces between its symbols.
    ///
    /// # Errors
    /// When the word has a symbol that the automaton lacks, or is no element of a tensor train.
    pub fn weight(&self, word: &str) -> Result<BigRational, Error> {
        Ok(ExactModel::new(Arc::new(self.clone())).weigh(&self.parse_word(word)?))
    }
}

/// Reads text in any format that can be detected.
impl FromStr for Automaton {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Arc::unwrap_or_clone(
            Input::from_bytes("text", text.as_bytes().into(), &ReadOptions::default())?.source,
        ))
    }
}

/// A search for the best words of an automaton, with the defaults of `wfamax solve`.
#[derive(Clone, Debug)]
#[must_use = "a search does nothing until it is run"]
pub struct Search {
    model: Source,
    against: Option<Source>,
    /// `None` until they are named, as the usual ones depend on both automata.
    min_length: Option<usize>,
    max_length: Option<MaxLength>,
    question: Question,
    config: Config,
}

impl Search {
    /// Looks for the ten highest-weight words of 1 to 20 symbols, or elements of a tensor train, for at most ten
    /// seconds.
    pub fn new(automaton: impl Into<Arc<Automaton>>) -> Self {
        Self {
            model: Source::Automaton(automaton.into()),
            against: None,
            min_length: None,
            max_length: None,
            question: Question::default(),
            config: Config::default(),
        }
    }

    /// The lengths of the words, not counting the prefix.
    pub fn lengths(mut self, lengths: std::ops::RangeInclusive<usize>) -> Self {
        self.min_length = Some(*lengths.start());
        self.max_length = Some(MaxLength::UpTo(*lengths.end()));
        self
    }

    /// Lifts the maximum length. The solution is then optimal over all lengths, has a pump, or says how far it is
    /// proved.
    pub fn any_length(mut self) -> Self {
        self.max_length = Some(MaxLength::Any);
        self
    }

    /// Also finds the best word of every length.
    pub fn each_length(mut self) -> Self {
        self.config.each_length = true;
        self
    }

    /// Only words that the regular expression matches as a whole, as they are written, prefix included.
    pub fn matching(mut self, pattern: &str) -> Self {
        self.question.matching = Some(pattern.into());
        self
    }

    /// Only words that the regular expression does not match as a whole.
    pub fn not_matching(mut self, pattern: &str) -> Self {
        self.question.not_matching = Some(pattern.into());
        self
    }

    /// Looks for the shortest word that answers the threshold or the equality.
    pub fn shortest(mut self) -> Self {
        self.question.wants_shortest = true;
        self
    }

    /// Looks for the lowest weights instead.
    pub fn minimize(mut self) -> Self {
        self.question.aim = Aim::Lowest;
        self
    }

    /// Weighs each word by the absolute value of its weight.
    pub fn absolute(mut self) -> Self {
        self.question.is_absolute = true;
        self
    }

    /// Weighs each word by the size of the difference between the two automata.
    pub fn against(mut self, other: impl Into<Arc<Automaton>>) -> Self {
        self.against = Some(Source::Automaton(other.into()));
        self
    }

    /// Only words that start with `prefix`.
    pub fn prefix(mut self, prefix: &str) -> Self {
        self.question.prefix = prefix.into();
        self
    }

    /// Stops once a word reaches `threshold`, or once it is proved that none does.
    pub fn threshold(mut self, threshold: BigRational) -> Self {
        self.question.threshold = Some(threshold.into());
        self
    }

    /// Asks whether a word weighs exactly `value`, in the place of a direction or a threshold.
    pub fn equals(mut self, value: BigRational) -> Self {
        self.question.aim = Aim::Nearest(value.into());
        self
    }

    /// The way to search.
    pub fn method(mut self, method: Method) -> Self {
        self.config.method = method;
        self
    }

    /// How many words to report.
    pub fn top(mut self, words: usize) -> Self {
        self.config.top = words;
        self
    }

    /// The time budget.
    pub fn time(mut self, limit: Duration) -> Self {
        self.config.time = Some(limit);
        self
    }

    /// The generation budget. With it, the same seed and threads give the same words.
    pub fn generations(mut self, limit: u64) -> Self {
        self.config.generations = Some(limit);
        self
    }

    /// The seed of all random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.config.seed = seed;
        self
    }

    /// The number of threads; by default, one per core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.config.threads = threads;
        self
    }

    /// Blocks until the proof is complete or the budget is spent.
    ///
    /// # Errors
    /// When an option is out of range, or does not fit the automata.
    pub fn run(self) -> Result<Solution, Error> {
        let usual = Question::usual_lengths(&self.model, self.against.as_ref());
        let lengths = LengthRange {
            min: self.min_length.unwrap_or(usual.min),
            max: self.max_length.unwrap_or(MaxLength::UpTo(usual.max)),
        };
        let problem = Arc::new(Problem::new(
            self.model,
            self.against,
            Question { lengths, ..self.question },
            USUAL_MEMORY,
        )?);
        let wants_lengths = self.config.each_length;
        let mut config = Config { parameters: usual_config(&problem).parameters, ..self.config };
        config.fit_population(problem.lengths.max);
        let findings = RunningSearch::start(problem.clone(), config)?.into_outcome().findings;
        let witness = |row: &Arc<Weighed>| {
            let word = problem.with_prefix(&row.word);
            Witness {
                word: problem.alphabet().spell(&word),
                symbols: problem.alphabet().names_of(&word),
                weight: problem.objective.reported(&row.weight),
            }
        };
        let lengths = if wants_lengths { findings.best_of_each_length() } else { Vec::new() };
        let verdict = findings.claim.verdict();
        Ok(Solution {
            witnesses: findings.claim.ranking().rows().iter().map(witness).collect(),
            lengths: lengths
                .iter()
                .map(|best| BestOfLength {
                    witness: witness(&best.row),
                    is_optimal: best.status == Status::Optimal,
                })
                .collect(),
            pump: Pump::of(&verdict, &problem),
            proved_length: verdict.proved_length,
            is_shortest: verdict.is_shortest,
            bound: findings.claim.weight_bound().map(|bound| bound.reduced()),
            proved_ranks: verdict.proved_ranks,
            answer: verdict.answer,
        })
    }
}

/// What a search found and proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// Distinct and best first; ties go to the shorter word, then to alphabet order.
    pub witnesses: Vec<Witness>,
    /// A weight that no word beats, when one is known.
    pub bound: Option<BigRational>,
    /// How many leading witnesses are proved to be the true leading words, within a relative 1e-9.
    pub proved_ranks: usize,
    /// The answer to a threshold or an equality, if one was asked.
    pub answer: Option<Answer>,
    /// With [`Search::any_length`], the proof that there is no best word.
    pub pump: Option<Pump>,
    /// With [`Search::any_length`]: up to this length, no word beats the first witness or reaches the threshold.
    pub proved_length: Option<usize>,
    /// With [`Search::shortest`], whether it is proved that no shorter word than the first will do.
    pub is_shortest: bool,
    /// With [`Search::each_length`], ascending by length.
    pub lengths: Vec<BestOfLength>,
}

/// The best word found of one length.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestOfLength {
    /// The word and its weight.
    pub witness: Witness,
    /// Whether it is proved that no word of its length beats it.
    pub is_optimal: bool,
}

impl Solution {
    /// Whether the first witness is proved to be the best word.
    pub fn is_optimal(&self) -> bool {
        self.proved_ranks > 0
    }
}

/// A word and its exact weight.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Witness {
    /// Joined when every symbol is one character, and else with single spaces.
    pub word: String,
    /// The names of its symbols.
    pub symbols: Vec<String>,
    /// For a distance, the size of the difference; after [`Search::absolute`], the size of the weight.
    pub weight: BigRational,
}

/// Of the mantissa; the later ones of a growth are noise.
const GROWTH_DECIMALS: usize = 11;

/// Words `prefix·cycleⁿ·suffix` whose score is proved to exceed every number.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Pump {
    /// The names of the symbols before the cycle, the search's own prefix included.
    pub prefix: Vec<String>,
    /// The symbols that are repeated.
    pub cycle: Vec<String>,
    /// The symbols after the cycle.
    pub suffix: Vec<String>,
    /// About the factor for each turn of the cycle; 1 for polynomial growth.
    pub growth: f64,
}

impl Pump {
    pub(crate) fn of(verdict: &Verdict, problem: &Problem) -> Option<Self> {
        let pump = verdict.pump.as_ref()?;
        let names = |word: &[Symbol]| problem.alphabet().names_of(word);
        Some(Self {
            prefix: names(&problem.with_prefix(&pump.words().prefix)),
            cycle: names(&pump.words().cycle),
            suffix: names(&pump.words().suffix),
            growth: format!("{:.GROWTH_DECIMALS$e}", pump.growth().to_f64())
                .parse()
                .unwrap_or(f64::MAX)
                .min(f64::MAX),
        })
    }
}
