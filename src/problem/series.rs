//! A problem whose sources are all automata. Its *series* is one automaton that gives each word its weight.
//!
//! The series weighs `w` as the model, less the other source, weighs `prefix·w`. The forms of it that searches and
//! proofs need are made on first use.

use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::Zero;

use super::{LengthRange, Lengths, MaxLength, Pattern, Problem, Question, Weights};
use crate::automaton::{Automaton, ModelError, PathLengths, State};
use crate::budget::{Budget, Stop};
use crate::eval::{DenseModel, ExactModel, LazyModel, PushedModel, SparseModel};
use crate::limits;
use crate::setting::{RequestError, Setting};
use crate::source::Source;

/// With no limit on the length, the search looks this many symbols beyond the shortest words.
const SEARCH_MARGIN: usize = 10;
/// With no limit on the length, the search looks beyond the heaviest path by one part in this many of its length. The
/// heaviest word sums over many paths, and may be longer.
const HEAVIEST_PATH_MARGIN: usize = 4;
/// With no limit on the length, the search also allows for a loop through all of the pattern's classes, but for no more
/// than this many symbols.
const LONGEST_PATTERN_LOOP: usize = 100;

/// The most transitions that the product of the series and a pattern may have.
const MOST_PRODUCT_TRANSITIONS: usize = limits::TRANSITIONS / 16;

/// A series is small if its matrices have at most this many entries in all, zeros included.
const SMALL_ENTRIES: usize = 1 << 18;

/// A series is dense if its matrices have at most this many entries for each that is not 0.
pub const DENSE_ENTRIES_PER_TRANSITION: usize = 4;

/// The forms of the series that do not depend on the lengths, each built on first use.
#[derive(Default)]
struct SeriesViews {
    sparse: OnceLock<Arc<SparseModel>>,
    pushed: OnceLock<Arc<PushedModel>>,
    admitted: OnceLock<Arc<SparseModel>>,
    /// For each state, the fewest symbols from the start to it, and from it to the end.
    distances: OnceLock<[Vec<usize>; 2]>,
    path_lengths: OnceLock<Option<PathLengths>>,
}

/// The dense forms of the series, which depend on the lengths and are built on first use. Each holds `None` once it is
/// known not to suit the series.
#[derive(Clone)]
struct Matrices {
    /// The lengths that `dense` is scaled for. All problems within them share it.
    scaled_for: Lengths,
    dense: Arc<OnceLock<Option<DenseModel>>>,
    layered: Arc<OnceLock<Option<DenseModel>>>,
}

impl Matrices {
    pub fn new(lengths: Lengths) -> Self {
        Self { scaled_for: lengths, dense: Arc::default(), layered: Arc::default() }
    }

    /// Returns the matrices for a problem of other lengths, which share `dense` with these if its scaling covers them.
    pub fn for_lengths(&self, lengths: Lengths) -> Self {
        let is_within = self.scaled_for.admit(lengths.min) && self.scaled_for.admit(lengths.max);
        if is_within { Self { layered: Arc::default(), ..self.clone() } } else { Self::new(lengths) }
    }
}

/// The series of a problem, in all its forms. Copies share them.
#[derive(Clone)]
pub(super) struct Series {
    /// The source of the exact weights.
    pub lazy: Arc<LazyModel>,
    /// The automaton for searches and bounds, as `SeriesProblem::series` describes it.
    pub automaton: Arc<Automaton>,
    /// The lengths that a proof without a maximum length starts with. Unlike those that are searched, they do not
    /// depend on a maximum that was lifted, which may be too large to prove.
    first_proved_lengths: Lengths,
    views: Arc<SeriesViews>,
    matrices: Matrices,
}

/// A problem whose sources are all automata, so that its words have paths and their weights can be bounded.
#[derive(Clone)]
pub struct SeriesProblem {
    problem: Arc<Problem>,
    series: Series,
}

impl Deref for SeriesProblem {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.problem
    }
}

/// Builds the automaton that gives whole words their weights, over the model's alphabet.
pub fn of(model: &Arc<Automaton>, against: Option<&Arc<Automaton>>) -> Result<Arc<Automaton>, ModelError> {
    let series = match against {
        None => model.clone(),
        Some(other) if other == model => Arc::new(model.scaled(&BigRational::zero())),
        Some(other) => Arc::new(model.difference(other)?),
    };
    Ok(series.trimmed().map_or(series, Arc::new))
}

impl SeriesViews {
    fn sparse(&self, series: &Arc<Automaton>) -> &Arc<SparseModel> {
        self.sparse.get_or_init(|| Arc::new(SparseModel::new(series.clone())))
    }

    pub fn pushed(&self, series: &Arc<Automaton>) -> &Arc<PushedModel> {
        self.pushed.get_or_init(|| Arc::new(PushedModel::new(self.sparse(series).clone())))
    }
}

impl Series {
    pub fn new(lazy: LazyModel, question: &Question, pattern: &Pattern) -> Result<Self, RequestError> {
        let (automaton, views) = (lazy.after_prefix(), Arc::<SeriesViews>::default());
        let (first_proved_lengths, lifted) = match question.lengths {
            LengthRange { min, max: MaxLength::UpTo(max) } => (Lengths { min, max }, None),
            LengthRange { min, max: MaxLength::Any } => {
                let heaviest = views.pushed(&automaton).heaviest_length().unwrap_or(0);
                (searched_lengths(min, heaviest, &automaton, pattern)?, question.lifted_max_length)
            }
        };
        let searched =
            Lengths { max: first_proved_lengths.max.max(lifted.unwrap_or(0)), ..first_proved_lengths };
        Ok(Self {
            lazy: lazy.into(),
            automaton,
            first_proved_lengths,
            views,
            matrices: Matrices::new(searched),
        })
    }

    /// Returns the lengths that the GA searches. The series must be new.
    pub fn searched_lengths(&self) -> Lengths {
        self.matrices.scaled_for
    }

    pub fn path_lengths(&self) -> Option<PathLengths> {
        *self.views.path_lengths.get_or_init(|| self.automaton.path_lengths())
    }
}

impl SeriesProblem {
    pub fn new(
        model: Arc<Automaton>,
        against: Option<Arc<Automaton>>,
        question: Question,
        memory: usize,
    ) -> Result<Self, RequestError> {
        let problem = Arc::new(Problem::new(model.into(), against.map(Source::from), question, memory)?);
        Ok(problem.kind().automata().expect("all sources are automata"))
    }

    pub(super) fn of(problem: Arc<Problem>, series: Series) -> Self {
        Self { problem, series }
    }

    /// Returns the problem without its kind.
    pub fn shared(&self) -> &Arc<Problem> {
        &self.problem
    }

    /// Returns the plain search for the best words of other lengths, of which the pattern may admit none.
    pub fn with_lengths(&self, lengths: Lengths) -> Self {
        let series = Series { matrices: self.series.matrices.for_lengths(lengths), ..self.series.clone() };
        Self::of(self.for_lengths(lengths, Weights::Series(series.clone())).into(), series)
    }

    /// Returns the search for the best words, whether or not they reach the goal.
    pub fn without_goal(mut self) -> Self {
        Arc::make_mut(&mut self.problem).goal = None;
        self
    }

    /// Returns the lengths that a proof without a maximum length starts with.
    pub fn first_proved_lengths(&self) -> Lengths {
        self.series.first_proved_lengths
    }

    /// Returns the source of the series' exact weights.
    pub fn lazy(&self) -> &Arc<LazyModel> {
        &self.series.lazy
    }

    /// Returns the series with its exact initial weights. After a long prefix those take long, so their work is spent
    /// first, each time.
    pub fn exact(&self, budget: &Budget) -> Result<&Arc<ExactModel>, Stop> {
        if !self.prefix.is_empty() {
            budget.spend(self.lazy().exact_prefix_work())?;
        }
        self.lazy().exactly_after_prefix(&|| budget.is_over()).ok_or(Stop::Halted)
    }

    /// Returns the series. After a prefix its initial weights may be rounded, within what `SparseModel` allows for, so
    /// exact arithmetic must use `exact`.
    pub fn series(&self) -> &Arc<Automaton> {
        &self.series.automaton
    }

    pub fn sparse(&self) -> &Arc<SparseModel> {
        self.series.views.sparse(self.series())
    }

    pub fn pushed(&self) -> &Arc<PushedModel> {
        self.series.views.pushed(self.series())
    }

    /// Whether the series is so small that its matrices and tables are built in no time.
    pub fn is_small(&self) -> bool {
        self.series().dense_entries() <= SMALL_ENTRIES
    }

    /// Whether so many entries of the series' matrices are not 0 that dense products are the quickest way to weigh.
    pub fn is_dense(&self) -> bool {
        self.series().dense_entries() <= DENSE_ENTRIES_PER_TRANSITION * self.series().transitions().len()
    }

    /// Returns one matrix over all states for each symbol, unless the series is too large and sparse for that.
    pub fn dense(&self) -> Option<&DenseModel> {
        let Lengths { min, max } = self.series.matrices.scaled_for;
        let build = || {
            DenseModel::suits(self.series(), self.memory).then(|| DenseModel::new(self.sparse(), min, max))
        };
        self.series.matrices.dense.get_or_init(build).as_ref()
    }

    /// Returns the smallest matrices that give the weights of the problem's words: one block for each position where
    /// those are small, and else the dense ones.
    pub fn matrices(&self) -> Option<&DenseModel> {
        let layered =
            self.series.matrices.layered.get_or_init(|| DenseModel::layered(self.sparse(), self.lengths.max));
        layered.as_ref().or_else(|| self.dense())
    }

    /// Returns the series with the words that the pattern rules out set to 0, or the plain series if that is too large.
    /// The two agree on the problem's words, but the weights of long words may shrink in the first while they grow in
    /// the second.
    pub fn admitted_series(&self) -> &SparseModel {
        self.series.views.admitted.get_or_init(|| self.build_admitted_series())
    }

    fn build_admitted_series(&self) -> Arc<SparseModel> {
        let (series, pattern) = (self.series(), &self.language.pattern);
        let product = || -> Option<Automaton> {
            let product = series.product(&pattern.indicator(self.alphabet()).ok()?).ok()?;
            Some(product.trimmed().unwrap_or(product))
        };
        let arcs = series.transitions().len() + series.epsilon_arcs().len() * self.alphabet().len();
        let is_affordable = !pattern.admits_all() && arcs * pattern.classes() <= MOST_PRODUCT_TRANSITIONS;
        let product = is_affordable.then(product).flatten();
        product.map_or_else(|| self.sparse().clone(), |product| Arc::new(SparseModel::new(product.into())))
    }

    /// Returns a range that holds the length of every prefix after which a word of the problem can be in `state`.
    #[inline]
    pub fn positions_of(&self, state: State) -> Range<usize> {
        let distances = self
            .series
            .views
            .distances
            .get_or_init(|| [self.series().steps_from_start(), self.series().steps_to_final()]);
        distances[0][state.index()]..(self.lengths.max + 1).saturating_sub(distances[1][state.index()])
    }
}

/// Chooses what the GA searches when the question has no maximum length: somewhat more than the shortest word with a
/// path, than the shortest that the pattern admits, and than the `heaviest` path's number of symbols.
fn searched_lengths(
    min: usize,
    heaviest: usize,
    series: &Automaton,
    pattern: &Pattern,
) -> Result<Lengths, RequestError> {
    let admitted = pattern.indicator(series.alphabet()).map_err(Setting::Against.rejecting())?;
    let shortest =
        [series, &admitted].map(|automaton| automaton.path_lengths().map_or(0, |paths| paths.shortest));
    let least = shortest.into_iter().fold(min + pattern.classes().min(LONGEST_PATTERN_LOOP) - 1, usize::max);
    let least = least.max(heaviest + heaviest / HEAVIEST_PATH_MARGIN);
    Ok(Lengths { min, max: (least + SEARCH_MARGIN).clamp(Lengths::USUAL.max, limits::LENGTH) })
}
