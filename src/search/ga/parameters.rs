//! The parameters of the genetic algorithm: one table for flags, panel and result document.

use std::ops::RangeInclusive;

use serde_json::Value;

use crate::limits;
use crate::problem::SeriesProblem;
use crate::search::landscape::sparse_word_work;
use crate::setting::Setting;

/// Where words are slow to weigh, the usual population is as large as can be weighed with this much work.
const POPULATION_WORK: usize = 30_000_000;
/// The usual population is never smaller than this.
const SMALL_POPULATION: usize = 24;

/// A named set of values for all parameters. The discriminant indexes `Description::values`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Preset {
    /// The values that measurement supports, with the operators that the paper lacks.
    #[default]
    Default,
    /// The algorithm as Gutiérrez et al. published it.
    Paper,
}

/// Where the first words come from, in the order of the parameter's choices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FirstWords {
    /// The length and the symbols are drawn uniformly.
    Random,
    /// The words are those of random paths through the automaton, and the cheap methods add theirs.
    Paths,
    /// The best of all short words are taken.
    Short,
}

/// A setting of the genetic algorithm. The discriminant indexes `PARAMETERS`, which explains each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    Population,
    Beta,
    ChildrenRate,
    MutationProbability,
    MutationRate,
    StagnationLimit,
    StagnationBoost,
    ChildMutation,
    RepeatMutation,
    ShiftMutation,
    AlignedCrossover,
    Splices,
    LocalSearch,
    Duplicates,
    RestartAfter,
    Immigrants,
    Start,
    CrossoverPoints,
    CrossoverTries,
    MigrateEvery,
}

/// The values that a parameter may take. All are stored as doubles, and a choice as the position of its name.
pub enum Domain {
    Count(RangeInclusive<usize>),
    Real(RangeInclusive<f64>),
    Choice(&'static [&'static str]),
}

/// One row of `PARAMETERS`: how a parameter is named, explained, limited and preset.
pub struct Description {
    pub parameter: Parameter,
    pub flag: &'static str,
    pub help: &'static str,
    pub domain: Domain,
    /// What one press of an arrow key adds.
    step: f64,
    /// The parameter's value in each `Preset`.
    values: [f64; 2],
}

/// The domain of a probability or a proportion.
const SHARE: Domain = Domain::Real(0.0..=1.0);
/// The domain of a number of generations.
const GENERATIONS: Domain = Domain::Count(0..=1_000_000_000);

/// Builds a `Description` from positional arguments, which keeps the table short.
const fn row(
    parameter: Parameter,
    flag: &'static str,
    domain: Domain,
    step: f64,
    values: [f64; 2],
    help: &'static str,
) -> Description {
    Description { parameter, flag, help, domain, step, values }
}

/// The description of every parameter, in the order of `Parameter`.
#[rustfmt::skip]
pub static PARAMETERS: [Description; 20] = [
    row(Parameter::Population, "population", Domain::Count(2..=limits::POPULATION), 20.0, [400.0, 200.0],
        "Words in each island's population (N)"),
    row(Parameter::Beta, "beta", Domain::Real(1.0..=1e6), 5.0, [30.0, 30.0],
        "How many times likelier the best word is selected than the worst"),
    row(Parameter::ChildrenRate, "children-rate", SHARE, 0.05, [0.8, 0.8],
        "Share of the next population taken from the children (cr)"),
    row(Parameter::MutationProbability, "mutation-probability", SHARE, 0.05, [0.2, 0.1],
        "Chance that a word of the population mutates (mp)"),
    row(Parameter::MutationRate, "mutation-rate", SHARE, 0.05, [0.1, 0.1],
        "Rate of edits along a word that mutates (lambda)"),
    row(Parameter::StagnationLimit, "stagnation-limit", GENERATIONS, 5.0, [10.0, 10.0],
        "Generations without a better word after which mutation is boosted"),
    row(Parameter::StagnationBoost, "stagnation-boost", Domain::Real(1.0..=1000.0), 1.0, [3.0, 3.0],
        "What the boost multiplies the mutation probability by"),
    row(Parameter::ChildMutation, "child-mutation", Domain::Choice(&["off", "on"]), 1.0, [1.0, 0.0],
        "Whether children mutate too, before they are weighed"),
    row(Parameter::RepeatMutation, "repeat-mutation", SHARE, 0.05, [0.1, 0.0],
        "Share of mutations that repeat a short factor of the word"),
    row(Parameter::ShiftMutation, "shift-mutation", SHARE, 0.05, [0.8, 0.0],
        "Share of the other mutations that delete a few symbols and insert as many"),
    row(Parameter::AlignedCrossover, "aligned-crossover", SHARE, 0.05, [0.95, 0.0],
        "Share of crossovers that cut both parents equally far from their ends"),
    row(Parameter::Splices, "splices", Domain::Count(0..=limits::POPULATION), 1.0, [8.0, 0.0],
        "The most children in a generation that are rebuilt from halves of recent words, or edited where that is too costly"),
    row(Parameter::LocalSearch, "local-search", Domain::Choice(&["off", "on"]), 1.0, [0.0, 0.0],
        "Whether generations of small edits to the best word take a share that follows their success"),
    row(Parameter::Duplicates, "duplicates", Domain::Choice(&["keep", "demote"]), 1.0, [1.0, 0.0],
        "Whether copies of a word keep its rank or go to the bottom"),
    row(Parameter::RestartAfter, "restart-after", GENERATIONS, 10.0, [20.0, 0.0],
        "Stagnant generations after which an island starts afresh; 0 never"),
    row(Parameter::Immigrants, "immigrants", SHARE, 0.05, [0.0, 0.0],
        "Share of the population replaced by new words each generation"),
    row(Parameter::Start, "start", Domain::Choice(&["random", "paths", "short"]), 1.0, [1.0, 0.0],
        "First words: uniform, along heavy paths and from a beam, or the best short ones"),
    row(Parameter::CrossoverPoints, "crossover-points", Domain::Count(1..=MAX_POINTS), 1.0, [1.0, 1.0],
        "Cut points in each parent"),
    row(Parameter::CrossoverTries, "crossover-tries", Domain::Count(1..=100), 1.0, [1.0, 1.0],
        "Crossovers tried for each pair of parents; the best is kept"),
    row(Parameter::MigrateEvery, "migrate-every", GENERATIONS, 50.0, [0.0, 0.0],
        "Generations between islands passing on their best word; 0 never"),
];

/// The most cut points that a crossover may make in each parent.
pub const MAX_POINTS: usize = 16;

impl Parameter {
    pub fn setting(self) -> Setting {
        Setting::Parameter(self.describe().flag)
    }

    pub fn describe(self) -> &'static Description {
        &PARAMETERS[self as usize]
    }
}

impl Description {
    fn range(&self) -> RangeInclusive<f64> {
        match &self.domain {
            Domain::Count(range) => *range.start() as f64..=*range.end() as f64,
            Domain::Real(range) => range.clone(),
            Domain::Choice(names) => 0.0..=(names.len() - 1) as f64,
        }
    }

    /// Describes the allowed values, for help and error messages.
    pub fn allowed(&self) -> String {
        match &self.domain {
            Domain::Count(range) => format!("a whole number from {} to {}", range.start(), range.end()),
            Domain::Real(range) => format!("a number from {} to {}", range.start(), range.end()),
            Domain::Choice(names) => format!("one of {}", names.join(", ")),
        }
    }

    pub fn parse(&self, text: &str) -> Result<f64, String> {
        let value = match &self.domain {
            Domain::Count(_) => text.parse::<usize>().ok().map(|count| count as f64),
            Domain::Real(_) => text.parse().ok(),
            Domain::Choice(names) => {
                names.iter().position(|name| *name == text).map(|position| position as f64)
            }
        };
        value
            .filter(|value| self.range().contains(value))
            .ok_or_else(|| format!("must be {}", self.allowed()))
    }

    pub fn show(&self, value: f64) -> String {
        if let Domain::Choice(names) = self.domain { names[value as usize].into() } else { value.to_string() }
    }

    pub fn to_json(&self, value: f64) -> Value {
        match self.domain {
            Domain::Count(_) => (value as u64).into(),
            Domain::Real(_) => value.into(),
            Domain::Choice(_) => self.show(value).into(),
        }
    }

    /// Returns the value that is `steps` presses of an arrow key away, rounded to nine decimals and kept in the domain.
    pub fn stepped(&self, value: f64, steps: i32) -> f64 {
        let moved = ((value + self.step * f64::from(steps)) * 1e9).round() / 1e9;
        moved.clamp(*self.range().start(), *self.range().end()) + 0.0
    }
}

/// A value for every `Parameter`. Each lies in its parameter's domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters([f64; PARAMETERS.len()]);

impl Parameters {
    pub fn of(preset: Preset) -> Self {
        Self(PARAMETERS.each_ref().map(|description| description.values[preset as usize]))
    }

    pub fn with(mut self, parameter: Parameter, value: f64) -> Self {
        debug_assert!(parameter.describe().range().contains(&value));
        self.0[parameter as usize] = value;
        self
    }

    pub fn get(&self, parameter: Parameter) -> f64 {
        self.0[parameter as usize]
    }

    pub fn count(&self, parameter: Parameter) -> usize {
        self.get(parameter) as usize
    }

    /// Whether a parameter with two choices is set to the second.
    pub fn is_on(&self, parameter: Parameter) -> bool {
        self.get(parameter) > 0.0
    }

    pub fn start(&self) -> FirstWords {
        [FirstWords::Random, FirstWords::Paths, FirstWords::Short][self.count(Parameter::Start)]
    }

    /// Returns the mutation probability in force after `stagnation` generations without a better word.
    pub fn mutation_probability(&self, stagnation: u64) -> f64 {
        let is_boosted = stagnation > self.count(Parameter::StagnationLimit) as u64;
        let boost = if is_boosted { self.get(Parameter::StagnationBoost) } else { 1.0 };
        (self.get(Parameter::MutationProbability) * boost).min(1.0)
    }

    /// Returns the defaults for automata. A large sparse one may get a smaller population, so that generations stay
    /// quick.
    pub fn for_automata(problem: &SeriesProblem) -> Self {
        let usual = Self::of(Preset::Default);
        let affordable = sparse_word_work(problem).map_or(usize::MAX, |work| POPULATION_WORK / work.max(1));
        usual.with(
            Parameter::Population,
            affordable.clamp(SMALL_POPULATION, usual.count(Parameter::Population)) as f64,
        )
    }

    /// Returns the defaults for a problem in which each word costs a query. The population is small, and many mutations
    /// repeat a factor, since networks tend to miscount repetitions.
    pub fn for_queries() -> Self {
        let changes = [
            (Parameter::Population, SMALL_POPULATION as f64),
            (Parameter::MutationProbability, 0.5),
            (Parameter::AlignedCrossover, 0.5),
            (Parameter::ShiftMutation, 0.4),
            (Parameter::RepeatMutation, 0.5),
            (Parameter::RestartAfter, 10.0),
            (Parameter::Splices, 0.0),
            (Parameter::LocalSearch, 1.0),
        ];
        changes.into_iter().fold(Self::of(Preset::Default), |parameters, (parameter, value)| {
            parameters.with(parameter, value)
        })
    }
}
