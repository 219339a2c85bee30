//! A verdict in sentences. Nothing here decides what is proved.

use super::numbers::{DIGITS, approximate, bound_text};
use crate::check::{Answer, Claim, Pump, Status, Ties, Verdict};
use crate::eval::Wide;
use crate::problem::{Aim, MaxLength, Problem, Quantity, Ranked};
use crate::text::counted;

/// Describes the words that a verdict is about, so as to complete "no word of", as in `1 to 20 symbols`.
pub fn lengths_text(problem: &Problem) -> String {
    let min = problem.lengths.min;
    let range = match problem.max_length() {
        MaxLength::Any if min <= 1 => "any length".into(),
        MaxLength::Any => format!("{min} or more symbols"),
        MaxLength::UpTo(max) if min == max => counted(max, "symbol"),
        MaxLength::UpTo(max) => format!("{min} to {max} symbols"),
    };
    qualified(range, problem)
}

/// Appends to a `range` of lengths whatever else restricts the words: a prefix, a shard or a pattern.
fn qualified(range: String, problem: &Problem) -> String {
    range
        + if problem.prefix.is_empty() { "" } else { " after the prefix" }
        + &problem.question.shard.map_or(String::new(), |shard| format!(" in shard {shard}"))
        + if problem.question.has_pattern() { " that the pattern admits" } else { "" }
}

/// Writes the family of words that a pump stands for, as in `bb (c)ⁿ bce`.
pub fn pump_text(pump: &Pump, problem: &Problem) -> String {
    let part = |word: &[_]| (!word.is_empty()).then(|| problem.alphabet().show(word));
    let cycle = part(&pump.words().cycle).map(|cycle| format!("({cycle})ⁿ"));
    let parts = [part(&problem.with_prefix(&pump.words().prefix)), cycle, part(&pump.words().suffix)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// Says that the pump's weight grows or falls without end, and how fast.
fn pump_sentence(pump: &Pump, problem: &Problem) -> String {
    let measure = problem.quantity().name();
    let direction = if problem.objective.aim == Aim::Lowest { "falls" } else { "grows" };
    let pace = match pump.growth() > Wide::from(1.0) {
        true => format!("by a factor of about {} a turn", approximate(pump.growth(), 6)),
        false => "as a polynomial in n".into(),
    };
    format!("the {measure} of {} {direction} without end, {pace}", pump_text(pump, problem))
}

/// Says what `claim` bounds. `words` completes "no word of".
pub fn bound_sentence<R: Ranked>(claim: &Claim<R>, words: &str, quantity: Quantity) -> String {
    let verdict = claim.verdict();
    let Some(bound) = bound_text(claim, DIGITS) else {
        return match verdict.proved_length {
            Some(_) => "best-found: no bound is known for words of every length".into(),
            None => format!("best-found: nothing is proved about the words of {words}"),
        };
    };
    let measure = match quantity {
        Quantity::Weight => "weighs",
        Quantity::AbsoluteWeight => "has an absolute weight of",
        Quantity::Distance => "differs by",
    };
    let beyond = if *claim.aim() == Aim::Lowest { "less" } else { "more" };
    let fact = format!("no word of {words} {measure} {beyond} than {bound}");
    match verdict.proved_ranks {
        0 => format!("best-found: {fact}"),
        _ if claim.words().shard.is_some() => format!("shard done: {fact}; `wfamax merge` joins the shards"),
        ranks => format!("optimal: {fact}; {} proved", counted(ranks, "rank")),
    }
}

/// Says whether the threshold or equality is reached. Returns `None` if the question has neither.
fn answer_sentence(verdict: &Verdict, problem: &Problem) -> Option<String> {
    let lengths = lengths_text(problem);
    Some(match verdict.answer? {
        Answer::Reached if verdict.is_shortest => {
            "reached by the first word, and proved out of reach for all shorter ones".into()
        }
        Answer::Reached if problem.question.wants_shortest => {
            "reached by the first word; shorter ones were not ruled out".into()
        }
        Answer::Reached => "reached by the first word".into(),
        Answer::Unreachable if problem.question.shard.is_some() => {
            format!("undecided for the whole; out of reach for words of {lengths}")
        }
        Answer::Unreachable => format!("proved unreachable for words of {lengths}"),
        Answer::Undecided if verdict.pump.is_some() => {
            "the pump passes it, but only with a word too long to weigh".into()
        }
        Answer::Undecided => format!("undecided within the budget for words of {lengths}"),
    })
}

/// Says how far a question about all lengths is settled, or what a maximum length leaves out.
fn longer_words_sentence(verdict: &Verdict, longer: Option<&Pump>, problem: &Problem) -> Option<String> {
    if problem.max_length() == MaxLength::Any {
        let is_open = !verdict.is_final && verdict.status != Status::Optimal;
        let range = format!("up to {}", counted(verdict.proved_length.filter(|_| is_open)?, "symbol"));
        let claim = if problem.goal.is_some() { "answers the question" } else { "beats the first" };
        return Some(format!("proved: no word of {} {claim}", qualified(range, problem)));
    }
    match longer {
        Some(pump) => Some(format!("with -k any there is no best word: {}", pump_sentence(pump, problem))),
        None => problem.has_longer_words().then(|| "longer words exist, and are not covered".into()),
    }
}

/// Says what is proved, and answers a threshold or an equality, a line each. `longer` is a pump beyond the maximum
/// length, if one is known.
pub fn verdict_text(claim: &Claim, longer: Option<&Pump>, problem: &Problem) -> String {
    let verdict = claim.verdict();
    let is_shortened = claim.witness_length().is_some();
    let proof = || match &verdict.pump {
        Some(pump) => format!("unbounded: {}", pump_sentence(pump, problem)),
        None => bound_sentence(claim, &lengths_text(problem), problem.quantity()),
    };
    let mut lines = match (claim.aim(), &problem.question.threshold, answer_sentence(&verdict, problem)) {
        (Aim::Nearest(target), _, Some(answer)) => vec![format!("equals {target}: {answer}")],
        (_, Some(threshold), Some(answer)) if is_shortened => {
            vec![format!("threshold {threshold}: {answer}")]
        }
        (_, Some(threshold), Some(answer)) => vec![proof(), format!("threshold {threshold}: {answer}")],
        _ => vec![proof()],
    };
    lines.extend(claim.is_thinned().then(|| {
        "distinct: near-copies of a better word are left out, and the ranks after the first are best-found".into()
    }));
    let last = claim.ranking().capacity();
    lines.extend(verdict.ties.map(|ties| match ties {
        Ties::Known => format!("more words tie with rank {last}; a larger --top shows them"),
        Ties::Possible => format!("more words may tie with rank {last}"),
    }));
    lines.extend(longer_words_sentence(&verdict, longer, problem).filter(|_| !is_shortened));
    lines.join("\n") + "\n"
}
