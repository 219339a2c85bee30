//! Beam search over prefixes: at each length, those that a lookahead rates highest are kept and extended.
//!
//! A prefix's vector sums over all its paths, so the beam finds words that are heavy by their number of paths, which
//! the heaviest path misses. It needs no matrices, and a prefix costs only the arcs of the states that matter to it.

use super::lookahead::Lookahead;
use super::measure::{Measure, SignedState};
use crate::automaton::{Node, PrefixTree, State, Symbol, Word};
use crate::eval::{DirectedArcs, Direction, PushedArc, SparseVector, Workspace};
use crate::number::Wide;
use crate::problem::{Aim, Place, SeriesProblem};
use crate::search::Selection;

/// An entry of a prefix's vector is dropped if it is worth less than this share of the entry that is worth most.
const NEGLIGIBLE_SHARE: f64 = 1e-12;
/// Numbers whose relative difference is below this are taken to be equal.
const TIE: f64 = 1e-13;
/// The work of rating one arc.
const ARC_WORK: usize = 2;
/// The work of rating one symbol, besides its arcs.
const SYMBOL_WORK: usize = 20;
/// The work of keeping a prefix, besides its step.
const PREFIX_WORK: usize = 150;

/// A prefix in the beam. Its vector has followed the epsilon arcs.
struct Prefix {
    node: Option<Node>,
    place: Place,
    vector: SparseVector,
}

/// A prefix of the beam, given by its position there, with one more symbol.
struct Extension {
    parent: usize,
    symbol: Symbol,
    place: Place,
}

/// A beam search in progress, which `step` advances by one symbol.
pub struct PrefixBeam<'a> {
    problem: &'a SeriesProblem,
    arcs: &'a DirectedArcs,
    lookahead: &'a Lookahead,
    tree: PrefixTree,
    /// The prefixes of the present length, the most promising first.
    prefixes: Vec<Prefix>,
    /// The best whole words met, with their fitness.
    words: Selection<Option<Node>>,
    /// Whether a prefix has been left out for want of room.
    pub has_overflowed: bool,
    workspace: Workspace,
}

impl<'a> PrefixBeam<'a> {
    /// Starts from the empty prefix, to collect the `wanted` best words that it meets.
    pub fn new(problem: &'a SeriesProblem, lookahead: &'a Lookahead, wanted: usize) -> Self {
        let arcs = problem.pushed().arcs(Direction::Forward);
        let mut beam = Self {
            problem,
            arcs,
            lookahead,
            tree: PrefixTree::default(),
            prefixes: Vec::new(),
            words: Selection::new(wanted, Wide::LOWEST),
            has_overflowed: false,
            workspace: Workspace::default(),
        };
        beam.keep(None, Place::START, arcs.start.clone());
        beam
    }

    pub fn is_finished(&self) -> bool {
        self.prefixes.is_empty()
    }

    /// Returns the bytes that the beam holds.
    pub fn bytes(&self) -> usize {
        self.tree.bytes()
            + self.prefixes.iter().map(|prefix| size_of_val(&prefix.vector.entries[..])).sum::<usize>()
    }

    /// Returns the best words met, best first, each with its fitness.
    pub fn into_words(self) -> Vec<(Wide, Word)> {
        self.words.into_best().into_iter().map(|(fitness, node)| (fitness, self.tree.spell(node))).collect()
    }

    /// Extends the best `width` prefixes, keeps the best `width` of the results, and returns the work.
    pub fn step(&mut self, width: usize) -> usize {
        let mut parents = std::mem::take(&mut self.prefixes);
        self.has_overflowed |= parents.len() > width;
        parents.truncate(width);
        let mut extensions = Selection::new(width, self.hopeless_rating());
        for (parent, prefix) in
            parents.iter().enumerate().filter(|(_, prefix)| prefix.place.length < self.problem.lengths.max)
        {
            if self.tries_every_ending() {
                self.offer_endings(prefix);
            }
            for (rating, symbol, place) in self.ratings(prefix) {
                extensions.offer(rating, || Extension { parent, symbol, place });
            }
        }
        self.has_overflowed |= extensions.has_overflowed();
        let mut previous_rating = Wide::LOWEST;
        for (rating, Extension { parent, symbol, place }) in extensions.into_best() {
            let mut vector = parents[parent].vector.clone();
            self.arcs.step(&mut vector, symbol, &mut self.workspace);
            let ties = (std::mem::replace(&mut previous_rating, rating) - rating).abs() <= rating.abs() * TIE;
            if ties && self.tries_every_ending() && self.repeats_last_prefix(place, &vector) {
                self.has_overflowed = true;
                continue;
            }
            let node = self.tree.add(parents[parent].node, symbol);
            self.keep(Some(node), place, vector);
        }
        std::mem::take(&mut self.workspace.work)
    }

    /// Returns a rating at or below which a prefix leads to no word that is wanted.
    fn hopeless_rating(&mut self) -> Wide {
        match (self.lookahead.measure, self.words.last_rating()) {
            (Measure::LightestWord, _) => Wide::LOWEST,
            (Measure::HeaviestWord | Measure::SignedWord, Some(last)) if self.lookahead.is_complete => last,
            (Measure::SignedWord, _) => Wide::LOWEST,
            _ => Wide::ZERO,
        }
    }

    /// Adds a prefix to the beam, and also to the words if it is one. `vector` has yet to follow the epsilon arcs.
    fn keep(&mut self, node: Option<Node>, place: Place, mut vector: SparseVector) {
        self.arcs.follow_epsilon(&mut vector, &mut self.workspace);
        self.workspace.work += PREFIX_WORK + 2 * ARC_WORK * vector.entries.len();
        if self.problem.language.may_stop(place) && (node.is_none() || !self.tries_every_ending()) {
            let weight = vector.times(&self.arcs.ends);
            self.words.offer(self.problem.objective.fitness(weight.into()).unpack(), || node);
        }
        if self.lookahead.measure == Measure::HeaviestWord {
            let values = self.lookahead.row(place.length).at(&self.problem.language, place);
            let worth = |(state, entry): &(State, f64)| entry * values[state.index()];
            let negligible = NEGLIGIBLE_SHARE * vector.entries.iter().map(worth).fold(0.0, f64::max);
            vector.entries.retain(|entry| worth(entry) > negligible);
        }
        self.prefixes.push(Prefix { node, place, vector });
    }

    /// Whether each extension of a prefix counts as a word, although the beam may not keep it. A lookahead that is too
    /// hopeful rates going on above ending, so the beam would seldom keep the symbol that collects a reward.
    fn tries_every_ending(&self) -> bool {
        self.lookahead.measure == Measure::SignedWord && !self.arcs.has_epsilon_arcs()
    }

    /// Whether the latest prefix of the beam has this place and this vector. Actions that commute, such as two turns,
    /// would otherwise fill the beam with copies.
    fn repeats_last_prefix(&self, place: Place, vector: &SparseVector) -> bool {
        let checksum = |vector: &SparseVector| {
            let terms = vector.entries.iter().map(|(state, entry)| entry * f64::from(state.0 + 2).sqrt());
            vector.scale * terms.sum::<f64>()
        };
        self.prefixes.last().is_some_and(|last| {
            last.place == place
                && (checksum(&last.vector) - checksum(vector)).abs() <= checksum(vector).abs() * TIE
        })
    }

    /// Adds to the words each extension of `prefix` by one symbol. There must be no epsilon arcs.
    fn offer_endings(&mut self, prefix: &Prefix) {
        let (language, ends) = (&*self.problem.language, &self.arcs.ends);
        if prefix.place.length + 1 < self.problem.lengths.min {
            return;
        }
        let weights = self.sums_by_symbol(prefix, |entry, arc| entry * arc.weight * ends[arc.to.index()]);
        for (symbol, weight) in self.problem.alphabet().symbols().zip(weights) {
            if language.next(prefix.place, symbol).is_some_and(|next| language.may_stop(next)) {
                let fitness = self.problem.objective.fitness((prefix.vector.scale * weight).into()).unpack();
                self.words.offer(fitness, || Some(self.tree.add(prefix.node, symbol)));
            }
        }
    }

    /// Returns for each symbol the sum of `term` over the entries of `prefix` and their arcs with that symbol.
    #[inline(always)]
    fn sums_by_symbol(&mut self, prefix: &Prefix, term: impl Fn(f64, &PushedArc) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.problem.alphabet().len()];
        for &(state, entry) in &prefix.vector.entries {
            let arcs = self.arcs.labelled(state);
            self.workspace.work += ARC_WORK * arcs.len();
            arcs.iter().for_each(|arc| sums[arc.symbol.index()] += term(entry, arc));
        }
        sums
    }

    /// Rates the extensions of `prefix` that the problem admits. A higher rating is better. Those without a path may be
    /// left out, unless the lightest word is wanted.
    fn ratings(&mut self, prefix: &Prefix) -> Vec<(Wide, Symbol, Place)> {
        let (language, row) = (&*self.problem.language, self.lookahead.row(prefix.place.length + 1));
        let (alphabet, objective, measure) =
            (self.problem.alphabet(), &self.problem.objective, self.lookahead.measure);
        let offset =
            |symbol| language.next(prefix.place, symbol).map_or(0, |place| row.offset(language, place));
        let offsets: Vec<_> = match language.pattern.admits_all() {
            true => vec![offset(Symbol::default()); alphabet.len()],
            false => alphabet.symbols().map(offset).collect(),
        };
        let mut sums_for = |is_negated: bool| {
            self.sums_by_symbol(prefix, |entry, arc| {
                let onward =
                    SignedState { state: arc.to, is_negative: is_negated != (entry * arc.weight < 0.0) };
                (entry * arc.weight).abs() * row.values[offsets[arc.symbol.index()] + measure.index(onward)]
            })
        };
        // For each symbol, the sizes of the entries after it, times their values.
        let sums = match measure {
            _ if row.values.is_empty() => vec![0.0; alphabet.len()],
            Measure::SignedWord if objective.absolute => {
                sums_for(false).into_iter().zip(sums_for(true)).map(|(high, low)| high.max(low)).collect()
            }
            _ => sums_for(objective.aim == Aim::Lowest),
        };
        let wanted =
            alphabet.symbols().zip(sums).filter(|(_, sum)| *sum != 0.0 || measure == Measure::LightestWord);
        let admitted =
            wanted.filter_map(|(symbol, sum)| Some((sum, symbol, language.next(prefix.place, symbol)?)));
        let rate = |(sum, symbol, place): (f64, Symbol, Place)| {
            let rating = match measure {
                Measure::SquaredWord => self.sum_of_squares(prefix, symbol, row.at(language, place)),
                Measure::LightestWord => prefix.vector.scale * -sum,
                _ => prefix.vector.scale * sum,
            };
            (rating * row.unit, symbol, place)
        };
        let ratings: Vec<_> = admitted.map(rate).collect();
        self.workspace.work += alphabet.len() + SYMBOL_WORK * ratings.len();
        ratings
    }

    /// Returns the sum of the squared entries after one more symbol, each times its value. The paths into a state must
    /// be summed before they are squared, which takes a whole step.
    fn sum_of_squares(&mut self, prefix: &Prefix, symbol: Symbol, values: &[f64]) -> Wide {
        let mut vector = prefix.vector.clone();
        self.arcs.step(&mut vector, symbol, &mut self.workspace);
        let squares = vector.entries.iter().map(|(state, entry)| entry * entry * values[state.index()]);
        vector.scale * vector.scale * squares.sum::<f64>()
    }
}
