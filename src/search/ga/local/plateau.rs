//! Crossing a plateau, where most edits of a word leave its score as it is.
//!
//! One edit to a query then wastes nearly all of them. So a *drift* replaces many symbols at once: as many as seem to
//! do no harm together. It tries a new symbol at each of those positions for the price of one query.
//!
//! What does harm is found by group testing. Each position, and each pair of adjacent symbols, has a *risk*: the chance
//! that changing that position, or bringing in that pair, lowers the score. A drift without a loss clears all that it
//! touched, and one with a loss raises their risks by Bayes' rule.

use ahash::{HashMap, HashSet};

use super::moves::{Edit, Neighbourhood};
use crate::automaton::{Symbol, Word};
use crate::search::{Random, below, fraction};

/// The risk of a position that has not been tested.
const FIRST_POSITION_RISK: f64 = 0.25;
/// The risk of a pair before any has been tested.
const FIRST_PAIR_RISK: f64 = 0.1;
/// No position is trusted further than this, since what a word needs changes as it drifts.
const LEAST_POSITION_RISK: f64 = 0.002;
/// No risk is above this, so that everything is tested again now and then.
const MOST_RISK: f64 = 0.97;
/// The risk of a new pair follows about this many of the latest tests of new pairs.
const PAIR_MEMORY: f64 = 50.0;
/// The risks of pairs are forgotten once they are this many, which bounds the memory.
const MOST_PAIRS: usize = 1 << 20;
/// The symbols that are drawn for a position, in search of one that is untried there and not too risky.
const DRAWS_PER_POSITION: usize = 12;
/// A leap draws anew between one and three parts in this many of the word.
const LEAP_DIVISOR: usize = 8;
/// The least chance that the pairs of each new symbol of a leap are harmless.
const LEAP_SAFETY: f64 = 0.9;
/// The scores form a plateau while more than this share of the recent edits tie.
const LEAST_TIE_SHARE: f64 = 0.05;
/// The share of ties follows about this many of the latest edits.
const TIE_MEMORY: f64 = 100.0;

type Pair = [Symbol; 2];

/// How the score of a word compares with that of the word from which it was made.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Gain,
    Tie,
    /// The score is lower, but some other words score lower still.
    Loss,
    /// The word is ruled out, or scores as low as any, as one with a forbidden pair of symbols does.
    Ruin,
}

/// What is known of the harm that changes to the walk's present word do.
pub struct Plateau {
    position_risks: Vec<f64>,
    pair_risks: HashMap<Pair, f64>,
    /// The risk of a pair that has not been tested.
    new_pair_risk: f64,
    /// The positions and symbols that have been tried without a loss since the score last changed.
    tried: HashSet<(usize, Symbol)>,
    tie_share: f64,
}

impl Default for Plateau {
    fn default() -> Self {
        Self {
            position_risks: Vec::new(),
            pair_risks: HashMap::default(),
            new_pair_risk: FIRST_PAIR_RISK,
            tried: HashSet::default(),
            tie_share: 0.0,
        }
    }
}

fn pairs(word: &[Symbol]) -> impl Iterator<Item = Pair> {
    word.array_windows().copied()
}

/// Returns the positions at which two words of one length differ.
fn differences(word: &[Symbol], other: &[Symbol]) -> Vec<usize> {
    (0..word.len()).filter(|&position| word[position] != other[position]).collect()
}

/// Returns the edits that replace single symbols of `word` so that it becomes `other`, which is as long.
pub fn replacements(word: &[Symbol], other: &[Symbol]) -> Vec<Edit> {
    differences(word, other)
        .into_iter()
        .map(|start| Edit { start, removed: 1, inserted: vec![other[start]] })
        .collect()
}

impl Plateau {
    /// Whether enough of the recent edits have tied for drifts to pay.
    pub fn is_reached(&self) -> bool {
        self.tie_share > LEAST_TIE_SHARE
    }

    /// Takes note of the effect of an ordinary move.
    pub fn count(&mut self, effect: Effect) {
        self.tie_share += (f64::from(u8::from(effect == Effect::Tie)) - self.tie_share) / TIE_MEMORY;
    }

    /// Starts from a word of whose positions nothing is known.
    pub fn start_at(&mut self, word: &[Symbol]) {
        self.position_risks = vec![FIRST_POSITION_RISK; word.len()];
        self.tried.clear();
    }

    /// Follows the walk to the word that `edits` make, with the given effect on the score.
    pub fn follow(&mut self, edits: &[Edit], effect: Effect) {
        let changed: usize = edits.iter().map(|edit| edit.inserted.len()).sum();
        let risk = match effect {
            Effect::Tie => LEAST_POSITION_RISK,
            // One of the new symbols has made the gain.
            Effect::Gain => (1.0 / changed as f64).min(MOST_RISK),
            Effect::Loss | Effect::Ruin => FIRST_POSITION_RISK,
        };
        for edit in edits.iter().rev() {
            self.position_risks
                .splice(edit.start..edit.end(), std::iter::repeat_n(risk, edit.inserted.len()));
        }
        if effect != Effect::Tie || edits.iter().any(|edit| edit.removed != edit.inserted.len()) {
            self.tried.clear();
        }
    }

    fn pair_risk(&self, pair: Pair) -> f64 {
        self.pair_risks.get(&pair).copied().unwrap_or(self.new_pair_risk)
    }

    /// Returns the chance that the pairs which `symbol` forms at `position` of `word` do no harm.
    fn safety_at(&self, word: &[Symbol], position: usize, symbol: Symbol) -> f64 {
        let before = position.checked_sub(1).map(|before| [word[before], symbol]);
        let after = word.get(position + 1).map(|after| [symbol, *after]);
        before.into_iter().chain(after).map(|pair| 1.0 - self.pair_risk(pair)).product()
    }

    /// Puts another symbol at `position`, if one is found whose pairs are at least as safe as `least_safety`. It
    /// prefers one that is untried there, and returns the safety.
    fn replace(
        &self,
        word: &mut [Symbol],
        position: usize,
        least_safety: f64,
        around: &Neighbourhood,
        random: &mut Random,
    ) -> Option<f64> {
        let drawn = (0..DRAWS_PER_POSITION).map(|_| around.sampler.symbol(random));
        let rated = drawn.map(|symbol| (symbol, self.safety_at(word, position, symbol)));
        let safe = rated.filter(|(symbol, safety)| *symbol != word[position] && *safety >= least_safety);
        let (symbol, safety) = safe.min_by_key(|(symbol, _)| self.tried.contains(&(position, *symbol)))?;
        word[position] = symbol;
        Some(safety)
    }

    /// Returns the present word with as many symbols replaced as seem harmless together.
    pub fn drift(&self, around: &Neighbourhood, random: &mut Random) -> Word {
        let (mut word, mut positions) = (around.word.to_vec(), Vec::from_iter(0..around.word.len()));
        // Each drift takes another risk, so some are bold enough to test what has seemed harmful.
        let (mut safety, least_safety) = (1.0, fraction(random));
        while !positions.is_empty() {
            let position = positions.swap_remove(below(random, positions.len()));
            let with_position = safety * (1.0 - self.position_risks[position]);
            if with_position >= least_safety
                && let Some(of_pairs) =
                    self.replace(&mut word, position, least_safety / with_position, around, random)
            {
                safety = with_position * of_pairs;
            }
        }
        word
    }

    /// Returns the present word with a stretch of it drawn anew, whatever that loses, but with no risky pair.
    pub fn leap(&self, around: &Neighbourhood, random: &mut Random) -> Word {
        let mut word = around.word.to_vec();
        let length = word.len().div_ceil(LEAP_DIVISOR) + below(random, 2 * word.len() / LEAP_DIVISOR + 1);
        let start = below(random, word.len() + length);
        for position in start.saturating_sub(length)..start.min(word.len()) {
            self.replace(&mut word, position, LEAP_SAFETY, around, random);
        }
        word
    }

    /// Takes in that all pairs of `word` are harmless, since it was not ruined.
    pub fn clear_pairs(&mut self, word: &[Symbol]) {
        if self.pair_risks.len() > MOST_PAIRS {
            self.pair_risks.clear();
        }
        pairs(word).for_each(|pair| self.set_pair_risk(pair, 0.0));
    }

    fn set_pair_risk(&mut self, pair: Pair, risk: f64) {
        if self.pair_risks.insert(pair, risk).is_none() {
            self.new_pair_risk += (risk - self.new_pair_risk) / PAIR_MEMORY;
        }
    }

    /// Takes in the effect of changing the present `word` to `next`.
    pub fn learn(&mut self, word: &[Symbol], next: &[Symbol], effect: Effect) {
        if effect != Effect::Ruin {
            self.clear_pairs(next);
        }
        // A move that shifts symbols changes many positions, and says little about each.
        if word.len() != next.len() {
            return;
        }
        let positions = differences(word, next);
        if matches!(effect, Effect::Tie | Effect::Gain) {
            return positions.into_iter().for_each(|position| {
                self.position_risks[position] = LEAST_POSITION_RISK;
                self.tried.insert((position, next[position]));
            });
        }
        let suspects: Vec<_> =
            pairs(next).map(|pair| (pair, self.pair_risk(pair))).filter(|(_, risk)| *risk > 0.0).collect();
        let risks = positions
            .iter()
            .map(|position| self.position_risks[*position])
            .chain(suspects.iter().map(|(_, risk)| *risk));
        let chance_of_harm = 1.0 - risks.map(|risk| 1.0 - risk).product::<f64>();
        let raised = |risk: f64| (risk / chance_of_harm).min(MOST_RISK);
        suspects.into_iter().for_each(|(pair, risk)| self.set_pair_risk(pair, raised(risk)));
        positions
            .into_iter()
            .for_each(|position| self.position_risks[position] = raised(self.position_risks[position]));
    }
}
