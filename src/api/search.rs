//! Describing a search, and starting it.

use std::fmt::{self, Display};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use num_rational::BigRational;

use super::running::{parsed_parameter, parsed_word};
use super::{Error, Solution};
use crate::automaton::Automaton;
use crate::blackbox::{BlackBox, BlackBoxOptions, SharedWeigher, USUAL_QUERIES, Weigher};
use crate::budget::{LEAST_MEMORY, USUAL_MEMORY};
use crate::problem::{Aim, LengthRange, MaxLength, Problem, Question};
use crate::search::ga::Preset;
use crate::setting::Setting;
use crate::solver::{Choices, Config, EarlierWord, Method, Pace, RunningSearch};
use crate::source::Source;

/// A side of a search that has not started. A weigher gets its budget and its checks anew for each search.
#[derive(Clone)]
enum Model {
    Automaton(Arc<Automaton>),
    Weigher(SharedWeigher),
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Automaton(automaton) => automaton.fmt(formatter),
            Self::Weigher(_) => formatter.write_str("Weigher"),
        }
    }
}

impl Model {
    fn into_source(self, options: &BlackBoxOptions) -> Result<Source, Error> {
        Ok(match self {
            Self::Automaton(automaton) => Source::Automaton(automaton),
            Self::Weigher(weigher) => Source::BlackBox(BlackBox::new(weigher, options.clone())?.into()),
        })
    }
}

/// A search for the best words of an automaton or a [`Weigher`], with the defaults of `wfamax solve`.
#[derive(Clone, Debug)]
#[must_use = "a search does nothing until it is run"]
pub struct Search {
    model: Model,
    against: Option<Model>,
    /// `None` until they are named, as the usual ones depend on both automata.
    min_length: Option<usize>,
    max_length: Option<MaxLength>,
    question: Question,
    choices: Choices,
    /// The names and values of parameters as they were given, since only `start` can refuse them.
    parameters: Vec<(String, String)>,
    starting_words: Vec<String>,
    asking: BlackBoxOptions,
    memory: usize,
    config: Config,
}

impl Search {
    /// Looks for the ten highest-weight words of 1 to 20 symbols, or elements of a tensor train, for at most ten
    /// seconds.
    pub fn new(automaton: impl Into<Arc<Automaton>>) -> Self {
        Self::of(Model::Automaton(automaton.into()))
    }

    /// Looks for the ten words of 1 to 20 symbols that `weigher` weighs highest. Without another budget, it asks about
    /// 10,000 words. Its result is proved only if it could ask them all.
    pub fn of_weigher(weigher: impl Weigher + 'static) -> Self {
        Self::of(Model::Weigher(Arc::new(Mutex::new(weigher))))
    }

    fn of(model: Model) -> Self {
        Self {
            model,
            against: None,
            min_length: None,
            max_length: None,
            question: Question::default(),
            choices: Choices::default(),
            parameters: Vec::new(),
            starting_words: Vec::new(),
            asking: BlackBoxOptions::default(),
            memory: USUAL_MEMORY,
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

    /// Weighs each word by the size of the difference from another automaton.
    pub fn against(mut self, other: impl Into<Arc<Automaton>>) -> Self {
        self.against = Some(Model::Automaton(other.into()));
        self
    }

    /// Weighs each word by the size of the difference from a weigher.
    pub fn against_weigher(mut self, other: impl Weigher + 'static) -> Self {
        self.against = Some(Model::Weigher(Arc::new(Mutex::new(other))));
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
        self.choices.method = Some(method);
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

    /// The number of threads; by default one for each core, and one for a weigher.
    pub fn threads(mut self, threads: usize) -> Self {
        self.choices.threads = Some(threads);
        self
    }

    /// Leaves out near-copies of a better word. Only the first rank is then proved.
    pub fn distinct(mut self) -> Self {
        self.config.distinct = true;
        self
    }

    /// Rounds the weights of the solution to 17 significant digits, and its bound outward. The fraction of a long word
    /// can take many seconds. The words, their order and the verdict stay the same.
    pub fn without_fractions(mut self) -> Self {
        self.config.wants_fractions = false;
        self
    }

    /// Goes on from these words, which are written as in [`Witness::word`](crate::Witness::word).
    pub fn starting_from(mut self, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.starting_words.extend(words.into_iter().map(Into::into));
        self
    }

    /// Sets a parameter of the genetic algorithm. Its name and values are those of the program's flag, as in
    /// `.parameter("mutation-probability", 0.5)` or `.parameter("duplicates", "keep")`.
    pub fn parameter(mut self, name: &str, value: impl Display) -> Self {
        self.parameters.push((name.into(), value.to_string()));
        self
    }

    /// Uses the algorithm of Gutiérrez et al. as they published it, wherever no other method says otherwise.
    pub fn paper_preset(mut self) -> Self {
        self.choices.preset = Preset::Paper;
        self
    }

    /// How near the bound must come to a word's weight, relatively, to prove the word; by default 1e-9.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.config.tolerance = tolerance;
        self
    }

    /// The most bytes for the prover, and for matrices and tables; by default 2 GB.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    /// The most words that each weigher is asked about.
    pub fn queries(mut self, words: u64) -> Self {
        self.asking.queries = Some(words);
        self
    }

    /// The most words in one call of a weigher.
    pub fn batch(mut self, words: usize) -> Self {
        self.asking.batch = Some(words);
        self
    }

    /// Says that a weigher's answers vary at random, with a standard deviation of this share of their size. Nothing is
    /// then proved.
    pub fn noise(mut self, share: f64) -> Self {
        self.asking.noise = share;
        self
    }

    /// Runs at most this many generations a second, so that they can be watched. It changes no word.
    pub fn pace(mut self, generations: u32) -> Self {
        self.config.pace = Pace::PerSecond(generations);
        self
    }

    /// Waits at generation 0 until the search is resumed or stepped.
    pub fn paused(mut self) -> Self {
        self.config.starts_paused = true;
        self
    }

    /// Starts the search on threads of its own. It ends when the proof is complete or the budget is spent.
    ///
    /// # Errors
    /// When an option is out of range, or does not fit the models.
    pub fn start(mut self) -> Result<RunningSearch, Error> {
        self.asking.check()?;
        if self.memory < LEAST_MEMORY {
            return Err(Setting::Memory.refusal(format!(" must be at least {LEAST_MEMORY} bytes")).into());
        }
        let chosen = self.asking.first_chosen();
        if self.config.time.is_none() && self.config.generations.is_none() {
            self.asking.queries.get_or_insert(USUAL_QUERIES);
        }
        let model = self.model.into_source(&self.asking)?;
        let against = self.against.map(|other| other.into_source(&self.asking)).transpose()?;
        let usual = Question::usual_lengths(&model, against.as_ref());
        let lengths = LengthRange {
            min: self.min_length.unwrap_or(usual.min),
            max: self.max_length.unwrap_or(MaxLength::UpTo(usual.max)),
        };
        let problem =
            Arc::new(Problem::new(model, against, Question { lengths, ..self.question }, self.memory)?);
        if let Some(setting) = chosen.filter(|_| problem.queries().is_none()) {
            return Err(setting.refusal(" is for a weigher, and this search has none").into());
        }
        for (name, value) in &self.parameters {
            self.choices.parameters.push(parsed_parameter(name, value)?);
        }
        for text in &self.starting_words {
            self.config
                .earlier
                .push(EarlierWord::new(problem.with_prefix(&parsed_word(&problem, text)?), None));
        }
        Ok(RunningSearch::start(problem.clone(), self.choices.applied_to(self.config, &problem))?)
    }

    /// Blocks until the proof is complete or the budget is spent. It is [`Search::start`] and then
    /// [`RunningSearch::join`].
    ///
    /// # Errors
    /// When an option is out of range or does not fit the models, or when a weigher fails.
    pub fn run(self) -> Result<Solution, Error> {
        self.start()?.join()
    }
}
