//! Soundness: whatever the prover says, at any moment and with any technique, brute force confirms.
//!
//! The problems are signed, sparse, singular, badly scaled, out of range, full of ties, all negative, all zero,
//! cancelling in the twentieth digit, with epsilon arcs, with one symbol, k = 1, minimum lengths, prefixes, patterns,
//! distances, and goals missed in the thirtieth digit. In two families, the sizes of positions, states and symbols
//! differ by up to 10^±400. On half of the problems, each technique also runs alone, from the worst words, both to its
//! end and cut off at a random point. The tests count the bounds that they check, so a technique cannot pass by
//! declining. `WFAMAX_SEEDS=2000` runs 34,000 problems.

use num_traits::Signed;
use rand::SeedableRng;

use super::cheap::CheapMethods;
use super::dominance::DominanceSearch;
use super::finite::{run, techniques, to_the_end};
use super::meet::EnclosureCache;
use super::*;
use crate::automaton::{Word, shortlex};
use crate::budget::{Clock, Stop, UNLIMITED};
use crate::check::Unobserved;
use crate::check::completions::bound_by_norms;
use crate::number::{Score, Wide};
use crate::problem::{Aim, Finder, Lengths, Question};
use crate::search::{Random, below};
use crate::source::Source;
use crate::testing::{Family, Oracle, Tally, ask, example, problem, seeds};

const TOLERANCE: f64 = 1e-9;
pub const SETTINGS: Settings = Settings {
    top: 3,
    tolerance: TOLERANCE,
    seed: 1,
    is_exhaustive: false,
    has_opened: false,
    effort: &EFFORT,
};

pub fn budget(work: u64) -> Budget {
    Budget::new(Clock::new(None), 1 << 28).with_allowance(work)
}

pub fn prove_within(work: u64, problem: &SeriesProblem, settings: &Settings) -> Findings {
    // The solver runs the prover on a thread of the pool. From outside it, each parallel step would wake a thread.
    rayon::scope(|_| prove(problem, settings, &budget(work), &mut Unobserved))
}

fn exhaustive(settings: Settings) -> Settings {
    Settings { is_exhaustive: true, ..settings }
}

/// Expressions, each with a plain test for the same words.
type PatternSample = (&'static str, fn(&str) -> bool);
const PATTERNS: [PatternSample; 6] = [
    ("0.*", |word| word.starts_with('0')),
    (".*10", |word| word.ends_with("10")),
    (".*11.*", |word| word.contains("11")),
    ("(..)*", |word| word.len() % 2 == 0),
    ("([^0]*0[^0]*0[^0]*0)*[^0]*", |word| word.matches('0').count() % 3 == 0),
    ("0*1*2*", |word| word.as_bytes().is_sorted()),
];

fn is_wanted(problem: &SeriesProblem, word: &Word) -> bool {
    let text = problem.alphabet().spell(&problem.with_prefix(word));
    let matches = |pattern: &String| PATTERNS.iter().any(|(own, test)| own == pattern && test(&text));
    problem.question.matching.as_ref().is_none_or(matches)
        && !problem.question.not_matching.as_ref().is_some_and(matches)
}

/// Every word of a problem with its exact score, best first.
pub struct Truth(pub Vec<(Word, Score)>);

impl Truth {
    pub fn of(problem: &SeriesProblem) -> Self {
        let mut all = Oracle::new(problem.model.automaton().unwrap()).all(&problem.prefix, problem.lengths);
        if let Some(other) = &problem.against {
            let others = Oracle::new(other.automaton().unwrap()).all(&problem.prefix, problem.lengths);
            all.iter_mut()
                .zip(others)
                .for_each(|((_, weight), (_, other))| *weight = (&*weight - other).abs());
        }
        if problem.question.is_absolute {
            all.iter_mut().for_each(|(_, weight)| *weight = weight.abs());
        }
        all.retain(|(word, _)| is_wanted(problem, word));
        let score = |weight: num_rational::BigRational| match &problem.question.aim {
            Aim::Highest => weight,
            Aim::Lowest => -weight,
            Aim::Nearest(target) => -(weight - target.to_rational()).abs(),
        };
        let mut scored: Vec<(Word, Score)> =
            all.into_iter().map(|(word, weight)| (word, score(weight).into())).collect();
        scored.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| shortlex(&a.0, &b.0)));
        Self(scored)
    }

    /// The promise of `Claim::bound`, and that the rows' scores are exact.
    pub fn confirm(&self, findings: &Findings, case: &str) {
        self.confirm_rest(findings, case);
        if let Some(best) = findings.claim.ranking().best() {
            assert!(
                self.0.iter().any(|(word, score)| *word == best.word && *score == best.score),
                "{case}: wrong weight"
            );
        }
    }

    /// Returns whether the claim has a bound by `technique`, and a word outside its ranking to check that against.
    pub fn tests_bound_by(&self, findings: &Findings, technique: &str) -> bool {
        findings.claim.bound().is_some_and(|bound| bound.technique() == technique)
            && findings.claim.ranking().rows().len() < self.0.len()
    }

    pub fn confirm_rest(&self, findings: &Findings, case: &str) {
        assert!(!findings.claim.is_refuted(), "{case}: refuted in {}", findings.activity);
        let rows = findings.claim.ranking().rows();
        let outside = self.0.iter().find(|(word, _)| rows.iter().all(|row| row.word != *word));
        if let Some(((word, score), rest)) = outside.zip(findings.claim.bound().map(|bound| bound.score())) {
            let is_below_rest =
                rest > Wide::LOWEST && (score.near.up(8) < rest || *score <= rest.to_rational().into());
            let is_below_last = findings.claim.ranking().last().is_some_and(|last| *score <= last.score);
            assert!(
                is_below_rest || is_below_last,
                "{case}: {word:?} scores {:?} above {rest:?} in {}",
                score.near,
                findings.activity
            );
        }
    }
}

/// Checks every report.
struct Judge<'a> {
    truth: &'a Truth,
    case: String,
}

impl Observer for Judge<'_> {
    fn report(&mut self, findings: &Findings) {
        self.truth.confirm(findings, &self.case);
    }
}

pub struct Case {
    pub problem: SeriesProblem,
    pub truth: Truth,
    pub settings: Settings,
    pub name: String,
}

impl Case {
    pub fn new(problem: SeriesProblem, top: usize, name: String) -> Self {
        Self { truth: Truth::of(&problem), problem, settings: Settings { top, ..SETTINGS }, name }
    }

    /// A random question of any kind about a random automaton.
    fn random(family: Family, seed: u64) -> Self {
        // The automaton draws from the same seed, and its size must not follow from that of the alphabet.
        let random = &mut Random::seed_from_u64(seed);
        random.jump();
        let symbols = 1 + below(random, 3);
        let longest = match family {
            Family::FarApart | Family::FarApartLayers => [6, 5, 3],
            Family::OutOfRange | Family::BadlyScaled | Family::Epsilon | Family::Train => [11, 6, 3],
            _ => [12, 7, 4],
        };
        let max = 1 + below(random, longest[symbols - 1]);
        let lengths = Lengths { min: [1, 0, below(random, max + 1), 1][below(random, 4)], max };
        let model = Source::from(family.automaton(symbols, seed));
        let against = (below(random, 5) == 0).then(|| Source::from(family.automaton(symbols, !seed)));
        let prefix = ["", "", "", "00"][below(random, 4)].into();
        let aim = if below(random, 3) == 0 { Aim::Lowest } else { Aim::Highest };
        let is_absolute = below(random, 6) == 0;
        let mut question =
            Question { lengths: lengths.into(), aim, is_absolute, prefix, ..Question::default() };
        let mut pattern =
            || PATTERNS.get(below(random, 4 * PATTERNS.len())).map(|(text, _)| text.to_string());
        let narrowed = Question { matching: pattern(), not_matching: pattern(), ..question.clone() };
        if ask(model.clone(), None, narrowed.clone()).is_ok() {
            question = narrowed;
        }
        if below(random, 3) == 0 {
            // A value that some word has exactly, or misses in the thirtieth digit.
            let plain = ask(model.clone(), against.clone(), question.clone()).unwrap();
            let truth = Truth::of(&plain).0;
            let word = &truth[[0, below(random, truth.len())][below(random, 2)]].0;
            let miss = crate::testing::rational(
                ["1", "1.000000000000000000000000000001", "0.999999999999999999999999999999"]
                    [below(random, 3)],
            );
            let value =
                (plain.objective.reported(&plain.lazy().weigh(word.clone())).to_rational() * miss).into();
            if below(random, 2) == 0 {
                question.threshold = Some(value)
            } else {
                question.aim = Aim::Nearest(value)
            }
        }
        Self::new(
            ask(model, against, question).unwrap(),
            [1, 3, 10][below(random, 3)],
            format!("{family:?} {seed}"),
        )
    }

    /// One technique alone, knowing only the worst words.
    pub fn run_alone(&self, name: &str, work: u64) -> Findings {
        let mut judge = Judge { truth: &self.truth, case: format!("{} by {name}", self.name) };
        let findings = run(&self.problem, &self.settings, &budget(work), &mut judge, |proof, intervals| {
            bound_by_norms(proof);
            let mut worst = self.truth.0.iter().rev().take(self.settings.top);
            worst.try_for_each(|(word, _)| proof.weigh(word, Finder::User))?;
            let mut technique = techniques(
                Default::default(),
                CheapMethods::new(proof),
                intervals,
                &EnclosureCache::default(),
                1,
            )
            .into_iter()
            .find(|technique| technique.name() == name)
            .unwrap();
            technique.estimate(&self.problem).ok_or(Stop::Unsuited)?;
            to_the_end(&mut *technique, proof)?;
            Err(Stop::Halted)
        });
        self.truth.confirm(&findings, &self.name);
        findings
    }

    fn is_answered(&self, findings: &Findings) -> bool {
        let verdict = findings.claim.verdict();
        verdict.is_final
            && (verdict.answer.is_some() || verdict.proved_ranks == self.settings.top.min(self.truth.0.len()))
    }
}

pub const ALONE: [&str; 10] = [
    "ellipsoids",
    "cones",
    "join",
    "intervals",
    "sum of squares",
    "dominance",
    "exact enumeration",
    "test for zero",
    "state ceilings",
    "Euclidean norms",
];

pub fn for_each_case(check: impl Fn(Case) + Sync) {
    for_one_case_in(1, check);
}

/// Takes equally many cases from every family. `WFAMAX_SEEDS` asks for a longer run.
pub fn for_one_case_in(share: u64, check: impl Fn(Case) + Sync) {
    use rayon::prelude::*;
    (0..seeds(170).div_ceil(share)).into_par_iter().for_each(|seed| {
        Family::all()
            .iter()
            .zip(0..)
            .for_each(|(&family, offset)| check(Case::random(family, seed * 16 + offset)));
    });
}

#[test]
fn every_question_is_answered_as_brute_force_answers_it() {
    for_each_case(|case| {
        let mut judge = Judge { truth: &case.truth, case: case.name.clone() };
        for findings in [
            prove(&case.problem, &case.settings, &budget(UNLIMITED), &mut judge),
            prove(&case.problem, &exhaustive(case.settings), &budget(UNLIMITED), &mut judge),
        ] {
            case.truth.confirm(&findings, &case.name);
            assert!(case.is_answered(&findings), "{}: no proof", case.name);
            let found = findings.claim.ranking().rows().iter().map(|row| &row.word);
            let is_true_order = found.eq(case.truth.0.iter().take(case.settings.top).map(|(word, _)| word));
            assert!(is_true_order || case.problem.goal.is_some(), "{}: wrong words", case.name);
        }
    });
}

#[test]
fn each_technique_is_sound_from_a_poor_start_and_when_cut_off() {
    let [whole, cut_off, with_epsilon] = [(); 3].map(|()| Tally::default());
    for_one_case_in(2, |case| {
        let random = &mut Random::seed_from_u64(case.truth.0.len() as u64);
        for technique in ALONE {
            let is_tested = |work| case.truth.tests_bound_by(&case.run_alone(technique, work), technique);
            let has_bound = is_tested(u64::MAX);
            whole.add_if(has_bound, technique);
            with_epsilon.add_if(has_bound && case.problem.series().has_epsilon_arcs(), technique);
            cut_off.add_if(is_tested(1 << (10 + below(random, 12))), technique);
        }
        let mut judge = Judge { truth: &case.truth, case: case.name.clone() };
        let cut_off = budget(1 << (10 + below(random, 12)));
        case.truth.confirm(&prove(&case.problem, &case.settings, &cut_off, &mut judge), &case.name);
    });
    whole.assert_at_least(ALONE.into_iter().zip([450, 400, 450, 500, 500, 70, 500, 25, 35, 300]));
    cut_off.assert_at_least(ALONE.into_iter().zip([120, 100, 280, 320, 320, 35, 220, 12, 25, 200]));
    // Epsilon arcs go only with weights that cannot cancel, for which there is no test for zero.
    with_epsilon.assert_at_least(ALONE.into_iter().zip([70, 70, 70, 80, 80, 40, 80, 0, 20, 20]));
}

#[test]
fn pruning_proves_larger_problems_from_a_poor_start() {
    let mut proved = [0; 2];
    for (family, seed) in (0..40)
        .flat_map(|seed| [Family::Contracting, Family::Signed, Family::Ties].map(|family| (family, seed)))
    {
        let aim = if seed % 2 == 0 { Aim::Highest } else { Aim::Lowest };
        let question = Question {
            lengths: Lengths { min: 1 + seed as usize % 3 * 3, max: 9 }.into(),
            aim,
            ..Question::default()
        };
        let case = Case::new(
            ask(family.automaton(2, seed).into(), None, question).unwrap(),
            10,
            format!("{family:?} {seed}"),
        );
        for (technique, proved) in ALONE.into_iter().zip(&mut proved) {
            *proved += usize::from(case.is_answered(&case.run_alone(technique, u64::MAX)));
        }
    }
    assert!(proved[0] >= 100 && proved[1] >= 20, "ellipsoids and cones proved {proved:?} of 120");
}

#[test]
fn each_bound_alone_proves_problems_that_it_must_prune() {
    for (family, technique) in [
        (Family::NonNegative, "dominance"),
        (Family::Epsilon, "dominance"),
        (Family::Train, "ellipsoids"),
        (Family::Train, "sum of squares"),
        (Family::Signed, "sum of squares"),
    ] {
        let mut pruned = 0;
        for seed in 0..12 {
            let aim = if seed % 2 == 0 { Aim::Highest } else { Aim::Lowest };
            let question = Question {
                lengths: Lengths { min: 6 - seed as usize % 3, max: 6 }.into(),
                aim,
                ..Question::default()
            };
            let problem = ask(family.automaton(3, seed).into(), None, question).unwrap();
            let case = Case::new(problem, 3, format!("{family:?} {seed}"));
            let findings = case.run_alone(technique, u64::MAX);
            let is_proved = case.is_answered(&findings)
                && findings.claim.bound().map(|bound| bound.technique()) == Some(technique);
            pruned += usize::from(is_proved && findings.evaluated < 300);
        }
        assert!(pruned >= 8, "{technique} pruned {pruned} of 12 {family:?} problems");
    }
}

#[test]
fn dominance_with_a_binding_cap_agrees_with_the_whole_join() {
    for seed in 0..4 {
        let automaton =
            crate::generate::random_automaton(crate::generate::Kind::Stochastic, 9, 4, seed).unwrap();
        let aim = if seed % 2 == 0 { Aim::Highest } else { Aim::Lowest };
        let question = Question {
            lengths: Lengths { min: 1 + seed as usize, max: 10 }.into(),
            aim,
            ..Question::default()
        };
        let (problem, settings) =
            (ask(automaton.into(), None, question).unwrap(), Settings { top: 40, ..SETTINGS });
        let pruned = run(&problem, &settings, &budget(UNLIMITED), &mut Unobserved, |proof, _| {
            schedule::run(proof, vec![Box::new(DominanceSearch::default())])
        });
        assert_eq!(words(&pruned), words(&prove_within(UNLIMITED, &problem, &exhaustive(settings))));
        let mut rungs: Vec<_> = pruned.attempts.iter().map(|attempt| attempt.ranks).collect();
        rungs.dedup();
        assert_eq!(rungs, [1, 32, 40]);
    }
}

#[test]
fn short_words_at_the_frontier_count_once_among_the_wanted_ones() {
    for max in 2..8 {
        let question = Question { lengths: Lengths { min: 1, max }.into(), ..Question::default() };
        let fading = "q0: [1]\nfinal: [1]\ndelta[a] [[0.31]]\ndelta[b] [[0.23]]\ndelta[c] [[-0.17]]"
            .parse::<crate::Automaton>()
            .unwrap();
        let case = Case::new(ask(fading.into(), None, question).unwrap(), 5, format!("k = {max}"));
        assert!(case.is_answered(&case.run_alone("ellipsoids", u64::MAX)), "{}", case.name);
    }
}

fn words(findings: &Findings) -> Vec<&Word> {
    findings.claim.ranking().rows().iter().map(|row| &row.word).collect()
}

#[test]
fn the_prover_agrees_with_the_whole_join_beyond_brute_force() {
    let (problem, settings) = (problem(example("rugged").source, 1, 10), Settings { top: 25, ..SETTINGS });
    let (pruned, joined) = (
        prove_within(UNLIMITED, &problem, &settings),
        prove_within(UNLIMITED, &problem, &exhaustive(settings)),
    );
    assert_eq!(words(&pruned), words(&joined));
    assert!(joined.evaluated >= 6u64.pow(10) && pruned.evaluated < joined.evaluated / 10);
    // With little memory the join streams the middle of the words.
    let cramped = Budget::new(Clock::new(None), 100_000);
    assert_eq!(words(&prove(&problem, &exhaustive(settings), &cramped, &mut Unobserved)), words(&joined));
}

#[test]
fn an_automaton_in_another_basis_with_spare_states_is_at_distance_zero() {
    let model = example("rugged").source;
    let spare = model.difference(&model).unwrap().sum(&model).unwrap();
    for other in [spare.reduced().unwrap(), spare] {
        let question = Question { lengths: Lengths { min: 1, max: 60 }.into(), ..Question::default() };
        let problem = ask(model.clone().into(), Some(other.into()), question).unwrap();
        let findings = prove_within(UNLIMITED, &problem, &Settings { tolerance: 0.0, ..SETTINGS });
        assert_eq!(findings.claim.ranking().best().unwrap().score.near, Wide::ZERO);
        assert!(findings.claim.bound().unwrap().score() <= Wide::ZERO);
    }
}
