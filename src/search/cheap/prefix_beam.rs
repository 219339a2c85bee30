//! Beam search over prefixes: at each length, those that a lookahead rates highest are kept and extended.
//!
//! A prefix's vector sums over all its paths, so the beam finds words that are heavy by their number of paths, which the
//! heaviest path misses. It needs no matrices, and a prefix costs only the arcs of the states that matter to it.

use std::cmp::Reverse;

use super::lookahead::{Lookahead, Measure};
use crate::automaton::{Node, PrefixTree, State, Symbol, Word};
use crate::eval::{DirectedArcs, Direction, SparseVector, Wide, Workspace};
use crate::problem::{Place, Problem};

/// An entry of a prefix's vector is dropped if it is worth less than this share of the entry that is worth most.
const NEGLIGIBLE_SHARE: f64 = 1e-12;
/// The work of rating one arc.
const ARC_WORK: usize = 2;
/// The work of rating one symbol, besides its arcs.
const SYMBOL_WORK: usize = 10;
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
    problem: &'a Problem,
    arcs: &'a DirectedArcs,
    lookahead: &'a Lookahead,
    tree: PrefixTree,
    /// The prefixes of the present length, the most promising first.
    prefixes: Vec<Prefix>,
    /// The best whole words met, with their fitness.
    words: Vec<(Wide, Option<Node>)>,
    wanted: usize,
    /// Whether a prefix has been left out for want of room.
    pub has_overflowed: bool,
    workspace: Workspace,
}

/// Keeps the `count` items of the highest values, best first. Returns whether any was removed.
fn keep_best<T>(items: &mut Vec<(Wide, T)>, count: usize) -> bool {
    let is_over = items.len() > count;
    if is_over {
        items.select_nth_unstable_by_key(count, |item| Reverse(item.0));
        items.truncate(count);
    }
    items.sort_by_key(|item| Reverse(item.0));
    is_over
}

impl<'a> PrefixBeam<'a> {
    /// Starts from the empty prefix, to collect the `wanted` best words that it meets.
    pub fn new(problem: &'a Problem, lookahead: &'a Lookahead, wanted: usize) -> Self {
        let arcs = problem.pushed().arcs(Direction::Forward);
        let mut beam = Self {
            problem,
            arcs,
            lookahead,
            tree: PrefixTree::default(),
            prefixes: Vec::new(),
            words: Vec::new(),
            wanted,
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

    /// Returns the best words met, best first.
    pub fn into_words(mut self) -> Vec<Word> {
        keep_best(&mut self.words, self.wanted);
        self.words.iter().map(|(_, node)| self.tree.spell(*node)).collect()
    }

    /// Extends the best `width` prefixes, keeps the best `width` of the results, and returns the work.
    pub fn step(&mut self, width: usize) -> usize {
        let mut parents = std::mem::take(&mut self.prefixes);
        self.has_overflowed |= parents.len() > width;
        parents.truncate(width);
        let mut extensions = Vec::new();
        let mut bar = self.hopeless_rating();
        for (parent, prefix) in
            parents.iter().enumerate().filter(|(_, prefix)| prefix.place.length < self.problem.lengths.max)
        {
            for (rating, symbol, place) in self.ratings(prefix).into_iter().filter(|rated| rated.0 > bar) {
                extensions.push((rating, Extension { parent, symbol, place }));
            }
            if extensions.len() > 2 * width {
                self.has_overflowed |= keep_best(&mut extensions, width);
                bar = extensions[width - 1].0;
            }
        }
        self.has_overflowed |= keep_best(&mut extensions, width);
        for (_, Extension { parent, symbol, place }) in extensions {
            let mut vector = parents[parent].vector.clone();
            self.arcs.step(&mut vector, symbol, &mut self.workspace);
            let node = self.tree.add(parents[parent].node, symbol);
            self.keep(Some(node), place, vector);
        }
        std::mem::take(&mut self.workspace.work)
    }

    /// Returns a rating at or below which a prefix leads to no word that is wanted.
    fn hopeless_rating(&mut self) -> Wide {
        keep_best(&mut self.words, self.wanted);
        match (self.lookahead.measure, self.words.get(self.wanted - 1)) {
            (Measure::LightestWord, _) => Wide::LOWEST,
            (Measure::HeaviestWord, Some(last)) if self.lookahead.is_complete => last.0,
            _ => Wide::ZERO,
        }
    }

    /// Adds a prefix to the beam, and also to the words if it is one. `vector` has yet to follow the epsilon arcs.
    fn keep(&mut self, node: Option<Node>, place: Place, mut vector: SparseVector) {
        self.arcs.follow_epsilon(&mut vector, &mut self.workspace);
        self.workspace.work += PREFIX_WORK + 2 * ARC_WORK * vector.entries.len();
        if self.problem.language.may_stop(place) {
            let weight = vector.times(&self.arcs.ends);
            self.words.push((self.problem.objective.fitness(weight.into()).unpack(), node));
        }
        if self.lookahead.measure == Measure::HeaviestWord {
            let values = self.lookahead.row(place.length).of_slot(place.slot);
            let worth = |(state, entry): &(State, f64)| entry * values[state.index()];
            let negligible = NEGLIGIBLE_SHARE * vector.entries.iter().map(worth).fold(0.0, f64::max);
            vector.entries.retain(|entry| worth(entry) > negligible);
        }
        self.prefixes.push(Prefix { node, place, vector });
    }

    /// Rates each extension of `prefix` that the problem admits. A higher rating is better.
    fn ratings(&mut self, prefix: &Prefix) -> Vec<(Wide, Symbol, Place)> {
        let (alphabet, row) = (self.problem.alphabet(), self.lookahead.row(prefix.place.length + 1));
        let places: Vec<_> =
            alphabet.symbols().map(|symbol| self.problem.language.next(prefix.place, symbol)).collect();
        let admitted =
            alphabet.symbols().zip(&places).filter_map(|(symbol, place)| Some((symbol, (*place)?)));
        self.workspace.work += SYMBOL_WORK * alphabet.len();
        if self.lookahead.measure == Measure::SquaredWord {
            // The paths into each state must be summed before they are squared, which takes a whole step.
            let mut vector = prefix.vector.clone();
            let rate = |(symbol, place): (Symbol, Place)| {
                vector.entries.clone_from(&prefix.vector.entries);
                vector.scale = prefix.vector.scale;
                self.arcs.step(&mut vector, symbol, &mut self.workspace);
                let values = row.of_slot(place.slot);
                let sum: f64 =
                    vector.entries.iter().map(|(state, entry)| entry * entry * values[state.index()]).sum();
                (vector.scale * vector.scale * row.unit * sum, symbol, place)
            };
            return admitted.map(rate).collect();
        }
        let offsets: Vec<_> =
            places.iter().map(|place| place.map_or(0, |place| place.slot * row.slot_stride)).collect();
        let mut sums = vec![0.0; alphabet.len()];
        for &(state, entry) in prefix.vector.entries.iter().filter(|_| !row.values.is_empty()) {
            let arcs = self.arcs.labelled(state);
            self.workspace.work += ARC_WORK * arcs.len();
            for arc in arcs {
                sums[arc.symbol.index()] +=
                    entry * arc.weight * row.values[offsets[arc.symbol.index()] + arc.to.index()];
            }
        }
        let sign = if self.lookahead.measure == Measure::LightestWord { -1.0 } else { 1.0 };
        let unit = prefix.vector.scale * row.unit * sign;
        admitted.map(|(symbol, place)| (unit * sums[symbol.index()], symbol, place)).collect()
    }
}
