//! A problem's *series*: the part of each word's weight that comes from automata, as one automaton.
//!
//! It weighs `w` as the model, less the other source, weighs `prefix·w`. A command contributes nothing to it; its
//! answers are added word by word. The forms of the series that searches and proofs need are made on first use.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::Zero;

use super::{Lengths, MaxLength, Problem};
use crate::automaton::{Automaton, ModelError, PathLengths, State, Symbol};
use crate::eval::{DenseModel, ExactModel, PushedModel, SparseModel};
use crate::limits;
use crate::number::Number;
use crate::source::Source;

/// The most transitions that the product of the series and a pattern may have.
const MOST_PRODUCT_TRANSITIONS: usize = limits::TRANSITIONS / 16;

/// A series is small if its matrices have at most this many entries in all, zeros included.
const SMALL_ENTRIES: usize = 1 << 18;

/// A series is dense if its matrices have at most this many entries for each that is not 0.
pub const DENSE_ENTRIES_PER_TRANSITION: usize = 4;

/// The forms of the series that do not depend on the lengths, each built on first use.
#[derive(Default)]
pub struct SeriesViews {
    /// Exact evaluators of the model and of the other source, each alone. An entry is `None` for a command and for a
    /// source that is absent.
    pub sides: OnceLock<[Option<ExactModel>; 2]>,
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
pub struct Matrices {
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

/// Builds the series, over the model's alphabet. It fails if the two alphabets differ.
pub fn of(model: &Source, against: Option<&Source>, prefix: &[Symbol]) -> Result<Arc<Automaton>, ModelError> {
    let contribution = |source: &Source| match source {
        Source::Automaton(automaton) => Ok(automaton.clone()),
        Source::BlackBox(command) => {
            Automaton::new(command.alphabet().clone(), vec![Number::ZERO], vec![Number::ZERO], Vec::new())
                .map(Arc::new)
        }
    };
    let model = contribution(model)?;
    let mut series = match against.map(contribution).transpose()? {
        None => model,
        Some(other) if other == model => Arc::new(model.scaled(&BigRational::zero())),
        Some(other) => Arc::new(model.difference(&other)?),
    };
    if !prefix.is_empty() {
        let mut initial = vec![Number::ZERO; series.states()];
        for (state, entry) in ExactModel::new(series.clone()).vector_after(prefix) {
            initial[state.index()] = entry.into();
        }
        series = Arc::new(series.with_initial(initial));
    }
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

impl Problem {
    pub fn series(&self) -> &Arc<Automaton> {
        self.exact.automaton()
    }

    pub fn sparse(&self) -> &Arc<SparseModel> {
        self.views.sparse(self.series())
    }

    pub fn pushed(&self) -> &Arc<PushedModel> {
        self.views.pushed(self.series())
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
        let Lengths { min, max } = self.matrices.scaled_for;
        let build = || {
            DenseModel::suits(self.series(), self.memory).then(|| DenseModel::new(self.sparse(), min, max))
        };
        self.matrices.dense.get_or_init(build).as_ref()
    }

    /// Returns the smallest matrices that give the weights of the problem's words: one block for each position where
    /// those are small, and else the dense ones.
    pub fn matrices(&self) -> Option<&DenseModel> {
        let layered =
            self.matrices.layered.get_or_init(|| DenseModel::layered(self.sparse(), self.lengths.max));
        layered.as_ref().or_else(|| self.dense())
    }

    /// Returns the series with the words that the pattern rules out set to 0, or the plain series if that is too large.
    /// The two agree on the problem's words, but the weights of long words may shrink in the first while they grow in
    /// the second.
    pub fn admitted_series(&self) -> &SparseModel {
        self.views.admitted.get_or_init(|| self.build_admitted_series())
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

    /// Returns the lengths of the words that have a path, within the problem's lengths or not. The result is `None` if
    /// no word has one, and for a command, which shows no paths.
    pub fn path_lengths(&self) -> Option<PathLengths> {
        self.views.path_lengths.get_or_init(|| self.series().path_lengths()).filter(|_| !self.has_command())
    }

    /// Returns a range that holds the length of every prefix after which a word of the problem can be in `state`.
    #[inline]
    pub fn positions_of(&self, state: State) -> Range<usize> {
        let distances = self
            .views
            .distances
            .get_or_init(|| [self.series().steps_from_start(), self.series().steps_to_final()]);
        distances[0][state.index()]..(self.lengths.max + 1).saturating_sub(distances[1][state.index()])
    }

    /// Whether words longer than the problem's have a path. A tensor train has no such words.
    pub fn has_longer_words(&self) -> bool {
        self.elements.is_none() && self.path_lengths().is_some_and(|paths| paths.exceed(self.lengths.max))
    }

    /// Whether `word` has the maximum length although longer words exist, so that the maximum may decide the answer.
    pub fn is_at_length_limit(&self, word: &[Symbol]) -> bool {
        self.max_length() == MaxLength::UpTo(word.len()) && self.has_longer_words()
    }
}
