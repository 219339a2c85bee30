//! What is proved, in sentences.

use super::document::bound_text;
use super::summary::{DIGITS, approximate};
use crate::eval::Wide;
use crate::problem::{Aim, MaxLength, Problem};
use crate::proof::{Pump, quick_pump};
use crate::solver::{Answer, Standing, Ties};
use crate::text::counted;

/// The words that a verdict is about, as in `no word of 1 to 20 symbols`.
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

fn qualified(range: String, problem: &Problem) -> String {
    range
        + if problem.prefix.is_empty() { "" } else { " after the prefix" }
        + &problem.question.shard.map_or(String::new(), |shard| format!(" in shard {shard}"))
        + if problem.question.has_pattern() { " that the pattern admits" } else { "" }
}

/// As in `bb (c)ⁿ bce`.
pub fn pump_text(pump: &Pump, problem: &Problem) -> String {
    let part = |word: &[_]| (!word.is_empty()).then(|| problem.alphabet().show(word));
    let cycle = part(&pump.cycle).map(|cycle| format!("({cycle})ⁿ"));
    let parts = [part(&problem.with_prefix(&pump.prefix)), cycle, part(&pump.suffix)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn pump_sentence(pump: &Pump, problem: &Problem) -> String {
    let measure = if problem.against.is_some() { "distance" } else { "weight" };
    let direction = if problem.objective.aim == Aim::Lowest { "falls" } else { "grows" };
    let pace = match pump.growth > Wide::from(1.0) {
        true => format!("by a factor of about {} a turn", approximate(pump.growth, 6)),
        false => "as a polynomial in n".into(),
    };
    format!("the {measure} of {} {direction} without end, {pace}", pump_text(pump, problem))
}

fn proof(standing: &Standing, problem: &Problem) -> String {
    if let Some(pump) = &standing.beyond.pump {
        return format!("unbounded: {}", pump_sentence(pump, problem));
    }
    let (bound, lengths) = (bound_text(standing, problem, DIGITS), lengths_text(problem));
    let measure = if problem.against.is_some() { "differs by" } else { "weighs" };
    let beyond = if problem.objective.aim == Aim::Lowest { "less" } else { "more" };
    match (standing.proved_ranks(problem), bound) {
        (0, None) if standing.beyond.proved_length.is_some() => {
            "best-found: no bound is known for words of every length".into()
        }
        (0, None) => format!("best-found: nothing is proved about the words of {lengths}"),
        (0, Some(bound)) => format!("best-found: no word of {lengths} {measure} {beyond} than {bound}"),
        (_, bound) if problem.question.shard.is_some() => format!(
            "shard done: no word of {lengths} {measure} {beyond} than {}; `wfamax merge` joins the shards",
            bound.unwrap_or_default()
        ),
        (ranks, bound) => format!(
            "optimal: no word of {lengths} {measure} {beyond} than {}; {} proved",
            bound.unwrap_or_default(),
            counted(ranks, "rank")
        ),
    }
}

fn answer(standing: &Standing, problem: &Problem) -> Option<String> {
    let lengths = lengths_text(problem);
    Some(match standing.answer(problem)? {
        Answer::Reached if standing.beyond.is_shortest => {
            "reached by the first word, and proved out of reach for all shorter ones".into()
        }
        Answer::Reached if problem.question.wants_shortest => {
            "reached by the first word; the budget ran out before shorter ones were ruled out".into()
        }
        Answer::Reached => "reached by the first word".into(),
        Answer::Unreachable if problem.question.shard.is_some() => {
            format!("undecided for the whole; out of reach for words of {lengths}")
        }
        Answer::Unreachable => format!("proved unreachable for words of {lengths}"),
        Answer::Undecided if standing.beyond.pump.is_some() => {
            "the pump passes it, but only with a word too long to weigh".into()
        }
        Answer::Undecided => format!("undecided within the budget for words of {lengths}"),
    })
}

/// How far a question about all lengths is settled, or what a length limit leaves out.
fn longer_words(standing: &Standing, problem: &Problem) -> Option<String> {
    if problem.max_length() == MaxLength::Any {
        let is_open = !standing.is_final(problem) && !standing.is_optimal(problem);
        let range =
            format!("up to {}", counted(standing.beyond.proved_length.filter(|_| is_open)?, "symbol"));
        let claim = if problem.goal.is_some() { "answers the question" } else { "beats the first" };
        return Some(format!("proved: no word of {} {claim}", qualified(range, problem)));
    }
    if !problem.has_longer_words() {
        return None;
    }
    let full = standing
        .ranking
        .best()
        .filter(|best| best.word.len() == problem.lengths.max && problem.goal.is_none());
    match full.and_then(|best| quick_pump(problem, &best.word)) {
        Some(pump) => Some(format!("with -k any there is no best word: {}", pump_sentence(&pump, problem))),
        None => Some("longer words exist, and are not covered".into()),
    }
}

/// What is proved, and the answer to a threshold or equality question, a sentence each.
pub fn verdict(standing: &Standing, problem: &Problem) -> String {
    let is_shortened = problem.question.wants_shortest && standing.answer(problem) == Some(Answer::Reached);
    let mut lines = match (&problem.objective.aim, &problem.question.threshold, answer(standing, problem)) {
        (Aim::Nearest(target), _, Some(answer)) => vec![format!("equals {target}: {answer}")],
        (_, Some(threshold), Some(answer)) if is_shortened => {
            vec![format!("threshold {threshold}: {answer}")]
        }
        (_, Some(threshold), Some(answer)) => {
            vec![proof(standing, problem), format!("threshold {threshold}: {answer}")]
        }
        _ => vec![proof(standing, problem)],
    };
    let last = standing.ranking.capacity();
    lines.extend(standing.ties_at_cut(problem).map(|ties| match ties {
        Ties::Known => format!("more words tie with rank {last}; a larger --top shows them"),
        Ties::Possible => format!("more words may tie with rank {last}"),
    }));
    lines.extend(longer_words(standing, problem).filter(|_| !is_shortened));
    lines.join("\n") + "\n"
}
