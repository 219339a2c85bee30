//! Writes a word as runs of repeated factors, and finds where two such words differ.
//!
//! Good words are often periodic, so `abababc` is shown as `(ab)³ c`. The folding is greedy from the left, and need not
//! be the shortest. Two folded words are aligned run by run with Myers's difference algorithm.

use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::automaton::Symbol;

/// Only factors of at most this many symbols are tried for repetition.
const LONGEST_FACTOR: usize = 12;
/// Aligning can take quadratic time. If two words together have more runs than this between their common start and end,
/// all those runs count as different.
const MOST_ALIGNED: usize = 200;

/// A run: the non-empty `factor`, repeated `count` times. If `count` is 1, the factor is a single symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Repeat<'w> {
    pub factor: &'w [Symbol],
    pub count: usize,
}

/// Splits `word` into runs from the left, each time taking the run with the greatest `saving`. A run whose saving is 0
/// is not made.
pub fn fold<'w>(mut word: &'w [Symbol], saving: impl Fn(Repeat) -> usize) -> Vec<Repeat<'w>> {
    let mut runs = Vec::new();
    while !word.is_empty() {
        let run_of = |period: usize| {
            let repeated = word.iter().zip(&word[period..]).take_while(|(a, b)| a == b).count();
            Repeat { factor: &word[..period], count: 1 + repeated / period }
        };
        let repeats = (1..=LONGEST_FACTOR.min(word.len() / 2)).map(run_of).filter(|run| run.count > 1);
        // `max_by_key` takes the last of equal savings, so the order is reversed to prefer the shortest factor.
        let best = repeats
            .rev()
            .map(|run| (saving(run), run))
            .filter(|(saving, _)| *saving > 0)
            .max_by_key(|(saving, _)| *saving);
        let run = best.map_or(Repeat { factor: &word[..1], count: 1 }, |(_, run)| run);
        word = &word[run.factor.len() * run.count..];
        runs.push(run);
    }
    runs
}

/// Returns, for each of `runs`, whether it differs from `leader` once the two are aligned. Where `runs` only omit a
/// part of `leader`, the run after the omission is marked, or the last run if none follows.
pub fn differences(runs: &[Repeat], leader: &[Repeat]) -> Vec<bool> {
    let head = runs.iter().zip(leader).take_while(|(a, b)| a == b).count();
    let tail = runs[head..].iter().rev().zip(leader[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (own, others) = (&runs[head..runs.len() - tail], &leader[head..leader.len() - tail]);
    let mut differs = vec![false; runs.len()];
    let mut mark = |start: usize, count: usize| {
        let start = (head + start).min(runs.len().saturating_sub(1));
        differs.iter_mut().skip(start).take(count.max(1)).for_each(|differs| *differs = true);
    };
    if own.len() + others.len() > MOST_ALIGNED {
        mark(0, own.len());
    } else {
        let edits = capture_diff_slices(Algorithm::Myers, others, own);
        for edit in edits.iter().filter(|edit| !matches!(edit, DiffOp::Equal { .. })) {
            mark(edit.new_range().start, edit.new_range().len());
        }
    }
    differs
}
