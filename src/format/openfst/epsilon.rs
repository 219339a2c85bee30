//! Removal of epsilon arcs, by exact elimination.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::automaton::{Automaton, ModelError, Number, State, Transition};
use crate::format::error::{Cause, Fault};
use crate::limits;

/// The size of all closures together, in machine words, at which removal gives up.
const WORK_LIMIT: u64 = 200_000_000;

pub struct EpsilonArc {
    pub line: usize,
    pub source: usize,
    pub target: usize,
    pub weight: Number,
}

type Row = BTreeMap<usize, BigRational>;

/// A state's closure, in part: the paths that end in each state, and those that go on from one.
#[derive(Clone, Default)]
struct Closure {
    ends: Row,
    goes_on: Row,
}

struct Elimination {
    /// By rank, an order in which an arc leads to a lower rank unless it closes a cycle.
    closures: Vec<Closure>,
    work: u64,
}

impl Elimination {
    /// Replaces the paths of `rank` that go on from `through` by the closure of `through`.
    fn substitute(&mut self, rank: usize, through: usize) -> Result<(), Fault> {
        let mut own = std::mem::take(&mut self.closures[rank]);
        let factor = own.goes_on.remove(&through).unwrap_or_default();
        let other = &self.closures[through];
        for (row, addition) in [(&mut own.ends, &other.ends), (&mut own.goes_on, &other.goes_on)] {
            for (state, weight) in addition {
                let entry = row.entry(*state).or_default();
                *entry += &factor * weight;
                // A gcd takes time quadratic in the size.
                self.work += (4 + (entry.numer().bits() + entry.denom().bits()) / 64).pow(2);
            }
        }
        self.closures[rank] = own;
        if self.work > WORK_LIMIT {
            let message = "the epsilon arcs are too entangled, beyond the limit for exact removal; run fstrmepsilon first";
            return Err(Cause::Unsupported(message.into()).into());
        }
        Ok(())
    }
}

/// The states that epsilon arcs touch, each after those that it leads to, cycles aside.
fn postorder(arcs: &[EpsilonArc]) -> Vec<usize> {
    let mut unvisited: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for arc in arcs {
        unvisited.entry(arc.source).or_default().push(arc.target);
        unvisited.entry(arc.target).or_default();
    }
    let mut order = Vec::new();
    while let Some(root) = unvisited.pop_first() {
        let mut path = vec![root];
        while let Some((state, targets)) = path.last_mut() {
            match targets.pop() {
                Some(target) => path.extend(unvisited.remove_entry(&target)),
                None => {
                    order.push(*state);
                    path.pop();
                }
            }
        }
    }
    order
}

/// For each state that epsilon arcs touch, the total weight of the epsilon paths to each state.
fn closures(arcs: &[EpsilonArc]) -> Result<BTreeMap<usize, Row>, Fault> {
    let order = postorder(arcs);
    let rank: BTreeMap<_, _> = order.iter().enumerate().map(|(rank, &state)| (state, rank)).collect();
    let start =
        |&state: &usize| Closure { ends: Row::from([(state, BigRational::one())]), goes_on: Row::new() };
    let mut system = Elimination { closures: order.iter().map(start).collect(), work: 0 };
    for arc in arcs {
        *system.closures[rank[&arc.source]].goes_on.entry(rank[&arc.target]).or_default() +=
            arc.weight.to_rational();
    }
    for (current, state) in order.iter().enumerate() {
        while let Some(&lower) =
            system.closures[current].goes_on.keys().next().filter(|lower| **lower < current)
        {
            system.substitute(current, lower)?;
        }
        let closure = &mut system.closures[current];
        let Some(cycle) = closure.goes_on.remove(&current) else { continue };
        // Costs that sum to 0 give a weight that rounding may have left just below 1.
        let escape = BigRational::one() - cycle;
        if escape < Number::decimal(1, -12).to_rational() {
            let line = arcs.iter().find(|arc| arc.source == *state).map_or(1, |arc| arc.line);
            return Err(Fault::syntax(
                line,
                "this epsilon cycle weighs 1 or more, so its sum diverges; give it a positive cost",
            ));
        }
        closure.ends.values_mut().chain(closure.goes_on.values_mut()).for_each(|weight| *weight /= &escape);
    }
    for current in (0..order.len()).rev() {
        while let Some(&higher) = system.closures[current].goes_on.keys().next() {
            system.substitute(current, higher)?;
        }
    }
    Ok(order.into_iter().zip(system.closures.into_iter().map(|closure| closure.ends)).collect())
}

/// The automaton that weighs words as `automaton` does together with the epsilon arcs.
pub fn remove(automaton: Automaton, arcs: &[EpsilonArc]) -> Result<Automaton, Fault> {
    if arcs.is_empty() {
        return Ok(automaton);
    }
    let closures = closures(arcs)?;
    let leaving = |state: usize| &automaton.transitions()[automaton.row(State::at(state))];
    let added: usize = closures.values().flat_map(Row::keys).map(|&state| leaving(state).len()).sum();
    ModelError::check("transitions after epsilon removal", added, limits::TRANSITIONS)?;

    let mut finals = automaton.finals().to_vec();
    let untouched = automaton
        .transitions()
        .iter()
        .filter(|transition| !closures.contains_key(&transition.source.index()));
    let mut transitions: Vec<_> = untouched.cloned().collect();
    for (&source, closure) in &closures {
        let mut stop = BigRational::zero();
        for (&through, factor) in closure {
            stop += factor * automaton.finals()[through].to_rational();
            let factor = Number::from(factor.clone());
            transitions.extend(leaving(through).iter().map(|old| {
                Transition::new(source, old.symbol, old.target.index(), factor.times(&old.weight))
            }));
        }
        finals[source] = stop.into();
    }
    Ok(Automaton::new(automaton.alphabet().clone(), automaton.initial().to_vec(), finals, transitions)?)
}
