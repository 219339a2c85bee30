//! Reading, writing and looking into an automaton.

use std::path::Path;
use std::str::FromStr;

use num_rational::BigRational;

use super::{Error, Reader};
use crate::automaton::Automaton;
use crate::eval::ExactModel;
use crate::format::{self, OutputFormat};
use crate::number::Number;

/// A transition of an automaton.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WeightedArc<'a> {
    /// The state that it leaves, counted from 0.
    pub source: usize,
    /// The symbol that it reads, or `None` for an epsilon arc, which only OpenFst text can give an automaton.
    pub symbol: Option<&'a str>,
    /// The state that it enters.
    pub target: usize,
    /// Its exact weight, which is never 0.
    pub weight: BigRational,
}

impl Automaton {
    /// Reads a file in any format that can be detected, or a bundled `example:NAME`. A [`Reader`] has options.
    ///
    /// # Errors
    /// When the file cannot be read, or holds no automaton.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::new().load(path)
    }

    /// The automaton in wfamax's own JSON format, exactly.
    ///
    /// # Errors
    /// When a weight is beyond the limits of what can be read again.
    pub fn to_json(&self) -> Result<String, Error> {
        Ok(format::write(self, OutputFormat::Json)?.text())
    }

    /// The exact weight of a word, written joined (`abba`) or with spaces between its symbols.
    ///
    /// # Errors
    /// When the word has a symbol that the automaton lacks, or is no element of a tensor train.
    pub fn weight(&self, word: &str) -> Result<BigRational, Error> {
        Ok(ExactModel::weigh_once(self, &self.parse_word(word)?))
    }

    /// The initial weight of each state.
    pub fn initial_weights(&self) -> Vec<BigRational> {
        self.initial().iter().map(Number::to_rational).collect()
    }

    /// The final weight of each state.
    pub fn final_weights(&self) -> Vec<BigRational> {
        self.finals().iter().map(Number::to_rational).collect()
    }

    /// The transitions, by source, symbol and target, and then any epsilon arcs.
    pub fn arcs(&self) -> impl Iterator<Item = WeightedArc<'_>> {
        let labelled = self
            .transitions()
            .iter()
            .map(|arc| (arc.source, Some(self.alphabet().name(arc.symbol)), arc.target, &arc.weight));
        let epsilon = self.epsilon_arcs().iter().map(|arc| (arc.source, None, arc.target, &arc.weight));
        labelled.chain(epsilon).map(|(source, symbol, target, weight)| WeightedArc {
            source: source.index(),
            symbol,
            target: target.index(),
            weight: weight.to_rational(),
        })
    }
}

/// Reads text in any format that can be detected.
impl FromStr for Automaton {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Reader::new().parse(text)
    }
}
