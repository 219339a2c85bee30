//! A Python function that weighs words.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::error::bad_value;
use super::numbers::Real;
use crate::automaton::{Alphabet, Word};
use crate::blackbox::Weight;
use crate::text::{counted, quoted};

/// The function behind a `wfamax.Model`.
#[pyclass(frozen, module = "wfamax._core")]
pub struct Function {
    function: Py<PyAny>,
    /// The objects that the function is given for the symbols, in the order of `alphabet`.
    symbols: Vec<Py<PyAny>>,
    pub alphabet: Alphabet,
    /// Whether the function takes a list of words, and not one.
    is_batched: bool,
    /// The name under which results and caches know the function.
    pub name: String,
}

#[pymethods]
impl Function {
    #[new]
    fn new(
        function: Py<PyAny>,
        symbols: Vec<Py<PyAny>>,
        names: Vec<String>,
        is_batched: bool,
        name: String,
    ) -> PyResult<Self> {
        Ok(Self {
            function,
            symbols,
            alphabet: Alphabet::new(names).map_err(bad_value("alphabet"))?,
            is_batched,
            name,
        })
    }
}

/// Turns an array or a tensor into lists of Python's own numbers, which also takes it off a GPU in one step.
fn plain(value: Bound<PyAny>) -> PyResult<Bound<PyAny>> {
    if value.hasattr("tolist")? { value.call_method0("tolist") } else { Ok(value) }
}

impl Function {
    /// Calls the function on `words`. An error is the function's own exception, or says what is wrong with an answer.
    pub fn weigh(&self, py: Python, words: &[Word]) -> PyResult<Vec<Weight>> {
        let function = self.function.bind(py);
        let listed =
            |word: &Word| PyList::new(py, word.iter().map(|symbol| self.symbols[symbol.index()].bind(py)));
        if !self.is_batched {
            return words
                .iter()
                .map(|word| self.weight_in(function.call1((listed(word)?,))?, word))
                .collect();
        }
        let answers = plain(function.call1((words.iter().map(listed).collect::<PyResult<Vec<_>>>()?,))?)?;
        let answers = answers.try_iter().map_err(|_| {
            PyTypeError::new_err(
                "function: with batched=True it must return a weight for each word, not one value",
            )
        })?;
        let answers: Vec<_> = answers.collect::<PyResult<_>>()?;
        if answers.len() != words.len() {
            let [answers, words] = [counted(answers.len(), "weight"), counted(words.len(), "word")];
            return Err(PyValueError::new_err(format!("function: it gave {answers} for {words}")));
        }
        answers.into_iter().zip(words).map(|(answer, word)| self.weight_in(answer, word)).collect()
    }

    /// Reads the answer for `word`. It may be wrapped in arrays of one entry, as a network's output is.
    fn weight_in(&self, answer: Bound<PyAny>, word: &Word) -> PyResult<Weight> {
        let mut answer = plain(answer)?;
        while let Some(only) = answer.cast::<PyList>().ok().filter(|list| list.len() == 1) {
            answer = only.get_item(0)?;
        }
        let blamed = || format!("function: for the word {}", quoted(&self.alphabet.show(word)));
        match Real::of(&answer) {
            Ok(Real::Exact(number)) => Ok(number.to_rational().into()),
            Ok(Real::Double(double)) if double < f64::INFINITY => Ok(double.into()),
            Ok(Real::Double(_)) => {
                Err(bad_value(&blamed())(format!("{answer} is no weight; -inf rules a word out")))
            }
            Err(error) => Err(PyTypeError::new_err(format!("{}: {}", blamed(), error.value(answer.py())))),
        }
    }
}
