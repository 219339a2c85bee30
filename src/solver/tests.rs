use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::automaton::{Automaton, Word};
use crate::budget::Budget;
use crate::check::{Bound, Claim, Findings, Observer, Status};
use crate::number::Wide;
use crate::problem::{Finder, Lengths, Problem, SeriesProblem};
use crate::search::ga::{Parameter, Parameters, Preset};
use crate::strategy::Settings;
use crate::testing::{Family, Oracle, example, problem};

fn rugged(max: usize) -> Arc<Problem> {
    problem(example("rugged").source, 1, max).shared().clone()
}

fn ga(generations: u64, threads: usize) -> Config {
    Config { method: Method::Ga, generations: Some(generations), threads, ..Config::default() }
}

fn solve(problem: Arc<Problem>, config: Config) -> Outcome {
    RunningSearch::start(problem, config).unwrap().into_outcome()
}

fn words(findings: &Findings) -> Vec<Word> {
    findings.claim.ranking().rows().iter().map(|row| row.word.clone()).collect()
}

fn wait_for(solver: &RunningSearch, is_awaited: impl Fn(&Snapshot) -> bool) -> Snapshot {
    std::iter::repeat_with(|| solver.snapshots.recv_timeout(Duration::from_secs(60)).unwrap())
        .find(is_awaited)
        .unwrap()
}

fn paused(config: Config) -> Config {
    Config { mode: Mode::Live, pace: Pace::PerSecond(1000), starts_paused: true, ..config }
}

#[test]
fn the_same_seed_threads_and_generations_give_the_same_words_at_any_pace() {
    let parameters = Parameters::of(Preset::Default).with(Parameter::MigrateEvery, 7.0);
    let config = Config { parameters, top: 50, ..ga(25, 3) };
    let batch = solve(rugged(40), config.clone());
    let solver = RunningSearch::start(rugged(40), paused(config.clone())).unwrap();
    [Instruction::Step, Instruction::Step, Instruction::Resume]
        .into_iter()
        .for_each(|command| solver.tell(command));
    wait_for(&solver, |snapshot| snapshot.phase == Phase::Finished(StopReason::Generations));
    solver.tell(Instruction::Stop);
    let live = solver.into_outcome();
    assert_eq!((words(&live.findings), live.evaluated), (words(&batch.findings), batch.evaluated));
    assert_ne!(words(&solve(rugged(40), Config { seed: 2, ..config }).findings), words(&batch.findings));
}

#[test]
fn the_ga_finds_the_true_best_words_and_claims_no_proof() {
    // The second automaton's weights cancel in doubles, so the search must go exact.
    for automaton in [example("rugged").source, Family::Cancelling.automaton(6, 5).into()] {
        let mut all = Oracle::new(&automaton).all(&[], Lengths { min: 0, max: 4 });
        all.sort_by(|a, b| b.1.cmp(&a.1));
        let outcome = solve(problem(automaton, 0, 4).shared().clone(), Config { top: 3, ..ga(60, 1) });
        assert_eq!(
            words(&outcome.findings),
            all[..3].iter().map(|(word, _)| word.clone()).collect::<Vec<_>>()
        );
        assert!(
            outcome.findings.claim.verdict().proved_ranks == 0
                && outcome.findings.claim.weight_bound().is_none()
        );
    }
}

#[test]
fn the_default_ga_reaches_the_proved_optimum_and_beats_random_search() {
    let best = |config| solve(rugged(20), config).findings.claim.ranking().best().unwrap().score.clone();
    let optimum = best(Config { method: Method::Auto, ..ga(1000, 1) });
    assert_eq!(best(ga(1000, 1)), optimum);
    assert!(best(Config { method: Method::Random, ..ga(1000, 1) }) < optimum);
}

#[test]
fn a_pause_stops_the_clock_and_a_step_runs_one_generation() {
    let solver = RunningSearch::start(rugged(20), paused(Config::default())).unwrap();
    let first = wait_for(&solver, |_| true);
    assert!(solver.snapshots.recv_timeout(Duration::from_millis(100)).is_err());
    solver.tell(Instruction::Step);
    let second = wait_for(&solver, |_| true);
    assert_eq!(
        (first.generation, second.generation, second.phase, second.elapsed),
        (0, 1, Phase::Paused, first.elapsed)
    );
    assert!(second.proving.is_some() && second.findings.claim.verdict().proved_ranks == 0);
    solver.tell(Instruction::Stop);
    let last = solver.snapshots.clone();
    assert_eq!(solver.into_outcome().stop, Some(StopReason::Interrupted));
    assert!(matches!(last.recv().unwrap().phase, Phase::Finished(_)));
}

#[test]
fn a_changed_length_leaves_no_stale_word_or_proof() {
    let solver = RunningSearch::start(rugged(12), paused(Config::default())).unwrap();
    solver.tell(Instruction::Resume);
    wait_for(&solver, |snapshot| snapshot.findings.claim.verdict().proved_ranks > 0);
    for max in [5, 14] {
        solver.tell(Instruction::Pause);
        solver.tell(Instruction::SetWords(rugged(max)));
        let snapshot = wait_for(&solver, |snapshot| snapshot.problem.lengths.max == max);
        assert!(
            snapshot
                .leaderboard
                .iter()
                .map(|row| &row.word)
                .chain(&words(&snapshot.findings))
                .all(|word| word.len() <= max)
        );
        assert!(snapshot.findings.claim.verdict().proved_ranks == 0);
        solver.tell(Instruction::Resume);
        let proved = wait_for(&solver, |snapshot| snapshot.findings.claim.verdict().is_final);
        assert_eq!(
            words(&proved.findings),
            words(&solve(rugged(max), Config { method: Method::Auto, ..ga(1000, 1) }).findings)
        );
    }
    solver.tell(Instruction::Stop);
    assert_eq!(
        solver.into_outcome().changes.iter().map(|change| change.value.to_string()).collect::<Vec<_>>(),
        ["5", "14"]
    );
}

#[test]
fn a_changed_question_keeps_the_words_that_qualify_and_marks_the_history() {
    use crate::problem::Question;
    let ask = |question| {
        crate::testing::ask(example("rugged").source.into(), None, question).unwrap().shared().clone()
    };
    let listed = |snapshot: &Snapshot| -> Vec<_> {
        snapshot.leaderboard.iter().map(|row| (row.word.clone(), row.origin.generation)).collect()
    };
    let solver =
        RunningSearch::start(rugged(100), paused(Config { threads: 1, ..Config::default() })).unwrap();
    (0..5).for_each(|_| solver.tell(Instruction::Step));
    let mut before = wait_for(&solver, |snapshot| snapshot.generation == 5);
    let any_length = before.problem.question.clone().toggling_any_length();
    let narrowed = Question { not_matching: Some(".*a".into()), ..any_length.clone() };
    let restored = narrowed.clone().toggling_any_length();
    assert_eq!(restored.lengths, before.problem.question.lengths);
    for (question, keeps_histogram) in [(any_length, true), (narrowed, false), (restored, true)] {
        let problem = ask(question);
        solver.tell(Instruction::SetWords(problem.clone()));
        let after = wait_for(&solver, |snapshot| Arc::ptr_eq(&snapshot.problem, &problem));
        let [old, new] = [&before, &after].map(|snapshot| snapshot.detail.as_ref().unwrap());
        assert_eq!((problem.lengths.max, new.history.marks[0].generation), (100, 5));
        assert_eq!(new.history.points[0].generation, 0);
        assert_eq!(new.observed.words() >= old.observed.words(), keeps_histogram);
        // New words may push the last of the old ones off the list.
        let qualifying: Vec<_> =
            listed(&before).into_iter().filter(|(word, _)| problem.admits(word)).take(20).collect();
        assert!(!qualifying.is_empty() && qualifying.iter().all(|row| listed(&after).contains(row)));
        assert!(after.leaderboard.iter().all(|row| problem.admits(&row.word)));
        before = after;
    }
    solver.tell(Instruction::Stop);
    solver.into_outcome();
}

#[test]
fn an_injected_word_leads_the_population_and_outlives_a_restart() {
    let optimum = words(&solve(rugged(20), Config { method: Method::Auto, top: 1, ..ga(1000, 1) }).findings);
    let solver = RunningSearch::start(rugged(20), paused(ga(100, 1))).unwrap();
    solver.tell(Instruction::Inject(optimum.clone()));
    wait_for(&solver, |snapshot| snapshot.detail.as_ref().unwrap().population.words[0].0 == optimum[0]);
    solver.tell(Instruction::Restart);
    wait_for(&solver, |snapshot| snapshot.leaderboard[0].word != optimum[0]);
    solver.tell(Instruction::Stop);
    let best = solver.into_outcome().findings.claim.ranking().best().unwrap().clone();
    assert_eq!((best.word, best.origin.finder), (optimum[0].clone(), Finder::User));
}

#[test]
fn inspection_gives_each_prefix_and_each_change() {
    let automaton: Automaton =
        "# q0\n[1]\n# final\n[1]\n# delta[a]\n[[2]]\n# delta[b]\n[[3]]\n# delta[c]\n[[5]]".parse().unwrap();
    let problem = problem(automaton, 1, 5);
    let inspection = inspect(problem.shared(), problem.alphabet().parse("ba").unwrap(), true).unwrap();
    let positions = inspection.positions.iter().map(|position| {
        (
            position.prefix_weight.unwrap().to_f64(),
            position.changes.unwrap().map(|(symbol, weight)| (symbol.0, weight.to_f64())),
        )
    });
    assert_eq!(positions.collect::<Vec<_>>(), [(3.0, [(2, 10.0), (0, 4.0)]), (6.0, [(2, 15.0), (1, 9.0)])]);
}

#[test]
fn the_search_refutes_an_unsound_proof_and_nothing_is_claimed() {
    /// Takes the first word for the best.
    fn unsound(problem: &SeriesProblem, settings: &Settings, _: &Budget, _: &mut dyn Observer) -> Findings {
        let mut claim = Claim::about(problem, settings.top, settings.tolerance);
        claim.add_word(problem.weigh(problem.language.first_words(1).remove(0), Finder::Proof.into()));
        claim.add_bound(Bound::unverified(claim.words(), Wide::LOWEST));
        Findings::new(claim)
    }
    // A search whose course is wanted goes on after a proof.
    let config = Config { method: Method::Auto, prove: unsound, wants_course: true, top: 1, ..ga(5, 1) };
    let outcome = solve(rugged(20), config);
    let (claim, verdict) = (&outcome.findings.claim, outcome.findings.claim.verdict());
    assert!(verdict.is_refuted && claim.weight_bound().is_none() && outcome.stop != Some(StopReason::Proved));
    assert_eq!(
        (verdict.status, claim.ranking().best().unwrap().origin.finder),
        (Status::BestFound, Finder::Ga)
    );
}

#[test]
fn defaults_shrink_to_fit_on_many_cores() {
    let long = problem(Family::Signed.automaton(2, 1), 1, crate::limits::LENGTH).shared().clone();
    for (threads, method) in [(16, Method::Auto), (64, Method::Ga), (crate::limits::THREADS, Method::Ga)] {
        let usual = Config { threads, method, ..Config::default() };
        let (mut fewer_words, mut fewer_threads) = (usual.clone(), usual.clone());
        fewer_words.fit_population(long.lengths.max);
        fewer_threads.fit_threads(long.lengths.max);
        assert!(usual.check(&long).is_err() && fewer_words.check(&long).is_ok());
        assert_eq!((fewer_words.threads, fewer_threads.islands()), (threads, 6));
    }
}
