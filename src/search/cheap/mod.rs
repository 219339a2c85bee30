//! The cheap methods, which find a good word before any table or bound is built: the heaviest path, a beam of prefixes,
//! and single edits of their words.
//!
//! They follow the arcs that exist, or multiply matrices where those are dense, so they suit automata of any size and
//! shape. The prover and the genetic algorithm both start from their words.

mod edits;
mod lookahead;
mod measure;
mod norm_beam;
mod path;
mod prefix_beam;
mod sampler;
#[cfg(test)]
mod tests;

pub use edits::Editor;
pub use sampler::PathSampler;

use std::rc::Rc;

use super::Shortlist;
use crate::automaton::Word;
use crate::budget::{Spend, Stop};
use crate::eval::Workspace;
use crate::number::{Packed, Score, Wide};
use crate::problem::{Aim, Finder, SeriesProblem};
use lookahead::Lookahead;
use measure::Measure;
use prefix_beam::PrefixBeam;

/// The work that the cheap methods may do at the start of a search.
pub const OPENING_WORK: usize = 300_000_000;
/// The width of the first beam after the greedy one.
const FIRST_WIDTH: usize = 16;
/// Each beam is this many times as wide as the last.
const WIDENING: usize = 4;
/// Beams that heed signs are widened at least this far, where they seem to suit the automaton.
const PLANNING_WIDTH: usize = 4096;
/// A dense automaton with at least this many states also gets beams by products of matrices.
pub const LEAST_DENSE_STATES: usize = 32;
/// A lookahead may take one part in this many of the work.
const LOOKAHEAD_DIVISOR: usize = 3;
/// The sweeps over one word may take one part in this many of the work.
const EDITING_DIVISOR: usize = 4;
/// The beams that heed signs get one part in this many of the work, even if the others have used it up.
const SIGNED_DIVISOR: usize = 4;
/// A word counts as reaching the goal if it passes it by this share, which covers the rounding of its weight.
const GOAL_MARGIN: f64 = 1e-9;
/// The bytes that a prefix of a beam leaves behind at each length, for spelling it later.
const PREFIX_BYTES: usize = 64;
/// A beam holds at most one part in this many of the memory, and at most `MOST_BYTES`.
const MEMORY_DIVISOR: usize = 8;
const MOST_BYTES: usize = 1 << 28;

/// The cheap methods at work on one problem. `run` may be called again with more work, and goes on with wider beams.
pub struct CheapSearch<'a> {
    problem: &'a SeriesProblem,
    /// The beams that suit the signs of the weights in general.
    beams: WideningBeams,
    /// Where there are weights of both signs, the beams that tell a gain from a loss.
    signed_beams: Option<WideningBeams>,
    /// Whether the heaviest path has been found, with the lengths and the pattern heeded in full.
    has_heaviest_path: bool,
    /// The width of the last beam by products of matrices, or 0.
    dense_width: usize,
    /// The best words. Only their fitness is used, so a row need not have its true weight.
    found: Shortlist,
    /// The words that editing has started from or ended with.
    edited: Vec<Word>,
    editor: Editor,
    workspace: Workspace,
}

struct FinishedBeam {
    /// The best words that it met, best first, each with its fitness.
    words: Vec<(Wide, Word)>,
    work: usize,
    /// Whether it had room for every prefix, or took all the memory that a beam may have.
    is_exhaustive: bool,
}

/// The beams under one measure, each wider than the last.
#[derive(Clone)]
struct WideningBeams {
    measure: Measure,
    lookahead: Option<Rc<Lookahead>>,
    /// The width of the last beam, and the work that it took.
    last: Option<(usize, usize)>,
    /// Whether a wider beam would find nothing new, or would not fit the memory.
    is_exhausted: bool,
    /// Whether one of the beams has found a better word than any before.
    has_gained: bool,
}

impl WideningBeams {
    fn new(measure: Measure) -> Self {
        Self { measure, lookahead: None, last: None, is_exhausted: false, has_gained: false }
    }

    /// Returns the width below which a beam without a gain does not show that a wider one will fail too. `best` is the
    /// best fitness so far.
    fn least_width(&self, best: Packed) -> usize {
        match self.measure {
            // Where paths cancel, a narrow beam is erratic.
            Measure::SquaredWord => WIDENING * FIRST_WIDTH,
            // A plan gains nothing until it reaches its reward, and many that look better never do.
            Measure::SignedWord if self.has_gained || best <= Packed(0.0) => PLANNING_WIDTH,
            _ => 2,
        }
    }
}

/// Counts work against an allowance, on its way to the caller's `Spend`.
struct Meter<'s> {
    left: usize,
    spend: Spend<'s>,
}

impl Meter<'_> {
    /// Fails only if the caller halts the work. Whoever can stop early looks at `left`, which becomes 0 if the caller
    /// says that the allowance is spent.
    fn count(&mut self, work: usize) -> Result<(), Stop> {
        self.left = self.left.saturating_sub(work);
        match (self.spend)(work) {
            Err(Stop::OverAllowance) => self.left = 0,
            outcome => outcome?,
        }
        Ok(())
    }
}

impl<'a> CheapSearch<'a> {
    /// Prepares to collect `wanted` words. It returns `None` if the question asks for a
    /// weight between the extremes, which no lookahead can steer towards.
    pub fn new(problem: &'a SeriesProblem, wanted: usize) -> Option<Self> {
        let measure = match (&problem.objective.aim, problem.series().is_non_negative()) {
            _ if problem.language.is_empty() => return None,
            (Aim::Highest, true) => Measure::HeaviestWord,
            (Aim::Lowest, true) => Measure::LightestWord,
            (Aim::Lowest, false) if problem.objective.absolute => return None,
            (Aim::Highest | Aim::Lowest, false) => Measure::SquaredWord,
            (Aim::Nearest(_), _) => return None,
        };
        Some(Self {
            problem,
            beams: WideningBeams::new(measure),
            signed_beams: (measure == Measure::SquaredWord).then(|| WideningBeams::new(Measure::SignedWord)),
            has_heaviest_path: measure == Measure::LightestWord,
            dense_width: 0,
            found: Shortlist::new(wanted),
            edited: Vec::new(),
            editor: Editor::default(),
            workspace: Workspace::default(),
        })
    }

    /// Returns the best words so far, best first.
    pub fn words(&self) -> impl Iterator<Item = &Word> {
        self.found.rows().iter().map(|row| &row.word)
    }

    /// Whether the methods have done without a lookahead that more work would pay for.
    pub fn lacks_full_lookahead(&self) -> bool {
        self.beams.lookahead.as_ref().is_some_and(|lookahead| !lookahead.is_complete)
    }

    /// Whether a wider beam would find nothing new, or would not fit the memory.
    pub fn is_exhausted(&self) -> bool {
        self.beams.is_exhausted
    }

    /// Runs the methods for about `allowance`. Beams are widened for as long as each finds a better word, and the next
    /// fits what is left. If `spend` stops the work, the words so far are kept.
    pub fn run(&mut self, allowance: usize, spend: Spend) -> Result<(), Stop> {
        let meter = &mut Meter { left: allowance, spend };
        let (problem, editing) = (self.problem, allowance / EDITING_DIVISOR);
        self.run_dense_beams(editing, meter)?;
        if !self.has_heaviest_path && !self.has_reached_goal() {
            let lookahead = self.look_ahead(Measure::HeaviestPath, allowance, meter)?;
            self.has_heaviest_path = lookahead.is_complete;
            self.edit(path::heaviest(problem, &lookahead), editing, meter)?;
        }
        self.beams = self.widened(self.beams.clone(), allowance, meter)?;
        self.run_blind_beam(editing, meter)?;
        if let Some(beams) = self.signed_beams.clone().filter(|_| !self.is_exhausted()) {
            meter.left = meter.left.max(allowance / SIGNED_DIVISOR);
            self.signed_beams = Some(self.widened(beams, allowance, meter)?);
        }
        Ok(())
    }

    fn look_ahead(&self, measure: Measure, allowance: usize, meter: &mut Meter) -> Result<Lookahead, Stop> {
        Lookahead::new(self.problem, measure, allowance / LOOKAHEAD_DIVISOR, &mut |work| meter.count(work))
    }

    /// Runs ever wider beams by products of matrices, if the automaton is dense. The first runs whatever it costs.
    fn run_dense_beams(&mut self, editing: usize, meter: &mut Meter) -> Result<(), Stop> {
        let problem = self.problem;
        let is_suited = problem.is_dense()
            && problem.series().states() >= LEAST_DENSE_STATES
            && self.beams.measure != Measure::LightestWord;
        let Some(model) = is_suited.then(|| problem.dense()).flatten() else { return Ok(()) };
        let mut best_word = None;
        loop {
            let width = (WIDENING * self.dense_width).max(FIRST_WIDTH);
            let bytes = width
                * (size_of::<f64>() * model.states * model.symbols + PREFIX_BYTES * problem.lengths.max);
            let is_affordable = norm_beam::work(problem, model, width) <= meter.left
                && bytes <= MOST_BYTES.min(problem.memory / MEMORY_DIVISOR);
            if self.dense_width > 0 && !is_affordable {
                break;
            }
            self.dense_width = width;
            let best_before = self.best_fitness();
            let words = norm_beam::words(problem, model, width, self.found.capacity(), &mut |work| {
                meter.count(work)
            })?;
            words.iter().try_for_each(|word| self.offer(word, meter))?;
            if self.best_fitness() <= best_before || self.has_reached_goal() {
                break;
            }
            best_word = words.into_iter().next();
        }
        self.edit(best_word, editing.min(meter.left), meter)
    }

    /// Where paths cancel, a lookahead is only a guess and may mislead. So one more beam goes without, as wide as the
    /// last if the work allows.
    fn run_blind_beam(&mut self, editing: usize, meter: &mut Meter) -> Result<(), Stop> {
        let may_mislead =
            self.beams.measure == Measure::SquaredWord && !self.is_exhausted() && !self.has_reached_goal();
        let Some((width, work)) = self.beams.last.filter(|_| may_mislead) else { return Ok(()) };
        let width = width.min(meter.left / (work / width + 1));
        if width > 0 {
            let beam = self.run_beam(&Lookahead::blind(self.problem), width, meter)?;
            self.record_and_edit(beam.words, editing, meter)?;
        }
        Ok(())
    }

    /// Runs `beams` wider and wider, for as long as that pays and the next fits what is left of `allowance`.
    fn widened(
        &mut self,
        mut beams: WideningBeams,
        allowance: usize,
        meter: &mut Meter,
    ) -> Result<WideningBeams, Stop> {
        let problem = self.problem;
        if self.has_reached_goal() || beams.is_exhausted {
            return Ok(beams);
        }
        let lookahead = match beams.lookahead.take() {
            Some(lookahead) if lookahead.is_complete => lookahead,
            _ => {
                beams.last = None;
                self.look_ahead(beams.measure, allowance, meter)?.into()
            }
        };
        beams.lookahead = Some(lookahead.clone());
        // In a dense automaton, even a greedy beam takes every transition at every position.
        let least_work =
            if problem.is_dense() { problem.series().transitions().len() * problem.lengths.max } else { 0 };
        loop {
            // The first beam is greedy, and shows what a wider one will cost.
            let width = match beams.last {
                None if least_work > meter.left / 2 => return Ok(beams),
                None => 1,
                Some((width, work)) => {
                    match (WIDENING * width).max(FIRST_WIDTH).min(meter.left / (work / width + 1)) {
                        affordable if affordable >= 2 * width => affordable,
                        _ => return Ok(beams),
                    }
                }
            };
            let best_before = self.best_fitness();
            let beam = self.run_beam(&lookahead, width, meter)?;
            (beams.last, beams.is_exhausted) = (Some((width, beam.work)), beam.is_exhaustive);
            self.record_and_edit(beam.words, allowance / EDITING_DIVISOR, meter)?;
            let has_gained = self.best_fitness() > best_before;
            beams.has_gained |= has_gained;
            let has_paid = has_gained || width < beams.least_width(self.best_fitness());
            if beams.is_exhausted || self.has_reached_goal() || !has_paid {
                return Ok(beams);
            }
        }
    }

    fn best_fitness(&self) -> Packed {
        self.found.rows().first().map_or(Packed::LOWEST, |best| best.fitness)
    }

    fn has_reached_goal(&self) -> bool {
        let reaches = |goal: &Score| self.best_fitness().unpack() > goal.near + goal.near.abs() * GOAL_MARGIN;
        self.problem.goal.as_ref().is_some_and(reaches)
    }

    /// Runs one beam. If it runs out of work or memory, it finishes greedily.
    fn run_beam(&self, lookahead: &Lookahead, width: usize, meter: &mut Meter) -> Result<FinishedBeam, Stop> {
        let room = MOST_BYTES.min(self.problem.memory / MEMORY_DIVISOR);
        let mut beam = PrefixBeam::new(self.problem, lookahead, self.found.capacity());
        let (mut work, mut is_full) = (0, false);
        while !beam.is_finished() {
            is_full |= beam.bytes() > room;
            let step_work = beam.step(if is_full || meter.left == 0 { 1 } else { width });
            work += step_work;
            meter.count(step_work)?;
        }
        let is_exhaustive = is_full || (!beam.has_overflowed && lookahead.is_complete);
        Ok(FinishedBeam { words: beam.into_words(), work, is_exhaustive })
    }

    /// Records the words of a beam, and edits the first. The others keep the beam's figures, since weighing a word of a
    /// large lattice takes as long as a narrow beam.
    fn record_and_edit(
        &mut self,
        words: Vec<(Wide, Word)>,
        allowance: usize,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for (fitness, word) in words.iter().skip(1) {
            if !self.words().any(|known| known == word) {
                self.found.offer(word, (*fitness).into(), (*fitness).into(), Finder::Beam.into());
            }
        }
        self.edit(words.into_iter().next().map(|(_, word)| word), allowance, meter)
    }

    /// Records `word`, and edits it until no single edit improves it or `allowance` is spent.
    fn edit(&mut self, word: Option<Word>, allowance: usize, meter: &mut Meter) -> Result<(), Stop> {
        let Some(mut word) = word.filter(|word| !self.edited.contains(word)) else { return Ok(()) };
        self.offer(&word, meter)?;
        self.edited.push(word.clone());
        let mut spent = 0;
        let mut spend = |work| {
            spent += work;
            meter.count(work).and(if spent > allowance { Err(Stop::OverAllowance) } else { Ok(()) })
        };
        while self.editor.sweep(self.problem, &mut word, &mut spend) == Ok(true) {}
        self.edited.push(word.clone());
        self.offer(&word, meter)
    }

    fn offer(&mut self, word: &Word, meter: &mut Meter) -> Result<(), Stop> {
        if !self.words().any(|known| known == word) {
            let weight = self.problem.pushed().weigh(word, &mut self.workspace).into();
            self.found.offer(word, weight, self.problem.objective.fitness(weight), Finder::Beam.into());
        }
        meter.count(std::mem::take(&mut self.workspace.work))
    }
}
