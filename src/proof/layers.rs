//! Enumeration in exact arithmetic, length by length, with prefixes of equal vectors merged.
//! It decides what rounding cannot: exact ties, a best weight of 0, differences in the last digit.

use std::collections::BTreeMap;

use super::completions::Completions;
use super::ledger::{Ledger, Stop};
use crate::automaton::{Fraction, Word};
use crate::eval::{ExactVector, Interval, Wide};
use crate::problem::Weighed;

/// For each vector, the first prefixes in alphabet order that lead to it.
type Layer = BTreeMap<ExactVector, Vec<Word>>;

pub fn prove(ledger: &mut Ledger, completions: Option<&Completions>) -> Result<(), Stop> {
    ledger.begin("exact enumeration", None);
    let problem = ledger.problem;
    let (exact, top) = (&problem.exact, ledger.findings.ranking.capacity());
    let mut layer = Layer::from([(exact.start(), vec![Word::new()])]);
    let mut dropped = Wide::LOWEST;
    for length in 0..=problem.lengths.max {
        if layer.is_empty() {
            break;
        }
        let mut next = Layer::new();
        let mut bytes = 0;
        while let Some((vector, words)) = layer.pop_first() {
            if problem.lengths.admit(length) {
                dropped = dropped.max(offer(ledger, exact.finish(&vector), &words));
            }
            for symbol in problem.alphabet().symbols().filter(|_| length < problem.lengths.max) {
                let longer = exact.step(&vector, symbol);
                let limbs: usize = longer.iter().map(|(_, entry)| entry.limbs() + 12).sum();
                ledger.spend(1000 + exact.step_cost(&longer))?;
                let entries =
                    longer.iter().map(|(state, entry)| (*state, Interval::around(Wide::of_fraction(entry))));
                let ceiling = completions
                    .map(|completions| problem.objective.ceiling(completions.after(length + 1, entries)));
                if let Some(ceiling) = ceiling.filter(|ceiling| *ceiling < ledger.line()) {
                    dropped = dropped.max(ceiling);
                    continue;
                }
                let kept = next.entry(longer).or_default();
                bytes += if kept.is_empty() { 150 + 8 * limbs } else { 0 };
                let before = kept.len();
                kept.extend(words.iter().map(|word| [&word[..], &[symbol]].concat()));
                kept.sort();
                // One more than fit shows that the last place is a tie.
                kept.truncate(top + 1);
                bytes += (kept.len() - before) * (64 + 4 * length);
                ledger.spend(50 * kept.len())?;
                if bytes > ledger.memory / 3 {
                    return Err(Stop::Unsuited);
                }
            }
        }
        layer = next;
    }
    ledger.bound(dropped);
    Ok(())
}

/// Records words of one weight, or returns a ceiling of their score if they cannot matter.
fn offer(ledger: &mut Ledger, weight: Fraction, words: &[Word]) -> Wide {
    let problem = ledger.problem;
    let ceiling = problem.objective.ceiling(Interval::around(Wide::of_fraction(&weight)));
    if ceiling < ledger.line() {
        return ceiling;
    }
    let row = problem.row(weight.into_rational(), Word::new(), ledger.finder.into());
    for word in words {
        ledger.record(Weighed { word: word.clone(), ..row.clone() });
    }
    Wide::LOWEST
}
