//! The exceptions that the program's failures become.

use std::fmt::Display;

use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::program::cli::Failure;
use crate::program::cli::request::keywords::{KeywordError, in_python_terms};
use crate::program::tui::ScreenError;

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let message = in_python_terms(&failure.to_string());
        match failure {
            Failure::Save(_) | Failure::Screen(ScreenError::Terminal(_)) => PyOSError::new_err(message),
            Failure::Screen(ScreenError::Panicked) => internal_fault(&message),
            _ => PyValueError::new_err(message),
        }
    }
}

impl From<KeywordError> for PyErr {
    fn from(error: KeywordError) -> Self {
        match error {
            KeywordError::Misfit(message) => PyTypeError::new_err(message),
            KeywordError::BadValue(message) => PyValueError::new_err(message),
        }
    }
}

/// Converts any error that the program knows, with its settings named as keywords.
pub fn raised(error: impl Into<Failure>) -> PyErr {
    error.into().into()
}

/// Returns a function that makes a `ValueError` of the cause for which the value of `keyword` will not do.
pub fn bad_value<E: Display>(keyword: &str) -> impl Fn(E) -> PyErr {
    move |cause| PyValueError::new_err(format!("{keyword}: {cause}"))
}

/// Makes the exception for a panic. PyO3's own would pass through `except Exception`.
pub fn internal_fault(message: &str) -> PyErr {
    pyo3::exceptions::PyRuntimeError::new_err(format!("wfamax has a fault; please report it: {message}"))
}
