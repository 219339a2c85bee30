//! A bound on all words beyond a length, for weights that *fade*, which means that they stop growing with the length.
//!
//! Start from a set that holds the final vector, and step back over any symbol, again and again. If after `period`
//! steps the set lies inside the one it started from, then the ceiling of each length also holds for the length
//! `period` after it, and any `period` lengths in a row bound all that follow. This reduces a question with no maximum
//! length to a finite one. It succeeds on contracting automata, such as most probabilistic ones, and on acyclic ones.

use std::rc::Rc;

use super::completions::{Gram, step_back, stops};
use super::euclidean::{self, Complement, largest_norm, length_of};
use super::{Bound, Claim, Effort, WordSet};
use crate::budget::{Budget, Stop, cost};
use crate::check::rounding::{TINY, is_in_range};
use crate::eval::{DenseModel, Direction};
use crate::number::{Interval, Score, Wide};
use crate::problem::{LengthRange, MaxLength, SeriesProblem};

/// A set that holds the vectors of all suffixes of one length.
enum SuffixSet {
    /// An interval for each state, and the common interval that all states started from.
    Intervals(Vec<Interval>, Interval),
    /// The ellipsoid of `gram`, times `growth`, in multiples of `unit`. It starts as a ball whose radius is at least
    /// the length of the final vector.
    Ellipsoid { model: Rc<DenseModel>, gram: Gram, growth: Wide, unit: Wide },
    /// A ball, given by the largest size of a weight that its vectors lead to. Each symbol multiplies that by at most
    /// `norm`, which is verified with `complement` at the first step.
    Ball { model: Rc<DenseModel>, complement: Complement, norm: Option<Wide>, weight: Wide },
}

/// The sets of one kind for the lengths 0, 1, 2 and so on. Only the latest set is kept.
struct SetSequence {
    set: SuffixSet,
    /// By length, an upper bound on the score of each word of that length.
    ceilings: Vec<Wide>,
    /// The number of steps after which the set first lay inside the one that it started from.
    period: Option<usize>,
    /// Whether the set has grown so much, or for so long, that no period is sought any more.
    is_hopeless: bool,
}

/// The search for a proof that a problem's weights fade, and the bounds on long words that follow from it.
pub struct Tail<'a> {
    problem: &'a SeriesProblem,
    effort: &'a Effort,
    /// The length of the longest word that has a path, if that is finite and below the limit on lengths.
    longest: Option<usize>,
    /// The sequences that are tried, the more promising first. Once one has a period, only that one is kept.
    sequences: Vec<SetSequence>,
}

/// What is known of all words beyond some length.
pub struct LongWords {
    /// The claim about them. It has no bound if that would let a word pass for a maximum.
    pub claim: Claim,
    /// Whether none of them can enter the ranking or reach the goal.
    pub is_settled: bool,
}

impl SetSequence {
    /// Records the ceiling of the present length, steps to the next length, and returns the work.
    fn advance(&mut self, problem: &SeriesProblem, effort: &Effort) -> usize {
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
                *states = step_back(sparse, effort, |_| true, |_| Some(states), count).unwrap_or_default();
                (
                    weights,
                    states.iter().map(|state| state.size() / first.size()).fold(Wide::ZERO, Wide::max).up(2),
                )
            }
            SuffixSet::Ellipsoid { model, gram, growth, unit } => {
                // Each of the two products takes one rounding.
                let high = (gram.reach_of_start(model, model.step_error()).0 * *growth * *unit).up(2);
                *gram = Gram::before(model, 0, &vec![Some(&*gram); model.symbols], false, model.step_error());
                *growth = (*growth * model.growth).up(1);
                work = Gram::work(model, 0);
                // The root and the product take one rounding each, and the third is spare.
                (Interval { low: -high, high }, (Wide::new(gram.norm.sqrt(), gram.exponent) * *growth).up(3))
            }
            SuffixSet::Ball { model, complement, norm, weight } => {
                let count = &mut |terms| {
                    work += terms;
                    Ok(())
                };
                let verify = || Some((model.growth * largest_norm(model, 0, *complement, count).ok()?).up(1));
                let norm = *norm.insert(norm.or_else(verify).unwrap_or(Wide::HIGHEST));
                let high = std::mem::replace(weight, (*weight * norm).up(1));
                // A ball that grows in one step does so in all.
                (Interval { low: -high, high }, if norm <= Wide::ONE { norm } else { Wide::HIGHEST })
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
    pub fn new(problem: &'a SeriesProblem, effort: &'a Effort, complement: Complement) -> Self {
        let model = problem.admitted_series();
        let automaton = &model.automaton;
        let high = stops(model).into_iter().map(Interval::size).fold(Wide::from(TINY), Wide::max);
        let first = Interval { low: if automaton.is_non_negative() { Wide::ZERO } else { -high }, high };
        let mut sets = vec![SuffixSet::Intervals(vec![first; automaton.states()], first)];
        if let Some(dense) = DenseModel::suits(automaton, problem.memory)
            .then(|| DenseModel::new(model, 0, 1))
            .filter(is_in_range)
        {
            let [start, stop] = Direction::BOTH.map(|direction| length_of(dense.end(direction, 0), &dense));
            let gram = Gram::of(&dense, 0, 0, |row, column| f64::from(row == column));
            let (unit, model) = ((dense.scales[0] * stop).up(1), Rc::new(dense));
            let ellipsoid = SuffixSet::Ellipsoid { model: model.clone(), gram, growth: Wide::ONE, unit };
            sets.insert(usize::from(automaton.is_non_negative() || automaton.is_deterministic()), ellipsoid);
            if euclidean::work(&model, 1).is_some() {
                sets.push(SuffixSet::Ball { model, complement, norm: None, weight: (unit * start).up(1) });
            }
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

    /// Spends about `work` on each sequence, and returns whether the weights are then known to fade.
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

    /// Returns the length up to which a finite proof is known to be needed.
    pub fn least_length(&self) -> usize {
        self.longest.map_or(0, |longest| longest + 1)
    }

    /// Bounds all words longer than `length`, only as tightly as it takes to keep them out of the ranking or below the
    /// goal of `known`. `certify` must have succeeded.
    pub fn beyond(&mut self, length: usize, known: &Claim, budget: &Budget) -> LongWords {
        let goal = self.problem.goal.as_ref();
        let last_score = goal.or(known.ranking().last().map(|last| &last.score));
        let threshold = last_score.map_or(Wide::LOWEST, Score::lower);
        let highest = self.highest_score_beyond(length, threshold, budget);
        // Longer words may approach a supremum that none attains. A bound on them that is above the best word, but
        // within the tolerance, would let that word pass for a maximum, so such a bound is not used.
        let is_misleading = known.ranking().best().is_some_and(|best| {
            highest > best.score.lower().max(threshold)
                && highest <= best.score.near + best.score.near.abs() * known.tolerance()
        });
        let longer =
            WordSet::of(self.problem).with_lengths(LengthRange { min: length + 1, max: MaxLength::Any });
        let mut claim = known.blank_for(longer);
        if !is_misleading {
            claim.add_bound(Bound::verified(longer, highest, "fading"));
        }
        LongWords { claim, is_settled: highest < threshold || (highest == threshold && goal.is_none()) }
    }

    /// Returns a ceiling of all words longer than `length`. It is tightened only until it is below `threshold`, or the
    /// budget is spent.
    pub(super) fn highest_score_beyond(&mut self, length: usize, threshold: Wide, budget: &Budget) -> Wide {
        assert!(length + 1 >= self.least_length(), "longer words must have no path");
        let (sequence, None) = (&mut self.sequences[0], self.longest) else {
            // No longer word has a path, so those that the pattern admits all weigh 0.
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
