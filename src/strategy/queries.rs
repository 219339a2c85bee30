//! The proof about a black box: when it is worth asking every word, and in which order for the shortest witness.

use std::sync::Arc;

use super::Settings;
use crate::blackbox::Freshness;
use crate::budget::{Budget, Stop, cost};
use crate::check::every_word::EveryWord;
use crate::check::{Claim, Findings, Observer};
use crate::problem::QueryProblem;

/// A black box is asked every word if there are at most this many, and its queries pay for them.
const FEW_WORDS: usize = 4096;
/// An exhaustive search asks up to this many words.
const MOST_WORDS: usize = 1_000_000;

/// Asks every word if there are few enough. An exhaustive search asks as many as it may in any case.
pub fn prove_by_queries(
    problem: &QueryProblem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
) -> Findings {
    if !problem.question.wants_shortest {
        return ask_every_word(problem, settings, budget, observer);
    }
    let findings = Findings::new(Claim::about(problem, settings.top, settings.tolerance));
    let mut whole = Joined { findings, observer };
    // The shorter words are asked first, and the asking stops at a witness. So a second round must confirm the answers
    // below its length.
    whole.add_part(&problem.up_to(problem.lengths.max), settings, budget);
    let claim = &whole.findings.claim;
    if let Some(length) = claim.witness_length().filter(|_| !claim.verdict().is_shortest && !budget.is_over())
    {
        whole.add_part(&problem.up_to(length - 1), settings, budget);
    }
    whole.findings
}

fn ask_every_word(
    problem: &QueryProblem,
    settings: &Settings,
    budget: &Budget,
    observer: &mut dyn Observer,
) -> Findings {
    // Long words would fill the memory before the queries are spent.
    let room = budget.memory / (cost::WORD_BYTES + 8 * problem.lengths.max);
    let most = room.min(if settings.is_exhaustive { MOST_WORDS } else { FEW_WORDS });
    // Noisy answers prove nothing, so those of a cache need not be asked again.
    let freshness = if problem.is_noisy() { Freshness::MayBeCached } else { Freshness::FromThisRun };
    let is_affordable = |words: Vec<_>| words.len() <= most && problem.can_afford(&words, freshness);
    let mut proof = EveryWord::new(problem, settings.top, settings.tolerance, budget, observer);
    let outcome = if !settings.is_exhaustive && !is_affordable(problem.language.first_words(most + 1)) {
        Err(Stop::Unsuited)
    } else if problem.is_noisy() {
        proof.ask(most, freshness).map(drop)
    } else {
        proof.prove(most)
    };
    proof.finish(outcome)
}

/// The findings about all lengths, which take over those about each range as they come.
struct Joined<'o> {
    findings: Findings,
    observer: &'o mut dyn Observer,
}

impl Observer for Joined<'_> {
    fn report(&mut self, part: &Findings) {
        self.findings.claim.absorb(&part.claim);
        self.findings.activity = part.activity;
        self.observer.report(&self.findings);
    }
}

impl Joined<'_> {
    fn add_part(&mut self, part: &QueryProblem, settings: &Settings, budget: &Budget) {
        let findings = ask_every_word(part, settings, budget, self);
        self.findings.evaluated += findings.evaluated;
        Arc::make_mut(&mut self.findings.attempts).extend(findings.attempts.iter());
        self.report(&findings);
    }
}
