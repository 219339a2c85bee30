//! What the experiments measured on one automaton, as `bench --json` prints it.

use serde::Serialize;

use crate::automaton::Automaton;

#[derive(Default, Serialize)]
pub struct Results {
    pub name: String,
    pub symbols: usize,
    pub states: usize,
    pub comparison: Option<Comparison>,
    pub rank: Option<Rank>,
    pub tables: Option<TableSpeeds>,
    pub proof: Option<Proof>,
    pub variants: Option<Vec<Variant>>,
}

impl Results {
    pub fn new(name: String, automaton: &Automaton) -> Self {
        Self { name, symbols: automaton.symbols().len(), states: automaton.states(), ..Self::default() }
    }
}

#[derive(Serialize)]
pub struct Comparison {
    pub random: Distribution,
    pub ga: Distribution,
}

/// Of the distinct words' weights, pooled over the runs.
#[derive(Serialize)]
pub struct Distribution {
    pub mean: f64,
    /// 1.96 standard deviations, which the paper calls a 95% interval.
    pub spread: f64,
    pub maximum: f64,
    pub words_per_second: f64,
    #[serde(skip)]
    pub weights: Vec<f64>,
}

#[derive(Serialize)]
pub struct Rank {
    pub max_length: usize,
    pub optimum: Option<f64>,
    pub mean_best: f64,
    /// By run; `None` beyond the proved ranks.
    pub ranks: Vec<Option<usize>>,
}

/// Words a second, without and with tables.
#[derive(Serialize)]
pub struct TableSpeeds {
    pub double: [f64; 2],
    pub exact: [f64; 2],
}

#[derive(Serialize)]
pub struct Proof {
    pub best: f64,
    pub seconds_to_optimum: Option<f64>,
    pub seconds_to_proof: Option<f64>,
}

#[derive(Serialize)]
pub struct Variant {
    pub name: &'static str,
    /// By run; `None` where the best known word was not reached in time.
    pub seconds_to_optimum: Vec<Option<f64>>,
}
