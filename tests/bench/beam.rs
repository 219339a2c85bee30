//! A plain beam search in doubles, for automata whose weights are probabilities.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use num_traits::ToPrimitive;
use wfamax::{Automaton, BigRational};

/// The source, the target and the weight of an arc.
type Arc = (usize, usize, f64);

/// The weights of the paths that spell a prefix. They add up to 1, and `log10` is the logarithm of their true sum.
struct Prefix {
    weights: Vec<f64>,
    log10: f64,
}

pub struct PlainBeam {
    initial: Vec<f64>,
    finals: Vec<f64>,
    arcs: BTreeMap<String, Vec<Arc>>,
    /// The epsilon arcs, which the automaton lists so that those into a state come before those out of it.
    epsilon_arcs: Vec<Arc>,
}

impl PlainBeam {
    pub fn new(automaton: &Automaton) -> Self {
        let doubles = |weights: Vec<BigRational>| weights.iter().flat_map(ToPrimitive::to_f64).collect();
        let (mut arcs, mut epsilon_arcs) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for arc in automaton.arcs() {
            let list = arc.symbol.map_or(&mut epsilon_arcs, |name| arcs.entry(name.to_string()).or_default());
            list.push((arc.source, arc.target, arc.weight.to_f64().unwrap()));
        }
        Self {
            initial: doubles(automaton.initial_weights()),
            finals: doubles(automaton.final_weights()),
            arcs,
            epsilon_arcs,
        }
    }

    fn follow_epsilon(&self, mut prefix: Prefix) -> Prefix {
        for &(source, target, weight) in &self.epsilon_arcs {
            prefix.weights[target] += prefix.weights[source] * weight;
        }
        prefix
    }

    fn extend(prefix: &Prefix, arcs: &[Arc]) -> Prefix {
        let mut weights = vec![0.0; prefix.weights.len()];
        arcs.iter().for_each(|&(source, target, weight)| weights[target] += prefix.weights[source] * weight);
        let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        weights.iter_mut().for_each(|weight| *weight /= sum);
        Prefix { weights, log10: prefix.log10 + sum.log10() }
    }

    /// Keeps the `width` likeliest prefixes of each length after `history`, whose symbols are letters. Returns the
    /// decimal logarithm of the best weight that it meets.
    pub fn best_log10(&self, history: &str, lengths: RangeInclusive<usize>, width: usize) -> f64 {
        let start = self.follow_epsilon(Prefix { weights: self.initial.clone(), log10: 0.0 });
        let read = |prefix, letter: char| {
            self.follow_epsilon(Self::extend(&prefix, &self.arcs[&letter.to_string()]))
        };
        let (mut beam, mut best) = (vec![history.chars().fold(start, read)], f64::NEG_INFINITY);
        for length in 1..=*lengths.end() {
            let longer =
                beam.iter().flat_map(|prefix| self.arcs.values().map(|arcs| Self::extend(prefix, arcs)));
            // No word is likelier than its prefix.
            let mut longer: Vec<_> = longer.filter(|prefix| prefix.log10 > best).collect();
            longer.sort_by(|a, b| b.log10.total_cmp(&a.log10));
            beam = longer.into_iter().take(width).map(|prefix| self.follow_epsilon(prefix)).collect();
            for prefix in beam.iter().filter(|_| lengths.contains(&length)) {
                let ending: f64 = prefix.weights.iter().zip(&self.finals).map(|(own, last)| own * last).sum();
                best = best.max(prefix.log10 + ending.log10());
            }
        }
        best
    }
}
