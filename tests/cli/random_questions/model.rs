//! Small models of every kind, with textbook arithmetic and the text of their files.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::json;

use super::Random;

const MOST_STATES: usize = 8;
/// The program removes a few epsilon arcs as it reads them, but keeps all if this many stand in a row.
const EPSILON_CHAIN: usize = 101;

/// Positions in the alphabet.
pub type Word = Vec<usize>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Signed,
    Fractions,
    /// OpenFst text with epsilon arcs.
    Epsilon,
    Train,
    /// An automaton behind `wfamax serve`. Its weights are short enough to be printed exactly.
    Command,
}

struct Arc {
    source: usize,
    /// `None` for an epsilon arc, which leads to a later state.
    symbol: Option<usize>,
    target: usize,
    weight: BigRational,
}

pub struct Model {
    pub kind: Kind,
    /// For a train, the size of each index.
    pub shape: Option<Vec<usize>>,
    initial: Vec<BigRational>,
    finals: Vec<BigRational>,
    /// Ascending by source.
    arcs: Vec<Arc>,
    has_epsilon_chain: bool,
}

impl Kind {
    /// Few distinct weights make for many ties. The costs of those for `Epsilon` are read back exactly.
    fn weights(self) -> &'static [&'static str] {
        match self {
            Self::Signed | Self::Train => &["1", "-1", "1/2", "-3/10", "7/10", "-9/10", "6/5", "1/20"],
            Self::Fractions => &["1/3", "2/7", "1", "1/6", "5/9"],
            Self::Epsilon => &["1", "1/2", "1/4", "2"],
            Self::Command => &["1", "-1", "1/2", "-1/2"],
        }
    }
}

impl Model {
    /// A train has `cores` cores.
    pub fn draw(kind: Kind, symbols: usize, cores: usize, random: &mut Random) -> Self {
        let shape: Option<Vec<_>> =
            (kind == Kind::Train).then(|| (0..cores).map(|_| random.random_range(1..=symbols)).collect());
        // A train has two states before each core, and two after the last.
        let states = if kind == Kind::Train { 2 * cores + 2 } else { random.random_range(1..=MOST_STATES) };
        let density =
            if kind == Kind::Train { 0.9 } else { (random.random_range(0.7..3.0) / states as f64).min(1.0) };
        let mut weight = |may_exist: bool, chance: f64| match may_exist && random.random_bool(chance) {
            true => kind.weights().choose(random).unwrap().parse().unwrap(),
            false => BigRational::zero(),
        };
        let mut initial: Vec<_> =
            (0..states).map(|state| weight(shape.is_none() || state < 2, 0.7)).collect();
        let finals = (0..states).map(|state| weight(shape.is_none() || state / 2 == cores, 0.7)).collect();
        let mut arcs = Vec::new();
        for source in 0..states {
            for (symbol, target) in
                (0..=symbols).flat_map(|symbol| (0..states).map(move |target| (symbol, target)))
            {
                let symbol = (symbol < symbols).then_some(symbol);
                let may_exist = match (symbol, &shape) {
                    (None, _) => kind == Kind::Epsilon && target > source,
                    (Some(symbol), Some(shape)) => target / 2 == source / 2 + 1 && symbol < shape[source / 2],
                    (Some(_), None) => true,
                };
                arcs.push(Arc { source, symbol, target, weight: weight(may_exist, density) });
            }
        }
        arcs.retain(|arc| !arc.weight.is_zero());
        if kind == Kind::Epsilon {
            initial =
                (0..states).map(|state| BigRational::from_integer(u8::from(state == 0).into())).collect();
        }
        Self { kind, shape, initial, finals, arcs, has_epsilon_chain: random.random() }
    }

    /// The sum over the word's paths of the product of `value` of their weights.
    fn sum_over_paths(&self, word: &[usize], value: impl Fn(&BigRational) -> BigRational) -> BigRational {
        let follow_epsilon_arcs = |mut vector: Vec<BigRational>| {
            for arc in self.arcs.iter().filter(|arc| arc.symbol.is_none()) {
                vector[arc.target] = &vector[arc.target] + &vector[arc.source] * value(&arc.weight);
            }
            vector
        };
        let mut vector = follow_epsilon_arcs(self.initial.iter().map(&value).collect());
        for symbol in word {
            let mut next = vec![BigRational::zero(); vector.len()];
            for arc in
                self.arcs.iter().filter(|arc| arc.symbol == Some(*symbol) && !vector[arc.source].is_zero())
            {
                next[arc.target] += &vector[arc.source] * value(&arc.weight);
            }
            vector = follow_epsilon_arcs(next);
        }
        vector.iter().zip(&self.finals).map(|(entry, last)| entry * value(last)).sum()
    }

    pub fn weigh(&self, word: &[usize]) -> BigRational {
        self.sum_over_paths(word, Clone::clone)
    }

    /// A command shows no paths, so every word counts as having one.
    pub fn has_path(&self, word: &[usize]) -> bool {
        let exists = |weight: &BigRational| BigRational::from_integer(u8::from(!weight.is_zero()).into());
        self.kind == Kind::Command || !self.sum_over_paths(word, exists).is_zero()
    }

    /// Whether the word is an element, if this is a train.
    pub fn has_word(&self, word: &[usize]) -> bool {
        self.shape.as_ref().is_none_or(|shape| {
            word.len() == shape.len() && word.iter().zip(shape).all(|(index, size)| index < size)
        })
    }

    pub fn file(&self, alphabet: &[&str]) -> String {
        if self.kind == Kind::Epsilon { self.openfst(alphabet) } else { self.json(alphabet) }
    }

    fn json(&self, alphabet: &[&str]) -> String {
        let texts = |weights: &[BigRational]| weights.iter().map(ToString::to_string).collect::<Vec<_>>();
        let arc = |arc: &Arc| {
            json!([arc.source, alphabet[arc.symbol.unwrap()], arc.target, arc.weight.to_string()])
        };
        let mut file = json!({
            "alphabet": alphabet,
            "initial": texts(&self.initial),
            "final": texts(&self.finals),
            "transitions": self.arcs.iter().map(arc).collect::<Vec<_>>(),
        });
        if let Some(shape) = &self.shape {
            file["tensor_shape"] = json!(shape);
        }
        file.to_string()
    }

    /// It starts with a row of epsilon arcs into state 0, and has an arc to a dead end for each symbol.
    fn openfst(&self, alphabet: &[&str]) -> String {
        let cost = |weight: &BigRational| format!("{:.20}", -weight.to_f64().unwrap().ln());
        let (dead_end, first) = (self.initial.len(), self.initial.len() + 1);
        let last = first + if self.has_epsilon_chain { EPSILON_CHAIN } else { 0 };
        let mut lines: Vec<_> =
            (first..last).map(|state| format!("{state} {} <eps> <eps>", state + 1)).collect();
        lines.push(format!("{last} 0 <eps> <eps>"));
        lines.extend(alphabet.iter().map(|name| format!("0 {dead_end} {name} {name}")));
        for Arc { source, symbol, target, weight } in &self.arcs {
            let label = symbol.map_or("<eps>", |symbol| alphabet[symbol]);
            lines.push(format!("{source} {target} {label} {label} {}", cost(weight)));
        }
        let finals = self.finals.iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        lines.extend(finals.map(|(state, weight)| format!("{state} {}", cost(weight))));
        // A file without a final state would be refused as truncated. Nothing leads to this one.
        lines.push((last + 1).to_string());
        lines.join("\n")
    }
}
