//! Enumeration in exact arithmetic, length by length, with prefixes of equal vectors merged.
//! It decides what rounding cannot: exact ties, a best weight of 0, differences in the last digit.

use std::collections::BTreeMap;
use std::sync::Arc;

use ahash::HashMap;

use super::bounds::{LazyBound, SharedBound, StateIntervals};
use super::state::{ProofState, Stop, WORD_OVERHEAD};
use super::technique::{Estimate, Technique};
use crate::automaton::{Fraction, Word};
use crate::eval::{ExactModel, ExactVector, Interval, Wide};
use crate::problem::{Class, LengthRange, MaxLength, Place, Problem, Weighed};

/// Matrices with this many entries for each that is not 0 have few distinct vectors.
const SPARSE: usize = 4;
const DENSE_DOUBT: f64 = 1024.0;
/// Up to this many states, a reduction is tried: it can show that many vectors are one.
const REDUCED_STATES: usize = 24;
const STEP_WORK: usize = 500;
/// The bytes of an entry besides its limbs.
const ENTRY_OVERHEAD: usize = 100;
/// The work of a product of two fractions, and of sorting in a word, besides their lengths.
const PRODUCT_WORK: usize = 100;
const WORD_WORK: usize = 50;

/// For each vector, the first prefixes in alphabet order that lead to it.
type Layer = BTreeMap<(Place, ExactVector), Vec<Word>>;

pub struct Layers<'a> {
    intervals: LazyBound<StateIntervals<'a>>,
}

impl<'a> Layers<'a> {
    pub fn new(intervals: LazyBound<StateIntervals<'a>>) -> Self {
        Self { intervals }
    }
}

fn is_sparse(problem: &Problem) -> bool {
    problem.series().dense_entries() >= SPARSE * problem.series().transitions().len()
}

/// The series with fewer states, if it has spare ones and the allowance pays for finding out.
fn reduced(proof: &mut ProofState) -> Result<Option<ExactModel>, Stop> {
    let series = proof.problem.series();
    let limbs = proof.problem.exact.limbs(series.states().pow(2));
    let work = series.states().pow(3) * series.alphabet().len() * (PRODUCT_WORK + limbs * limbs);
    if series.states() > REDUCED_STATES
        || series.is_deterministic()
        || work as u64 > proof.budget.allowance() / 2
    {
        return Ok(None);
    }
    proof.spend(work)?;
    let smaller = series.reduced().ok().filter(|reduced| reduced.states() < series.states());
    Ok(smaller.map(|smaller| ExactModel::new(Arc::new(smaller))))
}

impl<'a> Technique<'a> for Layers<'a> {
    fn name(&self) -> &'static str {
        "exact enumeration"
    }

    fn estimate(&self, problem: &Problem) -> Option<Estimate> {
        let cost_factor =
            if is_sparse(problem) { 2.0 } else { DENSE_DOUBT.min(problem.series().dense_entries() as f64) };
        Some(StateIntervals::estimate(problem)?.with_cost_factor(cost_factor))
    }

    fn attempt(&mut self, proof: &mut ProofState<'a>, round: u32) -> Result<(), Stop> {
        let smaller = if prefers_reduction(proof.problem, round) { reduced(proof)? } else { None };
        let intervals = match smaller.is_none().then(|| self.intervals.get(proof)) {
            Some(Err(Stop::Unsuited)) => None,
            intervals => intervals.transpose()?,
        };
        let (dropped, _) =
            enumerate(proof, smaller.as_ref().unwrap_or(&proof.problem.exact), intervals.as_deref())?;
        proof.bound(dropped);
        Ok(())
    }
}

/// A reduction makes sparse matrices dense, and leaves the intervals behind, so only every other round has it.
fn prefers_reduction(problem: &Problem, round: u32) -> bool {
    (round % 2 == 1) == is_sparse(problem)
}

/// Bounds the words of any length, if they have only finitely many vectors. The problem's maximum length
/// must be far beyond where those are all met.
pub fn close(proof: &mut ProofState, round: u32) -> Result<(), Stop> {
    let problem = proof.problem;
    let smaller = if prefers_reduction(problem, round) { reduced(proof)? } else { None };
    let (dropped, length) = enumerate(proof, smaller.as_ref().unwrap_or(&problem.exact), None)?;
    if length + problem.language.pattern.classes() >= problem.lengths.max {
        return Err(Stop::Unsuited);
    }
    let words = proof.words().with_lengths(LengthRange { min: problem.lengths.min, max: MaxLength::Any });
    proof.add_bound(proof.verified(words, dropped));
    Ok(())
}

/// Returns a bound on the words that were not recorded, and the length at which nothing new followed.
fn enumerate(
    proof: &mut ProofState,
    exact: &ExactModel,
    intervals: Option<&StateIntervals>,
) -> Result<(Wide, usize), Stop> {
    proof.show("exact enumeration", None);
    let problem = proof.problem;
    // One more than are wanted shows that the last place is a tie.
    let wanted = proof.claim().ranking().capacity() + 1;
    let mut layer = Layer::from([((Place::START, exact.start()), vec![Word::new()])]);
    // How many shorter words led to each vector. Whatever follows a later one follows those too.
    let mut earlier = HashMap::<(Class, ExactVector), usize>::default();
    let (mut dropped, mut earlier_bytes) = (Wide::LOWEST, 0);
    for length in 0..=problem.lengths.max {
        let (mut next, mut bytes) = (Layer::new(), 0);
        while let Some(((place, vector), mut words)) = layer.pop_first() {
            if problem.lengths.admit(length) {
                let key = (problem.language.class(place), vector.clone());
                let count = earlier.get(&key).copied().unwrap_or(0);
                words.truncate(wanted - count);
                if words.is_empty() {
                    continue;
                }
                if count > 0 || earlier_bytes < proof.budget.memory / 4 {
                    earlier_bytes += if count > 0 { 0 } else { bytes_of(&vector) };
                    earlier.insert(key, count + words.len());
                }
            }
            if problem.language.may_stop(place) {
                dropped = dropped.max(offer(proof, exact.finish(&vector), &words));
            }
            for symbol in problem.alphabet().symbols() {
                let Some(place) = problem.language.next(place, symbol) else { continue };
                let longer = exact.step(&vector, symbol);
                proof.spend(STEP_WORK + exact.step_cost(&longer))?;
                let entries =
                    longer.iter().map(|(state, entry)| (*state, Interval::around(Wide::of_fraction(entry))));
                let ceiling =
                    intervals.map(|intervals| problem.objective.ceiling(intervals.after(place, entries)));
                if let Some(ceiling) = ceiling.filter(|ceiling| *ceiling < proof.pruning_threshold()) {
                    dropped = dropped.max(ceiling);
                    continue;
                }
                let vector_bytes = bytes_of(&longer);
                let kept = next.entry((place, longer)).or_default();
                let before = kept.len();
                kept.extend(words.iter().map(|word| [&word[..], &[symbol]].concat()));
                kept.sort();
                kept.truncate(wanted);
                bytes += if before == 0 { vector_bytes } else { 0 }
                    + (kept.len() - before) * (WORD_OVERHEAD + 4 * length);
                proof.spend(kept.len() * (WORD_WORK + length / 4))?;
                if bytes > proof.budget.memory / 4 {
                    return Err(Stop::Unsuited);
                }
            }
        }
        if next.is_empty() {
            return Ok((dropped, length));
        }
        layer = next;
    }
    Ok((dropped, problem.lengths.max))
}

fn bytes_of(vector: &ExactVector) -> usize {
    ENTRY_OVERHEAD + vector.iter().map(|(_, entry)| ENTRY_OVERHEAD + 8 * entry.limbs()).sum::<usize>()
}

/// Records words of one weight, or returns a ceiling of their score if they cannot matter.
fn offer(proof: &mut ProofState, weight: Fraction, words: &[Word]) -> Wide {
    let problem = proof.problem;
    let ceiling = problem.objective.ceiling(Interval::around(Wide::of_fraction(&weight)));
    if ceiling < proof.pruning_threshold() {
        return ceiling;
    }
    let row = problem.row(weight.into_rational(), Word::new(), proof.finder.into());
    for word in words {
        proof.record(Weighed { word: word.clone(), ..row.clone() });
    }
    Wide::LOWEST
}
