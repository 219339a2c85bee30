//! Reading Python's numbers and words.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyComplex, PyFloat, PyString};
use rayon::prelude::*;

use super::error::bad_value;
use crate::automaton::{Alphabet, Word};
use crate::number::{COMPLEX_REMEDY, Number, NumberError};
use crate::threads::on_pool;

/// From this many doubles on, it pays to convert them on all cores.
const PARALLEL_DOUBLES: usize = 20_000;

/// A number of Python's, which may be infinite or NaN.
pub enum Real {
    Double(f64),
    Exact(Number),
}

impl Real {
    /// Reads an integer, a `Fraction`, a `Decimal`, or anything that `float` takes, other than text.
    pub fn of(value: &Bound<PyAny>) -> PyResult<Self> {
        if let Ok(double) = value.cast::<PyFloat>() {
            return Ok(Self::Double(double.value()));
        } else if let Ok(small) = value.extract() {
            return Ok(Self::Exact(Number::decimal(small, 0)));
        } else if let Ok(complex) = value.cast::<PyComplex>() {
            let real = (complex.imag() == 0.0).then(|| Self::Double(complex.real()));
            return real.ok_or_else(|| PyTypeError::new_err(format!("{value} is complex; {COMPLEX_REMEDY}")));
        }
        // The floats of numpy have a ratio too, but are meant as floats.
        let is_float = value.hasattr("dtype")?;
        let ratio =
            (!is_float).then(|| value.call_method0("as_integer_ratio")?.extract::<(BigInt, BigInt)>());
        match ratio {
            Some(Ok((numerator, denominator))) if !denominator.is_zero() => {
                Ok(Self::Exact(BigRational::new(numerator, denominator).into()))
            }
            _ => value.extract().map(Self::Double).map_err(|_| {
                PyTypeError::new_err(format!("a value of type `{}` is no number", type_name(value)))
            }),
        }
    }
}

fn type_name(value: &Bound<PyAny>) -> String {
    value.get_type().name().map_or_else(|_| "?".into(), |name| name.to_string())
}

/// Returns the number that a double prints as.
fn printed_number(double: f64) -> Result<Number, NumberError> {
    if double == 0.0 { Ok(Number::ZERO) } else { ryu::Buffer::new().format(double).parse() }
}

/// Reads the entries of an array: the bytes of native doubles, or a list of numbers and texts such as `"1/3"`. An error
/// names the `keyword`.
pub fn entries(array: &Bound<PyAny>, keyword: &str) -> PyResult<Vec<Number>> {
    if let Ok(bytes) = array.cast::<PyBytes>() {
        let doubles = bytes.as_bytes().as_chunks().0;
        let read = |bytes: &[u8; 8]| printed_number(f64::from_ne_bytes(*bytes));
        let numbers: Result<_, _> = match doubles.len() < PARALLEL_DOUBLES {
            true => doubles.iter().map(read).collect(),
            false => array.py().detach(|| on_pool(None, || doubles.par_iter().map(read).collect())),
        };
        return numbers.map_err(bad_value(keyword));
    }
    let read = |entry: PyResult<Bound<PyAny>>| {
        let entry = entry?;
        if let Ok(written) = entry.cast::<PyString>() {
            return written.to_str()?.parse::<Number>().map_err(bad_value(keyword));
        }
        match Real::of(&entry)
            .map_err(|error| PyTypeError::new_err(format!("{keyword}: {}", error.value(array.py()))))?
        {
            Real::Double(double) => printed_number(double).map_err(bad_value(keyword)),
            Real::Exact(number) => Ok(number),
        }
    };
    array.try_iter()?.map(read).collect()
}

/// A word as Python gives it.
#[derive(FromPyObject)]
pub enum GivenWord {
    /// The word is written as the program reads it: joined, or with spaces between its symbols.
    Written(String),
    Symbols(Vec<String>),
}

impl GivenWord {
    /// Reads the word, and blames `keyword` for an unknown symbol.
    pub fn read(&self, alphabet: &Alphabet, keyword: &str) -> PyResult<Word> {
        let word = match self {
            Self::Written(text) => alphabet.parse(text),
            Self::Symbols(names) => names.iter().map(|name| alphabet.find(name)).collect(),
        };
        word.map_err(bad_value(keyword))
    }
}
