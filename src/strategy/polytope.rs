//! Builds an invariant polytope: each image of a vertex that does not lie inside becomes a vertex too.
//!
//! A linear program proposes how an image is made up of the vertices. `check::completions::OpenPolytope` checks that,
//! and explains the bound.

use microlp::{ComparisonOp, OptimizationDirection};

use crate::budget::Stop;
use crate::check::ProofState;
use crate::check::completions::OpenPolytope;
use crate::eval::{DenseModel, Direction};
use crate::problem::SeriesProblem;

/// A polytope is tried for at most this many states, since the number of its vertices grows steeply with them.
const MOST_STATES: usize = 16;
/// A polytope with more vertices than this is given up.
const MOST_VERTICES: usize = 3000;
/// A new vertex lies this share beyond the image that it is made from, so that the image is strictly inside.
const MARGIN: f64 = 1e-6;
/// The points on the axes lie at this share of the entries of short suffixes, so that they add little to the bound.
const AXIS_SHARE: f64 = 1e-3;
/// An entry of the suffixes counts as at least this share of the largest.
const LEAST_ENTRY_SHARE: f64 = 1e-3;
/// A polytope is given up once a vertex lies this many times further out than the points on the axes.
const HOPELESS_DISTANCE: f64 = 1e9;
/// The work of a linear program, for each entry of its matrix and each row.
const ENTRY_WORK: usize = 40;
/// The work of a linear program, besides that.
const PROGRAM_WORK: usize = 20_000;

/// Starts the polytope of a problem, unless its automaton is too large.
pub fn start(problem: &SeriesProblem) -> Option<OpenPolytope> {
    let is_small = problem.admitted_series().automaton.states() <= MOST_STATES;
    is_small.then(|| OpenPolytope::new(problem, axes)).flatten()
}

/// Proposes the points on the axes from the sizes that short suffixes have in each state.
fn axes(model: &DenseModel) -> Vec<f64> {
    let mut vector = model.end(Direction::Backward, 0).as_slice().to_vec();
    let mut sizes: Vec<_> = vector.iter().map(|entry| entry.abs()).collect();
    for length in 0..model.states {
        let images = model.extend_one(Direction::Backward, 0, &vector);
        images.iter().enumerate().for_each(|(index, entry)| {
            sizes[index % model.states] = entry.abs().max(sizes[index % model.states])
        });
        vector = images[length % model.symbols * model.states..][..model.states].to_vec();
    }
    let least = LEAST_ENTRY_SHARE * sizes.iter().copied().fold(0.0, f64::max);
    sizes.into_iter().map(|size| AXIS_SHARE * size.max(least)).collect()
}

/// Adds vertices until the polytope is closed. A call that runs out of work can be followed by another.
pub fn close(polytope: &mut OpenPolytope, proof: &mut ProofState) -> Result<(), Stop> {
    proof.show("building a polytope", None);
    while let Some(image) = polytope.next_image().map(<[f64]>::to_vec) {
        let count = polytope.vertices().len();
        proof.spend(PROGRAM_WORK + ENTRY_WORK * count * image.len().pow(2))?;
        if least_shares(polytope, &image).is_some_and(|shares| polytope.cover(&shares)) {
            continue;
        }
        let is_near =
            image.iter().zip(polytope.axes()).all(|(entry, axis)| entry.abs() < HOPELESS_DISTANCE * axis);
        let vertex = image.iter().map(|entry| entry * (1.0 + MARGIN)).collect();
        let is_covered = is_near
            && count < MOST_VERTICES
            && polytope.add_vertex(vertex).is_some()
            && polytope.cover(&[(count, 1.0 / (1.0 + MARGIN))]);
        if !is_covered {
            return Err(Stop::Unsuited);
        }
    }
    Ok(())
}

/// Writes `image` as a sum of shares of the vertices, with the least total. Each share comes with its vertex's
/// position.
fn least_shares(polytope: &OpenPolytope, image: &[f64]) -> Option<Vec<(usize, f64)>> {
    let mut program = microlp::Problem::new(OptimizationDirection::Minimize);
    let shares: Vec<_> =
        polytope.vertices().iter().map(|_| program.add_var(1.0, (0.0, f64::INFINITY))).collect();
    // Each equation is in units of its axis, in which the check measures the remainder too.
    for (state, axis) in polytope.axes().iter().enumerate() {
        let terms =
            shares.iter().zip(polytope.vertices()).map(|(share, vertex)| (*share, vertex[state] / axis));
        program.add_constraint(
            terms.filter(|(_, entry)| *entry != 0.0),
            ComparisonOp::Eq,
            image[state] / axis,
        );
    }
    let solution = program.solve().ok()?.into_solution().ok()?;
    Some(
        shares
            .iter()
            .map(|share| solution.var_value(*share))
            .enumerate()
            .filter(|(_, share)| *share > 0.0)
            .collect(),
    )
}
