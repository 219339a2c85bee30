//! What a prover shows of itself: its claims, and its progress.

use std::sync::Arc;

use super::{Claim, Status};
use crate::automaton::{Symbol, Word};
use crate::budget::Stop;
use crate::number::Wide;
use crate::problem::{Origin, Ranked, Weighed};

/// The caller's side of a running prover: it receives the findings, and may supply good words.
pub trait Observer {
    /// Receives the findings whenever they have changed much.
    fn report(&mut self, _findings: &Findings) {}

    /// Hands over good words that others have found since the last call.
    fn hints(&mut self) -> Vec<(Word, Origin)> {
        Vec::new()
    }

    /// Receives a word that the prover was halted before it could weigh.
    fn leave_unweighed(&mut self, _word: &[Symbol], _origin: Origin) {}
}

/// An observer for a prover whose progress nobody watches.
pub struct Unobserved;

impl Observer for Unobserved {}

/// The record of one attempt of one technique, as `--verbose` prints it.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    pub technique: &'static str,
    /// The number of leading ranks that the attempt tried to prove.
    pub ranks: usize,
    pub work: u64,
    pub outcome: Result<(), Stop>,
    /// The lowest bound that the attempt gave.
    pub bound: Option<Wide>,
    /// The best score that was known after the attempt.
    pub best: Option<Wide>,
}

/// The best word known of one length.
#[derive(Clone, Debug)]
pub struct LengthBest {
    pub row: Arc<Weighed>,
    pub status: Status,
}

/// The state of a prover's work, or of a whole search. It is cheap to copy, and true at every moment.
#[derive(Clone, Debug)]
pub struct Findings {
    /// The claim about all words of the question.
    pub claim: Claim,
    /// If the best word of each length is wanted, a claim for each length that has a word so far; ascending by length.
    pub each_length: Arc<Vec<Arc<Claim>>>,
    pub attempts: Arc<Vec<Attempt>>,
    /// What the prover is doing, for display.
    pub activity: &'static str,
    /// The share of the final join that is done, while one is running. That join accounts for every remaining word.
    pub progress: Option<f64>,
    /// The words that the prover has weighed one by one, exactly or in a join.
    pub evaluated: u64,
}

impl Findings {
    pub fn new(claim: Claim) -> Self {
        Self {
            claim,
            each_length: Arc::default(),
            attempts: Arc::default(),
            activity: "starting",
            progress: None,
            evaluated: 0,
        }
    }

    /// Returns the position in `each_length` of the claim about one length, or else the position where it belongs.
    pub fn position_of_length(&self, length: usize) -> Result<usize, usize> {
        self.each_length.binary_search_by_key(&length, |claim| claim.words().lengths.min)
    }

    /// Takes the claims of another prover about each length. Their words and the main claim's audit each other, and any
    /// contradiction refutes the main claim.
    pub fn add_each_length(&mut self, claims: Arc<Vec<Arc<Claim>>>) {
        self.each_length = claims;
        for row in self.claim.ranking().rows().to_vec() {
            if let Ok(position) = self.position_of_length(row.word.len()) {
                let mut own = Claim::clone(&self.each_length[position]);
                own.audit(&row);
                self.claim.share_refutation(&own);
            }
        }
        for own in self.each_length.iter() {
            self.claim.share_refutation(own);
            own.ranking().best().into_iter().for_each(|row| self.claim.audit(row));
        }
    }

    /// Returns the best word of each length that the prover has come to, with better ones from the ranking.
    pub fn best_of_each_length(&self) -> Vec<LengthBest> {
        let best_of = |own: &Arc<Claim>| {
            let mut own = Claim::clone(own);
            own.share_refutation(&self.claim);
            Some(LengthBest { row: own.ranking().rows().first()?.clone(), status: own.verdict().status })
        };
        let mut table: Vec<_> = self.each_length.iter().filter_map(best_of).collect();
        for row in self.claim.ranking().rows() {
            match table.binary_search_by_key(&row.word.len(), |best| best.row.word.len()) {
                Ok(position) if row.order(&table[position].row).is_lt() => table[position].row = row.clone(),
                Ok(_) => {}
                Err(position) => {
                    table.insert(position, LengthBest { row: row.clone(), status: Status::BestFound })
                }
            }
        }
        table
    }
}
