//! Using a learned automaton in the place of its command: its best words as a start for a search of the command, and
//! its measured disagreement as a margin on a threshold.

use super::Inputs;
use crate::automaton::Word;
use crate::budget::Budget;
use crate::check::Unobserved;
use crate::format::Input;
use crate::number::Number;
use crate::problem::{Aim, Finder, MaxLength, Problem, Question, SeriesProblem};
use crate::program::flags::with_flags;
use crate::setting::{RequestError, Setting};
use crate::solver::EarlierWord;
use crate::source::Source;
use crate::strategy::{self, EFFORT, Settings};

/// The prover's work on the best words of a learned automaton.
const STARTING_WORK: u64 = 2_000_000_000;
/// That work also takes at most one part in this many of the time that is left.
const STARTING_DIVISOR: u32 = 4;

/// Why a learned automaton cannot be used as asked.
#[derive(Debug, thiserror::Error)]
pub enum LearnedError {
    #[error("--from takes an automaton only for a search of one command, which the automaton stands for")]
    NoCommand,
    #[error("--from: {}", with_flags(&.0.message))]
    Problem(#[from] RequestError),
    #[error(
        "--with-disagreement needs a file that `wfamax learn` wrote; convert and combine drop its disagreement"
    )]
    NotLearned,
    #[error(
        "the disagreement of {name} was measured only on words of {min} to {max} symbols; keep to those lengths"
    )]
    OtherLengths { name: String, min: usize, max: usize },
}

/// Returns the word on which `learned` was furthest from the problem's command, and the `top` best words of the problem
/// with `learned` in the place of that command. Each comes with the weight that it has there.
pub fn starting_words(
    learned: &Input,
    problem: &Problem,
    top: usize,
    budget: &Budget,
) -> Result<Vec<EarlierWord>, LearnedError> {
    if problem.black_boxes().count() != 1 {
        return Err(LearnedError::NoCommand);
    }
    let replaced = |source: &Source| source.automaton().unwrap_or(&learned.source).clone();
    let question =
        Question { threshold: None, wants_shortest: false, shard: None, ..problem.question.clone() };
    let stand_in = SeriesProblem::new(
        replaced(&problem.model),
        problem.against.as_ref().map(replaced),
        question,
        problem.memory,
    )?;
    let renaming = problem.alphabet().matching(stand_in.alphabet()).map_err(Setting::Against.rejecting())?;
    let settings =
        Settings { top, tolerance: 1e-3, seed: 0, is_exhaustive: false, has_opened: false, effort: &EFFORT };
    let share = budget.with_share_of_time(STARTING_DIVISOR, None).with_allowance(STARTING_WORK);
    let claim = strategy::prove(&stand_in, &settings, &share, &mut Unobserved).claim;

    let worst_word = learned.disagreement.as_ref().and_then(|disagreement| disagreement.worst_word.as_ref());
    let worst_word = worst_word.and_then(|text| stand_in.alphabet().parse(text).ok());
    let worst = worst_word
        .and_then(|word| Some(stand_in.weigh(stand_in.admitted(&word)?.into(), Finder::Earlier.into())));
    let best =
        claim.ranking().rows().iter().filter(|row| worst.as_ref().is_none_or(|worst| worst.word != row.word));
    let words = worst.iter().chain(best.map(|row| &**row)).map(|row| {
        EarlierWord::new(
            stand_in.with_prefix(&row.word).iter().map(|symbol| renaming[symbol.index()]).collect::<Word>(),
            Some(stand_in.objective.reported(&row.weight).to_rational().into()),
        )
    });
    Ok(words.filter(|earlier| problem.admitted(&earlier.word).is_some()).collect())
}

/// Returns `threshold`, made easier to reach by the disagreements of the learned inputs. If no word of the automata
/// reaches that, then no word of their commands reaches `threshold`, as far as the disagreement was measured.
pub fn threshold_with_disagreement(
    threshold: &Number,
    question: &Question,
    inputs: &Inputs,
) -> Result<Number, LearnedError> {
    let prefix = inputs.model.source.alphabet().parse(&question.prefix).map_or(0, |prefix| prefix.len());
    let mut moved = None;
    for (input, disagreement) in inputs.all().filter_map(|input| Some((input, input.disagreement.as_ref()?)))
    {
        let (min, max) = disagreement.lengths.clone().into_inner();
        let is_covered =
            matches!(question.lengths.max, MaxLength::UpTo(longest) if longest.saturating_add(prefix) <= max);
        if !is_covered || question.lengths.min.saturating_add(prefix) < min {
            return Err(LearnedError::OtherLengths { name: input.name.clone(), min, max });
        }
        let margin = if question.aim == Aim::Lowest {
            disagreement.worst.clone()
        } else {
            disagreement.worst.negated()
        };
        moved = Some(moved.as_ref().unwrap_or(threshold).plus(&margin));
    }
    moved.ok_or(LearnedError::NotLearned)
}
