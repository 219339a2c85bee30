//! A bound on all words beyond a length, for weights that fade.
//!
//! Start from a set that holds the final vector, and step back over any symbol, again and again. If after
//! `period` steps the set lies inside the one it started from, then no length has heavier words than the
//! length `period` before it, and any `period` lengths in a row bound all that follow.

use super::completions::{Gram, step_back, stops};
use super::{Bound, Effort, WordSet};
use crate::budget::cost;
use crate::budget::{Budget, Stop};
use crate::check::rounding::{TINY, is_in_range};
use crate::eval::{DenseModel, Direction, Interval, UNIT_ROUNDOFF, Wide, dot};
use crate::problem::{LengthRange, MaxLength, Problem};

enum SuffixSet {
    /// An interval for each state, and the one that each started from.
    Intervals(Vec<Interval>, Interval),
    /// It starts as the unit ball, in units of the final vector's length.
    Ellipsoid { model: Box<DenseModel>, gram: Gram, growth: Wide, unit: Wide },
}

struct SetSequence {
    set: SuffixSet,
    /// By length, at least the score of each word.
    ceilings: Vec<Wide>,
    period: Option<usize>,
    is_hopeless: bool,
}

pub struct Tail<'a> {
    problem: &'a Problem,
    effort: &'a Effort,
    /// Where no longer word has a path.
    longest: Option<usize>,
    /// The more promising first; once one has a period, it alone.
    sequences: Vec<SetSequence>,
}

impl SetSequence {
    /// Records the present length, steps to the next, and returns the work.
    fn advance(&mut self, problem: &Problem, effort: &Effort) -> usize {
        let sparse = problem.admitted_series();
        let mut work = 0;
        let (weights, growth) = match &mut self.set {
            SuffixSet::Intervals(states, first) => {
                let weights = sparse
                    .start()
                    .fold(Interval::ZERO, |sum, (state, entry)| sum + entry * states[state.index()]);
                let count = |terms| {
                    work += terms;
                    Ok::<(), Stop>(())
                };
                *states = step_back(sparse, effort, |_| Some(states), count).unwrap_or_default();
                (
                    weights,
                    states.iter().map(|state| state.size() / first.size()).fold(Wide::ZERO, Wide::max).up(2),
                )
            }
            SuffixSet::Ellipsoid { model, gram, growth, unit } => {
                let high = (gram.reach_of_start(model, model.step_error()).0 * *growth * *unit).up(2);
                *gram = Gram::before(model, 0, &vec![Some(&*gram); model.symbols], false, model.step_error());
                *growth = (*growth * model.growth).up(1);
                work = Gram::work(model);
                (Interval { low: -high, high }, (Wide::new(gram.norm.sqrt(), gram.exponent) * *growth).up(3))
            }
        };
        self.ceilings.push(problem.objective.ceiling(weights));
        self.period = self.period.or((growth <= Wide::ONE).then_some(self.ceilings.len()));
        self.is_hopeless = self.period.is_none()
            && (growth.exponent() > effort.hopeless_growth || self.ceilings.len() > effort.most_fading_steps);
        work + cost::FADING_STEP
    }
}

impl<'a> Tail<'a> {
    pub fn new(problem: &'a Problem, effort: &'a Effort) -> Self {
        let model = problem.admitted_series();
        let automaton = &model.automaton;
        let high = stops(model).into_iter().map(Interval::size).fold(Wide::from(TINY), Wide::max);
        let first = Interval { low: if automaton.is_non_negative() { Wide::ZERO } else { -high }, high };
        let mut sets = vec![SuffixSet::Intervals(vec![first; automaton.states()], first)];
        if let Some(dense) = DenseModel::suits(automaton, problem.memory)
            .then(|| DenseModel::new(model, 0, 1))
            .filter(is_in_range)
        {
            let stop = dense.end(Direction::Backward, 0).as_slice();
            let length = (dot(stop, stop) + TINY).sqrt() * (1.0 + dense.step_error() + 4.0 * UNIT_ROUNDOFF);
            let gram = Gram::of(&dense, 0, 0, |row, column| f64::from(row == column));
            let unit = (dense.scales[0] * length).up(1);
            let ellipsoid = SuffixSet::Ellipsoid { model: Box::new(dense), gram, growth: Wide::ONE, unit };
            sets.insert(usize::from(automaton.is_non_negative() || automaton.is_deterministic()), ellipsoid);
        }
        let sequences = sets.into_iter().map(|set| SetSequence {
            set,
            ceilings: Vec::new(),
            period: None,
            is_hopeless: false,
        });
        let longest = automaton
            .path_lengths()
            .map_or(Some(0), |paths| paths.longest)
            .filter(|longest| *longest < crate::limits::LENGTH);
        Self { problem, effort, longest, sequences: sequences.collect() }
    }

    /// Whether the weights are now known to fade.
    pub fn certify(&mut self, work: u64, budget: &Budget) -> bool {
        for index in (0..self.sequences.len()).filter(|_| self.longest.is_none()) {
            let (sequence, mut spent) = (&mut self.sequences[index], 0);
            while !sequence.is_hopeless
                && sequence.period.is_none()
                && (spent < work || sequence.ceilings.len() < self.effort.first_fading_steps)
            {
                let step = sequence.advance(self.problem, self.effort) as u64;
                spent += step;
                if budget.spend(step).is_err() {
                    return false;
                }
            }
            if sequence.period.is_some() {
                self.sequences = vec![self.sequences.swap_remove(index)];
                return true;
            }
        }
        self.longest.is_some()
    }

    /// The length up to which a proof is known to be needed.
    pub fn least_length(&self) -> usize {
        self.longest.map_or(0, |longest| longest + 1)
    }

    /// Bounds all words longer than `length`; the tail must be certified. It stops early once it is below `threshold`.
    pub fn beyond(&mut self, length: usize, threshold: Wide, budget: &Budget) -> Bound {
        let longer =
            WordSet::of(self.problem).with_lengths(LengthRange { min: length + 1, max: MaxLength::Any });
        Bound::verified(longer, self.highest_score_beyond(length, threshold, budget), "fading")
    }

    fn highest_score_beyond(&mut self, length: usize, threshold: Wide, budget: &Budget) -> Wide {
        assert!(length + 1 >= self.least_length(), "longer words must have no path");
        let (sequence, None) = (&mut self.sequences[0], self.longest) else {
            let pattern = &self.problem.language.pattern;
            let admitted =
                pattern.indicator(self.problem.alphabet()).ok().and_then(|admitted| admitted.path_lengths());
            let has_words = admitted.is_none_or(|admitted| admitted.exceed(length));
            return if has_words { self.problem.objective.ceiling(Interval::ZERO) } else { Wide::LOWEST };
        };
        let period = sequence.period.expect("the tail is certified");
        loop {
            let end = sequence.ceilings.len().min(length + 1 + period);
            let ceiling = sequence.ceilings[end - period..end].iter().copied().fold(Wide::LOWEST, Wide::max);
            if ceiling < threshold
                || end == length + 1 + period
                || budget.spend(sequence.advance(self.problem, self.effort) as u64).is_err()
            {
                return ceiling;
            }
        }
    }
}
