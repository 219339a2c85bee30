//! A word as runs of repeated factors, and where two such words differ.

use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::automaton::Symbol;

const LONGEST_FACTOR: usize = 12;
/// Aligning takes quadratic time, so more runs than this between the common ends all count as different.
const MOST_ALIGNED: usize = 200;

/// `factor`, `count` times over. A run that repeats nothing is one symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Repeat<'w> {
    pub factor: &'w [Symbol],
    pub count: usize,
}

/// From the left, each run is the one that saves most. `saving` is 0 for one that should not be made.
pub fn fold<'w>(mut word: &'w [Symbol], saving: impl Fn(Repeat) -> usize) -> Vec<Repeat<'w>> {
    let mut runs = Vec::new();
    while !word.is_empty() {
        let run_of = |period: usize| {
            let repeated = word.iter().zip(&word[period..]).take_while(|(a, b)| a == b).count();
            Repeat { factor: &word[..period], count: 1 + repeated / period }
        };
        let repeats = (1..=LONGEST_FACTOR.min(word.len() / 2)).map(run_of).filter(|run| run.count > 1);
        // Of equal savings the last is taken, so the shortest factor goes last.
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

/// For each of `runs`, whether `leader` lacks it there. Where `runs` only lack something, the next one is marked.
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
