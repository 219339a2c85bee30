//! Ways to show that no better word exists, and the schedule that picks among them.

mod best_first;
mod completions;
mod layers;
mod ledger;
mod meet;
#[cfg(test)]
mod tests;
mod zero;

pub use ledger::{Findings, Host};

use crate::automaton::{Symbol, advance};
use crate::eval::{Direction, Wide};
use crate::problem::{Finder, Halves, Piece, Problem};
use crate::search::Beam;
use completions::Completions;
use ledger::{Ledger, Stop};
use meet::{Attempt, Geometry};

/// The work of the leading technique in the first round; each round allows four times more.
const FIRST_ALLOWANCE: u64 = 4_000_000_000;
const LAST_ROUND: u32 = 14;
/// The work spent on putting ties in their true order, once the weights are proved.
const TIE_ALLOWANCE: u64 = 30_000_000;
const FIRST_BEAM_WIDTH: usize = 32;
const BEAM_PASSES: usize = 5;
/// Entries of the matrices for each that is not zero.
const SPARSE: usize = 4;
const VERY_SPARSE: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub top: usize,
    pub tolerance: f64,
    pub memory: usize,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Technique {
    Zero,
    BestFirst,
    /// Without a geometry nothing is pruned, and every word is joined.
    Meet(Option<Geometry>),
    Layers,
}

struct Prover<'a> {
    ledger: Ledger<'a>,
    seed: u64,
    completions: Option<Completions>,
    round: u32,
}

/// Finds and proves the best words. It returns when the question is answered, when the host says
/// so, or when no technique is left; what it returns is true in each case.
pub fn prove(problem: &Problem, settings: &Settings, host: &mut dyn Host) -> Findings {
    Prover::run(problem, settings, host, Prover::automatic)
}

/// As `prove`, but by accounting for every word.
pub fn exhaust(problem: &Problem, settings: &Settings, host: &mut dyn Host) -> Findings {
    Prover::run(problem, settings, host, |prover| {
        prover.ledger.finder = Finder::Exhaustive;
        prover.begin()?;
        prover.complete()?;
        prover.attempt(Technique::Meet(None), u64::MAX)?;
        prover.attempt(Technique::Layers, u64::MAX).map(drop)
    })
}

impl<'a> Prover<'a> {
    fn run(
        problem: &'a Problem,
        settings: &Settings,
        host: &'a mut dyn Host,
        schedule: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Findings {
        let ledger = Ledger::new(problem, host, settings);
        let mut prover = Self { ledger, seed: settings.seed, completions: None, round: 0 };
        if schedule(&mut prover).is_ok() && prover.may_hide_ties() {
            prover.ledger.allowance = TIE_ALLOWANCE;
            let _ = layers::prove(&mut prover.ledger, prover.completions.as_ref());
        }
        prover.ledger.findings
    }

    /// Whether the proof leaned on the tolerance, so that a word outside may tie with the last row.
    fn may_hide_ties(&self) -> bool {
        let Findings { ranking, rest, .. } = &self.ledger.findings;
        let is_level = ranking.last().zip(*rest).is_some_and(|(last, rest)| rest >= last.score.near.down(8));
        is_level && self.ledger.problem.goal.is_none() && self.ledger.is_answered()
    }

    fn automatic(&mut self) -> Result<(), Stop> {
        self.begin()?;
        self.beam(0)?;
        self.complete()?;
        let mut techniques = self.techniques();
        for round in 0..=LAST_ROUND {
            self.round = round;
            let mut kept = Vec::new();
            for (technique, share) in techniques {
                self.ledger.take_hints()?;
                if self.attempt(technique, (FIRST_ALLOWANCE << (2 * round)) / share)? {
                    kept.push((technique, share));
                }
            }
            techniques = kept;
            if self.ledger.is_answered() || (!self.beam(round + 1)? && techniques.is_empty()) {
                break;
            }
        }
        Ok(())
    }

    /// The techniques in the order of their promise, each with the divisor of its allowance.
    fn techniques(&self) -> Vec<(Technique, u64)> {
        let (series, dense) = (self.ledger.problem.series(), self.ledger.problem.dense());
        // Without cancellation, intervals show a weight of 0 exactly.
        let may_cancel = !(series.is_non_negative() || series.is_deterministic());
        let mut techniques = Vec::from_iter(may_cancel.then_some((Technique::Zero, 1)));
        let is_monotone = !may_cancel || dense.is_none();
        if is_monotone {
            techniques.push((Technique::BestFirst, if dense.is_some() { 64 } else { 1 }));
        }
        // A very sparse automaton has few distinct vectors, and no ellipsoid fits them.
        let sparseness = series.dense_entries() / series.transitions().len().max(1);
        techniques.extend((sparseness >= VERY_SPARSE).then_some((Technique::Layers, 2)));
        if let Some(model) = dense {
            let lengths = self.ledger.problem.lengths;
            // A small problem is joined whole sooner than an enclosure is fitted.
            let is_small = lengths.log10_words(model.symbols) < 6.0;
            techniques.extend(is_small.then_some((Technique::Meet(None), 1)));
            techniques
                .extend(Geometry::in_order(lengths).map(|geometry| (Technique::Meet(Some(geometry)), 1)));
            techniques.extend((!is_small).then_some((Technique::Meet(None), 1)));
        }
        if !is_monotone {
            techniques.push((Technique::BestFirst, 128));
        }
        if sparseness < VERY_SPARSE {
            techniques.push((Technique::Layers, if sparseness >= SPARSE { 2 } else { 16 }));
        }
        techniques
    }

    /// Fills the ranking with the first words, which also win every tie. Others' words follow.
    fn begin(&mut self) -> Result<(), Stop> {
        let problem = self.ledger.problem;
        self.ledger.bound(problem.objective.ceiling(completions::first_bound(problem)));
        self.ledger.take_hints()?;
        let mut word = vec![Symbol::default(); problem.lengths.min];
        // One more than fit shows whether the last place is a tie.
        for _ in 0..=self.ledger.findings.ranking.capacity() {
            self.ledger.weigh(&word, self.ledger.finder)?;
            advance(&mut word, problem.alphabet().len());
            if word.len() > problem.lengths.max {
                self.ledger.bound(Wide::LOWEST);
                break;
            }
        }
        Ok(())
    }

    /// Computes the completions, which give the first bound.
    fn complete(&mut self) -> Result<(), Stop> {
        self.ledger.begin("bounding completions", None);
        self.completions = match Completions::new(&mut self.ledger) {
            Err(Stop::Halted) => return Err(Stop::Halted),
            completions => completions.ok(),
        };
        Ok(())
    }

    /// Runs the beam, wider each round, and says whether it could.
    fn beam(&mut self, round: u32) -> Result<bool, Stop> {
        let problem = self.ledger.problem;
        let Some(model) = problem.dense() else { return Ok(false) };
        let top = self.ledger.findings.ranking.capacity();
        let affordable = 1 + (1 << 24) / model.steps(Direction::Forward).len();
        let width = top.clamp(FIRST_BEAM_WIDTH, 256).min(affordable) << round;
        let bytes =
            8 * width * (2 * problem.lengths.max * model.states + model.symbols * (width + model.states));
        if bytes > self.ledger.memory.min(1 << 28) {
            return Ok(false);
        }
        self.ledger.begin("beam search", None);
        let signs = match problem.objective.pieces()[..] {
            [Piece::Slope { sign, .. }] => vec![sign],
            _ => vec![1.0, -1.0],
        };
        let mut words = Vec::new();
        for sign in signs {
            let mut beam = Beam::new(
                Halves::new(model, problem.lengths, sign),
                width,
                top,
                self.seed.wrapping_add(round.into()),
            );
            for _ in 0..BEAM_PASSES * beam.steps_per_pass() {
                self.ledger.spend(beam.step())?;
            }
            words.extend(beam.into_words());
        }
        words.iter().try_for_each(|word| self.ledger.weigh(word, Finder::Beam)).map(|()| true)
    }

    /// Runs a technique unless the question is answered, and says whether more work could help it.
    fn attempt(&mut self, technique: Technique, allowance: u64) -> Result<bool, Stop> {
        if self.ledger.is_answered() {
            return Ok(false);
        }
        self.ledger.allowance = allowance;
        let outcome = match (technique, &self.completions) {
            (Technique::Zero, _) if self.ledger.extremes == (Wide::ZERO, Wide::ZERO) => {
                zero::prove(&mut self.ledger)
            }
            (Technique::BestFirst, Some(completions)) => best_first::prove(&mut self.ledger, completions),
            (Technique::Zero | Technique::BestFirst, _) => Err(Stop::Unsuited),
            (Technique::Meet(geometry), _) => Attempt { geometry, round: self.round }.run(&mut self.ledger),
            (Technique::Layers, completions) => layers::prove(&mut self.ledger, completions.as_ref()),
        };
        self.ledger.allowance = u64::MAX;
        match outcome {
            Err(Stop::Halted) => Err(Stop::Halted),
            outcome => Ok(outcome == Err(Stop::OverAllowance)),
        }
    }
}
