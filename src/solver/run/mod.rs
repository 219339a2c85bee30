//! One search of either kind. The driver decides when it moves.

mod distinct;
mod ending;
mod state;
mod steering;

pub use ending::OpenTask;
pub use state::SearchState;

use std::sync::Arc;
use std::time::Duration;

use super::history::Change;
use super::islands::Islands;
use super::kind::{self, Populations, SearchKind};
use super::prover::ProverThread;
use super::{EarlierWord, Row, Shrinking};
use crate::check::Findings;
use crate::problem::Weighed;
use crate::search::ga::Parameters;

/// The whole state of one search. It advances only when the driver calls it, though its provers run on their own
/// threads.
pub struct Run {
    pub state: SearchState,
    pub kind: Box<dyn SearchKind>,
    /// The words that the user has had shrunk, the latest first.
    shrunk: Vec<Shrinking>,
    initial_parameters: Parameters,
    changes: Vec<Change>,
    /// The parameters that have been replaced, the latest first.
    pub earlier_parameters: Vec<Parameters>,
    /// When the present parameters came into force, by the search's clock, unless they are the first.
    parameters_since: Option<Duration>,
    /// The best words that a change of the lengths or patterns has ruled out. They return if it is undone.
    set_aside: Vec<Arc<Weighed>>,
}

impl Run {
    /// Begins a search from the earlier words of its settings.
    pub fn new(mut state: SearchState) -> Self {
        let SearchState { problem, config, .. } = &state;
        let (mut kind, initial_parameters) = (kind::search_for(problem), config.parameters);
        let admitted =
            |earlier: &EarlierWord| Some((problem.admitted(&earlier.word)?.to_vec(), earlier.origin));
        let (earlier, resumed) =
            (config.earlier.iter().filter_map(admitted).collect(), config.resumed.clone());
        resumed.iter().for_each(|resumed| state.take_over(resumed));
        kind.begin(&mut state, earlier);
        let mut run = Self {
            state,
            kind,
            shrunk: Vec::new(),
            initial_parameters,
            changes: Vec::new(),
            earlier_parameters: Vec::new(),
            parameters_since: None,
            set_aside: Vec::new(),
        };
        if let Some(resumed) = resumed {
            (run.initial_parameters, run.changes) = (resumed.initial_parameters, resumed.changes.clone());
            run.earlier_parameters = vec![resumed.last_parameters, resumed.initial_parameters];
            run.note_parameters(resumed.last_parameters);
        }
        run
    }

    /// Builds populations from the starting point, unless they exist or the search has none.
    pub fn start_islands(&mut self) {
        let Self { state, kind, .. } = self;
        if state.islands.is_none() && state.needs_islands() {
            let fitness = kind.fitness(state);
            let mut starting_point = std::mem::take(&mut state.starting_point);
            let equip = |island, index| kind.equip(island, index, state);
            let islands = Islands::new(fitness, &state.config, &mut starting_point, &state.budget, equip);
            (state.islands, state.starting_point) = (Some(islands), starting_point);
            self.after_progress();
        }
    }

    pub fn advance(&mut self, generations: u64) {
        self.start_islands();
        let generations = generations.min(self.state.generations_left());
        if let Some(islands) = &mut self.state.islands {
            islands.advance(generations);
            self.after_progress();
        }
    }

    fn after_progress(&mut self) {
        self.state.record_progress();
        if self.kind.after_progress(&mut self.state) == Populations::Replace {
            self.state.retire_islands();
            self.start_islands();
        }
    }

    pub fn running_prover(&self) -> Option<&ProverThread> {
        self.state.prover.iter().chain(self.kind.lengths_prover()).find(|prover| prover.is_running())
    }

    pub fn is_proving(&self) -> bool {
        self.running_prover().is_some()
    }

    pub fn findings(&self) -> Findings {
        self.kind.findings(&self.state)
    }

    /// Returns the islands' best words, weighed exactly until `patience` is spent, or `None` if there are no islands.
    pub fn rows(&mut self, patience: Duration) -> Option<Vec<Row>> {
        let SearchState { islands, config, leaderboard, .. } = &mut self.state;
        let islands = islands.as_ref()?;
        let candidates = if config.distinct { islands.distinct_rows() } else { islands.shortlist.rows() };
        let mut rows = leaderboard.rows(candidates, patience);
        rows.iter_mut().for_each(|row| row.is_reached = row.is_reached || islands.has_found_again(&row.word));
        Some(rows)
    }

    pub fn shrunk_rows(&self) -> Vec<Row> {
        self.shrunk.iter().map(|shrinking| Row::from(&shrinking.result)).collect()
    }
}
