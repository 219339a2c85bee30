//! The cycles that are tried for growth: all short ones in order, and long ones from a beam over products of matrices.

use ahash::HashSet;

use super::matrices::{SQUARINGS, ScaledMatrix, product_work};
use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::budget::Budget;
use crate::eval::DenseModel;

/// The most symbols of a cycle.
pub const LONGEST_CYCLE: usize = 64;
/// The work of passing over a cycle that is a rotation of an earlier one.
const SKIPPING_WORK: usize = 50;
/// The most products that the beam keeps at each length.
const WIDEST_BEAM: usize = 2000;
/// The most entries of all products of one length.
const MOST_ENTRIES: usize = 1 << 23;

/// A cycle and its matrix.
#[derive(Clone)]
pub struct Cycle {
    pub word: Word,
    pub matrix: ScaledMatrix,
}

/// Returns the first of the word's rotations in alphabet order. All rotations of a cycle grow alike.
fn least_rotation(word: &[Symbol]) -> Word {
    (0..word.len()).map(|cut| [&word[cut..], &word[..cut]].concat()).min().unwrap_or_default()
}

/// Yields the cycles from `next` on, by length and then in alphabet order, until the budget is spent. `next` is left at
/// the first that was not yielded.
pub fn in_order(model: &DenseModel, next: &mut Word, budget: Budget) -> impl Iterator<Item = Cycle> {
    std::iter::from_fn(move || {
        while next.len() <= LONGEST_CYCLE {
            let is_first = (1..next.len()).all(|cut| next[cut..].iter().chain(&next[..cut]).ge(&*next));
            budget
                .spend(if is_first { next.len() * product_work(model) } else { SKIPPING_WORK } as u64)
                .ok()?;
            let word = next.clone();
            next_in_shortlex(next, model.symbols);
            if let Some(matrix) = is_first.then(|| ScaledMatrix::of_word(model, &word)).flatten() {
                return Some(Cycle { word, matrix });
            }
        }
        None
    })
}

/// Yields, shortest first, the cycles of a beam that keeps the products of the largest norms (Gripenberg, 1996). The
/// beam is as wide as the budget's allowance pays for. It leaves out the cycles of fewer than `shortest` symbols.
pub fn by_norm(model: &DenseModel, shortest: usize, budget: Budget) -> impl Iterator<Item = Cycle> {
    let work_per_product = LONGEST_CYCLE * (model.symbols + SQUARINGS / 4) * product_work(model);
    let room = MOST_ENTRIES / (model.symbols * model.states.pow(2));
    let width = (budget.allowance() as usize / work_per_product).min(room).clamp(1, WIDEST_BEAM);
    let mut beam = vec![Cycle { word: Word::new(), matrix: ScaledMatrix::identity(model) }];
    let next_length = move |length: usize| {
        budget.spend((beam.len() * model.symbols * product_work(model)) as u64).ok()?;
        let longer = |cycle: &Cycle, symbol| {
            Some(Cycle {
                matrix: cycle.matrix.preceded_by(model, symbol)?,
                word: [&[symbol], &cycle.word[..]].concat(),
            })
        };
        let all = beam
            .iter()
            .flat_map(|cycle| (0..model.symbols).filter_map(|symbol| longer(cycle, Symbol::at(symbol))));
        let mut ranked: Vec<_> = all.map(|cycle| (cycle.matrix.log_norm(), cycle)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        beam = ranked.into_iter().take(width).map(|(_, cycle)| cycle).collect();
        let mut rotations = HashSet::default();
        let is_new = |cycle: &&Cycle| {
            length >= shortest
                && cycle.matrix.log_norm() >= 0.0
                && rotations.insert(least_rotation(&cycle.word))
        };
        Some(beam.iter().filter(is_new).cloned().collect::<Vec<_>>())
    };
    (1..=LONGEST_CYCLE).map_while(next_length).flatten()
}
