//! What the experiments measured on one automaton, as `bench --json` prints it.

use serde::Serialize;

use crate::automaton::Automaton;

/// The measurements on one automaton. The field of an experiment that was not run is `None`.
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

/// The weights observed by random search and by the paper's GA, given the same time.
#[derive(Serialize)]
pub struct Comparison {
    pub random: Distribution,
    pub ga: Distribution,
}

/// Statistics of the weights of the distinct words that one method observed, pooled over its runs.
#[derive(Serialize)]
pub struct Distribution {
    pub mean: f64,
    /// The standard deviation times 1.96, which the paper calls a 95% interval.
    pub spread: f64,
    /// The best weight found in any run.
    pub maximum: f64,
    /// The words evaluated per second, averaged over the runs.
    pub words_per_second: f64,
    /// The pooled weights, which are kept for the histograms.
    #[serde(skip)]
    pub weights: Vec<f64>,
}

/// Where the best word of each run of the paper's GA stands among the words that are proved to be the best.
#[derive(Serialize)]
pub struct Rank {
    /// The maximum length used, which is lowered where needed so that the true best words can be proved.
    pub max_length: usize,
    /// The highest weight of any word, or `None` if it was not proved in time.
    pub optimum: Option<f64>,
    /// The best weight of a run, averaged over the runs.
    pub mean_best: f64,
    /// The rank of each run's best word, counted from 1, or `None` if it is worse than every proved word.
    pub ranks: Vec<Option<usize>>,
}

/// The words that the GA evaluates per second in each arithmetic, as `[without block tables, with them]`.
#[derive(Serialize)]
pub struct TableSpeeds {
    pub double: [f64; 2],
    pub exact: [f64; 2],
}

/// How long the default method takes to find the best word, and to prove that it is the best.
#[derive(Serialize)]
pub struct Proof {
    /// The best weight found, whether or not it was proved.
    pub best: f64,
    /// The time that a second run took to reach `best`, or `None` if it did not reach it in time.
    pub seconds_to_optimum: Option<f64>,
    /// The time to prove `best` optimal, or `None` if the proof did not end in time.
    pub seconds_to_proof: Option<f64>,
}

/// How quickly the GA alone reaches the best known word under one setting of its parameters.
#[derive(Serialize)]
pub struct Variant {
    pub name: &'static str,
    /// The time of each run, or `None` for a run that did not reach the best known weight in time.
    pub seconds_to_optimum: Vec<Option<f64>>,
}
