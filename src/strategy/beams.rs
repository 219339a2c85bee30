//! Beam searches, which prove nothing but find the good words that raise a proof's pruning threshold.
//!
//! A beam keeps a fixed number of half-words at each length. The two-sided beam scores prefixes against suffixes, and
//! needs only matrices. A guided beam keeps the prefixes with the highest ceilings under a bound on completions, and
//! wins where that bound ranks prefixes well but is too loose for best-first search.

use super::technique::{Estimate, Technique};
use crate::automaton::PrefixTree;
use crate::budget::{Stop, UNLIMITED};
use crate::check::ProofState;
use crate::check::completions::Completions;
use crate::eval::DenseModel;
use crate::number::Wide;
use crate::problem::{Finder, Halves, Piece, Place, SLOT_WORK, SeriesProblem};
use crate::search::{Beam, Selection};

/// The work of a guided beam in its first round.
pub const FIRST_BEAM_WORK: u64 = 500_000;
/// The two-sided beam starts at least this wide, unless the matrices are very large. Each round doubles its width.
const FIRST_WIDTH: usize = 32;
/// The two-sided beam starts at most this wide, however many ranks are wanted.
const LARGEST_FIRST_WIDTH: usize = 256;
/// The passes of the two-sided beam in one attempt.
const PASSES: usize = 5;
/// The first width of the two-sided beam times the entries of the matrices is at most about this.
const MOST_ENTRIES: usize = 1 << 24;
/// The most bytes that a beam may hold, however much memory is allowed.
const MOST_BYTES: usize = 1 << 28;
/// The two-sided beam's multiplications in a unit of work.
const SPEED: usize = 4;
/// The work of one step of the two-sided beam, besides its multiplications.
const STEP_WORK: usize = 5000;
/// The work of expanding one prefix in a guided beam, besides what the bound counts.
const CHILD_WORK: usize = 60;
/// The bytes that a prefix of a guided beam leaves in the tree at each length, for spelling it later.
const TREE_NODE_BYTES: usize = 64;

/// The beam of `search`, which scores prefixes and suffixes against each other. It needs no bound.
pub struct TwoSidedBeam {
    pub seed: u64,
}

/// Returns the number of half-words that the two-sided beam keeps at each length.
fn width(model: &DenseModel, ranks: usize, round: u32) -> usize {
    ranks
        .clamp(FIRST_WIDTH, LARGEST_FIRST_WIDTH)
        .min(1 + MOST_ENTRIES / (model.symbols * model.mean_states.pow(2)))
        << round
}

impl Technique<ProofState<'_>> for TwoSidedBeam {
    fn name(&self) -> &'static str {
        "two-sided beam"
    }

    fn proves(&self) -> bool {
        false
    }

    fn estimate(&self, problem: &SeriesProblem) -> Option<Estimate> {
        let (model, steps) = (problem.matrices()?, PASSES * (problem.lengths.max + 1));
        let width = width(model, 1, 0);
        let work = (steps
            * (STEP_WORK + width * model.symbols * model.mean_states * (width + model.mean_states) / SPEED))
            as u64;
        // A beam that is cut off yields no words, so the allowance is as good as unlimited.
        Some(Estimate { work, allowance: u64::MAX / 4, cost_factor: 1.0 })
    }

    fn attempt(&mut self, proof: &mut ProofState, round: u32) -> Result<(), Stop> {
        let problem = proof.problem;
        let model = problem.matrices().ok_or(Stop::Unsuited)?;
        let width = width(model, proof.ranks, round);
        // Under a pattern, each suffix may also have a set of its own, with a byte for each class.
        let set_bytes =
            if problem.language.pattern.admits_all() { 0 } else { problem.language.places_in_all() };
        let bytes = 8
            * width
            * (2 * problem.lengths.max * model.mean_states + model.symbols * (width + model.mean_states))
            + width * set_bytes;
        if bytes > proof.budget.memory.min(MOST_BYTES) {
            return Err(Stop::Unsuited);
        }
        proof.show("beam search", None);
        let signs = match problem.objective.pieces()[..] {
            [Piece::Slope { sign, .. }] => vec![sign],
            _ => vec![1.0, -1.0],
        };
        for sign in signs {
            let halves = Halves::new(model, &problem.language, sign);
            let mut beam = Beam::new(halves, width, proof.ranks, self.seed.wrapping_add(round.into()));
            for _ in 0..PASSES * beam.steps_per_pass() {
                let cost = beam.step();
                proof.spend(STEP_WORK + cost.multiplications / SPEED + cost.slots * SLOT_WORK)?;
            }
            beam.into_words().try_for_each(|word| proof.weigh(&word, Finder::Beam))?;
        }
        Err(Stop::OverAllowance)
    }
}

/// Runs a beam that keeps at each length the prefixes with the highest ceilings, as many as `work` pays for. `Ok` means
/// that no prefix above the pruning threshold had to be left out.
pub fn guided<C: Completions>(proof: &mut ProofState, completions: &C, work: u64) -> Result<(), Stop> {
    // A beam that is cut off yields no words, so it is not charged to the attempt's allowance.
    let allowance = proof.budget.allowance();
    proof.budget.set_allowance(UNLIMITED);
    let outcome = run_guided(proof, completions, work);
    proof.budget.set_allowance(allowance);
    outcome
}

fn run_guided<C: Completions>(proof: &mut ProofState, completions: &C, work: u64) -> Result<(), Stop> {
    proof.show("beam search", None);
    let (problem, threshold) = (proof.problem, proof.pruning_threshold());
    let (mut tree, mut words) = (PrefixTree::default(), Selection::new(proof.ranks, Wide::LOWEST));
    let mut prefixes = vec![(None, Place::START, completions.root().1)];
    let mut outcome = Ok(());
    let mut expanded = 1;
    let mut spent =
        (CHILD_WORK + completions.extend(Place::START, &prefixes[0].2, false, &mut |_, _, _, _| {})) as u64;
    for length in 0..=problem.lengths.max {
        let vector_bytes = prefixes.first().map_or(0, |(.., vector)| C::bytes_of(vector));
        let room = proof.budget.memory.min(MOST_BYTES)
            / (3 * (size_of::<C::Vector>() + vector_bytes) + TREE_NODE_BYTES * problem.lengths.max);
        let affordable = (work / problem.lengths.max as u64 * expanded / spent) as usize;
        let width = affordable.min(room).max(1);
        let mut children = Selection::new(width, threshold);
        for (node, place, vector) in prefixes {
            if problem.language.may_stop(place) {
                words.offer(problem.objective.ceiling(completions.whole(place, &vector)), || node);
            }
            if length < problem.lengths.max {
                let work = completions.extend(place, &vector, false, &mut |symbol, next, weights, vector| {
                    children.offer(problem.objective.ceiling(weights), || (node, symbol, next, vector()));
                });
                (spent, expanded) = (spent + (work + CHILD_WORK) as u64, expanded + 1);
                proof.spend(work + CHILD_WORK)?;
            }
        }
        if children.has_overflowed() {
            outcome = Err(if affordable > room { Stop::Unsuited } else { Stop::OverAllowance });
        }
        prefixes = children
            .into_best()
            .into_iter()
            .map(|(_, (node, symbol, place, vector))| (Some(tree.add(node, symbol)), place, vector))
            .collect();
    }
    for (ceiling, node) in words.into_best() {
        if ceiling > proof.sufficient_bound() || problem.goal.is_some() {
            proof.weigh(&tree.spell(node), Finder::Beam)?;
        }
    }
    outcome
}
