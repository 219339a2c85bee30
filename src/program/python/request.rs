//! Turning the models and keywords of a call into a search that can start.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;

use super::automaton::Automaton;
use super::error::{bad_value, raised};
use super::function::Function;
use super::numbers::GivenWord;
use super::relay::Relay;
use super::result::SearchResult;
use crate::automaton::Word;
use crate::blackbox::{BlackBox, BlackBoxOptions, SharedWeigher};
use crate::budget::Budget;
use crate::format::{Format, Input};
use crate::problem::Problem;
use crate::program::cli::Failure;
use crate::program::cli::request::keywords::Keywords;
use crate::program::cli::request::{Request, RequestArgs};
use crate::program::regex_input;
use crate::program::report::{self, Inputs, Notation, ReadFlags};
use crate::solver::{EarlierWord, Mode};
use crate::source::Source;

/// The model of a search, or what it is compared with.
#[derive(FromPyObject)]
pub enum Side {
    Automaton(Py<Automaton>),
    Function(Py<Function>),
    /// A regular expression over the model's alphabet.
    Pattern(String),
}

/// Something that a search starts from.
#[derive(FromPyObject)]
pub enum Start {
    Word(GivenWord),
    Result(Py<SearchResult>),
    Learned(Py<Automaton>),
    File(PathBuf),
}

/// The arguments of `solve`, `start` and `watch`. Python passes them as a tuple.
#[derive(FromPyObject)]
pub struct Call {
    #[pyo3(item(0))]
    model: Side,
    #[pyo3(item(1))]
    against: Option<Side>,
    #[pyo3(item(2))]
    prefix: Option<GivenWord>,
    #[pyo3(item(3))]
    starts: Vec<Start>,
    #[pyo3(item(4))]
    pub keywords: Keywords,
}

/// What a result needs to know of its call, besides the inputs.
#[derive(Clone)]
pub struct Presentation {
    pub notes: Vec<String>,
    pub notation: Notation,
}

/// A function whose queries go to a relay.
pub struct Relayed {
    weigher: SharedWeigher,
    name: String,
}

impl Relayed {
    pub fn new(function: Py<Function>, relay: &mut Relay) -> Self {
        Self { name: function.get().name.clone(), weigher: relay.weigher_for(function) }
    }

    /// Opens the cache, which asks the function, and so must be done while the relay answers.
    pub fn start(self, options: BlackBoxOptions, budget: &Budget) -> Result<Arc<BlackBox>, Failure> {
        Ok(BlackBox::with_cache(self.weigher, &["python".into(), self.name], options, budget)?.into())
    }
}

/// A `Side` that no longer needs the interpreter.
enum Operand {
    Automaton(Py<Automaton>),
    Function(Relayed),
    Pattern(String),
}

impl Operand {
    fn new(side: Side, relay: &mut Relay) -> Self {
        match side {
            Side::Automaton(automaton) => Self::Automaton(automaton),
            Side::Function(function) => Self::Function(Relayed::new(function, relay)),
            Side::Pattern(pattern) => Self::Pattern(pattern),
        }
    }

    fn is_function(&self) -> bool {
        matches!(self, Self::Function(_))
    }

    /// Makes the input. `model` is the first side, if this is the second.
    fn input(
        self,
        model: Option<&Input<Source>>,
        options: BlackBoxOptions,
        budget: &Budget,
    ) -> PyResult<Input<Source>> {
        Ok(match (self, model) {
            (Self::Automaton(automaton), _) => automaton.get().input().into(),
            (Self::Function(function), _) => {
                let name = function.name.clone();
                Input::without_file(Source::BlackBox(function.start(options, budget)?), name, Format::Command)
            }
            (Self::Pattern(pattern), Some(model)) => {
                regex_input::of_pattern(&pattern, model.source.alphabet())
                    .map_err(bad_value("against"))?
                    .into()
            }
            (Self::Pattern(_), None) => {
                return Err(bad_value("model")("a pattern has no alphabet of its own"));
            }
        })
    }
}

/// Reads a whole word that must be one of the problem's, and returns what follows its prefix.
pub fn admitted(word: &GivenWord, problem: &Problem, keyword: &str) -> PyResult<Word> {
    let word = word.read(problem.alphabet(), keyword)?;
    let reason = || {
        format!(
            "the word `{}` does not fit the prefix, the pattern or the lengths",
            problem.alphabet().show(&word)
        )
    };
    problem.admitted(&word).map(Word::from).ok_or_else(|| bad_value(keyword)(reason()))
}

impl Start {
    fn words(&self, request: &mut Request, budget: &Budget) -> PyResult<Vec<EarlierWord>> {
        let Request { inputs, problem, config, notes } = request;
        let words = match self {
            Self::Word(word) => {
                return Ok(vec![EarlierWord::new(
                    problem.with_prefix(&admitted(word, problem, "start")?),
                    None,
                )]);
            }
            Self::Learned(learned) => {
                return report::learned::starting_words(&learned.get().input(), problem, config.top, budget)
                    .map_err(raised);
            }
            Self::Result(result) => {
                report::earlier::words_in(&result.get().rounded_document(), "start", problem, inputs, notes)
            }
            Self::File(path) => report::earlier_words(path, problem, inputs, config.top, budget, notes),
        };
        Ok(words
            .map_err(raised)?
            .into_iter()
            .map(|earlier| EarlierWord::new(earlier.word, earlier.weight))
            .collect())
    }
}

impl Call {
    /// Checks the call and builds its problem. `arguments` are the keywords as the program has read them.
    pub fn prepare(
        self,
        py: Python,
        mut arguments: RequestArgs,
        mode: Mode,
    ) -> PyResult<(Request, Presentation, Relay)> {
        let (Self { model, against, prefix, starts, .. }, mut relay) = (self, Relay::default());
        let read_options =
            if let Side::Automaton(own) = &model { own.get().read_options.clone() } else { ReadFlags::new() };
        let model = Operand::new(model, &mut relay);
        let against = against.map(|side| Operand::new(side, &mut relay));
        let (budget, notation) = (arguments.budget(), arguments.notation());
        let prepare = || -> PyResult<_> {
            arguments.check(mode)?;
            let asked = [model.is_function(), against.as_ref().is_some_and(Operand::is_function)];
            let [options, other_options] = arguments.black_box_options(asked, mode);
            let model = model.input(None, options, &budget)?;
            let against =
                against.map(|other| other.input(Some(&model), other_options, &budget)).transpose()?;
            if let Some(prefix) = prefix {
                let alphabet = model.source.alphabet();
                arguments.set_prefix(alphabet.spell(&prefix.read(alphabet, "prefix")?));
            }
            let mut inputs = Inputs { model, against, read_options };
            inputs.share_symbols().map_err(raised)?;
            let mut request = arguments.request(inputs, mode, &budget)?;
            for start in &starts {
                let words = start.words(&mut request, &budget)?;
                request.config.earlier.extend(words);
            }
            request.config.time_spent = budget.clock().elapsed();
            Ok(request)
        };
        let prepared = relay.run_within(py, &budget, || Ok(()), prepare)?;
        relay.check(py)?;
        let request = prepared?;
        let presentation = Presentation { notes: request.notes.clone(), notation };
        Ok((request, presentation, relay))
    }
}
