//! The words that a result lists together with a pump.

use std::sync::Arc;

use crate::budget::Stop;
use crate::check::Pump;
use crate::eval::SparseScratch;
use crate::limits;
use crate::strategy::meet::EnclosureCache;
use crate::strategy::ranges::RangeProver;

/// The allowance of the ordinary search whose words are listed beside those of a pump.
const ORDINARY_WORK: u64 = 150_000_000;

/// Records the pump with some of its words, and with one that reaches the goal. Without a goal, it adds
/// the best words that a short ordinary search finds, since a pump's first words may be far lighter.
pub fn add_pump(prover: &mut RangeProver, pump: Pump) -> Result<(), Stop> {
    prover.findings.claim.add_pump(Arc::new(pump.clone()));
    let problem = prover.problem;
    let ends = pump.words().prefix.len() + pump.words().suffix.len();
    let turns_within = |length: usize| length.saturating_sub(ends) / pump.words().cycle.len();
    let least = problem.lengths.min.saturating_sub(ends).div_ceil(pump.words().cycle.len());
    let first = turns_within(problem.lengths.max).max(least);
    (least..=first)
        .rev()
        .take(prover.settings.top)
        .try_for_each(|turns| prover.weigh(pump.words().word(turns)))?;
    if let Some(goal) = &problem.goal {
        let mut scratch = SparseScratch::default();
        let mut falls_short = |turns: usize| {
            let weight = problem.sparse().weigh(&pump.words().word(turns), &mut scratch);
            problem.objective.fitness(weight.into()).unpack() < goal.near
        };
        let (mut low, most) = (first, turns_within(limits::LENGTH));
        let mut high = std::iter::successors(Some(low + 1), |turns| Some(2 * turns))
            .find(|&turns| turns >= most || !falls_short(turns))
            .unwrap_or(most)
            .min(most);
        while low + 1 < high {
            let middle = low.midpoint(high);
            if falls_short(middle) { low = middle } else { high = middle }
        }
        // Rounding may have misjudged the last turn.
        for turns in [high, high + 1, 2 * high].into_iter().filter(|turns| *turns <= most) {
            if !prover.claim().is_reached() && !falls_short((2 * turns).min(most)) {
                prover.weigh(pump.words().word(turns))?;
            }
        }
    } else {
        prover.prove(&problem.with_lengths(problem.lengths), ORDINARY_WORK, &EnclosureCache::default())?;
    }
    Ok(())
}
