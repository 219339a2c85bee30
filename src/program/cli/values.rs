//! Parsers for the values of options.

use std::time::Duration;

use crate::budget::LEAST_MEMORY;
use crate::problem::MaxLength;

/// The longest time that an option accepts, which is ten years.
const LONGEST_TIME: Duration = Duration::from_secs(10 * 365 * 86_400);

/// Parses a time above 0, such as `500ms` or `10min`. A bare number counts seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    // humantime reads the unit `M` as months, whereas nearly everyone means minutes.
    if text.split(|letter: char| !letter.is_alphabetic()).any(|unit| unit == "M") {
        return Err("M could mean minutes or months; write 1min or 1month");
    }
    let parsed = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    parsed
        .filter(|time| !time.is_zero() && *time <= LONGEST_TIME)
        .ok_or("must be a time above 0 and within the limit of ten years, such as 500ms, 2s or 10min")
}

/// Parses an amount of memory, such as `500MB`, as a number of bytes.
pub fn bytes(text: &str) -> Result<usize, &'static str> {
    let bytes = parse_size::parse_size(text).ok().filter(|bytes| *bytes >= LEAST_MEMORY as u64);
    bytes
        .and_then(|bytes| bytes.try_into().ok())
        .ok_or("must be a size of at least 1MB, such as 500MB or 2GB")
}

/// Parses a number from 0 to 1, both included.
pub fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("must be a number from 0 to 1")
}

pub fn max_length(text: &str) -> Result<MaxLength, &'static str> {
    match text {
        "any" => Ok(MaxLength::Any),
        _ => text.parse().map(MaxLength::UpTo).map_err(|_| "must be a whole number, or any"),
    }
}
