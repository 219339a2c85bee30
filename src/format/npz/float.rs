//! Binary floating-point numbers at their exact values, and which machine's long doubles an archive holds.
//!
//! numpy calls C's `long double` `f16` on all 64-bit machines, although three encodings are in use. The file does
//! not say which, so each is tried on all long doubles of the archive. In a wrong encoding, numbers come out
//! malformed or absurdly large or small. Where two encodings both look right, the archive is refused.

use crate::number::Number;

/// A number counts as an ordinary weight if its binary exponent is at most this far from 0.
const ORDINARY_EXPONENT: i32 = 500;
/// The usual differences between the exponents of a double-double's halves. The low half is at most half a unit in the
/// last place of the high half, and seldom far less.
const ORDINARY_HALF_DISTANCE: std::ops::RangeInclusive<i32> = 53..=160;

/// The widths of the fields of a binary floating-point format. From the low bits up, the fields are the significand,
/// the exponent and one sign bit.
#[derive(Clone, Copy, PartialEq)]
pub struct FloatFormat {
    /// The number of stored bits of the significand. It is `fraction_bits`, or one more if the leading 1 is stored.
    significand_bits: u32,
    fraction_bits: u32,
    exponent_bits: u32,
}

/// IEEE 754 binary16, numpy's `float16`.
pub const HALF: FloatFormat = FloatFormat::ieee(5, 10);
/// IEEE 754 binary32, numpy's `float32`.
pub const SINGLE: FloatFormat = FloatFormat::ieee(8, 23);
/// IEEE 754 binary64, numpy's `float64`.
pub const DOUBLE: FloatFormat = FloatFormat::ieee(11, 52);
/// IEEE 754 binary128.
const QUADRUPLE: FloatFormat = FloatFormat::ieee(15, 112);
/// x86's extended format of 80 bits, the only one here that stores the leading 1.
const X87: FloatFormat = FloatFormat { significand_bits: 64, fraction_bits: 63, exponent_bits: 15 };

/// How well some bits pass for a number in one encoding. Earlier variants pass worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FloatPlausibility {
    /// The bits are malformed or subnormal, which is how most wrong readings come out.
    Implausible,
    /// The number is well formed, but its exponent, or the distance between its halves, is unusual.
    Extreme,
    /// The number looks like a weight, or is NaN or infinite.
    Ordinary,
    /// The number is 0, which tells nothing.
    Zero,
}

impl FloatFormat {
    const fn ieee(exponent_bits: u32, fraction_bits: u32) -> Self {
        Self { significand_bits: fraction_bits, fraction_bits, exponent_bits }
    }

    /// Returns the biased exponent of NaN and infinity. Half of it, rounded down, is the bias.
    fn highest_exponent(self) -> i32 {
        (1 << self.exponent_bits) - 1
    }

    fn biased_exponent(self, bits: u128) -> i32 {
        (bits >> self.significand_bits) as i32 & self.highest_exponent()
    }

    fn significand(self, bits: u128) -> u128 {
        bits % (1 << self.significand_bits)
    }

    /// Returns the exact value of `bits`, or `None` for NaN and infinity.
    pub fn value(self, bits: u128) -> Option<Number> {
        let biased = self.biased_exponent(bits);
        let size = (self.significand(bits) | (u128::from(biased > 0) << self.fraction_bits)) as i128;
        let is_negative = bits >> (self.significand_bits + self.exponent_bits) & 1 == 1;
        let exponent = biased.max(1) - self.highest_exponent() / 2 - self.fraction_bits as i32;
        (biased < self.highest_exponent())
            .then(|| Number::binary(if is_negative { -size } else { size }, exponent))
    }

    /// Judges how well `bits` pass for a weight in this format. NaN counts as ordinary, so that an array with one is
    /// refused for that, and not read in another encoding.
    fn plausibility(self, bits: u128) -> FloatPlausibility {
        let (biased, highest) = (self.biased_exponent(bits), self.highest_exponent());
        let lacks_leading_one =
            self.significand_bits > self.fraction_bits && bits >> self.fraction_bits & 1 == 0;
        match biased {
            0 if self.significand(bits) == 0 => FloatPlausibility::Zero,
            _ if biased == 0 || lacks_leading_one => FloatPlausibility::Implausible,
            _ if biased == highest || (biased - highest / 2).abs() <= ORDINARY_EXPONENT => {
                FloatPlausibility::Ordinary
            }
            _ => FloatPlausibility::Extreme,
        }
    }
}

/// The bits of one long double whose encoding is not yet known, as an integer read in the file's byte order.
#[derive(Clone, Copy)]
pub struct LongBits {
    pub bits: u128,
    pub is_big_endian: bool,
}

impl LongBits {
    /// Splits the bits into the high and the low half of a double-double. In either byte order, the high half comes
    /// first in memory.
    fn halves(self) -> [u128; 2] {
        let (upper, lower) = (self.bits >> 64, self.bits % (1 << 64));
        if self.is_big_endian { [upper, lower] } else { [lower, upper] }
    }
}

/// An encoding of `long double`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LongDouble {
    /// x86's 80 bits, with padding that may hold anything.
    #[default]
    X87,
    /// IEEE 754 binary128.
    Quadruple,
    /// The sum of two doubles.
    DoubleDouble,
}

impl LongDouble {
    /// Returns the encoding in which the least plausible of `items` looks best. The error lists the encodings that tie,
    /// and is empty if none is plausible.
    pub fn detect(items: impl Iterator<Item = LongBits> + Clone) -> Result<Self, Vec<Self>> {
        if items.clone().all(|item| item.bits == 0) {
            return Ok(Self::default());
        }
        // An encoding that sees nothing but zeros has taken the numbers for padding.
        let worst = |encoding: Self| match items.clone().map(|item| encoding.plausibility(item)).min() {
            Some(FloatPlausibility::Zero) if items.clone().any(|item| item.bits >> 80 != 0) => {
                FloatPlausibility::Implausible
            }
            worst => worst.unwrap_or(FloatPlausibility::Zero),
        };
        let judged =
            [Self::X87, Self::Quadruple, Self::DoubleDouble].map(|encoding| (worst(encoding), encoding));
        let best = judged
            .iter()
            .map(|(worst, _)| *worst)
            .max()
            .filter(|best| *best > FloatPlausibility::Implausible);
        let equals: Vec<_> = judged
            .into_iter()
            .filter(|(worst, _)| Some(*worst) == best)
            .map(|(_, encoding)| encoding)
            .collect();
        if let [only] = equals[..] { Ok(only) } else { Err(equals) }
    }

    fn plausibility(self, item: LongBits) -> FloatPlausibility {
        match self {
            Self::X87 => X87.plausibility(item.bits),
            Self::Quadruple => QUADRUPLE.plausibility(item.bits),
            Self::DoubleDouble => {
                let [high, low] = item.halves();
                let distance = DOUBLE.biased_exponent(high) - DOUBLE.biased_exponent(low);
                match DOUBLE.plausibility(low) {
                    FloatPlausibility::Zero => DOUBLE.plausibility(high),
                    FloatPlausibility::Implausible => FloatPlausibility::Implausible,
                    _ if distance < *ORDINARY_HALF_DISTANCE.start() => FloatPlausibility::Implausible,
                    _ if ORDINARY_HALF_DISTANCE.contains(&distance) => DOUBLE.plausibility(high),
                    _ => FloatPlausibility::Extreme,
                }
            }
        }
    }

    /// Returns the exact value of `item` in this encoding, or `None` for NaN and infinity.
    pub fn value(self, item: LongBits) -> Option<Number> {
        match self {
            Self::X87 => X87.value(item.bits),
            Self::Quadruple => QUADRUPLE.value(item.bits),
            Self::DoubleDouble => {
                let [high, low] = item.halves().map(|half| DOUBLE.value(half));
                Some(high?.plus(&low?))
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::X87 => "x86's 80 bits",
            Self::Quadruple => "IEEE binary128, as on ARM",
            Self::DoubleDouble => "pairs of doubles, as on POWER",
        }
    }
}
