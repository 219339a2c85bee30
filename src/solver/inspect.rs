//! One word taken apart: its exact weight, that of each prefix, and which positions matter.

use num_rational::BigRational;

use crate::automaton::{Symbol, Word};
use crate::blackbox::Freshness;
use crate::eval::{Direction, Workspace};
use crate::number::Wide;
use crate::problem::{Finder, Problem, QueryProblem, SeriesProblem, Weighed};

/// The changed words of an automaton are weighed exactly if that takes less work than this.
const MOST_EXACT_WORK: u64 = 90_000_000;
/// The most work for the vectors of a word's suffixes, which also limits their memory.
const MOST_SUFFIX_WORK: usize = 100_000_000;
/// The most work for the changed words, where each takes one step between a prefix and a suffix.
const MOST_WORK_BY_HALVES: usize = 500_000_000;

/// What an inspection shows about one position of a word.
pub struct Position {
    /// The weight, in the problem's series, of the word up to and including this position.
    pub prefix_weight: Wide,
    /// The replacements for this symbol that give the best and the worst word, with those words' weights. It is `None`
    /// if there is no other symbol, or trying them would cost too much.
    pub changes: Option<[(Symbol, Wide); 2]>,
}

/// A word's exact weight, and what each of its positions contributes.
pub struct Inspection {
    pub weighed: Weighed,
    /// For a distance, the weights in the model and in the other automaton.
    pub sides: Option<[BigRational; 2]>,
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
    let near = |word: &[Symbol]| weigh(word).map(|row| Wide::of_rational(&row.weight));
    let position = |(position, variants): (usize, &Vec<Word>)| {
        let changes =
            variants.iter().map(|variant| Some((variant[position], near(variant)?))).collect::<Option<_>>();
        Some(Position {
            prefix_weight: near(&word[..=position])?,
            changes: extremes(problem, changes.unwrap_or_default()),
        })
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
    let is_exact = problem.exact().cost(word.len()).saturating_mul(changed_words as u64) < MOST_EXACT_WORK;
    let (prefix_weights, replacements) = if is_exact {
        let weigh = |word: &[Symbol]| Wide::of_rational(&problem.exact().weigh(word));
        let prefix_weights = (1..=word.len()).map(|length| weigh(&word[..length])).collect();
        (prefix_weights, replacements_by_words(problem, &word, weigh))
    } else {
        (problem.sparse().weigh_prefixes(&word), replacements_by_halves(problem, &word))
    };
    let mut changes = replacements.into_iter().map(|replacements| extremes(problem, replacements));
    let positions = prefix_weights
        .into_iter()
        .map(|prefix_weight| Position { prefix_weight, changes: changes.next().flatten() })
        .collect();
    let weighed = problem.weigh(word, Finder::User.into());
    Inspection { sides: problem.sides(&weighed), weighed, positions }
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

/// Weighs the changed words from the vectors of the word's prefixes and suffixes, so that each takes one step. It
/// covers as many positions as `MOST_WORK_BY_HALVES` pays for.
fn replacements_by_halves(problem: &SeriesProblem, word: &[Symbol]) -> Replacements {
    let [forward, backward] = Direction::BOTH.map(|direction| problem.pushed().arcs(direction));
    let workspace = &mut Workspace::default();
    let mut suffix = backward.start.clone();
    let mut suffixes = Vec::new();
    for &symbol in word.iter().rev() {
        if workspace.work > MOST_SUFFIX_WORK || !forward.is_in_range || !backward.is_in_range {
            return Vec::new();
        }
        backward.follow_epsilon(&mut suffix, workspace);
        suffixes.push(suffix.clone());
        backward.step(&mut suffix, symbol, workspace);
    }
    let mut prefix = forward.start.clone();
    let mut suffix_entries = vec![0.0; problem.series().states()];
    let mut replacements = Vec::new();
    for (position, suffix) in suffixes.iter().rev().enumerate() {
        if workspace.work > MOST_WORK_BY_HALVES {
            break;
        }
        forward.follow_epsilon(&mut prefix, workspace);
        suffix.entries.iter().for_each(|&(state, entry)| suffix_entries[state.index()] = entry);
        let weigh = |symbol: Symbol| {
            let mut vector = prefix.clone();
            forward.step(&mut vector, symbol, workspace);
            (symbol, vector.times(&suffix_entries) * suffix.scale)
        };
        replacements.push(other_symbols(problem, word, position).map(weigh).collect());
        suffix.entries.iter().for_each(|(state, _)| suffix_entries[state.index()] = 0.0);
        forward.step(&mut prefix, word[position], workspace);
    }
    replacements
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Family, Oracle, problem};

    #[test]
    fn the_halves_of_a_word_give_the_weights_of_its_prefixes_and_replacements() {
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
                    [expected, replacements_by_halves(&problem, &word)].map(|all| all.concat());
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
