//! A cheap model of how much a move gains, fitted to the moves tried so far.
//!
//! The gain is taken to be a sum of effects: those of the symbols, pairs and triples that the move adds, less those
//! that it removes. Each effect has a mean and a variance, which a Kalman filter with a diagonal covariance updates. So
//! the model remembers which symbol has been tried where, which symbols do well anywhere, and which positions are cheap
//! to change. A model that fits badly only wastes queries, since every chosen word is weighed.

use std::hash::{BuildHasher, Hash, Hasher};

use ahash::{HashMap, HashSet};

use super::favourites::Favourites;
use super::moves::{Edit, Move, MoveKind};
use crate::automaton::Symbol;
use crate::search::recorder::HASHER;

/// The model starts afresh once it holds this many effects, which bounds its memory.
const MOST_EFFECTS: usize = 1 << 20;
/// The variance of the part of a gain that no feature explains, in the unit of `Feature::prior_variance`.
const UNEXPLAINED_VARIANCE: f64 = 0.3;
/// An effect keeps at least this share of its prior variance, since it changes as the rest of the word does.
const LEAST_VARIANCE_SHARE: f64 = 0.1;
/// A move that has been tried between the same two symbols keeps this share of its variance.
const TRIED_IN_CONTEXT_SHARE: f64 = 0.02;
/// A move that has been tried between other symbols keeps this share of its variance.
const TRIED_ELSEWHERE_SHARE: f64 = 0.15;
/// For `Ambition::AnyGain`, a move must gain this many typical errors.
const SMALL_MARGIN: f64 = 0.1;
/// For `Ambition::LargeGain`, a move must gain this many typical errors.
const LARGE_MARGIN: f64 = 1.5;
/// Each new value multiplies the weight of the older ones in a `RunningMean` by this.
const MEAN_DECAY: f64 = 0.99;

/// Which gain a move is rated by its chance of.
#[derive(Clone, Copy)]
pub enum Ambition {
    /// This favours moves that are expected to lose little.
    AnyGain,
    /// This favours moves at the positions where the score varies most, such as the end of a recurrent network's input.
    LargeGain,
}

/// Something that has an effect on the score. A symbol of `None` lies beyond an end of the word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    SymbolAt(usize, Symbol),
    Pair([Option<Symbol>; 2]),
    Triple([Option<Symbol>; 3]),
    /// A change of length at a position, which moves all later symbols; `true` if the word grows.
    Resizing(usize, bool),
    Kind(MoveKind),
    Symbol(Symbol),
}

impl Feature {
    /// Returns the variance of the feature's effect before anything is known. Only the ratios matter.
    fn prior_variance(self) -> f64 {
        match self {
            Self::Symbol(_) | Self::SymbolAt(..) | Self::Resizing(..) => 1.0,
            Self::Pair(_) => 0.5,
            Self::Triple(_) => 0.15,
            Self::Kind(_) => 4.0,
        }
    }
}

/// The features that a move changes, each with the number of times that the move adds it.
struct Features(Vec<(Feature, f64)>);

impl Features {
    fn of(word: &[Symbol], step: &Move) -> Self {
        let mut features = Self(Vec::with_capacity(32));
        features.count(Feature::Kind(step.kind), 1.0);
        for edit in &step.edits {
            features.count_features_of(word, edit, &edit.inserted, 1.0);
            features.count_features_of(word, edit, &word[edit.start..edit.end()], -1.0);
            if edit.inserted.len() != edit.removed {
                features.count(Feature::Resizing(edit.start, edit.inserted.len() > edit.removed), 1.0);
            }
        }
        features
    }

    fn count(&mut self, feature: Feature, times: f64) {
        match self.0.iter_mut().find(|(known, _)| *known == feature) {
            Some((_, count)) => *count += times,
            None => self.0.push((feature, times)),
        }
    }

    /// Counts `times` each feature that involves `middle`, or the joint if that is empty, where `edit` puts it.
    fn count_features_of(&mut self, word: &[Symbol], edit: &Edit, middle: &[Symbol], times: f64) {
        // The window has two symbols of the word on each side of `middle`.
        let window = |index: usize| match index.checked_sub(2) {
            None => (edit.start + index).checked_sub(2).map(|position| word[position]),
            Some(offset) => {
                middle.get(offset).or_else(|| word.get(edit.end() + offset - middle.len())).copied()
            }
        };
        for (position, &symbol) in (edit.start..).zip(middle) {
            self.count(Feature::Symbol(symbol), times);
            self.count(Feature::SymbolAt(position, symbol), times);
        }
        (1..middle.len() + 2)
            .for_each(|first| self.count(Feature::Pair([first, first + 1].map(window)), times));
        (0..middle.len() + 2)
            .for_each(|first| self.count(Feature::Triple([first, first + 1, first + 2].map(window)), times));
    }
}

/// A normal distribution: of one feature's effect, or of a move's gain.
#[derive(Clone, Copy, Default)]
struct Belief {
    mean: f64,
    variance: f64,
}

/// The fitted effects, and the size of the errors that they leave.
#[derive(Default)]
pub struct Surrogate {
    effects: HashMap<Feature, Belief>,
    pub favourites: Favourites,
    /// By kind of move, the recent errors of the predictions, in units of their predicted deviation.
    errors: [RunningMean; MoveKind::ALL.len()],
    /// The same errors by the position of the edits, since some positions of a word matter far more than others.
    errors_by_position: Vec<RunningMean>,
    all_errors: RunningMean,
    /// The `keys` of the moves that have been tried.
    tried: HashSet<u64>,
}

/// A mean in which older values count less and less.
#[derive(Clone, Copy, Default)]
struct RunningMean {
    sum: f64,
    count: f64,
}

impl RunningMean {
    fn add(&mut self, value: f64) {
        *self = Self { sum: self.sum * MEAN_DECAY + value, count: self.count * MEAN_DECAY + 1.0 };
    }

    /// Returns the mean, as if `prior` had been added once more.
    fn mean_with(self, prior: f64) -> f64 {
        (self.sum + prior) / (self.count + 1.0)
    }
}

/// Returns two hashes of some edits: with the symbols beside them, and without.
fn keys(word: &[Symbol], edits: &[Edit]) -> [u64; 2] {
    let mut hasher = HASHER.build_hasher();
    edits.iter().for_each(|edit| (edit.start, edit.removed, &edit.inserted).hash(&mut hasher));
    let alone = hasher.finish();
    for edit in edits {
        (word[..edit.start].last(), word.get(edit.end())).hash(&mut hasher);
    }
    [hasher.finish(), alone]
}

impl Surrogate {
    fn effect(&self, feature: Feature) -> Belief {
        self.effects
            .get(&feature)
            .copied()
            .unwrap_or_else(|| Belief { mean: 0.0, variance: feature.prior_variance() })
    }

    fn predict(&self, features: &Features) -> Belief {
        let unexplained = Belief { mean: 0.0, variance: UNEXPLAINED_VARIANCE };
        features.0.iter().fold(unexplained, |sum, &(feature, times)| {
            let effect = self.effect(feature);
            Belief {
                mean: sum.mean + times * effect.mean,
                variance: sum.variance + times * times * effect.variance,
            }
        })
    }

    /// Returns by how many deviations the predicted gain of a move exceeds a margin. The margin makes an untried move
    /// more promising than one that is known to change nothing.
    pub fn promise(&self, word: &[Symbol], step: &Move, ambition: Ambition) -> f64 {
        let mut gain = self.predict(&Features::of(word, step));
        let [in_context, alone] = keys(word, &step.edits).map(|key| self.tried.contains(&key));
        gain.variance *= if in_context {
            TRIED_IN_CONTEXT_SHARE
        } else if alone {
            TRIED_ELSEWHERE_SHARE
        } else {
            1.0
        };
        let typical_error = self.all_errors.mean_with(f64::MIN_POSITIVE);
        let own = self.errors[step.kind as usize].mean_with(typical_error);
        let error = own.sqrt() * typical_error.sqrt();
        let (margin, error) = match ambition {
            Ambition::AnyGain => (SMALL_MARGIN, error),
            Ambition::LargeGain => {
                let errors = step.edits.iter().map(|edit| self.errors_by_position.get(edit.start).copied());
                let local = errors
                    .map(|errors| errors.unwrap_or_default().mean_with(typical_error))
                    .fold(0.0, f64::max);
                (LARGE_MARGIN, error * (local / typical_error))
            }
        };
        (gain.mean - margin * typical_error) / (error * gain.variance.sqrt())
    }

    /// Takes in that a move from `word` has gained `gain`. Returns by how many typical errors that beat the prediction.
    pub fn learn(&mut self, word: &[Symbol], step: &Move, gain: f64) -> f64 {
        if self.effects.len() > MOST_EFFECTS {
            *self = Self::default();
        }
        let features = Features::of(word, step);
        let predicted = self.predict(&features);
        let independent_edits = if step.kind == MoveKind::Replace { 1 } else { step.edits.len() };
        self.tried.extend(step.edits.chunks(independent_edits).flat_map(|edits| keys(word, edits)));
        let surprise = gain - predicted.mean;
        let error = surprise.abs() / predicted.variance.sqrt();
        self.errors[step.kind as usize].add(error);
        self.all_errors.add(error);
        if let [edit] = &step.edits[..] {
            self.errors_by_position
                .resize(self.errors_by_position.len().max(edit.start + 1), RunningMean::default());
            self.errors_by_position[edit.start].add(error);
        }
        for (feature, times) in features.0 {
            let Belief { mean, variance } = self.effect(feature);
            let share = times * variance / predicted.variance;
            let updated = Belief {
                mean: mean + share * surprise,
                variance: (variance * (1.0 - share * times))
                    .max(LEAST_VARIANCE_SHARE * feature.prior_variance()),
            };
            self.effects.insert(feature, updated);
            match feature {
                Feature::Symbol(symbol) => self.favourites.rate_anywhere(symbol, updated.mean),
                Feature::SymbolAt(position, symbol) => {
                    let rating = updated.mean + self.effect(Feature::Symbol(symbol)).mean;
                    self.favourites.rate_at(position, symbol, rating);
                }
                _ => {}
            }
        }
        error.copysign(surprise) / self.errors[step.kind as usize].mean_with(f64::MIN_POSITIVE)
    }
}
