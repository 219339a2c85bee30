//! An exact number that is computed only as far as it is needed, after CGAL's `Lazy_exact_nt`.
//!
//! The fraction of a long word's weight has hundreds of thousands of digits, and takes seconds. An interval around it
//! takes milliseconds, and nearly always decides a comparison or the digits to print. Where it does not, narrower ones
//! are tried, and in the end the fraction. So every answer is the one that the fraction would give.

use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex};

use num_bigint::Sign;
use num_rational::BigRational;

use super::{Fraction, Number, Wide};
use crate::budget::{Halt, lock};

/// An interval is narrow if its width is below 2 to minus this power, relative to its ends.
const NARROW_BITS: i64 = 60;

/// What is known of a number.
#[derive(Clone, Debug)]
pub enum Knowledge {
    /// The number is at least the first fraction, and at most the second.
    Between([Fraction; 2]),
    Exactly(Fraction),
}

impl Knowledge {
    fn ends(&self) -> [&Fraction; 2] {
        match self {
            Self::Between(ends) => ends.each_ref(),
            Self::Exactly(value) => [value; 2],
        }
    }

    /// Returns a number in the interval, if that is narrow. It has the sign of the true number, and is 0 only if that
    /// is. `Wide::of_fraction` takes it to within four roundings of the true number, since the last of those has room.
    pub fn narrow_value(&self) -> Option<&Fraction> {
        let Self::Between([low, high]) = self else { return Some(self.ends()[0]) };
        let width = Wide::of_fraction(&high.clone().plus(low.negated()));
        (width.shifted(NARROW_BITS) < Wide::of_fraction(low).abs()).then_some(low)
    }

    fn negated(&self) -> Self {
        match self {
            Self::Between([low, high]) => Self::Between([high.negated(), low.negated()]),
            Self::Exactly(value) => Self::Exactly(value.negated()),
        }
    }

    fn minus(&self, other: &Self) -> Self {
        let ([low, high], [other_low, other_high]) = (self.ends(), other.ends());
        let least = low.clone().plus(other_high.negated());
        match (self, other) {
            (Self::Exactly(_), Self::Exactly(_)) => Self::Exactly(least),
            _ => Self::Between([least, high.clone().plus(other_low.negated())]),
        }
    }
}

/// How hard to work on a number. Higher levels give narrower intervals, and from some level on, the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrecisionLevel(pub u8);

impl PrecisionLevel {
    pub const FIRST: Self = Self(0);
    pub const EXACT: Self = Self(u8::MAX);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..=u8::MAX).map(Self)
    }
}

/// A computation of one number at any level. It returns `None` only if it was halted, and must return
/// `Knowledge::Exactly` at `PrecisionLevel::EXACT`.
type Computation = Box<dyn Fn(PrecisionLevel, Halt) -> Option<Knowledge> + Send + Sync>;

/// The part of a lazy fraction that its copies share, so that none repeats the work of another.
struct Shared {
    /// The result of the highest level so far, and that level.
    known: Mutex<(PrecisionLevel, Arc<Knowledge>)>,
    /// This is `None` if the fraction was known from the start.
    compute: Option<Computation>,
}

/// An exact rational number, whose fraction is computed only when nothing less will do. It is cheap to copy.
#[derive(Clone)]
pub struct LazyFraction {
    /// The number, within four roundings. It has the right sign, and is 0 only if the number is.
    pub near: Wide,
    shared: Arc<Shared>,
}

/// An exact value of the objective; higher is better.
pub type Score = LazyFraction;

const UNHALTED: &str = "nothing halts this computation";

impl LazyFraction {
    /// Runs `compute` at rising levels until it gives a narrow interval. Returns `None` if `halt` said to stop.
    pub fn computed(
        compute: impl Fn(PrecisionLevel, Halt) -> Option<Knowledge> + Send + Sync + 'static,
        halt: Halt,
    ) -> Option<Self> {
        for level in PrecisionLevel::all() {
            let knowledge = match compute(level, halt)? {
                Knowledge::Exactly(value) => return Some(value.into()),
                interval => interval,
            };
            if let Some(near) = knowledge.narrow_value().map(Wide::of_fraction) {
                let known = (level, Arc::new(knowledge)).into();
                return Some(Self {
                    near,
                    shared: Shared { known, compute: Some(Box::new(compute)) }.into(),
                });
            }
        }
        unreachable!("the last level is exact")
    }

    /// Returns what is known after at least the work of `level`.
    fn at(&self, level: PrecisionLevel, halt: Halt) -> Option<Arc<Knowledge>> {
        let (reached, knowledge) = lock(&self.shared.known).clone();
        let Some(compute) = self.shared.compute.as_ref().filter(|_| reached < level) else {
            return Some(knowledge);
        };
        // The lock is not held meanwhile, so that no other thread waits for work that it does not need.
        let knowledge = Arc::new(compute(level, halt)?);
        let level = if matches!(*knowledge, Knowledge::Exactly(_)) { PrecisionLevel::EXACT } else { level };
        let mut known = lock(&self.shared.known);
        if known.0 < level {
            *known = (level, knowledge.clone());
        }
        Some(knowledge)
    }

    /// Returns the highest level that has been worked through.
    pub fn level(&self) -> PrecisionLevel {
        lock(&self.shared.known).0
    }

    pub fn negated(&self) -> Self {
        let own = self.clone();
        Self::computed(move |level, halt| Some(own.at(level, halt)?.negated()), &|| false).expect(UNHALTED)
    }

    pub fn abs(&self) -> Self {
        if self.near.is_negative() { self.negated() } else { self.clone() }
    }

    /// Subtracts `other`. If the two are close, that takes higher levels, and is `None` if `halt` said to stop.
    pub fn minus_unless(&self, other: &Self, halt: Halt) -> Option<Self> {
        let (own, other) = (self.clone(), other.clone());
        Self::computed(move |level, halt| Some(own.at(level, halt)?.minus(&*other.at(level, halt)?)), halt)
    }

    /// Compares two numbers exactly. Returns `None` if that needed more work, and `halt` said to stop.
    pub fn cmp_unless(&self, other: &Self, halt: Halt) -> Option<Ordering> {
        if self.near.up(4) < other.near.down(4) || self.near.down(4) > other.near.up(4) {
            return Some(self.near.cmp(&other.near));
        } else if Arc::ptr_eq(&self.shared, &other.shared) {
            return Some(Ordering::Equal);
        }
        for level in PrecisionLevel::all() {
            let difference = self.at(level, halt)?.minus(&*other.at(level, halt)?);
            match difference.ends().map(|end| end.digits().sign()) {
                [Sign::Plus, _] => return Some(Ordering::Greater),
                [_, Sign::Minus] => return Some(Ordering::Less),
                [Sign::NoSign, Sign::NoSign] => return Some(Ordering::Equal),
                _ => {}
            }
        }
        unreachable!("the last level is exact")
    }

    /// Compares the number with the exact value of `bound`.
    pub fn compare(&self, bound: Wide) -> Ordering {
        match bound {
            _ if bound < self.lower() => Ordering::Greater,
            _ if bound > self.upper() => Ordering::Less,
            _ => self.cmp(&bound.into()),
        }
    }

    /// A number that is certainly below this one, or equal to it if that is 0.
    ///
    /// `near` is within four roundings of the number. The other four cover a value that is compared with this one and
    /// is itself the approximation of an exact number.
    pub fn lower(&self) -> Wide {
        self.near.down(8)
    }

    /// A number that is certainly above this one, with the margin of `lower`.
    pub fn upper(&self) -> Wide {
        self.near.up(8)
    }

    /// Returns what `round` makes of the number. If `round` gives two numbers the same result, it must give that to all
    /// between them, as any way of rounding does. Its argument need not be in lowest terms.
    pub fn rounded_by<T: PartialEq>(&self, round: impl Fn(&BigRational) -> T) -> T {
        let agreed = |level| match &*self.at(level, &|| false).expect(UNHALTED) {
            Knowledge::Exactly(value) => Some(round(&value.to_raw())),
            Knowledge::Between([low, high]) => {
                Some(round(&low.to_raw())).filter(|result| *result == round(&high.to_raw()))
            }
        };
        PrecisionLevel::all().find_map(agreed).expect("the last level is exact")
    }

    /// Returns the fraction, not always in lowest terms, or `None` if it was not yet known and `halt` said to stop.
    pub fn fraction_unless(&self, halt: Halt) -> Option<Fraction> {
        Some(self.at(PrecisionLevel::EXACT, halt)?.ends()[0].clone())
    }

    /// Returns the fraction in lowest terms, however long that takes.
    pub fn to_rational(&self) -> BigRational {
        self.fraction_unless(&|| false).expect(UNHALTED).into_rational()
    }
}

impl From<Fraction> for LazyFraction {
    fn from(value: Fraction) -> Self {
        let near = Wide::of_fraction(&value);
        let known = (PrecisionLevel::EXACT, Arc::new(Knowledge::Exactly(value))).into();
        Self { near, shared: Shared { known, compute: None }.into() }
    }
}

impl From<&BigRational> for LazyFraction {
    fn from(value: &BigRational) -> Self {
        Fraction::from(value).into()
    }
}

impl From<BigRational> for LazyFraction {
    fn from(value: BigRational) -> Self {
        Self::from(&value)
    }
}

impl From<&Number> for LazyFraction {
    fn from(value: &Number) -> Self {
        value.to_fraction().into_owned().into()
    }
}

impl From<Wide> for LazyFraction {
    fn from(value: Wide) -> Self {
        value.to_rational().into()
    }
}

impl fmt::Debug for LazyFraction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("LazyFraction").field("near", &self.near).finish_non_exhaustive()
    }
}

impl Ord for LazyFraction {
    fn cmp(&self, other: &Self) -> Ordering {
        self.cmp_unless(other, &|| false).expect(UNHALTED)
    }
}

impl PartialOrd for LazyFraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for LazyFraction {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for LazyFraction {}
