//! A verdict in sentences. Nothing here decides what is proved.

use super::numbers::{DIGITS, approximate, bound_text};
use crate::check::{Answer, Claim, Pump, Status, Ties, Verdict};
use crate::number::Wide;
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
        true => format!("by a factor of about {} for each repetition", approximate(pump.growth(), 6)),
        false => "as a polynomial in n".into(),
    };
    format!("the {measure} of {} {direction} without end, {pace}", pump_text(pump, problem))
}

/// Completes "no word" with what `claim` bounds, as in `weighs more than 2`, if it has a bound.
fn bound_clause<R: Ranked>(claim: &Claim<R>, quantity: Quantity) -> Option<String> {
    let measure = match quantity {
        Quantity::Weight => "weighs",
        Quantity::AbsoluteWeight => "has an absolute weight of",
        Quantity::Distance => "differs by",
    };
    let beyond = if *claim.aim() == Aim::Lowest { "less" } else { "more" };
    Some(format!("{measure} {beyond} than {}", bound_text(claim, DIGITS)?))
}

/// Says what is proved about the best word. `words` completes "no word of".
fn bound_sentence<R: Ranked>(claim: &Claim<R>, words: &str, quantity: Quantity) -> String {
    let verdict = claim.verdict();
    let Some(clause) = bound_clause(claim, quantity) else {
        return match verdict.proved_length {
            Some(_) => "best-found: no bound is known for words of every length".into(),
            None => format!("best-found: nothing is proved about the words of {words}"),
        };
    };
    let fact = format!("no word of {words} {clause}");
    match verdict.proved_ranks {
        0 => format!("best-found: a better word may exist, but {fact}"),
        _ if claim.words().shard.is_some() => format!("shard done: {fact}; `wfamax merge` joins the shards"),
        ranks => {
            format!("optimal: {fact}; {} proved{}", counted(ranks, "rank"), tolerance_clause(claim, &verdict))
        }
    }
}

/// Says which of the proved ranks a word outside the list might beat by less than the tolerance. It is empty if none.
fn tolerance_clause<R: Ranked>(claim: &Claim<R>, verdict: &Verdict) -> String {
    let within = format!("within a relative tolerance of {:e}", claim.tolerance());
    match verdict.exact_ranks {
        exact if exact == verdict.proved_ranks => String::new(),
        0 => format!(", {within}"),
        exact => format!(", from rank {} on {within}", exact + 1),
    }
}

/// A question in the words that its verdict uses. A search and a merge of shards each supply their own.
pub struct Wording {
    /// The threshold or equality, as in `threshold 0.05`.
    pub goal: Option<String>,
    /// The text that completes "no word of".
    pub words: String,
    pub quantity: Quantity,
}

impl Wording {
    fn of(problem: &Problem) -> Self {
        let goal = match &problem.question.aim {
            Aim::Nearest(target) => Some(format!("equals {target}")),
            _ => problem.question.threshold.as_ref().map(|threshold| format!("threshold {threshold}")),
        };
        Self { goal, words: lengths_text(problem), quantity: problem.quantity() }
    }

    /// Says whether the threshold or equality is reached. Returns `None` if the question has neither.
    fn answer_sentence<R: Ranked>(&self, claim: &Claim<R>, verdict: &Verdict) -> Option<String> {
        let words = &self.words;
        let answer = match verdict.answer? {
            Answer::Reached if verdict.is_shortest => {
                "reached by the word at rank 1, and proved out of reach for all shorter ones".into()
            }
            Answer::Reached if claim.witness_length().is_some() => {
                "reached by the word at rank 1; shorter ones were not ruled out".into()
            }
            Answer::Reached => "reached by the word at rank 1".into(),
            Answer::Unreachable if claim.words().shard.is_some() => {
                format!("undecided for the whole; out of reach for words of {words}")
            }
            Answer::Unreachable => format!("proved unreachable for words of {words}"),
            Answer::Undecided if verdict.pump.is_some() => {
                "the pump passes it, but only with a word too long to weigh".into()
            }
            Answer::Undecided => match bound_clause(claim, self.quantity) {
                Some(clause) => format!("undecided for words of {words}; none {clause}"),
                None => format!("undecided for words of {words}"),
            },
        };
        Some(format!("{}: {answer}", self.goal.as_ref()?))
    }

    /// Returns the answer to the question that was asked, and for a goal, a second sentence on how good the listed
    /// words are. That sentence avoids the label `best-found`, which would seem to doubt the answer.
    pub fn sentences<R: Ranked>(&self, claim: &Claim<R>, verdict: &Verdict) -> Vec<String> {
        let on_listed_words = match (verdict.status, verdict.answer) {
            _ if claim.witness_length().is_some() => None,
            (Status::Unbounded, _) | (Status::BestFound, Some(Answer::Undecided)) => None,
            (Status::BestFound, Some(_)) => {
                Some("the search ended with that answer, so the listed words need not be the best".into())
            }
            (Status::Optimal, _) if matches!(claim.aim(), Aim::Nearest(_)) => None,
            (Status::Optimal, _) | (Status::BestFound, None) => {
                Some(bound_sentence(claim, &self.words, self.quantity))
            }
        };
        self.answer_sentence(claim, verdict).into_iter().chain(on_listed_words).collect()
    }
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
        Some(pump) => {
            Some(format!("without a length limit there is no best word: {}", pump_sentence(pump, problem)))
        }
        None => problem.has_longer_words().then(|| "longer words exist, and are not covered".into()),
    }
}

/// Answers the question, and then says what else is proved and what is not, a line each. `longer` is a pump beyond the
/// maximum length, if one is known.
pub fn verdict_text(claim: &Claim, longer: Option<&Pump>, problem: &Problem) -> String {
    let verdict = claim.verdict();
    let is_shortened = claim.witness_length().is_some();
    let mut lines = Wording::of(problem).sentences(claim, &verdict);
    let pump = verdict.pump.as_ref().filter(|_| !is_shortened && !matches!(claim.aim(), Aim::Nearest(_)));
    lines.extend(pump.map(|pump| format!("unbounded: {}", pump_sentence(pump, problem))));
    lines.extend(claim.is_thinned().then(|| {
        "distinct: near-copies of a better word are left out, and the ranks after the first are best-found".into()
    }));
    let last = claim.ranking().capacity();
    lines.extend(verdict.ties.map(|ties| match ties {
        Ties::Known => format!("more words tie with rank {last}; a larger --top shows them"),
        Ties::Possible => format!("more words may tie with rank {last}"),
    }));
    // A witness stands whatever longer words weigh.
    let is_only_witness = verdict.answer == Some(Answer::Reached) && verdict.status != Status::Optimal;
    lines.extend(
        longer_words_sentence(&verdict, longer, problem).filter(|_| !is_shortened && !is_only_witness),
    );
    lines.join("\n") + "\n"
}
