//! One word taken apart: its exact weight, that of each prefix, and which positions matter.

use crate::automaton::{Symbol, Word};
use crate::blackbox::Freshness;
use crate::budget::Budget;
use crate::eval::{Direction, SparseModel};
use crate::number::{LazyFraction, Wide};
use crate::problem::{Finder, Problem, QueryProblem, SeriesProblem, Weighed};
use crate::search::cheap::Editor;
use crate::source::Source;

/// The changed words of an automaton are weighed exactly if that takes less work than this.
const MOST_EXACT_WORK: u64 = 90_000_000;
/// The most work for the changed words, where a sweep weighs them in doubles.
const MOST_SWEEP_WORK: u64 = 500_000_000;

/// What an inspection shows about one position of a word.
pub struct Position {
    /// The weight, in the problem's series, of the word up to and including this position. It is `None` if a black
    /// box rules that prefix out.
    pub prefix_weight: Option<Wide>,
    /// For a distance, the weights of that prefix in the model and in the other source.
    pub prefix_sides: Option<[Wide; 2]>,
    /// The replacements for this symbol that give the best and the worst word, with those words' weights. It is `None`
    /// if there is no other symbol, or trying them would cost too much.
    pub changes: Option<[(Symbol, Wide); 2]>,
}

impl Position {
    fn of(prefix: &Weighed, changes: Option<[(Symbol, Wide); 2]>) -> Self {
        let prefix_sides = prefix.sides.as_ref().map(|sides| sides.each_ref().map(|side| side.near));
        Self { prefix_weight: Some(prefix.weight.near), prefix_sides, changes }
    }
}

/// A word's exact weight, and what each of its positions contributes.
pub struct Inspection {
    pub weighed: Weighed,
    /// For a distance, the weights in the model and in the other automaton.
    pub sides: Option<[LazyFraction; 2]>,
    /// The positions from the start of the word. For a command, they end where its queries do.
    pub positions: Vec<Position>,
}

/// The most queries that a command is sent for the prefixes, and again for the changed words.
const MOST_QUERIES: usize = 200;

/// Inspects a word of a problem that has a command. All the words needed are asked at once.
pub fn inspect_by_asking(problem: &QueryProblem, word: Word, wants_positions: bool) -> Option<Inspection> {
    let shown = if wants_positions { word.len().min(MOST_QUERIES) } else { 0 };
    let variants = |position: usize| {
        let is_affordable = (position + 1) * (problem.alphabet().len() - 1) <= MOST_QUERIES;
        let others = problem.symbols_at(position).filter(|symbol| is_affordable && *symbol != word[position]);
        others
            .map(|symbol| [&word[..position], &[symbol], &word[position + 1..]].concat())
            .collect::<Vec<Word>>()
    };
    let variants: Vec<_> = (0..shown).map(variants).collect();
    let asked = [&word[..]].into_iter().chain((1..=shown).map(|length| &word[..length]));
    problem.ask(asked.chain(variants.iter().flatten().map(Vec::as_slice)), Freshness::FromThisRun, &|| false);
    let weigh = |word: &[Symbol]| problem.weigh_unless(word.to_vec(), Finder::User.into(), &|| false);
    let near = |word: &[Symbol]| weigh(word).map(|row| row.weight.near);
    let position = |(position, variants): (usize, &Vec<Word>)| {
        let allowed = variants.iter().filter(|variant| !problem.is_ruled_out(variant));
        let changes = allowed.map(|variant| Some((variant[position], near(variant)?))).collect::<Option<_>>();
        let changes = extremes(problem, changes.unwrap_or_default());
        match problem.is_ruled_out(&word[..=position]) {
            true => Some(Position { prefix_weight: None, prefix_sides: None, changes }),
            false => Some(Position::of(&weigh(&word[..=position])?, changes)),
        }
    };
    let weighed = weigh(&word)?;
    let positions = variants.iter().enumerate().map_while(position).collect();
    Some(Inspection { sides: problem.sides(&weighed), weighed, positions })
}

/// Returns the best and the worst of `changes`, or `None` if there are none.
fn extremes(problem: &Problem, mut changes: Vec<(Symbol, Wide)>) -> Option<[(Symbol, Wide); 2]> {
    changes.sort_by_key(|(_, weight)| std::cmp::Reverse(problem.objective.fitness((*weight).into()).key()));
    changes.first().zip(changes.last()).map(|(best, worst)| [*best, *worst])
}

/// Inspects a word of a problem whose sources are all automata.
pub fn inspect_automata(problem: &SeriesProblem, word: Word) -> Inspection {
    // Weights are exact where that is quick, since differences may cancel and doubles would then show noise.
    let changed_words = word.len() * problem.alphabet().len();
    let is_exact = problem.weighing_work(word.len()).saturating_mul(changed_words as u64) < MOST_EXACT_WORK;
    let (mut positions, replacements): (Vec<_>, _) = if is_exact {
        let prefix = |length| Position::of(&problem.weigh(word[..length].into(), Finder::User.into()), None);
        let weigh = |word: &[Symbol]| problem.lazy().weigh(word.into()).near;
        ((1..=word.len()).map(prefix).collect(), replacements_by_words(problem, &word, weigh))
    } else {
        (approximate_prefixes(problem, &word), replacements_by_sweep(problem, &word))
    };
    for (position, replacements) in positions.iter_mut().zip(replacements) {
        position.changes = extremes(problem, replacements);
    }
    let is_quick = problem.fraction_work(word.len()) < MOST_EXACT_WORK;
    let weighed = problem.weigh(word, Finder::User.into());
    weighed.has_fractions_unless(&|| !is_quick);
    Inspection { sides: problem.sides(&weighed), weighed, positions }
}

/// Weighs each prefix of a word in doubles, and for a distance in both automata too.
fn approximate_prefixes(problem: &SeriesProblem, word: &[Symbol]) -> Vec<Position> {
    let in_source = |source: &Source| {
        let mut weights =
            SparseModel::new(source.automaton()?.clone()).weigh_prefixes(&problem.word_for(source, word));
        Some(weights.split_off(problem.prefix.len()))
    };
    let sides =
        problem.against.as_ref().and_then(|against| in_source(&problem.model).zip(in_source(against)));
    let position = |(index, prefix_weight): (usize, Wide)| Position {
        prefix_weight: Some(prefix_weight),
        prefix_sides: sides.as_ref().map(|(model, against)| [model[index], against[index]]),
        changes: None,
    };
    problem.sparse().weigh_prefixes(word).into_iter().enumerate().map(position).collect()
}

/// For each position of a word, the other symbols that may stand there, each with the weight of the word that results.
type Replacements = Vec<Vec<(Symbol, Wide)>>;

fn other_symbols(problem: &Problem, word: &[Symbol], position: usize) -> impl Iterator<Item = Symbol> {
    problem.symbols_at(position).filter(move |symbol| *symbol != word[position])
}

/// Weighs each changed word from its start.
fn replacements_by_words(
    problem: &Problem,
    word: &[Symbol],
    weigh: impl Fn(&[Symbol]) -> Wide,
) -> Replacements {
    let at = |position: usize| {
        other_symbols(problem, word, position)
            .map(|symbol| (symbol, weigh(&[&word[..position], &[symbol], &word[position + 1..]].concat())))
            .collect()
    };
    (0..word.len()).map(at).collect()
}

/// Weighs the changed words in one sweep, as far as `MOST_SWEEP_WORK` pays for and doubles can hold the weights.
fn replacements_by_sweep(problem: &SeriesProblem, word: &[Symbol]) -> Replacements {
    if !Direction::BOTH.iter().all(|direction| problem.pushed().arcs(*direction).is_in_range) {
        return Vec::new();
    }
    let budget = Budget::default().with_allowance(MOST_SWEEP_WORK);
    let weights = Editor::default().replacements(problem, word, &mut |work| budget.spend(work as u64));
    let others = |(position, weights): (usize, Vec<Wide>)| {
        other_symbols(problem, word, position).map(|symbol| (symbol, weights[symbol.index()])).collect()
    };
    weights.into_iter().enumerate().map(others).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Family, Oracle, problem};

    #[test]
    fn a_sweep_over_a_word_gives_the_weights_of_its_prefixes_and_replacements() {
        for family in [Family::NonNegative, Family::Epsilon, Family::Signed, Family::Train] {
            for seed in 0..10 {
                let automaton = family.automaton(3, seed);
                let (oracle, problem) = (Oracle::new(&automaton), problem(automaton, 1, 6));
                let word = problem.alphabet().parse("012210").unwrap();
                let is_near = |near: Wide, exact: Wide| (near - exact).abs() <= exact.abs() * 1e-9;
                let prefix_weights = problem.sparse().weigh_prefixes(&word);
                for length in 1..=word.len() {
                    let exact = Wide::of_rational(&oracle.weigh(&word[..length]));
                    assert!(is_near(prefix_weights[length - 1], exact), "{family:?} {seed}: prefix {length}");
                }
                let expected =
                    replacements_by_words(&problem, &word, |word| Wide::of_rational(&oracle.weigh(word)));
                let [expected, found] =
                    [expected, replacements_by_sweep(&problem, &word)].map(|all| all.concat());
                assert_eq!((expected.len(), found.len()), (12, 12), "{family:?} {seed}");
                for ((symbol, exact), (found_symbol, near)) in expected.into_iter().zip(found) {
                    assert!(
                        symbol == found_symbol && is_near(near, exact),
                        "{family:?} {seed}: {near:?} for {exact:?}"
                    );
                }
            }
        }
    }
}
