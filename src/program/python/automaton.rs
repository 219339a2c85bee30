//! An automaton in Python's hands.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::error::{bad_value, raised};
use super::hmm::HiddenMarkovModel;
use super::numbers::{GivenWord, entries};
use super::relay::{in_background, interruptibly};
use crate::automaton::{self, Alphabet, Transition};
use crate::eval::LazyModel;
use crate::format::{self, Format, Input, OutputFormat};
use crate::number::PrecisionLevel;
use crate::program::cli::Failure;
use crate::program::cli::request::keywords::{Keywords, in_python_terms};
use crate::program::regex_input;
use crate::program::report::{self, ReadFlags};
use crate::source::Source;
use crate::text::quoted;

/// Below this work, a weight is not worth a thread, and is too quick to use others.
const QUICK_WORK: u64 = 100_000;

/// The rows and the columns of the entries of a sparse matrix.
type Positions = (Vec<usize>, Vec<usize>);

/// The automaton behind a `wfamax.Automaton`, with what a result says of its origin.
#[pyclass(frozen, module = "wfamax._core")]
pub struct Automaton {
    /// Its hash is empty if it was not read from bytes.
    input: Input,
    pub read_options: ReadFlags,
    /// The JSON that `learn` wrote, which has the disagreement besides the automaton.
    learned_json: Option<String>,
    /// The hash of the weights, which only a search needs.
    fingerprint: OnceLock<String>,
    weighing: OnceLock<Arc<LazyModel>>,
}

impl From<Input> for Automaton {
    fn from(input: Input) -> Self {
        Self {
            input,
            read_options: ReadFlags::new(),
            learned_json: None,
            fingerprint: OnceLock::new(),
            weighing: OnceLock::new(),
        }
    }
}

impl Automaton {
    fn built(automaton: automaton::Automaton, name: &str) -> Self {
        Input { sha256: String::new(), ..Input::without_file(automaton.into(), name.into(), Format::Json) }
            .into()
    }

    /// Reads the JSON that `learn` has made.
    pub fn learned(json: String, name: &str, notes: Vec<String>) -> Result<Self, Failure> {
        let mut input = Input::from_bytes(name, json.as_bytes().into(), &Default::default())?;
        input.notes.extend(notes);
        Ok(Self { learned_json: Some(json), ..input.into() })
    }

    pub fn input(&self) -> Input {
        let mut input = self.input.clone();
        if input.sha256.is_empty() {
            let source = Source::from(input.source.clone());
            input.sha256.clone_from(
                self.fingerprint.get_or_init(|| report::shard::fingerprint([&source].into_iter())),
            );
        }
        input
    }
}

#[pymethods]
impl Automaton {
    /// Takes for each symbol the entries of its matrix: all of them row by row, or those at some positions. The caller
    /// has checked the shapes. An error in `finals` names `final_keyword`.
    #[staticmethod]
    fn from_matrices(
        py: Python,
        names: Vec<String>,
        initial: &Bound<PyAny>,
        matrices: Vec<(Bound<PyAny>, Option<Positions>)>,
        finals: &Bound<PyAny>,
        final_keyword: &str,
    ) -> PyResult<Self> {
        let alphabet = Alphabet::new(names).map_err(bad_value("alphabet"))?;
        let (initial, finals) = (entries(initial, "initial")?, entries(finals, final_keyword)?);
        let (states, mut transitions) = (initial.len(), Vec::new());
        for (symbol, (matrix, positions)) in alphabet.symbols().zip(matrices) {
            let keyword = format!("transitions, for {}", quoted(alphabet.name(symbol)));
            let weights = entries(&matrix, &keyword)?.into_iter().enumerate();
            transitions.extend(weights.filter(|(_, weight)| !weight.is_zero()).map(|(index, weight)| {
                let dense = || (index / states, index % states);
                let (source, target) =
                    positions.as_ref().map_or_else(dense, |(rows, columns)| (rows[index], columns[index]));
                Transition::new(source, symbol, target, weight)
            }));
            py.check_signals()?;
        }
        if transitions.iter().any(|arc| arc.source.max(arc.target).index() >= states) {
            return Err(PyValueError::new_err("transitions: a sparse matrix has an entry outside its shape"));
        }
        let built = py.detach(|| {
            // Each matrix is in order already. A stable sort only merges them, and spares the automaton a full one.
            transitions.sort_by_key(Transition::key);
            automaton::Automaton::new(alphabet, initial, finals, transitions)
        });
        Ok(Self::built(built.map_err(bad_value("transitions"))?, "matrices"))
    }

    /// Takes the arrays row by row. The caller has checked the shapes.
    #[staticmethod]
    fn from_hmm(
        py: Python,
        names: Vec<String>,
        arrays: [Bound<PyAny>; 3],
        history: GivenWord,
    ) -> PyResult<Self> {
        let alphabet = Alphabet::new(names).map_err(bad_value("alphabet"))?;
        let history = history.read(&alphabet, "history")?;
        let model = HiddenMarkovModel {
            alphabet,
            start: entries(&arrays[0], "start")?,
            transitions: entries(&arrays[1], "transitions")?,
            emissions: entries(&arrays[2], "emissions")?,
        };
        let built = in_background(py, move || model.forecaster(&history))?;
        Ok(Self::built(
            built.map_err(|error| PyValueError::new_err(error.to_string()))?,
            "hidden Markov model",
        ))
    }

    #[staticmethod]
    fn from_regex(py: Python, pattern: &str, names: Vec<String>) -> PyResult<Self> {
        let alphabet = Alphabet::new(names).map_err(bad_value("alphabet"))?;
        Ok(py.detach(|| regex_input::of_pattern(pattern, &alphabet)).map_err(PyValueError::new_err)?.into())
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, keywords: Keywords) -> PyResult<Self> {
        let arguments = keywords.for_reading()?;
        let load = move || -> Result<_, Failure> {
            let (input, read_options) = (Input::load(&path, &arguments.options()?)?, arguments.flags(None));
            let is_as_learned =
                input.disagreement.is_some() && input.initial_state.or(input.final_state).is_none();
            let learned_json =
                is_as_learned.then(|| format::load_text(&path, None, &mut Vec::new()).ok()).flatten();
            Ok(Self { read_options, learned_json, ..input.into() })
        };
        Ok(in_background(py, load)??)
    }

    /// Reads the content of a file, which messages call `name`.
    #[staticmethod]
    fn read(py: Python, content: &[u8], name: &str, keywords: Keywords) -> PyResult<Self> {
        let options = keywords.for_reading()?.options()?;
        let input =
            interruptibly(py, |_| Input::from_bytes(name, content.into(), &options))?.map_err(raised)?;
        let learned_json = input.disagreement.is_some().then(|| String::from_utf8_lossy(content).into());
        Ok(Self { learned_json, ..input.into() })
    }

    #[getter]
    fn alphabet(&self) -> Vec<String> {
        self.input.source.alphabet().names().into()
    }

    #[getter]
    fn states(&self) -> usize {
        self.input.source.states()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.input.notes.iter().map(|note| in_python_terms(note)).collect()
    }

    #[getter]
    fn learned_json(&self) -> Option<&str> {
        self.learned_json.as_deref()
    }

    fn weight(&self, py: Python, word: GivenWord) -> PyResult<BigRational> {
        let automaton = &self.input.source;
        let word = word.read(automaton.alphabet(), "word")?;
        automaton.check_is_element(&word).map_err(bad_value("word"))?;
        let model = self.weighing.get_or_init(|| LazyModel::new(automaton.clone(), Vec::new()).into());
        if model.work(PrecisionLevel::EXACT, word.len()) < QUICK_WORK {
            return Ok(model.weigh(word).to_rational());
        }
        let fraction = interruptibly(py, |halt| {
            Some(model.weigh_unless(word, halt)?.fraction_unless(halt)?.into_rational())
        })?;
        Ok(fraction.expect("only an exception halts the weighing"))
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        let written = || {
            Ok(py.detach(|| format::write(&self.input.source, OutputFormat::Json)).map_err(raised)?.text())
        };
        self.learned_json.clone().map_or_else(written, Ok)
    }

    /// Writes the format that the extension names, or else JSON. Returns notes on what was rounded or left out.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        let (content, notes) =
            match OutputFormat::of_extension(&path).filter(|format| *format != OutputFormat::Json) {
                None => (self.to_json(py)?.into_bytes(), Vec::new()),
                Some(other) => {
                    let written = py.detach(|| format::write(&self.input.source, other)).map_err(raised)?;
                    (written.bytes, written.notes)
                }
            };
        py.detach(|| report::save(&path, &content)).map_err(raised)?;
        Ok(notes.iter().map(|note| in_python_terms(note)).collect())
    }
}
