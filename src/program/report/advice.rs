//! What to try after a search that has left its question open.

use crate::check::{Answer, Status};
use crate::problem::{Kind, MaxLength};
use crate::solver::{Method, Outcome, StopReason};

/// Returns what might settle the question of `outcome`, or `None` if it is settled. It also returns `None` if the user
/// chose a search that can only give good words, or if an error or a note already says what went wrong.
pub fn next_step(outcome: &Outcome) -> Option<String> {
    let Outcome { problem, config, stop, .. } = outcome;
    let verdict = outcome.findings.claim.verdict();
    let is_shard = problem.question.shard.is_some();
    let can_bound = matches!(problem.kind(), Kind::Automata(_));
    let could_prove = config.method == Method::Exhaustive || (config.has_prover() && can_bound);
    let is_open = match verdict.answer {
        Some(Answer::Reached) => false,
        Some(Answer::Unreachable) => is_shard,
        Some(Answer::Undecided) => true,
        None => could_prove && verdict.status == Status::BestFound,
    };
    if !is_open || verdict.is_refuted || *stop == Some(StopReason::WeigherFailed) {
        return None;
    }
    let more = match stop {
        Some(StopReason::Time) => "a longer --time",
        Some(StopReason::Generations) => "more --generations",
        Some(StopReason::Queries) => "more --queries",
        Some(StopReason::GaveUp) if can_bound && could_prove => "more --memory",
        _ => "a longer run",
    };
    Some(if verdict.answer == Some(Answer::Unreachable) {
        "`wfamax merge` on the results of all shards".into()
    } else if verdict.pump.is_some() {
        "a goal nearer to the listed weights, which a shorter word can reach".into()
    } else if !can_bound && !could_prove {
        format!(
            "{more} or another --seed, to find a word; to rule one out, prove the automaton from `wfamax learn`"
        )
    } else if !config.has_prover() {
        format!("--method auto, which can also prove that no word reaches it, or {more}")
    } else if problem.max_length() == MaxLength::Any {
        format!("{more}, or a number for -k, since some automata cannot be decided for all lengths")
    } else if is_shard {
        format!("{more}, or more shards")
    } else if problem.elements.is_some() {
        format!("{more}, or a --prefix that fixes the first indices")
    } else {
        format!("{more} or a smaller -k")
    })
}
