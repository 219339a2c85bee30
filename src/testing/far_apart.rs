//! Automata whose weights differ in size by more than doubles can span, and in no way that a change of basis undoes.

use crate::automaton::{Alphabet, Automaton, EpsilonArc, State, Symbol, Transition};
use crate::number::Number;
use crate::search::{Random, below};

/// The decimal exponents at which the dense techniques change what they do: about 2⁶⁰, 2²⁰⁰, 2³⁵⁰, 2⁵⁰⁰ and 2⁹⁰⁰, the
/// end of the doubles, and beyond it.
const EXPONENTS: [i32; 7] = [18, 60, 105, 150, 271, 308, 398];

/// Draws the weights of one automaton.
struct Weights<'r> {
    random: &'r mut Random,
    is_signed: bool,
}

impl<'r> Weights<'r> {
    fn new(random: &'r mut Random) -> Self {
        Self { is_signed: below(random, 2) == 0, random }
    }

    /// Draws a decimal exponent for each of `count` things. In one call of two they are all 0, so that each kind of
    /// difference also occurs alone.
    fn exponents(&mut self, count: usize) -> Vec<i32> {
        let random = &mut *self.random;
        let do_differ = below(random, 2) == 0;
        let exponent = |_| match do_differ && below(random, 3) > 0 {
            true => [1, -1][below(random, 2)] * (EXPONENTS[below(random, 7)] + below(random, 5) as i32 - 2),
            false => 0,
        };
        (0..count).map(exponent).collect()
    }

    /// Draws a weight of about `10^exponent`, which is 0 in one call of `zero_one_in`.
    fn draw(&mut self, exponent: i32, zero_one_in: usize) -> Number {
        let sign = if self.is_signed && below(self.random, 2) == 0 { -1 } else { 1 };
        let digits = if below(self.random, zero_one_in) == 0 { 0 } else { 1 + below(self.random, 99) as i64 };
        Number::decimal(sign * digits, exponent - 2)
    }
}

/// Returns an automaton whose states, symbols and end weights each have a size of their own. One without negative
/// weights also has epsilon arcs of such sizes.
pub fn automaton(symbols: usize, random: &mut Random) -> Automaton {
    let states = 1 + below(random, 4);
    let mut weights = Weights::new(random);
    let [entering, starting, ending] = [(); 3].map(|()| weights.exponents(states));
    let reading = weights.exponents(symbols);
    let [initial, finals] =
        [starting, ending].map(|sizes| sizes.into_iter().map(|size| weights.draw(size, 4)).collect());
    let (mut transitions, mut epsilon_arcs) = (Vec::new(), Vec::new());
    for (source, target) in (0..states * states).map(|entry| (entry / states, entry % states)) {
        for (symbol, size) in reading.iter().enumerate() {
            let weight = weights.draw(size + entering[target], 3);
            transitions.push(Transition::new(source, Symbol::at(symbol), target, weight));
        }
        let weight = weights.draw(entering[target], 2);
        if source < target && !weights.is_signed && !weight.is_zero() {
            epsilon_arcs.push(EpsilonArc { source: State::at(source), target: State::at(target), weight });
        }
    }
    let labelled =
        Automaton::new(Alphabet::numbered(symbols).unwrap(), initial, finals, transitions).unwrap();
    labelled.with_epsilon(epsilon_arcs).unwrap()
}

/// Returns a layered automaton in which each position has a size of its own, and so may each state and symbol. Words
/// may end at any position. The final weights mostly make up for the positions before them, so that words of all
/// lengths compete.
pub fn layers(symbols: usize, random: &mut Random) -> Automaton {
    const POSITIONS: usize = 6;
    let position_of: Vec<_> =
        (0..POSITIONS).flat_map(|position| vec![position; 1 + below(random, 3)]).collect();
    let states = position_of.len();
    let (makes_up, has_other_sizes) = (below(random, 4) > 0, below(random, 3) == 0);
    let mut weights = Weights::new(random);
    let stepping = std::iter::repeat_with(|| weights.exponents(POSITIONS))
        .find(|sizes| sizes.iter().any(|size| *size != 0))
        .unwrap();
    let [entering, ending, reading] = [states, states, symbols]
        .map(|count| if has_other_sizes { weights.exponents(count) } else { vec![0; count] });
    let (mut initial, mut finals, mut transitions) = (Vec::new(), Vec::new(), Vec::new());
    for (source, &position) in position_of.iter().enumerate() {
        let gained: i32 = if makes_up { stepping[..position].iter().sum() } else { 0 };
        initial.push(if position == 0 { weights.draw(0, 20) } else { Number::ZERO });
        finals.push(weights.draw(ending[source] - gained, 3));
        for target in (0..states).filter(|&target| position_of[target] == position + 1) {
            for (symbol, size) in reading.iter().enumerate() {
                let weight = weights.draw(stepping[position] + size + entering[target], 10);
                transitions.push(Transition::new(source, Symbol::at(symbol), target, weight));
            }
        }
    }
    Automaton::new(Alphabet::numbered(symbols).unwrap(), initial, finals, transitions).unwrap()
}
