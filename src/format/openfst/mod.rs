//! AT&T text, as OpenFst and its relatives write it: acceptors and one side of a transducer, in the log semiring.
//!
//! A file states neither its dialect nor what its fields mean, so reading takes several steps. `survey` gathers
//! evidence in one pass; from that, `dialect` chooses the tool's conventions and `layout` the meaning of the fields.
//! Then `arcs` parses the rows, and `labels` turns their labels into an alphabet and epsilon.

mod arcs;
mod cost;
mod dialect;
mod labels;
mod layout;
mod paths;
mod survey;
#[cfg(test)]
mod tests;
mod write;

pub use cost::cost_of_weight;
pub use layout::Layout;
pub use paths::Paths;
pub use write::{symbol_table, write};

use std::sync::Arc;

use super::error::Fault;
use super::options::{Dialect, Format, ReadOptions};
use super::table::{Table, TableRow};
use super::{ends, lines};
use crate::automaton::{Automaton, CycleError, EpsilonArc, Symbol};
use crate::number::Number;
use crate::setting::{Setting, message};
use arcs::{ArcFormat, Arcs};
use dialect::{DialectRules, StartState};
use survey::Survey;

/// A table of arcs, with the evidence that a first pass gathered and the rules of the dialect chosen for it.
pub struct SurveyedTable<'a> {
    table: Table<'a>,
    survey: Survey<'a>,
    rules: &'static DialectRules,
}

impl<'a> SurveyedTable<'a> {
    pub fn new(table: Table<'a>, options: &ReadOptions) -> Self {
        let survey = Survey::of(table);
        Self { table, rules: DialectRules::choose(options.dialect, &survey), survey }
    }

    pub fn dialect(&self) -> Dialect {
        self.rules.dialect
    }

    /// Decides whether the table is an OpenFst transducer, an OpenFst acceptor or treba's, and refuses an ambiguous
    /// one.
    pub fn format(&self, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Format, Fault> {
        layout::format(self.table, &self.survey, self.rules, options, notes)
    }

    /// Builds the automaton with its epsilon arcs, and with the user's initial and final states applied.
    pub fn read(
        &self,
        layout: Layout,
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<Paths, Fault> {
        let Self { table, survey, rules } = self;
        notes.extend(rules.note.filter(|_| options.dialect.is_none()).map(String::from));
        let arc_format = ArcFormat {
            rules,
            layout,
            label_column: layout::label_column(*table, layout, options.side)?,
            arc_count: survey.arcs,
        };
        let Arcs { states, mut arcs, labels, finals, .. } = Arcs::read(*table, &arc_format, notes)?;
        let has_end = !finals.is_empty() || options.final_state.is_some();
        let Some(first) = survey.first_state.filter(|_| has_end) else {
            let message = "no state is final, so the file looks truncated; list a final state on a line of its own. If it is \
                           another kind of table, such as a Markov chain's, no ";
            return Err(Fault::syntax(
                table.text.lines().count(),
                message![message, Setting::Format, " reads it"],
            ));
        };
        let first = lines::state(first, 1)?;
        let start = if rules.start == StartState::StateZero && survey.leaves_state_zero { 0 } else { first };

        let (alphabet, symbols) = labels::resolve(&labels, rules, options, notes)?;
        // Each arc trades its label's position for a symbol. Epsilon arcs are set apart, and arcs of weight 0 dropped.
        let mut epsilon_arcs = Vec::new();
        arcs.retain_mut(|arc| {
            match symbols[arc.symbol.index()] {
                _ if arc.weight.is_zero() => return false,
                Some(symbol) => arc.symbol = symbol,
                None => {
                    epsilon_arcs.push(EpsilonArc {
                        source: arc.source,
                        target: arc.target,
                        weight: arc.weight.clone(),
                    });
                    return false;
                }
            }
            true
        });
        arcs.sort_unstable_by_key(|arc| arc.key());
        let repeated =
            arcs.windows(2).filter(|pair| pair[0].key() == pair[1].key()).map(|pair| pair[0].key()).collect();
        let initial = lines::per_state(states, [(start, Number::ONE)]);
        let mut labelled = Automaton::new(alphabet, initial, lines::per_state(states, finals), arcs)?;
        ends::override_states(&mut labelled, options)?;
        let automaton = labelled
            .with_epsilon(epsilon_arcs)
            .map_err(|error| self.cycle_fault(&error, &arc_format, &labels, &symbols))?;
        if options.initial_state.is_none()
            && options.dialect.is_none()
            && first != 0
            && survey.leaves_state_zero
        {
            notes.extend(self.other_start_note(&automaton, first));
        }
        Ok(Paths { automaton: Arc::new(automaton), states, repeated })
    }

    /// Returns a note on the start state that another tool would choose, if the file leaves that plausible. It is for
    /// files whose first line has a state `first` other than 0.
    fn other_start_note(&self, automaton: &Automaton, first: usize) -> Option<String> {
        match self.rules.start {
            StartState::StateZero => Some(format!(
                "the start is state 0, as in HFST, foma and k2; for the first line's, pass --initial-state {first}"
            )),
            StartState::FirstLine => (self.survey.spells_zero_cost || !automaton.reached()[0]).then(|| {
                format!(
                    "the start is the first line's state {first}, as in OpenFst; HFST, foma and pyfoma start at \
                     state 0, which takes --initial-state 0"
                )
            }),
        }
    }

    /// Gives an error about epsilon cycles a line: that of the first epsilon arc out of the state that it names.
    fn cycle_fault(
        &self,
        error: &CycleError,
        arc_format: &ArcFormat,
        labels: &[labels::Label],
        symbols: &[Option<Symbol>],
    ) -> Fault {
        let (CycleError::Diverges(state) | CycleError::Entangled(state)) = error;
        let epsilons: Vec<_> = labels
            .iter()
            .zip(symbols)
            .filter(|(_, symbol)| symbol.is_none())
            .map(|(label, _)| label.0)
            .collect();
        let leaves = |arc: &TableRow| {
            arc.is_arc() && arc[0].parse() == Ok(state.0) && epsilons.contains(&arc[arc_format.label_column])
        };
        Fault::syntax(self.table.rows().find(leaves).map_or(1, |arc| arc.line), error.to_string())
    }
}
