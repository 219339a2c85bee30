//! The verdicts of comparisons, on trials whose cost is counted in words so that they repeat.

use std::sync::Arc;

use super::*;
use crate::blackbox::{BlackBox, BlackBoxOptions, weigher};
use crate::budget::USUAL_MEMORY;
use crate::number::Wide;
use crate::problem::{Lengths, Problem, Question};
use crate::search::ga::{Parameter, Preset};
use crate::search::{EvaluatorOptions, fraction};
use crate::solver::trial_ground;
use crate::source::Source;
use crate::testing::{example, problem};

fn packed(value: f64) -> Packed {
    Wide::from(value).into()
}

fn comparison(settings: [Parameters; 2], target: f64, seed: u64) -> Comparison {
    Comparison::new(settings, packed(target), Duration::from_secs(3600), seed)
}

/// Returns a black box whose best words, of 12 symbols, weigh 12.
fn counting_problem() -> Arc<Problem> {
    let model = weigher(["a", "b"], |word| word.iter().filter(|symbol| **symbol == "a").count() as f64);
    let black_box =
        BlackBox::new(Arc::new(std::sync::Mutex::new(model)), BlackBoxOptions::default()).unwrap();
    let question = Question { lengths: Lengths { min: 1, max: 12 }.into(), ..Question::default() };
    Arc::new(Problem::new(Source::BlackBox(black_box.into()), None, question, USUAL_MEMORY).unwrap())
}

#[test]
fn the_evidence_follows_its_formula() {
    let factorial = |n: u32| (1..=n).map(f64::from).product::<f64>();
    for (wins, losses) in (0..20).flat_map(|wins| (0..20).map(move |losses| (wins, losses))) {
        let mut evidence = Evidence::default();
        // The results alternate for as long as they can, so that the evidence never falls.
        (0..wins.min(losses)).flat_map(|_| [true, false]).for_each(|is_win| evidence.add(is_win));
        (0..u32::abs_diff(wins, losses)).for_each(|_| evidence.add(wins > losses));
        let ratio = 2f64.powi((wins + losses) as i32) * factorial(wins) * factorial(losses)
            / factorial(wins + losses + 1);
        let side = if wins > losses { Difference::Sooner } else { Difference::Later };
        assert_eq!(
            evidence.difference(),
            if ratio >= 20.0 { side } else { Difference::Unclear },
            "{wins}:{losses}"
        );
    }
}

#[test]
fn equal_settings_are_seldom_called_different_however_long_one_watches() {
    let (ground, usual) =
        (trial_ground(&counting_problem(), EvaluatorOptions::default()), Parameters::for_queries());
    let run = |seed| ground.run(usual, seed, packed(12.0), Duration::MAX, &Budget::default()).unwrap();
    let real_trials: Vec<_> = (0..100).map(run).collect();
    let is_ever_different = |seed: &u64| {
        let (mut comparison, mut random) =
            (comparison([usual; 2], 12.0, *seed), Random::seed_from_u64(!seed));
        (0..1000).any(|_| {
            // The two draw their trials apart, and the machine is always slower for the first of a round.
            let mut slowdown = 3.0;
            comparison.add_round(|_, _| {
                let trial = real_trials[(fraction(&mut random) * 100.0) as usize];
                Some(Trial { cost: trial.cost * std::mem::replace(&mut slowdown, 1.0), ..trial })
            });
            comparison.contenders[1].difference() != Difference::Unclear
        })
    };
    let false_alarms = (0..1000).filter(is_ever_different).count();
    assert!((1..=50).contains(&false_alarms), "{false_alarms} of 1000");
}

#[test]
fn a_harmful_setting_is_later_and_no_trial_exceeds_its_queries() {
    let problem = counting_problem();
    let (ground, usual) = (trial_ground(&problem, EvaluatorOptions::default()), Parameters::for_queries());
    let blind = usual
        .with(Parameter::LocalSearch, 0.0)
        .with(Parameter::Immigrants, 1.0)
        .with(Parameter::Population, 300.0);
    for (settings, expected) in [([usual, blind], Difference::Later), ([blind, usual], Difference::Sooner)] {
        let mut comparison = comparison(settings, 12.0, 1);
        assert!((0..20).all(|_| comparison.run_round(&ground, &Budget::default())));
        assert_eq!(comparison.contenders[1].difference(), expected);
        let mut trials = comparison.contenders.iter().flat_map(|contender| &contender.trials);
        assert!(trials.all(|trial| trial.cost <= TRIAL_QUERIES as f64));
    }
    assert!(problem.queries().unwrap() <= 80 * TRIAL_QUERIES as u64);
}

#[test]
fn a_higher_target_drops_only_trials_that_the_old_one_ended() {
    let problem = problem(example("paths").source, 1, 4);
    let ground = trial_ground(problem.shared(), EvaluatorOptions::default());
    let settings = [Preset::Default, Preset::Paper].map(Parameters::of);
    for (target, time, rounds_kept) in [(0.5, Duration::from_secs(3600), 0), (7.0, Duration::ZERO, 1)] {
        let mut comparison = Comparison::new(settings, packed(target), time, 1);
        assert!(comparison.run_round(&ground, &Budget::default()));
        comparison.raise_target(packed(8.0));
        assert_eq!(comparison.rounds(), rounds_kept);
    }
    let (mut comparison, cancelled) = (comparison(settings, 7.0, 1), Budget::default());
    cancelled.cancel();
    assert!(!comparison.run_round(&ground, &cancelled) && comparison.rounds() == 0);
}
