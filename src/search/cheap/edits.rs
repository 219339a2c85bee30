//! Improves a word by single edits: replacing, inserting or deleting one symbol.
//!
//! With the vector of the prefix before a position and that of the suffix after it, one pass over the arcs weighs every
//! edit there. A sweep goes from left to right and makes the best edit at each position, so it costs about as much as
//! weighing the word once for each symbol of the alphabet.

use crate::automaton::{Symbol, Word};
use crate::budget::{Spend, Stop};
use crate::eval::{Direction, SparseVector, Workspace};
use crate::number::Wide;
use crate::problem::{Aim, SeriesProblem};

/// An edit must gain this share of the fitness, since rounding makes the same word weigh differently at each position.
const LEAST_GAIN: f64 = 1e-11;
/// A state is not followed further if its paths carry less than this share of the word's weight.
const NEGLIGIBLE_SHARE: f64 = 1e-20;
/// The vectors of the suffixes take at most one part in this many of the problem's memory, and at most `MOST_BYTES`.
const MEMORY_DIVISOR: usize = 32;
const MOST_BYTES: usize = 64 << 20;
/// The work of weighing one arc against two suffixes.
const ARC_WORK: usize = 3;
/// The work of comparing the edits with one symbol.
const SYMBOL_WORK: usize = 5;

/// A change at one position of a word.
#[derive(Clone, Copy)]
enum Edit {
    Replace(Symbol),
    /// The symbol goes before the position.
    Insert(Symbol),
    Delete,
}

impl Edit {
    fn length_after(self, length: usize) -> usize {
        match self {
            Self::Replace(_) => length,
            Self::Insert(_) => length + 1,
            Self::Delete => length - 1,
        }
    }

    fn applied(self, word: &[Symbol], position: usize) -> Word {
        let (before, after) = word.split_at(position);
        match self {
            Self::Replace(symbol) => [before, &[symbol], &after[1..]].concat(),
            Self::Insert(symbol) => [before, &[symbol], after].concat(),
            Self::Delete => [before, &after[1..]].concat(),
        }
    }
}

/// The products of the prefix before a position with the suffix that starts there, and with the next suffix. They lack
/// the scales of the vectors.
struct EditSums {
    /// With nothing between the two, they give the word itself and the deletion.
    without_symbol: [f64; 2],
    /// With each symbol between them, they give its insertion and its replacement.
    with_symbol: Vec<[f64; 2]>,
}

/// Sweeps words of one problem. It keeps its buffers from word to word.
#[derive(Default)]
pub struct Editor {
    workspace: Workspace,
    /// By state, the entries of the suffix at the position and of the suffix after it. All are 0 between positions.
    suffix_entries: Vec<[f64; 2]>,
}

impl Editor {
    /// Sweeps over `word`, making only edits whose results the problem admits, and returns whether that improved it.
    /// `spend` is told the work and may end the sweep, which keeps the edits so far.
    pub fn sweep(&mut self, problem: &SeriesProblem, word: &mut Word, spend: Spend) -> Result<bool, Stop> {
        let forward = problem.pushed().arcs(Direction::Forward);
        self.suffix_entries.resize(problem.series().states(), [0.0; 2]);
        let (mut prefix, mut position) = (forward.start.clone(), 0);
        // The suffixes are stored longest last, so that the last two are those at and after the position.
        let mut suffixes = Vec::new();
        let (mut has_gained, mut follows_insertion) = (false, false);
        loop {
            if suffixes.len() < 2 {
                suffixes = self.suffix_vectors(problem, &word[position..], spend)?;
            }
            let mut closed = prefix.clone();
            forward.follow_epsilon(&mut closed, &mut self.workspace);
            let edits = self.gains(problem, (&prefix, &mut closed), &suffixes, position == word.len());
            // Insertions in a row could go on to the maximum length, and leave the rest of the word unswept.
            let allowed =
                edits.into_iter().filter(|edit| !(follows_insertion && matches!(edit, Edit::Insert(_))));
            let fits = |edit: &Edit| {
                (problem.lengths.min.max(1)..=problem.lengths.max).contains(&edit.length_after(word.len()))
            };
            let mut edited = allowed.filter(fits).map(|edit| (edit, edit.applied(word, position)));
            let chosen = edited.find(|(_, edited)| problem.language.admits(edited));
            let edit = chosen.map(|(edit, edited)| {
                (*word, has_gained) = (edited, true);
                edit
            });
            spend(std::mem::take(&mut self.workspace.work))?;
            follows_insertion = matches!(edit, Some(Edit::Insert(_))) && position + 1 < word.len();
            if !matches!(edit, Some(Edit::Insert(_))) {
                suffixes.pop();
            }
            if !matches!(edit, Some(Edit::Delete)) {
                let Some(&symbol) = word.get(position) else { return Ok(has_gained) };
                forward.step(&mut closed, symbol, &mut self.workspace);
                (prefix, position) = (closed, position + 1);
            }
        }
    }

    /// Returns, for each position of `word` and each symbol, the weight of the word with that symbol there. The list
    /// ends early if `spend` says to stop.
    pub fn replacements(&mut self, problem: &SeriesProblem, word: &[Symbol], spend: Spend) -> Vec<Vec<Wide>> {
        let forward = problem.pushed().arcs(Direction::Forward);
        self.suffix_entries.resize(problem.series().states(), [0.0; 2]);
        let (mut prefix, mut suffixes) = (forward.start.clone(), Vec::new());
        let at_position = |position: usize| {
            if suffixes.len() < 2 {
                suffixes = self.suffix_vectors(problem, &word[position..], spend).ok()?;
            }
            let (here, next) = (suffixes.pop()?, suffixes.last()?);
            let mut closed = prefix.clone();
            forward.follow_epsilon(&mut closed, &mut self.workspace);
            let sums = self.weigh_edits(problem, (&prefix, &mut closed), &[&here, next], 0.0);
            let weights =
                sums.with_symbol.iter().map(|[_, replaced]| prefix.scale * next.scale * *replaced).collect();
            forward.step(&mut closed, word[position], &mut self.workspace);
            prefix = closed;
            spend(std::mem::take(&mut self.workspace.work)).ok().and(Some(weights))
        };
        (0..word.len()).map_while(at_position).collect()
    }

    /// Returns the vectors of all suffixes of `word`, longest last. If they do not all fit
    /// the memory, it returns the longest that do, and at least two.
    fn suffix_vectors(
        &mut self,
        problem: &SeriesProblem,
        word: &[Symbol],
        spend: Spend,
    ) -> Result<Vec<SparseVector>, Stop> {
        let backward = problem.pushed().arcs(Direction::Backward);
        let room = MOST_BYTES.min(problem.memory / MEMORY_DIVISOR);
        let bytes_of = |vector: &SparseVector| size_of::<SparseVector>() + size_of_val(&vector.entries[..]);
        let mut vector = backward.start.clone();
        backward.follow_epsilon(&mut vector, &mut self.workspace);
        let mut bytes = bytes_of(&vector);
        let mut vectors = std::collections::VecDeque::from([vector.clone()]);
        for &symbol in word.iter().rev() {
            backward.step(&mut vector, symbol, &mut self.workspace);
            backward.follow_epsilon(&mut vector, &mut self.workspace);
            bytes += bytes_of(&vector);
            vectors.push_back(vector.clone());
            while bytes > room && vectors.len() > 2 {
                bytes -= vectors.pop_front().as_ref().map_or(0, bytes_of);
            }
            spend(std::mem::take(&mut self.workspace.work) + vector.entries.len())?;
        }
        Ok(vectors.into())
    }

    /// Weighs every edit at one position. The prefix is given before and after its epsilon arcs. `halves` are the
    /// suffix that starts at the position and, except at the end of the word, the next. States whose paths carry less
    /// than `negligible_share` of the word's weight are taken out of the prefix.
    fn weigh_edits(
        &mut self,
        problem: &SeriesProblem,
        (prefix, closed): (&SparseVector, &mut SparseVector),
        halves: &[&SparseVector],
        negligible_share: f64,
    ) -> EditSums {
        let forward = problem.pushed().arcs(Direction::Forward);
        for (side, half) in halves.iter().enumerate() {
            half.entries.iter().for_each(|&(state, entry)| self.suffix_entries[state.index()][side] = entry);
        }
        let add = |sums: &mut [f64; 2], factor: f64, entries: [f64; 2]| {
            *sums = [sums[0] + factor * entries[0], sums[1] + factor * entries[1]]
        };
        let mut without_symbol = [0.0; 2];
        prefix
            .entries
            .iter()
            .for_each(|&(state, entry)| add(&mut without_symbol, entry, self.suffix_entries[state.index()]));
        if negligible_share > 0.0 {
            // A state that the word's paths hardly use is dropped. One that they cannot use may serve an edited word.
            let negligible = negligible_share * without_symbol[0].abs();
            closed.entries.retain(|&(state, entry)| {
                let share = (entry * self.suffix_entries[state.index()][0]).abs();
                share == 0.0 || share > negligible
            });
        }
        let mut with_symbol = vec![[0.0; 2]; problem.alphabet().len()];
        for &(state, entry) in &closed.entries {
            for arc in forward.labelled(state) {
                add(
                    &mut with_symbol[arc.symbol.index()],
                    entry * arc.weight,
                    self.suffix_entries[arc.to.index()],
                );
            }
            self.workspace.work += ARC_WORK * forward.labelled(state).len();
        }
        for half in halves {
            half.entries.iter().for_each(|(state, _)| self.suffix_entries[state.index()] = [0.0; 2]);
            self.workspace.work += ARC_WORK * half.entries.len();
        }
        self.workspace.work += SYMBOL_WORK * with_symbol.len();
        EditSums { without_symbol, with_symbol }
    }

    /// Returns the edits at one position that improve the word, best first. The prefix is given before and after its
    /// epsilon arcs, and the last of `suffixes` is the one that starts at the position. States that no longer matter
    /// are taken out of the prefix.
    fn gains(
        &mut self,
        problem: &SeriesProblem,
        (prefix, closed): (&SparseVector, &mut SparseVector),
        suffixes: &[SparseVector],
        is_at_end: bool,
    ) -> Vec<Edit> {
        let halves: Vec<_> = suffixes.iter().rev().take(if is_at_end { 1 } else { 2 }).collect();
        let negligible_share = if problem.objective.aim == Aim::Highest { NEGLIGIBLE_SHARE } else { 0.0 };
        let EditSums { without_symbol, with_symbol } =
            self.weigh_edits(problem, (prefix, closed), &halves, negligible_share);
        let fitness = |sums: &[f64; 2], side: usize| {
            let weight = prefix.scale * halves.get(side)?.scale * sums[side];
            Some(problem.objective.fitness(weight.into()).unpack())
        };
        let present = fitness(&without_symbol, 0).unwrap_or(Wide::ZERO);
        let bar = present + present.abs() * LEAST_GAIN;
        // On a large alphabet, most symbols have no path.
        let is_zero_a_gain = problem.objective.fitness(Wide::ZERO.into()).unpack() > bar;
        let wanted = problem
            .alphabet()
            .symbols()
            .zip(&with_symbol)
            .filter(|(_, sums)| is_zero_a_gain || **sums != [0.0; 2]);
        let with_each_symbol = wanted.flat_map(|(symbol, sums)| {
            [(fitness(sums, 1), Edit::Replace(symbol)), (fitness(sums, 0), Edit::Insert(symbol))]
        });
        let edits = [(fitness(&without_symbol, 1), Edit::Delete)].into_iter().chain(with_each_symbol);
        let mut gains: Vec<_> = edits.filter(|(fitness, _)| *fitness > Some(bar)).collect();
        gains.sort_by_key(|(fitness, _)| std::cmp::Reverse(*fitness));
        gains.into_iter().map(|(_, edit)| edit).collect()
    }
}
