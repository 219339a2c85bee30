//! Beam search over prefixes of a dense automaton: at each length, those with the longest vectors are kept.
//!
//! One product of matrices extends the whole beam, which is some twenty times as fast as following the arcs.

use nalgebra::DMatrix;

use crate::automaton::{PrefixTree, Symbol, Word};
use crate::budget::{Spend, Stop};
use crate::eval::{DenseModel, Direction, dot};
use crate::number::Wide;
use crate::problem::{Place, SeriesProblem};
use crate::search::Selection;

/// The multiplications of a product of matrices in a unit of work.
const SPEED: usize = 8;
/// Loading the matrices for a product costs as much as this many more prefixes.
const LOADING_PREFIXES: usize = 12;

/// Estimates the work of a beam of `width`.
pub fn work(problem: &SeriesProblem, model: &DenseModel, width: usize) -> usize {
    problem.lengths.max * work_per_length(model, width)
}

fn work_per_length(model: &DenseModel, width: usize) -> usize {
    model.entries() * (width + LOADING_PREFIXES) / SPEED
}

/// Returns the `wanted` best words that a beam of `width` meets, best first. `model` must not be layered.
pub fn words(
    problem: &SeriesProblem,
    model: &DenseModel,
    width: usize,
    wanted: usize,
    spend: Spend,
) -> Result<Vec<Word>, Stop> {
    let (language, stop) = (&*problem.language, model.end(Direction::Backward, 0).as_slice());
    let (mut tree, mut best) = (PrefixTree::default(), Selection::new(wanted, Wide::LOWEST));
    // The vectors of the prefixes are the columns of `vectors`, times `scale`.
    let mut prefixes = vec![(None, Place::START)];
    let mut vectors =
        DMatrix::from_column_slice(model.states, 1, model.end(Direction::Forward, 0).as_slice());
    let mut scale = Wide::ONE;
    for length in 1..=problem.lengths.max {
        spend(work_per_length(model, prefixes.len()))?;
        let images = model.extend(Direction::Forward, 0, &vectors);
        let mut longest_vectors = Selection::new(width, Wide::LOWEST);
        for (column, image) in images.as_slice().chunks_exact(model.states).enumerate() {
            let ((parent, place), symbol) =
                (prefixes[column / model.symbols], Symbol::at(column % model.symbols));
            let Some(next) = language.next(place, symbol) else { continue };
            longest_vectors.offer(dot(image, image).into(), || (column, parent, symbol, next));
            if language.may_stop(next) {
                let weight = scale * model.scales[length] * dot(image, stop);
                best.offer(problem.objective.fitness(weight.into()).unpack(), || (parent, symbol));
            }
        }
        let ranked = longest_vectors.into_best();
        let Some(longest) =
            ranked.first().map(|first| first.0.to_f64().sqrt()).filter(|norm| norm.is_normal())
        else {
            break;
        };
        vectors = images.select_columns(&ranked.iter().map(|(_, (column, ..))| *column).collect::<Vec<_>>())
            / longest;
        scale = scale * longest;
        prefixes = ranked
            .into_iter()
            .map(|(_, (_, parent, symbol, next))| (Some(tree.add(parent, symbol)), next))
            .collect();
    }
    Ok(best
        .into_best()
        .into_iter()
        .map(|(_, (parent, symbol))| [tree.spell(parent), vec![symbol]].concat())
        .collect())
}
