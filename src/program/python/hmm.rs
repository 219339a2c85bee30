//! The automaton of a hidden Markov model.

use num_rational::BigRational;
use num_traits::Zero;

use crate::automaton::{Alphabet, Automaton, ModelError, Symbol, Transition};
use crate::eval::LazyModel;
use crate::number::{DOUBLE_DIGITS, Fraction, LazyFraction, Number, Rounding, Wide, rounded_value};

/// How far the sum of some chances may be from 1. That allows for arrays that were printed with a few digits.
const SUM_TOLERANCE: f64 = 1e-3;
/// The chances of the states after a history stay exact while their fractions have at most about this many limbs.
const MOST_EXACT_LIMBS: usize = 64;

/// The chances of the first state, and row by row those of each state's next state and of its output.
pub struct HiddenMarkovModel {
    pub alphabet: Alphabet,
    pub start: Vec<Number>,
    pub transitions: Vec<Number>,
    pub emissions: Vec<Number>,
}

/// Why some arrays are no hidden Markov model. Each message starts with the keyword at fault.
#[derive(Debug, thiserror::Error)]
pub enum HmmError {
    #[error("{0} has a negative entry; give chances, and not their logarithms")]
    Negative(&'static str),
    #[error("{keyword}: row {row} adds up to {sum}, not to 1; each state has a row of chances")]
    Sum { keyword: &'static str, row: usize, sum: f64 },
    #[error("history: the model cannot give these symbols")]
    ImpossibleHistory,
    #[error("transitions: {0}")]
    TooLarge(#[from] ModelError),
}

fn check_rows(keyword: &'static str, entries: &[Number], width: usize) -> Result<(), HmmError> {
    if entries.iter().any(Number::is_negative) {
        return Err(HmmError::Negative(keyword));
    }
    let sums =
        entries.chunks(width).map(|row| row.iter().map(|entry| Wide::of_number(entry).to_f64()).sum::<f64>());
    let misfit = sums.enumerate().find(|(_, sum)| (sum - 1.0).abs() > SUM_TOLERANCE);
    misfit.map_or(Ok(()), |(row, sum)| Err(HmmError::Sum { keyword, row, sum }))
}

impl HiddenMarkovModel {
    /// Returns the automaton that weighs a word by its chance to be the next output, given that `history` came before.
    pub fn forecaster(self, history: &[Symbol]) -> Result<Automaton, HmmError> {
        let (states, symbols) = (self.start.len(), self.alphabet.len());
        check_rows("start", &self.start, states)?;
        check_rows("transitions", &self.transitions, states)?;
        check_rows("emissions", &self.emissions, symbols)?;
        let mut arcs = Vec::new();
        for (source, (moves, outputs)) in
            self.transitions.chunks(states).zip(self.emissions.chunks(symbols)).enumerate()
        {
            for (symbol, output) in
                self.alphabet.symbols().zip(outputs).filter(|(_, output)| !output.is_zero())
            {
                arcs.extend(Transition::of_row(
                    source,
                    symbol,
                    moves.iter().map(|chance| chance.times(output)).collect(),
                ));
            }
            ModelError::check_limit("transitions", arcs.len(), crate::limits::TRANSITIONS)?;
        }
        let automaton = Automaton::new(self.alphabet, self.start, vec![Number::ONE; states], arcs)?;
        if history.is_empty() { Ok(automaton) } else { conditioned(automaton, history) }
    }
}

/// Starts `automaton` from the chances of its states after `history`. Those are rounded if their fractions are long.
fn conditioned(automaton: Automaton, history: &[Symbol]) -> Result<Automaton, HmmError> {
    let model = LazyModel::new(automaton.into(), history.into());
    let is_short = model.limbs(0) <= MOST_EXACT_LIMBS;
    let after = match is_short {
        true => model.exactly_after_prefix(&|| false).expect("nothing halts this").automaton().clone(),
        false => model.after_prefix(),
    };
    let weights = || after.initial().iter().map(|weight| weight.to_fraction().into_owned());
    let total = weights().fold(Fraction::default(), Fraction::plus).to_raw();
    if total.is_zero() {
        return Err(HmmError::ImpossibleHistory);
    }
    let chance = |weight: Fraction| {
        let weight = weight.to_raw();
        let share = BigRational::new_raw(weight.numer() * total.denom(), weight.denom() * total.numer());
        match is_short {
            true => share.reduced().into(),
            false => rounded_value(&LazyFraction::from(share), DOUBLE_DIGITS, Rounding::Nearest).into(),
        }
    };
    Ok(after.with_initial(weights().map(chance).collect()))
}
