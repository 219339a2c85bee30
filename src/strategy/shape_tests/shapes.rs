//! Seeded automata of many shapes, each as plain arcs in doubles.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};

use crate::automaton::{Alphabet, Automaton, EpsilonArc, State, Symbol, Transition};
use crate::number::Number;
use crate::search::Random;

/// An arc, which is an epsilon arc if it has no symbol. Epsilon arcs lead to later states, and are listed by source.
pub struct Arc {
    pub source: usize,
    pub symbol: Option<usize>,
    pub target: usize,
    pub weight: f64,
}

/// An automaton that starts in state 0, with the lengths that are searched.
pub struct Shape {
    pub name: String,
    pub symbols: usize,
    pub arcs: Vec<Arc>,
    pub finals: Vec<f64>,
    pub lengths: (usize, usize),
}

/// Makes a shape from a stream of random numbers.
type Maker = fn(&mut Random) -> Shape;

const MAKERS: [Maker; 12] = [
    frames,
    word_lattice,
    profile,
    train,
    back_off,
    dense,
    sparse_signed,
    large_dense,
    rotations,
    rotating_train,
    fitted,
    corridor,
];

/// Returns one automaton of each shape.
pub fn all(seed: u64) -> impl Iterator<Item = Shape> {
    let mut random = Random::seed_from_u64(seed);
    MAKERS.into_iter().map(move |make| {
        let shape = make(&mut random);
        Shape { name: format!("{} {seed}", shape.name), ..shape }
    })
}

impl Shape {
    fn new(name: &str, states: usize, symbols: usize, lengths: (usize, usize)) -> Self {
        Self { name: name.into(), symbols, arcs: Vec::new(), finals: vec![0.0; states], lengths }
    }

    /// Adds an arc. Its weight is cut to four digits, which keeps the exact weights short.
    fn add(&mut self, source: usize, symbol: Option<usize>, target: usize, weight: f64) {
        self.arcs.push(Arc { source, symbol, target, weight: format!("{weight:.3e}").parse().unwrap() });
    }

    pub fn automaton(&self) -> Automaton {
        let exact = |weight: f64| format!("{weight:e}").parse::<Number>().unwrap();
        let labelled = |arc: &Arc| {
            Some(Transition::new(arc.source, Symbol::at(arc.symbol?), arc.target, exact(arc.weight)))
        };
        let epsilon = |arc: &Arc| EpsilonArc {
            source: State::at(arc.source),
            target: State::at(arc.target),
            weight: exact(arc.weight),
        };
        let initial = (0..self.finals.len()).map(|state| exact(f64::from(state == 0))).collect();
        let finals = self.finals.iter().copied().map(exact).collect();
        let transitions = self.arcs.iter().filter_map(labelled).collect();
        let automaton =
            Automaton::new(Alphabet::numbered(self.symbols).unwrap(), initial, finals, transitions).unwrap();
        automaton
            .with_epsilon(self.arcs.iter().filter(|arc| arc.symbol.is_none()).map(epsilon).collect())
            .unwrap()
    }
}

/// Draws probabilities that add up to 1. A higher `sharpness` makes a few of them stand out.
fn distribution(count: usize, sharpness: i32, random: &mut Random) -> Vec<f64> {
    let sizes: Vec<_> = (0..count).map(|_| 1e-4 + random.random::<f64>().powi(sharpness)).collect();
    sizes.iter().map(|size| size / sizes.iter().sum::<f64>()).collect()
}

/// Frames with a distribution over labels and a blank, in which blanks and repeated labels read nothing.
fn frames(random: &mut Random) -> Shape {
    let (frames, labels) = (random.random_range(20..40), random.random_range(4..10));
    let state =
        |frame: usize, label: usize| if frame == 0 { 0 } else { 1 + (frame - 1) * (labels + 1) + label };
    let mut shape = Shape::new(
        "frames",
        state(frames, labels) + 1,
        labels,
        (1, random.random_range(frames / 3..=frames)),
    );
    for frame in 0..frames {
        let chances = distribution(labels + 1, 8, random);
        for last in if frame == 0 { labels..=labels } else { 0..=labels } {
            for (label, &chance) in chances.iter().enumerate() {
                let symbol = (label != last && label != labels).then_some(label);
                shape.add(state(frame, last), symbol, state(frame + 1, label), chance);
            }
        }
    }
    shape.finals[state(frames, 0)..].fill(1.0);
    shape
}

/// A lattice whose arcs skip ahead by a few states, over a large alphabet and with weights far from 1.
fn word_lattice(random: &mut Random) -> Shape {
    let (states, shortest) = (random.random_range(100..200), random.random_range(1..40));
    let mut shape = Shape::new("word lattice", states, 30, (shortest, shortest + 40));
    for source in 0..states - 1 {
        for symbol in (0..8).map(|_| random.random_range(0..30)).collect::<std::collections::BTreeSet<_>>() {
            let target = (source + random.random_range(1..8)).min(states - 1);
            shape.add(
                source,
                Some(symbol),
                target,
                (-random.random_range(0.0..3.0f64) * (target - source) as f64).exp(),
            );
        }
    }
    shape.finals[states - 1] = 1.0;
    shape
}

/// A chain of nodes, each with a state that matches, one that inserts and one that deletes.
fn profile(random: &mut Random) -> Shape {
    let (nodes, symbols) = (random.random_range(20..40), 12);
    let length = nodes + random.random_range(0..6) - 3;
    let mut shape = Shape::new("profile", 3 * nodes + 3, symbols, (length, length));
    for node in 0..=nodes {
        let [matched, inserted, deleted] = [0, 1, 2].map(|offset| 3 * node + offset);
        let emissions = distribution(symbols, 4, random);
        for (source, [onward, inserting, deleting]) in
            [(matched, [0.9, 0.05, 0.05]), (inserted, [0.6, 0.4, 0.0]), (deleted, [0.6, 0.0, 0.4])]
        {
            if node == nodes {
                shape.finals[source] = onward;
                continue;
            }
            for (symbol, emission) in emissions.iter().enumerate() {
                shape.add(source, Some(symbol), matched + 3, onward * emission);
                if inserting > 0.0 {
                    shape.add(source, Some(symbol), inserted, inserting / symbols as f64);
                }
            }
            if deleting > 0.0 {
                shape.add(source, None, deleted + 3, deleting);
            }
        }
    }
    shape
}

/// A signed tensor train whose ranks differ from position to position.
fn train(random: &mut Random) -> Shape {
    let (cores, symbols) = (random.random_range(20..35), random.random_range(2..5));
    let rank = |position: usize| if position.is_multiple_of(cores) { 1 } else { random.random_range(2..10) };
    let ranks: Vec<usize> = (0..=cores).map(rank).collect();
    let mut shape = Shape::new("train", ranks.iter().sum(), symbols, (cores, cores));
    let mut first = 0;
    for pair in ranks.windows(2) {
        for (source, symbol) in
            (0..pair[0]).flat_map(|source| (0..symbols).map(move |symbol| (source, symbol)))
        {
            (0..pair[1]).for_each(|target| {
                shape.add(
                    first + source,
                    Some(symbol),
                    first + pair[0] + target,
                    random.random_range(-1.0..1.0),
                )
            });
        }
        first += pair[0];
    }
    shape.finals[first] = 1.0;
    shape
}

/// A bigram model, in which each word's state knows a few successors and backs off to a state that knows all.
fn back_off(random: &mut Random) -> Shape {
    let (words, length) = (random.random_range(60..150), random.random_range(5..15));
    let mut shape = Shape::new("back-off", words + 2, words, (length, length + 3));
    for source in 0..=words {
        let chances = distribution(6, 2, random);
        let first = random.random_range(0..words - 4);
        (0..4).for_each(|next| shape.add(source, Some(first + next), first + next + 1, chances[next]));
        shape.add(source, None, words + 1, chances[4]);
        shape.finals[source] = chances[5];
    }
    for (word, chance) in distribution(words, 6, random).into_iter().enumerate() {
        shape.add(words + 1, Some(word), word + 1, chance);
    }
    shape
}

/// Full matrices, signed or not.
fn dense(random: &mut Random) -> Shape {
    let (states, symbols, length) =
        (random.random_range(4..16), random.random_range(2..6), random.random_range(10..40));
    let lowest = if random.random_bool(0.5) { -1.0 } else { 0.01f64 };
    let mut shape = Shape::new("dense", states, symbols, (length / 2, length));
    for (source, symbol) in (0..states).flat_map(|source| (0..symbols).map(move |symbol| (source, symbol))) {
        (0..states).for_each(|target| {
            shape.add(source, Some(symbol), target, random.random_range(lowest..1.0).powi(3))
        });
    }
    shape.finals.fill_with(|| f64::from(random.random_range(1..10)));
    shape
}

/// Full signed matrices of so many states that no technique proves much in a short time.
fn large_dense(random: &mut Random) -> Shape {
    let (states, symbols) = (random.random_range(60..110), 3);
    let mut shape = Shape::new("large and dense", states, symbols, (1, 20));
    let size = (3.0 / states as f64).sqrt();
    for (source, symbol) in (0..states).flat_map(|source| (0..symbols).map(move |symbol| (source, symbol))) {
        (0..states)
            .for_each(|target| shape.add(source, Some(symbol), target, random.random_range(-size..size)));
    }
    shape.finals.fill_with(|| f64::from(random.random_range(-9..10)));
    shape
}

/// Many states, of which each symbol leads to two with weights of either sign.
fn sparse_signed(random: &mut Random) -> Shape {
    let (states, symbols) = (random.random_range(200..400), 3);
    let mut shape = Shape::new("sparse and signed", states, symbols, (1, random.random_range(10..25)));
    for (source, symbol) in (0..states).flat_map(|source| (0..symbols).map(move |symbol| (source, symbol))) {
        let target = random.random_range(0..states);
        for target in [target, (target + 1) % states] {
            shape.add(source, Some(symbol), target, random.random_range(-1.3..1.3));
        }
    }
    shape.finals.fill_with(|| f64::from(random.random_range(-9..10)));
    shape
}

/// Draws a matrix with orthonormal columns.
fn rotation(states: usize, random: &mut Random) -> DMatrix<f64> {
    DMatrix::from_fn(states, states, |_, _| random.random_range(-1.0..1.0)).qr().q()
}

/// Rotations, which keep the length of every vector, so that nothing can be pruned.
fn rotations(random: &mut Random) -> Shape {
    let (states, symbols) = (random.random_range(6..12), 3);
    let mut shape = Shape::new("rotations", states, symbols, (1, random.random_range(30..60)));
    for symbol in 0..symbols {
        let matrix = rotation(states, random);
        (0..states * states).for_each(|at| shape.add(at % states, Some(symbol), at / states, matrix[at]));
    }
    shape.finals.fill_with(|| f64::from(random.random_range(-9..10)));
    shape
}

/// A tensor train of rotations, each stretched a little in some directions.
fn rotating_train(random: &mut Random) -> Shape {
    let (cores, rank) = (random.random_range(30..45), 12);
    let mut shape = Shape::new("rotating train", rank * (cores + 1), 2, (cores, cores));
    for (first, symbol) in (0..cores).flat_map(|core| [(core * rank, 0), (core * rank, 1)]) {
        let stretch =
            DMatrix::from_fn(rank, rank, |row, column| f64::from(row == column) * (1.0 + 0.01 * row as f64));
        let matrix = rotation(rank, random) * stretch * rotation(rank, random);
        (0..rank * rank)
            .for_each(|at| shape.add(first + at % rank, Some(symbol), first + rank + at / rank, matrix[at]));
    }
    shape.finals[rank * cores..].fill_with(|| f64::from(random.random_range(-9..10)));
    shape
}

/// A hidden Markov model as EM leaves it, with most entries between 1e-100 and 1e-300, and long words.
fn fitted(random: &mut Random) -> Shape {
    let (states, symbols, length) = (random.random_range(5..9), 5, random.random_range(80..120));
    let mut shape = Shape::new("fitted", states, symbols, (length, length));
    for source in 0..states {
        let [moves, emissions] = [states, symbols].map(|count| distribution(count, 3, random));
        for (symbol, target) in
            (0..symbols).flat_map(|symbol| (0..states).map(move |target| (symbol, target)))
        {
            let is_usual = moves[target] > 0.1 && emissions[symbol] > 0.1;
            let tiny = 10f64.powi(-random.random_range(100..300));
            shape.add(
                source,
                Some(symbol),
                target,
                if is_usual { moves[target] * emissions[symbol] } else { tiny },
            );
        }
    }
    shape.finals.fill(1.0);
    shape
}

/// A blind walk along a corridor, with slips. The last symbol claims to be at the door, for 1 there and −1 elsewhere.
fn corridor(random: &mut Random) -> Shape {
    let (cells, door) = (30, random.random_range(8..14));
    let mut shape = Shape::new("corridor", cells + 1, 3, (1, 2 * door));
    for cell in 0..cells {
        for (symbol, target) in [(0, cell.saturating_sub(1)), (1, (cell + 1).min(cells - 1))] {
            shape.add(cell, Some(symbol), target, if target == cell { 0.99 } else { 0.96 });
            if target != cell {
                shape.add(cell, Some(symbol), cell, 0.03);
            }
        }
        shape.add(cell, Some(2), cells, if cell == door { 1.0 } else { -1.0 });
    }
    shape.finals[cells] = 1.0;
    shape
}
