//! Notes that keep a correct result from being misunderstood, such as that the empty word was excluded and would win.

use super::Inputs;
use super::numbers::{approximate, decimal};
use super::verdict::lengths_text;
use crate::automaton::PathLengths;
use crate::check::{Answer, Claim, Status, Verdict};
use crate::problem::{Class, Problem};
use crate::program::flags::with_flags;
use crate::solver::Outcome;
use crate::text::{counted, quoted};

/// This many of the best words are checked for having several paths.
const LEADING_WORDS: usize = 10;

/// Returns a warning, for use before the search, if no word of the problem's lengths can have a path.
pub fn pathless_note(problem: &Problem) -> Option<String> {
    let start = format!("no word of {} has a path, so all weigh 0", lengths_text(problem));
    match problem.path_lengths() {
        // The difference of an automaton and itself is made without paths, and a command has none.
        None if problem.against.is_some() || problem.model.automaton().is_none() => None,
        None => Some("no path leads from the start to a final state, so every word weighs 0".into()),
        Some(PathLengths { shortest, .. }) if shortest > problem.lengths.max => {
            Some(format!("{start}: all words are longer, and the shortest takes -k {shortest}"))
        }
        Some(PathLengths { longest: Some(longest), .. }) if longest < problem.lengths.min => {
            Some(format!("{start}: the longest word has {}", counted(longest, "symbol")))
        }
        Some(_) => None,
    }
}

/// Returns a request for a bug report if an exact weight has contradicted one of the prover's bounds.
pub fn refutation_note(verdict: &Verdict) -> Option<String> {
    verdict.is_refuted.then(|| {
        "a word's exact weight contradicts a bound that the prover gave, so nothing is claimed; the listed weights are \
         still exact. This is a bug in wfamax: please report it, with the input and the command line"
            .into()
    })
}

/// Returns all notes that apply to a result, followed by those of the problem's commands.
pub fn result_notes(claim: &Claim, problem: &Problem, inputs: &Inputs) -> Vec<String> {
    let notes = [
        refutation_note(&claim.verdict()),
        empty_word_note(claim, problem),
        longer_words_note(problem, inputs),
        summed_paths_note(claim, problem, inputs),
        inexact_repeats_note(claim, problem),
        problem.is_noisy().then(|| {
            "with --noise nothing is proved; each weight is one noisy answer, and the best tend to be lucky ones".into()
        }),
    ];
    let on_answers = problem.black_boxes().flat_map(|black_box| black_box.notes());
    notes.into_iter().flatten().chain(on_answers.map(|note| with_flags(&note))).collect()
}

/// Returns a note if a command's repeated answers differed by rounding, and the result has a bound or is undecided.
fn inexact_repeats_note(claim: &Claim, problem: &Problem) -> Option<String> {
    let is_claimed_or_withheld = claim.bound().is_some() || claim.verdict().answer == Some(Answer::Undecided);
    let rounding = problem.answer_rounding().filter(|_| is_claimed_or_withheld)?;
    Some(format!(
        "words that were asked again got answers that differ by up to {}, which is taken for rounding; the first \
         answers count, and a goal that near to the best word is left undecided",
        approximate(rounding, 2)
    ))
}

/// Returns a note if the empty word, which is excluded by default, would beat the best word.
fn empty_word_note(claim: &Claim, problem: &Problem) -> Option<String> {
    let best = claim.ranking().best().filter(|_| {
        problem.lengths.min == 1
            && problem.elements.is_none()
            && problem.is_answered(&[])
            && problem.language.pattern.accepts(Class(0))
            && claim.verdict().pump.is_none()
    })?;
    let empty = problem.weigh(Vec::new(), best.origin);
    let name = if problem.prefix.is_empty() { "the empty word" } else { "the prefix alone" };
    // A search for a goal that no word reaches may end with poor words, and beating those means nothing.
    let matters = claim.verdict().status == Status::Optimal
        || problem.goal.as_ref().is_none_or(|goal| empty.score >= *goal);
    (matters && empty.score > best.score).then(|| {
        let weight = decimal(&problem.objective.reported(&empty.weight));
        format!("{name} would win, with {weight}; --min-length 0 admits it")
    })
}

/// Returns a note if words beyond the maximum length have paths. If there is no longest word, only formats with costs
/// (OpenFst text) get the note: automata given as matrices nearly always have words of every length, and the verdict
/// mentions longer words anyway.
fn longer_words_note(problem: &Problem, inputs: &Inputs) -> Option<String> {
    let max = problem.max_length().finite()?;
    match problem.path_lengths().filter(|paths| paths.shortest <= max && problem.has_longer_words())?.longest
    {
        Some(longest) => Some(format!("longer words exist; -k {longest} covers them all")),
        None => inputs
            .model
            .format
            .has_costs()
            .then(|| format!("longer words than -k {max} exist, of any length")),
    }
}

/// Returns a note if one of the best words has several paths in the file. Its weight is their sum, whereas a user of
/// OpenFst may expect that of the best path.
fn summed_paths_note(claim: &Claim, problem: &Problem, inputs: &Inputs) -> Option<String> {
    let paths = inputs.model.paths.as_ref()?;
    let mut words =
        claim.ranking().rows().iter().take(LEADING_WORDS).map(|row| problem.with_prefix(&row.word));
    let word = words.find(|word| paths.has_several_paths(word))?;
    Some(format!(
        "{} has several paths, and weighs their sum, as in the log semiring; for the best single path, use \
         fstshortestpath",
        quoted(&problem.alphabet().show(&word))
    ))
}

/// Returns the `result_notes` of a search, and says if words are missing from it.
pub fn outcome_notes(outcome: &Outcome, inputs: &Inputs) -> Vec<String> {
    let mut notes = result_notes(&outcome.findings.claim, &outcome.problem, inputs);
    if outcome.is_cut_short {
        notes.push("the time ran out while the words were weighed exactly, so some are missing; raise --time or lower --top".into());
    }
    notes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::Bound;
    use crate::number::Wide;
    use crate::problem::Finder;
    use crate::testing::{example, problem};

    #[test]
    fn a_refuted_proof_asks_for_a_bug_report() {
        let problem = problem(example("paths").source, 1, 2);
        let weigh = |text| problem.weigh(problem.alphabet().parse(text).unwrap(), Finder::Ga.into());
        let mut claim = Claim::about(&problem, 1, 0.0);
        claim.add_word(weigh("a"));
        claim.add_bound(Bound::unverified(claim.words(), Wide::LOWEST));
        claim.add_word(weigh("ab"));
        let inputs =
            Inputs { model: example("paths").into(), against: None, read_options: Default::default() };
        assert!(result_notes(&claim, &problem, &inputs)[0].contains("please report it"));
    }
}
