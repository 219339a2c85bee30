//! How much a command's answers vary, so that learning does not explain that with more states.

use super::Observation;
use crate::blackbox::BlackBox;
use crate::blackbox::Freshness::FromThisRun;
use crate::budget::Halt;

/// The number of words that are asked again to measure the noise.
const REPEATED_WORDS: usize = 16;
/// An error of up to this many standard deviations is put down to noise.
const DEVIATIONS: f64 = 5.0;

/// The noise of a command: what the user has stated, and what repeated words have shown. It is 0 for most commands.
#[derive(Default)]
pub struct Noise {
    /// The stated standard deviation, as a share of an answer's size.
    relative: f64,
    /// The measured standard deviation. It is `None` until some word has got two answers.
    absolute: Option<f64>,
}

impl Noise {
    /// Measures the noise on the latest of `examples`, the first time that the command is found to have some. A noise
    /// that the user has stated is not measured.
    pub fn update(&mut self, command: &BlackBox, examples: &[Observation], halt: Halt) {
        self.relative = command.options.noise;
        if self.absolute.is_none() && !command.is_noisy() && command.measured_noise() > 0.0 {
            let words = examples.iter().rev().map(|example| &example.word);
            let asked = words.filter(|word| command.answer(word, FromThisRun).is_some());
            command.confirm(&asked.take(REPEATED_WORDS).cloned().collect::<Vec<_>>(), 0, halt);
            self.absolute = Some(command.measured_noise());
        }
    }

    /// Returns the standard deviation of an answer of the given size.
    pub fn deviation(&self, answer: f64) -> f64 {
        self.absolute.unwrap_or(0.0) + self.relative * answer.abs()
    }

    /// Returns the largest error at an answer of the given size that the noise explains.
    pub fn largest_error(&self, answer: f64) -> f64 {
        DEVIATIONS * self.deviation(answer)
    }
}
