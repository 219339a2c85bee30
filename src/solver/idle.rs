//! When a search last made progress, which tells someone who watches it whether to wait.

use std::time::Duration;

use super::snapshot::{Idle, Snapshot};
use crate::number::{Packed, Wide};
use crate::search::is_clearly_above;

/// The gap counts as narrowed once it has fallen to this share of what it was.
const NARROWED_SHARE: f64 = 0.99;

/// The latest gains that the snapshots of a search have shown.
#[derive(Default)]
pub struct LastProgress {
    /// The fitness of the best word, and the generation from which it counts.
    best: Option<(Packed, u64)>,
    /// The gap from that fitness to the bound, and the time at which it narrowed to that.
    gap: Option<(Wide, Duration)>,
}

impl LastProgress {
    /// Takes note of any progress that `snapshot` shows, and returns how long there has been none.
    pub fn idle_at(&mut self, snapshot: &Snapshot) -> Idle {
        let (Some(best), now) = (snapshot.best(), snapshot.generation) else { return Idle::default() };
        let fitness = snapshot.problem.objective.fitness(best.weight.into());
        if self.best.is_none_or(|(known, _)| is_clearly_above(fitness, known)) {
            // The prover counts no generations, and a word from before the user's restart may have a later one.
            self.best = Some((fitness, best.origin.generation.unwrap_or(now).min(now)));
        }
        if let Some(gap) = snapshot
            .findings
            .claim
            .bound()
            .map(|bound| bound.score().max(fitness.unpack()) - fitness.unpack())
            && self.gap.is_none_or(|(known, _)| gap < known * NARROWED_SHARE)
        {
            self.gap = Some((gap, snapshot.elapsed));
        }
        Idle {
            generations: self.best.map_or(0, |(_, since)| now.saturating_sub(since)),
            gap: self.gap.map_or(Duration::ZERO, |(_, since)| snapshot.elapsed.saturating_sub(since)),
        }
    }
}
