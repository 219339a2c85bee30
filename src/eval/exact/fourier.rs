//! Multiplies matrices of long integers exactly, through fast Fourier transforms in doubles. Each entry is transformed
//! once and then used for a whole row or column, which a library's multiplication of two integers cannot do.
//!
//! An integer is a polynomial whose coefficients are its digits, and is kept modulo `x^points − i`, as in a right-angle
//! convolution: digit `j` is the real part of point `j`, or the imaginary part of point `j − points`. The transform
//! splits that modulus in halves until it reaches the values at its roots, where matrices are multiplied point by
//! point.
//!
//! The transforms round, but each coefficient of the true result is an integer. `TransformSize::new` chooses digits so
//! short that the worst-case error of a coefficient is below 1/2, so rounding to the nearest integer is exact.

use std::f64::consts::TAU;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::integers::IntegerVector;
use crate::automaton::State;
use crate::number::UNIT_ROUNDOFF;

/// The most bytes that the spectra of both factors may take together. Beyond it, `product` declines.
const MOST_BYTES: usize = 64 << 20;
/// The roundings charged for each halving of the number of points. A product takes three transforms, and in each a
/// halving is allowed eight roundings, for a sum, a complex product and the error of its root of unity. These errors
/// are relative to the product of the Euclidean norms of the factors' digits. The count assumes that `libm::sincos` is
/// accurate to about one unit in the last place.
const ROUNDINGS_PER_HALVING: f64 = 24.0;

/// A matrix of transformed integers, stored as one complex matrix for each point.
struct Spectrum {
    /// The number of entries in the matrix, zeros included.
    entries: usize,
    /// For each point, the real parts of all entries row by row, and then their imaginary parts.
    values: Vec<f64>,
}

/// How integers are cut into digits for one product. The `2 × points` digits hold any product of two entries, so the
/// convolution does not wrap around.
#[derive(Clone, Copy)]
struct TransformSize {
    /// The number of bits in a digit, from 8 to 16.
    digit_bits: u64,
    /// The number of complex points of the transform, which is a power of two.
    points: usize,
}

impl TransformSize {
    /// Chooses the longest digits for which a sum of `terms` products, each of at most `product_bits` bits, is sure to
    /// round to the right integers. Returns `None` if even digits of 8 bits are too long.
    ///
    /// A coefficient errs by at most `size × roundings × UNIT_ROUNDOFF`, where `size` bounds the sum of the products of
    /// the factors' norms, and `roundings` counts those of the transforms and two for each term.
    fn new(product_bits: u64, terms: usize) -> Option<Self> {
        let plan = |digit_bits: u64| {
            let digits = product_bits.div_ceil(digit_bits) as usize + 2;
            Self { digit_bits, points: digits.div_ceil(2).next_power_of_two() }
        };
        (8..=16).rev().map(plan).find(|plan| {
            // Two factors have at most `2 × points` digits between them, each below `2^digit_bits`, so the product of
            // their norms is at most `points × 4^digit_bits`.
            let size = (terms * plan.points) as f64 * 4f64.powi(plan.digit_bits as i32);
            let roundings = ROUNDINGS_PER_HALVING * f64::from(plan.points.ilog2()) + 2.0 * terms as f64;
            size * roundings * UNIT_ROUNDOFF < 0.5
        })
    }

    /// Returns the index in `Spectrum::values` of the given digit of the matrix's first entry. The same digit of the
    /// other entries follows it.
    fn position(self, digit: usize, entries: usize) -> usize {
        (2 * (digit & (self.points - 1)) + usize::from(digit >= self.points)) * entries
    }

    /// Cuts each entry of a matrix into digits that carry the entry's sign, and transforms them.
    fn spectrum_of(self, rows: &[IntegerVector], columns: usize) -> Spectrum {
        let entries = rows.len() * columns;
        let mut values = vec![0.0; 2 * self.points * entries];
        for (row, vector) in rows.iter().enumerate() {
            for (column, integer) in vector {
                let entry = row * columns + column.index();
                let sign = if integer.is_negative() { -1.0 } else { 1.0 };
                let mut halves = integer.iter_u32_digits();
                let mut pending = 0u64;
                let mut held = 0;
                for digit in 0..integer.bits().div_ceil(self.digit_bits) as usize {
                    if held < self.digit_bits {
                        pending |= u64::from(halves.next().unwrap_or(0)) << held;
                        held += 32;
                    }
                    values[self.position(digit, entries) + entry] =
                        sign * (pending % (1 << self.digit_bits)) as f64;
                    (pending, held) = (pending >> self.digit_bits, held - self.digit_bits);
                }
            }
        }
        let mut spectrum = Spectrum { entries, values };
        transform::<false>(&mut spectrum.values, entries, 0.25);
        spectrum
    }

    /// Returns one entry of a matrix that has been transformed back, by rounding its coefficients to the nearest
    /// integers and propagating the carries.
    fn integer_at(self, spectrum: &Spectrum, entry: usize) -> BigInt {
        let mut halves = Vec::new();
        let mut pending = 0u64;
        let mut held = 0;
        let mut carry = 0i64;
        for digit in 0..2 * self.points {
            let value = spectrum.values[self.position(digit, spectrum.entries) + entry] / self.points as f64;
            carry += (value + 0.5f64.copysign(value)) as i64;
            pending |= (carry.rem_euclid(1 << self.digit_bits) as u64) << held;
            (carry, held) = (carry >> self.digit_bits, held + self.digit_bits);
            if held >= 32 {
                halves.push(pending as u32);
                (pending, held) = (pending >> 32, held - 32);
            }
        }
        halves.push(pending as u32);
        BigInt::new(num_bigint::Sign::Plus, halves)
            + (BigInt::from(carry) << (2 * self.points as u64 * self.digit_bits))
    }
}

/// Turns `entries` polynomials modulo `x^points − exp(2πi·turn)` into their values at the roots of that modulus, in
/// place. With `INVERSE` it turns the values back into the coefficients, multiplied by `points`.
fn transform<const INVERSE: bool>(values: &mut [f64], entries: usize, turn: f64) {
    if values.len() == 2 * entries {
        return;
    }
    let (low, high) = values.split_at_mut(values.len() / 2);
    let descend = |low: &mut [f64], high: &mut [f64]| {
        transform::<INVERSE>(low, entries, turn / 2.0);
        transform::<INVERSE>(high, entries, turn / 2.0 + 0.5);
    };
    if INVERSE {
        descend(low, high);
    }
    // The angle is kept within an eighth of a turn, where its own rounding matters least.
    let quarters = (2.0 * turn).round();
    let (sin, cos) = libm::sincos(TAU * (turn / 2.0 - quarters / 4.0));
    let (sin, cos) = [(sin, cos), (cos, -sin), (-sin, -cos)][quarters as usize];
    crate::eval::simd::widest().dispatch(
        #[inline(always)]
        || {
            for (low, high) in low.chunks_exact_mut(2 * entries).zip(high.chunks_exact_mut(2 * entries)) {
                let ((a, b), (c, d)) = (low.split_at_mut(entries), high.split_at_mut(entries));
                for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                    (*a, *b, *c, *d) = if INVERSE {
                        let (real, imaginary) = (*a - *c, *b - *d);
                        (*a + *c, *b + *d, real * cos + imaginary * sin, imaginary * cos - real * sin)
                    } else {
                        let (real, imaginary) = (*c * cos - *d * sin, *c * sin + *d * cos);
                        (*a + real, *b + imaginary, *a - real, *b - imaginary)
                    };
                }
            }
        },
    );
    if !INVERSE {
        descend(low, high);
    }
}

/// Replaces the matrix at each point of `left` by its product with the square one of `right`.
#[inline(always)]
fn multiply_points(left: &mut Spectrum, right: &Spectrum, states: usize) {
    let mut sums = vec![0.0; 2 * states];
    for (rows, matrix) in
        left.values.chunks_exact_mut(2 * left.entries).zip(right.values.chunks_exact(2 * right.entries))
    {
        let (reals, imaginaries) = rows.split_at_mut(left.entries);
        let matrix = matrix.split_at(right.entries);
        for (reals, imaginaries) in reals.chunks_exact_mut(states).zip(imaginaries.chunks_exact_mut(states)) {
            sums.fill(0.0);
            let (real_sums, imaginary_sums) = sums.split_at_mut(states);
            let matrix_rows = matrix.0.chunks_exact(states).zip(matrix.1.chunks_exact(states));
            for ((a, b), (cs, ds)) in reals.iter().zip(&*imaginaries).zip(matrix_rows) {
                for ((real, imaginary), (c, d)) in
                    real_sums.iter_mut().zip(&mut *imaginary_sums).zip(cs.iter().zip(ds))
                {
                    *real += a * c - b * d;
                    *imaginary += a * d + b * c;
                }
            }
            reals.copy_from_slice(real_sums);
            imaginaries.copy_from_slice(imaginary_sums);
        }
    }
}

/// Returns the number of bits in the longest entry of `rows`.
pub fn longest_bits(rows: &[IntegerVector]) -> u64 {
    rows.iter().flatten().map(|(_, entry)| entry.bits()).max().unwrap_or(0)
}

/// Returns `rows × matrix` exactly, for a square matrix. Returns `None` if the spectra would take too much memory, or
/// if no length of digit guarantees an exact result.
pub fn product(rows: &[IntegerVector], matrix: &[IntegerVector]) -> Option<Vec<IntegerVector>> {
    let states = matrix.len();
    let plan = TransformSize::new(longest_bits(rows) + longest_bits(matrix), states)?;
    if 16 * plan.points * states * (rows.len() + states) > MOST_BYTES {
        return None;
    }
    let (mut left, right) = (plan.spectrum_of(rows, states), plan.spectrum_of(matrix, states));
    crate::eval::simd::widest().dispatch(
        #[inline(always)]
        || multiply_points(&mut left, &right, states),
    );
    transform::<true>(&mut left.values, left.entries, 0.25);
    let row = |row: usize| {
        let entries =
            (0..states).map(|column| (State::at(column), plan.integer_at(&left, row * states + column)));
        entries.filter(|(_, entry)| !entry.is_zero()).collect()
    };
    Some((0..rows.len()).map(row).collect())
}

#[cfg(test)]
mod tests {
    use super::super::integers::apply;
    use super::*;

    #[test]
    fn products_are_exact_even_when_every_digit_is_the_largest() {
        for bits in [1, 70, 6100, 98_000] {
            let ones: BigInt = (BigInt::from(1) << bits) - 1;
            for signs in [[1, 1, 1], [1, -1, -7]] {
                let row =
                    |shift: u32| (0..3).map(State).zip(signs.map(|sign| (&ones >> shift) * sign)).collect();
                let matrix: Vec<IntegerVector> = vec![row(0), row(0), row(40)];
                let expected: Vec<_> = matrix.iter().map(|row| apply(row, &matrix)).collect();
                assert!(product(&matrix, &matrix) == Some(expected), "{bits} bits");
            }
        }
    }
}
