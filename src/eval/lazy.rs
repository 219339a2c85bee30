//! The exact weights of an automaton's words as lazy fractions, and what they cost.
//!
//! Each level of precision gives an interval from `enclosure`, for as long as that is much quicker than the fraction.
//! The estimates of work only make that choice, and never affect a value.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use ahash::HashMap;

use super::enclosure::{Encloser, LongPrecision, Precision, PrefixSums, ShortPrecision};
use super::exact::ExactModel;
use crate::automaton::{Automaton, State, Symbol, Word};
use crate::budget::{Halt, lock};
use crate::number::{Fraction, Knowledge, LazyFraction, LongFloat, Number, PrecisionLevel, ShortFloat};

/// The bits of the second level of precision. The first has those of `ShortFloat`.
const FIRST_LONG_BITS: u64 = 1024;
/// Each further level has this many times as many bits.
const PRECISION_GROWTH: u64 = 4;
/// An interval is computed only if the fraction would take this many times as long, since it may be needed too.
const LEAST_SAVING: u64 = 4;
/// The nanoseconds of one product and sum of `ShortFloat`.
const SHORT_TERM: u64 = 12;
/// The nanoseconds of one product and sum of `LongFloat`, besides those of its limbs.
const LONG_TERM: u64 = 250;
/// The nanoseconds that each limb adds to that.
const LONG_LIMB: u64 = 4;
/// A word has a checkpoint after every this many symbols, or a multiple if it would have more than `MOST_CHECKPOINTS`.
const CHECKPOINT_SYMBOLS: usize = 24;
const MOST_CHECKPOINTS: usize = 32;
const CHECKPOINT_BYTES: usize = 24 << 20;

/// The way in which a weight is computed at some level of precision.
enum Method {
    ShortFloats,
    LongFloats { bits: u64 },
    Fractions,
}

/// The vectors of some beginnings of words at one precision. The best words are near-copies of each other, so each
/// can skip about half of its symbols.
struct Checkpoints<F> {
    after_prefix: Arc<PrefixSums<F>>,
    /// The vectors after the prefix and these symbols. All are dropped once they take more than `CHECKPOINT_BYTES`.
    further: HashMap<Word, Arc<PrefixSums<F>>>,
    bytes: usize,
}

impl<F> Checkpoints<F> {
    fn keep(&mut self, symbols: &[Symbol], vector: &Arc<PrefixSums<F>>, bits: u64) {
        let bytes = size_of_val(symbols) + vector.bytes(bits);
        if self.bytes + bytes > CHECKPOINT_BYTES {
            (self.further, self.bytes) = (HashMap::default(), 0);
        }
        if bytes <= CHECKPOINT_BYTES {
            self.further.insert(symbols.into(), vector.clone());
            self.bytes += bytes;
        }
    }
}

/// The checkpoints of each precision that has been used, by its bits.
type PrefixCache<F> = Mutex<BTreeMap<u64, Checkpoints<F>>>;

/// Weighs the words that follow a prefix in one automaton. The prefix is read once for each precision, on first use,
/// and threads may share the results.
pub struct LazyModel {
    /// The model of whole words, which knows nothing of the prefix.
    whole: Arc<ExactModel>,
    prefix: Word,
    /// The factor in the work of an interval: 2 if there are sums of both signs, and else 1.
    signs: u64,
    short_precision: OnceLock<ShortPrecision>,
    short_prefix: PrefixCache<ShortFloat>,
    long_prefixes: PrefixCache<LongFloat>,
    folded: OnceLock<Arc<ExactModel>>,
}

impl LazyModel {
    pub fn new(automaton: Arc<Automaton>, prefix: Word) -> Self {
        Self {
            signs: if automaton.is_non_negative() { 1 } else { 2 },
            whole: ExactModel::new(automaton).into(),
            prefix,
            short_precision: OnceLock::new(),
            short_prefix: Mutex::default(),
            long_prefixes: Mutex::default(),
            folded: OnceLock::new(),
        }
    }

    /// Returns the weight of the prefix followed by `word`, or `None` if `halt` said to stop.
    pub fn weigh_unless(self: &Arc<Self>, word: Word, halt: Halt) -> Option<LazyFraction> {
        let model = self.clone();
        LazyFraction::computed(move |level, halt| model.weigh_at(level, &word, halt), halt)
    }

    pub fn weigh(self: &Arc<Self>, word: Word) -> LazyFraction {
        self.weigh_unless(word, &|| false).expect("nothing halts this weighing")
    }

    fn weigh_at(&self, level: PrecisionLevel, word: &[Symbol], halt: Halt) -> Option<Knowledge> {
        match self.method(level, word.len()).0 {
            Method::ShortFloats => self.enclose(self.short_precision(), &self.short_prefix, word, halt),
            Method::LongFloats { bits } => {
                self.enclose(&LongPrecision(bits), &self.long_prefixes, word, halt)
            }
            Method::Fractions => Some(Knowledge::Exactly(match self.folded.get() {
                Some(folded) => folded.fraction_unless(word, halt)?,
                None => self.whole.fraction_unless(&[&self.prefix, word].concat(), halt)?,
            })),
        }
    }

    fn short_precision(&self) -> &ShortPrecision {
        self.short_precision.get_or_init(|| ShortPrecision::new(self.whole.automaton()))
    }

    fn enclose<P: Precision>(
        &self,
        precision: &P,
        cache: &PrefixCache<P::Float>,
        word: &[Symbol],
        halt: Halt,
    ) -> Option<Knowledge> {
        let encloser = Encloser { automaton: self.whole.automaton(), precision };
        let (mut vector, bits) = (self.read_prefix(&encloser, cache, halt)?, precision.bits());
        let stride = CHECKPOINT_SYMBOLS * word.len().div_ceil(CHECKPOINT_SYMBOLS * MOST_CHECKPOINTS).max(1);
        let mut done = 0;
        for end in (stride..word.len()).step_by(stride) {
            let known = lock(cache)[&bits].further.get(&word[..end]).cloned();
            vector = match known {
                Some(known) => known,
                None => {
                    let next = Arc::new(encloser.after(&vector, &word[done..end], halt)?);
                    lock(cache)
                        .entry(bits)
                        .and_modify(|checkpoints| checkpoints.keep(&word[..end], &next, bits));
                    next
                }
            };
            done = end;
        }
        Some(encloser.weight(encloser.after(&vector, &word[done..], halt)?))
    }

    fn read_prefix<P: Precision>(
        &self,
        encloser: &Encloser<P>,
        cache: &PrefixCache<P::Float>,
        halt: Halt,
    ) -> Option<Arc<PrefixSums<P::Float>>> {
        let bits = encloser.precision.bits();
        if let Some(checkpoints) = lock(cache).get(&bits) {
            return Some(checkpoints.after_prefix.clone());
        }
        let sums = Arc::new(encloser.after(&encloser.start(), &self.prefix, halt)?);
        lock(cache)
            .insert(bits, Checkpoints { after_prefix: sums.clone(), further: HashMap::default(), bytes: 0 });
        Some(sums)
    }

    /// Returns the method of `level` for a word of `length` symbols after the prefix, and an estimate of its work.
    fn method(&self, level: PrecisionLevel, length: usize) -> (Method, u64) {
        let (method, term_work) = match level.0.checked_sub(1) {
            None => (Method::ShortFloats, SHORT_TERM),
            Some(steps) => {
                let bits = PRECISION_GROWTH.saturating_pow(steps.into()).saturating_mul(FIRST_LONG_BITS);
                (Method::LongFloats { bits }, LONG_TERM + LONG_LIMB * (bits / 64))
            }
        };
        let whole_length = self.prefix.len() + length;
        let work_for = |length: usize| term_work.saturating_mul(self.signs * self.whole.terms(length + 1));
        let exact_work = self.whole.cost(whole_length + 1);
        match level < PrecisionLevel::EXACT
            && work_for(whole_length).saturating_mul(LEAST_SAVING) < exact_work
        {
            true => (method, work_for(length)),
            false => (Method::Fractions, exact_work),
        }
    }

    /// Estimates the nanoseconds that a word of `length` symbols takes at `level`.
    pub fn work(&self, level: PrecisionLevel, length: usize) -> u64 {
        self.method(level, length).1
    }

    /// Estimates the nanoseconds of `weigh_unless`. Where paths cancel, an interval is seldom narrow after many
    /// symbols.
    pub fn usual_work(&self, length: usize) -> u64 {
        self.work(if self.signs == 1 { PrecisionLevel::FIRST } else { PrecisionLevel::EXACT }, length)
    }

    /// Estimates the products and sums that a word of `length` symbols takes, in any kind of number.
    pub fn terms(&self, length: usize) -> u64 {
        self.whole.terms(length)
    }

    /// Estimates the number of 64-bit limbs in the fraction of a word of `length` symbols.
    pub fn limbs(&self, length: usize) -> usize {
        self.whole.limbs(self.prefix.len() + length)
    }

    /// Returns the automaton that starts where the prefix ends, without its useless states.
    ///
    /// Its initial weights may be rounded, but only so little that `Wide::of_number` takes each to within four
    /// roundings of the true one. Its states and all other weights are those of `exactly_after_prefix`.
    pub fn after_prefix(&self) -> Arc<Automaton> {
        let rounded = |level| match self.method(level, 0).0 {
            Method::ShortFloats => self.rounded_after_prefix(self.short_precision(), &self.short_prefix),
            Method::LongFloats { bits } => {
                self.rounded_after_prefix(&LongPrecision(bits), &self.long_prefixes)
            }
            Method::Fractions => Some(self.exactly_after_prefix(&|| false)?.automaton().clone()),
        };
        match self.prefix.is_empty() {
            true => self.whole.automaton().clone(),
            false => PrecisionLevel::all().find_map(rounded).expect("the last level is exact"),
        }
    }

    /// Returns the result of `after_prefix`, if the intervals of all entries are narrow at this precision.
    fn rounded_after_prefix<P: Precision>(
        &self,
        precision: &P,
        cache: &PrefixCache<P::Float>,
    ) -> Option<Arc<Automaton>> {
        let encloser = Encloser { automaton: self.whole.automaton(), precision };
        let sums = self.read_prefix(&encloser, cache, &|| false)?;
        let entries =
            encloser.entries(&sums).map(|(state, entry)| Some((state, entry.narrow_value()?.clone())));
        Some(self.starting_from(entries.collect::<Option<_>>()?))
    }

    /// Estimates the work that `exactly_after_prefix` takes when it is first called.
    pub fn exact_prefix_work(&self) -> u64 {
        self.whole.cost(self.prefix.len())
    }

    /// Returns the exact model of the automaton that starts where the prefix ends, or `None` if `halt` said to stop.
    pub fn exactly_after_prefix(&self, halt: Halt) -> Option<&Arc<ExactModel>> {
        if self.prefix.is_empty() {
            return Some(&self.whole);
        }
        self.folded.get().or_else(|| {
            let automaton = self.starting_from(self.whole.vector_after(&self.prefix, halt)?);
            Some(self.folded.get_or_init(|| ExactModel::new(automaton).into()))
        })
    }

    fn starting_from(&self, vector: Vec<(State, Fraction)>) -> Arc<Automaton> {
        let mut initial = vec![Number::ZERO; self.whole.automaton().states()];
        vector.into_iter().for_each(|(state, entry)| initial[state.index()] = entry.into());
        let automaton = self.whole.automaton().with_initial(initial);
        Arc::new(automaton.trimmed().unwrap_or(automaton))
    }
}
