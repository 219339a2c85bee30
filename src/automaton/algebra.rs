//! New automata from old ones, each defined by what it does to the weight of every word.
//!
//! A sum is the disjoint union of two automata. A product runs both at once on pairs of states, so its matrices are
//! the Kronecker products of theirs.

use num_rational::BigRational;

use super::{Alphabet, Automaton, EpsilonArc, ModelError, State, Transition};
use crate::limits;
use crate::number::Number;

impl Automaton {
    /// The automaton that weighs each word `−self(w)`.
    pub fn negation(&self) -> Self {
        self.with_initial(self.initial.iter().map(Number::negated).collect())
    }

    /// The automaton that weighs each word `factor · self(w)`.
    pub fn scaled(&self, factor: &BigRational) -> Self {
        let factor = Number::from(factor.clone());
        self.with_initial(self.initial.iter().map(|weight| weight.times(&factor)).collect())
    }

    /// The automaton that weighs each word `self(w) + constant`.
    ///
    /// # Errors
    /// When the result would be beyond the size limits.
    pub fn plus_constant(&self, constant: &BigRational) -> Result<Self, ModelError> {
        // The constant is added as an automaton of one state, whose initial weight is the constant and whose loops
        // weigh 1. The paper prints the constant on the loops, which would add its powers instead.
        let loops = self.alphabet.symbols().map(|symbol| Transition::new(0, symbol, 0, Number::ONE));
        let initial = vec![constant.clone().into()];
        self.sum(&Self::new(self.alphabet.clone(), initial, vec![Number::ONE], loops.collect())?)
    }

    /// The automaton that weighs each word `self(w) + other(w)`. Symbols are matched by name.
    ///
    /// # Errors
    /// When the alphabets differ, or the result would be beyond the size limits.
    pub fn sum(&self, other: &Self) -> Result<Self, ModelError> {
        let symbols = self.alphabet.matching(&other.alphabet)?;
        let shifted = |state: State| state.index() + self.states();
        let moved = other.transitions.iter().map(|old| {
            Transition::new(
                shifted(old.source),
                symbols[old.symbol.index()],
                shifted(old.target),
                old.weight.clone(),
            )
        });
        let epsilon = other.epsilon_arcs().iter().map(|old| EpsilonArc {
            source: State::at(shifted(old.source)),
            target: State::at(shifted(old.target)),
            weight: old.weight.clone(),
        });
        let labelled = Self::new(
            self.alphabet.clone(),
            [&self.initial[..], &other.initial].concat(),
            [&self.finals[..], &other.finals].concat(),
            self.transitions.iter().cloned().chain(moved).collect(),
        )?;
        let sum = labelled.with_acyclic_epsilon(self.epsilon_arcs().iter().cloned().chain(epsilon).collect());
        Ok(sum.with_tensor_shape(self.joint_tensor_shape(other)))
    }

    /// Returns the same automaton with its symbols in the order of `alphabet`, which must have the same names.
    pub(crate) fn in_alphabet(&self, alphabet: &Alphabet) -> Result<Self, ModelError> {
        let symbols = alphabet.matching(&self.alphabet)?;
        let renamed = |old: &Transition| Transition { symbol: symbols[old.symbol.index()], ..old.clone() };
        let transitions = self.transitions.iter().map(renamed).collect();
        let labelled = Self::new(alphabet.clone(), self.initial.clone(), self.finals.clone(), transitions)?;
        Ok(labelled.with_acyclic_epsilon(self.epsilon_arcs().into()))
    }

    /// The automaton that weighs each word `self(w) − other(w)`. Symbols are matched by name.
    ///
    /// # Errors
    /// When the alphabets differ, or the result would be beyond the size limits.
    pub fn difference(&self, other: &Self) -> Result<Self, ModelError> {
        self.sum(&other.negation())
    }

    /// The automaton that weighs each word `self(w) · other(w)`. Symbols are matched by name.
    ///
    /// # Errors
    /// When the alphabets differ, or the result would be beyond the size limits.
    pub fn product(&self, other: &Self) -> Result<Self, ModelError> {
        if self.has_epsilon_arcs() || other.has_epsilon_arcs() {
            return self.without_epsilon()?.product(&*other.without_epsilon()?);
        }
        let symbols = self.alphabet.matching(&other.alphabet)?;
        let mut others_by_symbol = vec![Vec::new(); symbols.len()];
        for transition in &other.transitions {
            others_by_symbol[symbols[transition.symbol.index()].index()].push(transition);
        }
        let count = self.transitions.iter().map(|left| others_by_symbol[left.symbol.index()].len()).sum();
        ModelError::check_limit(
            "states of a product",
            self.states().saturating_mul(other.states()),
            limits::STATES,
        )?;
        ModelError::check_limit("transitions of a product", count, limits::TRANSITIONS)?;

        let pair = |left: State, right: State| left.index() * other.states() + right.index();
        let outer = |left: &[Number], right: &[Number]| {
            left.iter().flat_map(|a| right.iter().map(|b| a.times(b))).collect()
        };
        let transitions = self.transitions.iter().flat_map(|left| {
            others_by_symbol[left.symbol.index()].iter().map(move |right| {
                let weight = left.weight.times(&right.weight);
                Transition::new(
                    pair(left.source, right.source),
                    left.symbol,
                    pair(left.target, right.target),
                    weight,
                )
            })
        });
        let (initial, finals) = (outer(&self.initial, &other.initial), outer(&self.finals, &other.finals));
        let product = Self::new(self.alphabet.clone(), initial, finals, transitions.collect())?;
        Ok(product.with_tensor_shape(self.joint_tensor_shape(other)))
    }

    /// The automaton that weighs each word as `self` weighs its mirror image.
    ///
    /// Negative weights may leave the ends of its epsilon arcs, so if it has such arcs, it suits only exact arithmetic.
    pub(crate) fn reversed(&self) -> Self {
        let epsilon = self.epsilon_arcs().iter().map(|old| EpsilonArc {
            source: old.target,
            target: old.source,
            ..old.clone()
        });
        let turned = self.transitions.iter().map(|old| Transition {
            source: old.target,
            target: old.source,
            ..old.clone()
        });
        Self::assemble(self.alphabet.clone(), self.finals.clone(), self.initial.clone(), turned.collect())
            .with_acyclic_epsilon(epsilon.collect())
    }
}
