//! One word taken apart: its exact weight, that of each prefix, and which positions matter.

use num_rational::BigRational;

use crate::automaton::{Symbol, Word};
use crate::eval::{SparseScratch, Wide};
use crate::network::Freshness;
use crate::problem::{Finder, Problem, Weighed};

/// The most transitions followed to weigh the prefixes, and again to weigh the changed words. Later positions are left
/// out once it is spent.
const MOST_WORK: usize = 30_000_000;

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
    /// The positions from the start of the word, as far as they were affordable.
    pub positions: Vec<Position>,
}

/// The most queries that a command is sent for the prefixes, and again for the changed words.
const MOST_QUERIES: usize = 200;

/// Takes apart a word of any length. A command is asked about its prefixes and changes only if `may_ask_more`, and the
/// result is `None` if it no longer answers.
pub fn inspect(problem: &Problem, word: Word, may_ask_more: bool) -> Option<Inspection> {
    match problem.has_command() {
        true => inspect_by_asking(problem, word, may_ask_more),
        false => Some(inspect_automata(problem, word)),
    }
}

/// Inspects a word of a problem that has a command. All the words needed are asked at once.
fn inspect_by_asking(problem: &Problem, word: Word, wants_positions: bool) -> Option<Inspection> {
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
fn inspect_automata(problem: &Problem, word: Word) -> Inspection {
    let (model, series, symbols) = (problem.sparse(), problem.series(), problem.alphabet().len());
    let per_word = (word.len() + 1) * (4 + series.transitions().len() / symbols + series.epsilon_depth());
    let mut scratch = SparseScratch::default();
    // Weights are exact where that is quick, since differences may cancel and doubles would then show noise.
    let is_exact =
        problem.exact.cost(word.len()).saturating_mul((word.len() * symbols) as u64) < 3 * MOST_WORK as u64;
    let mut weigh = |word: &[Symbol]| match is_exact {
        true => Wide::of_rational(&problem.exact.weigh(word)),
        false => model.weigh(word, &mut scratch),
    };
    let mut changed = word.clone();
    let mut positions = Vec::new();
    for position in 0..word.len().min(MOST_WORK / per_word + 1) {
        let is_affordable = (position + 1) * symbols * per_word <= MOST_WORK;
        let others = problem.symbols_at(position).filter(|symbol| is_affordable && *symbol != word[position]);
        let changes: Vec<_> = others
            .map(|symbol| {
                changed[position] = symbol;
                (symbol, weigh(&changed))
            })
            .collect();
        changed[position] = word[position];
        let changes = extremes(problem, changes);
        positions.push(Position { prefix_weight: weigh(&word[..=position]), changes });
    }
    let weighed = problem.weigh(word, Finder::User.into());
    Inspection { sides: problem.sides(&weighed), weighed, positions }
}
