//! Enumeration in exact arithmetic, length by length, with prefixes of equal vectors merged.
//!
//! Prefixes with equal vectors have equal completions, so only as many of them are kept as the ranking could list. This
//! wins where words have few distinct vectors, as in sparse automata with small integer weights. It also decides what
//! rounding cannot: exact ties, a best weight of 0, and differences in the last digit.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use ahash::HashMap;

use super::completions::StateIntervals;
use crate::automaton::Word;
use crate::budget::{Stop, cost};
use crate::check::ProofState;
use crate::eval::{ExactModel, ExactVector};
use crate::number::{Fraction, Interval, Wide};
use crate::problem::{Class, LengthRange, MaxLength, Place, SeriesProblem, Weighed};

/// The prefixes of one length: for each place and vector, the first ones in alphabet order that lead to it.
type Layer = BTreeMap<(Place, ExactVector), Vec<Word>>;

/// Returns an equivalent series with fewer states, if there is one. Prefixes whose vectors differ may have equal
/// vectors in it.
fn reduced(proof: &ProofState, exact: &ExactModel) -> Result<Option<ExactModel>, Stop> {
    proof.spend(reduction_work(proof.problem))?;
    let series = exact.automaton();
    let smaller = series.reduced().ok().filter(|reduced| reduced.states() < series.states());
    Ok(smaller.map(|smaller| ExactModel::new(Arc::new(smaller))))
}

/// Estimates the work of reducing the series exactly.
pub fn reduction_work(problem: &SeriesProblem) -> usize {
    let series = problem.series();
    let limbs = problem.lazy().limbs(problem.series().states().pow(2));
    series.states().pow(3) * series.alphabet().len() * (cost::enumeration::PRODUCT + limbs * limbs)
}

/// Bounds the problem's words. The series is first reduced if `reduces`; where that changes nothing, the intervals of
/// `get_intervals` prune the prefixes, if it has any.
pub fn prove<'a>(
    proof: &mut ProofState<'a>,
    reduces: bool,
    get_intervals: impl FnOnce(&mut ProofState<'a>) -> Result<Option<Rc<StateIntervals<'a>>>, Stop>,
) -> Result<(), Stop> {
    let exact = proof.problem.exact(&proof.budget)?;
    let smaller = if reduces { reduced(proof, exact)? } else { None };
    let intervals = if smaller.is_none() { get_intervals(proof)? } else { None };
    let (dropped, _) = enumerate(proof, smaller.as_ref().unwrap_or(exact), intervals.as_deref())?;
    proof.bound(dropped);
    Ok(())
}

/// Bounds the words of any length, if they have only finitely many vectors. That shows as an end of the enumeration
/// well before the problem's maximum length, where the maximum cannot have ruled out any prefix.
pub fn prove_any_length(proof: &mut ProofState, reduces: bool) -> Result<(), Stop> {
    let problem = proof.problem;
    let exact = proof.problem.exact(&proof.budget)?;
    let smaller = if reduces { reduced(proof, exact)? } else { None };
    let (dropped, length) = enumerate(proof, smaller.as_ref().unwrap_or(exact), None)?;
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
    // One word more than is wanted shows whether the last place is a tie.
    let wanted = proof.claim().ranking().capacity() + 1;
    let mut layer = Layer::from([((Place::START, exact.start()), vec![Word::new()])]);
    // This counts the shorter prefixes that led to each class and vector. Any suffix of a later prefix may follow those
    // too, and gives a shorter word of the same weight.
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
                proof.spend(cost::enumeration::STEP + exact.step_cost(&longer))?;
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
                    + (kept.len() - before) * (cost::WORD_BYTES + 4 * length);
                proof.spend(kept.len() * (cost::enumeration::WORD + length / 4))?;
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

/// Estimates the bytes that a vector takes as the key of a map.
fn bytes_of(vector: &ExactVector) -> usize {
    cost::enumeration::ENTRY_BYTES
        + vector.iter().map(|(_, entry)| cost::enumeration::ENTRY_BYTES + 8 * entry.limbs()).sum::<usize>()
}

/// Records words of one weight and returns `Wide::LOWEST`, or returns a ceiling of their score if that is below the
/// pruning threshold.
fn offer(proof: &mut ProofState, weight: Fraction, words: &[Word]) -> Wide {
    let problem = proof.problem;
    let ceiling = problem.objective.ceiling(Interval::around(Wide::of_fraction(&weight)));
    if ceiling < proof.pruning_threshold() {
        return ceiling;
    }
    let row = problem.row(weight, Word::new(), proof.finder.into());
    for word in words {
        proof.record(Weighed { word: word.clone(), ..row.clone() });
    }
    Wide::LOWEST
}
