//! Growth proved from the shortest linear recurrence of the exact weights, in which states that cancel leave no trace.
//!
//! If 1 is a repeated root of the recurrence and all other roots lie inside the unit circle, the weights grow
//! polynomially, as in a counter. Otherwise the companion matrix of the recurrence goes to the cone test, if it is
//! smaller than the cycle's own matrix.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::cycle::CycleMatrices;
use super::{Growth, PumpedWords, cone};
use crate::automaton::Symbol;
use crate::budget::{Budget, cost};
use crate::check::Effort;
use crate::eval::ExactModel;
use crate::number::{Interval, Wide};

/// The coefficients of a polynomial, the highest power first.
type Polynomial = Vec<BigRational>;

/// Returns the characteristic polynomial of the shortest recurrence of `terms`, by the algorithm of Berlekamp and
/// Massey. It holds for all later terms if there are twice as many terms as states.
fn characteristic(terms: &[BigRational]) -> Polynomial {
    let (mut current, mut before) = (vec![BigRational::one()], vec![BigRational::one()]);
    let (mut order, mut shift, mut last_discrepancy) = (0, 1, BigRational::one());
    for index in 0..terms.len() {
        let discrepancy: BigRational =
            current.iter().zip(terms[..=index].iter().rev()).map(|(factor, term)| factor * term).sum();
        if !discrepancy.is_zero() {
            let (old, factor) = (current.clone(), &discrepancy / &last_discrepancy);
            current.resize(current.len().max(before.len() + shift), BigRational::zero());
            current[shift..].iter_mut().zip(&before).for_each(|(own, other)| *own -= &factor * other);
            if 2 * order <= index {
                (order, before, last_discrepancy, shift) = (index + 1 - order, old, discrepancy, 0);
            }
        }
        shift += 1;
    }
    current.resize(order + 1, BigRational::zero());
    current
}

/// Returns the quotient by `x − 1`, if 1 is a root.
fn without_root_one(polynomial: &[BigRational]) -> Option<Polynomial> {
    let partial_sum = |sum: &mut BigRational, coefficient| {
        *sum += coefficient;
        Some(sum.clone())
    };
    let mut sums: Vec<_> = polynomial.iter().scan(BigRational::zero(), partial_sum).collect();
    sums.pop().filter(Zero::is_zero).map(|_| sums)
}

/// Returns whether all roots lie inside the unit circle, by the test of Schur and Cohn.
fn is_stable(mut polynomial: Polynomial) -> bool {
    while let [first, .., last] = &polynomial[..] {
        let ratio = last / first;
        if ratio.abs() >= BigRational::one() {
            return false;
        }
        let mirrored = polynomial.iter().zip(polynomial.iter().rev()).take(polynomial.len() - 1);
        polynomial = mirrored.map(|(own, mirror)| own - &ratio * mirror).collect();
    }
    true
}

/// Returns the sign that the terms end up with, if they are a polynomial of degree 1 or more plus something that tends
/// to 0. `cofactor` starts as their characteristic polynomial, and loses its factors `x − 1`.
fn polynomial_sign(terms: &[BigRational], mut cofactor: Polynomial) -> Option<f64> {
    let mut differences = terms.to_vec();
    cofactor = without_root_one(&cofactor)?;
    while let Some(smaller) = without_root_one(&cofactor) {
        (cofactor, differences) = (smaller, differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect());
    }
    // The last differences are a constant plus what `cofactor` cancels, and a stable `cofactor` is positive at 1.
    let constant: BigRational =
        cofactor.iter().rev().zip(&differences).map(|(factor, difference)| factor * difference).sum();
    let grows = differences.len() < terms.len() && !constant.is_zero() && is_stable(cofactor);
    grows.then(|| if constant.is_positive() { 1.0 } else { -1.0 })
}

/// Tries to prove that the weights exceed every size. The words must pass at most `states` states between the turns.
pub fn growth(
    exact: &ExactModel,
    PumpedWords { prefix, cycle, suffix }: &PumpedWords,
    states: usize,
    effort: &Effort,
    budget: &Budget,
) -> Option<Growth> {
    let read = |vector, word: &[Symbol]| {
        word.iter().fold(vector, |vector: Vec<_>, &symbol| exact.step(&vector, symbol))
    };
    let (mut vector, mut terms, mut limbs) = (read(exact.start(), prefix), Vec::new(), 0);
    while terms.len() < 2 * states {
        let term = exact.finish(&read(vector.clone(), suffix));
        limbs += term.limbs();
        if limbs > effort.most_recurrence_limbs
            || budget
                .spend(
                    exact.cost(cycle.len() + suffix.len())
                        + (cost::RECURRENCE_LIMB_PAIR * limbs * term.limbs()) as u64,
                )
                .is_err()
        {
            return None;
        }
        terms.push(term.into_rational());
        vector = read(vector, cycle);
    }
    let polynomial = characteristic(&terms);
    if let Some(sign) = polynomial_sign(&terms, polynomial.clone()) {
        return Some(Growth { sign, factor: Wide::ONE });
    }
    // The companion matrix takes the terms from one turn on to those from the next.
    let order = polynomial.len() - 1;
    let around = |value: &BigRational| Interval::around(Wide::of_rational(value));
    let unit = |at: usize| {
        (0..order).map(|state| Interval::exactly(if state == at { Wide::ONE } else { Wide::ZERO })).collect()
    };
    let last_row = polynomial[1..].iter().rev().map(|coefficient| -around(coefficient)).collect();
    let matrix = (1..order).map(unit).chain([last_row]).collect();
    let companion =
        CycleMatrices { start: unit(0), matrix, stop: terms[..order].iter().map(around).collect() };
    (1..states).contains(&order).then(|| cone::growth(&companion, effort, budget)).flatten()
}
