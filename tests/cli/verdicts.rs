//! The sentences under the table: the answer first, and advice when there is none.

use crate::sandbox::Sandbox;

const DISTANCE: &str = "solve example:parens-model --against example:parens --top 1";

/// Returns the lines under a table that has one row.
fn verdict(sandbox: &Sandbox, status: i32, arguments: &str) -> Vec<String> {
    sandbox.expect(status, arguments).0.lines().skip(2).map(String::from).collect()
}

#[test]
fn the_answer_to_a_goal_comes_first_and_nothing_is_called_best_found() {
    let sandbox = Sandbox::new();
    for (status, goal, answer) in [
        (1, "--threshold 0.05", "threshold 0.05: proved unreachable for words of 1 to 20 symbols"),
        (0, "--threshold 0.001", "threshold 0.001: reached by the word at rank 1"),
        (3, "--threshold 0.05 --method ga --generations 1", "threshold 0.05: undecided for words of"),
        (1, "-k 3 --equals 7", "equals 7: proved unreachable"),
    ] {
        let lines = verdict(&sandbox, status, &format!("{DISTANCE} {goal}"));
        assert!(lines[0].starts_with(answer) && !lines.concat().contains("best-found"), "{lines:?}");
    }
    for index in [1, 2] {
        sandbox.expect(3, &format!("{DISTANCE} -k 6 --threshold 0.05 --shard {index}/2 -o {index}.json"));
    }
    for (status, shards, answer) in [(1, "1.json 2.json", "proved unreachable"), (3, "1.json", "undecided")] {
        let lines = verdict(&sandbox, status, &format!("merge {shards}"));
        assert!(lines[0].starts_with(&format!("threshold 0.05: {answer}")), "{lines:?}");
        assert!(!lines.concat().contains("best-found"), "{lines:?}");
    }
}

#[test]
fn the_words_of_a_search_that_a_proof_cut_short_do_not_pass_for_the_best() {
    let sandbox = Sandbox::new();
    // The empty word weighs 1.
    sandbox.write(
        "m.txt",
        "q0: [1 0]\nfinal: [1 0]\ndelta[a] [[0.5 0.3] [-0.3 0.5]]\ndelta[b] [[0.1 0] [0 -0.7]]",
    );
    let ask = "solve m.txt --top 1 --generations 0 --threshold";
    let (text, notes) = sandbox.expect(1, &format!("{ask} 50"));
    assert!(text.contains("need not be the best") && !notes.contains("empty word"), "{text}{notes}");
    assert!(sandbox.expect(0, &format!("{ask} 0.1 --method ga")).0.contains("need not be the best"));
    assert!(sandbox.expect(1, &format!("{ask} 0.99")).1.contains("the empty word would win"));
}

#[test]
fn an_open_question_gets_advice_that_fits_its_run() {
    let sandbox = Sandbox::serving("example:parens");
    sandbox.expect(0, "generate random --kind rotations --states 8 --symbols 4 -o hard.json");
    for (status, arguments, advice) in [
        (3, "hard.json --threshold 99 --method ga --generations 1", Some("--method auto")),
        (0, "hard.json -k 60 --time 1s", Some("a longer --time or a smaller -k")),
        (3, "--command ./serve --threshold 9 --queries 30", Some("more --queries")),
        (0, "--command ./serve --method exhaustive --queries 30", Some("more --queries or a smaller -k")),
        (3, "example:parens -k 4 --threshold 9 --shard 1/2", Some("`wfamax merge`")),
        (0, "hard.json --method ga --generations 1", None),
        (0, "--command ./serve --queries 30", None),
        (1, "example:parens -k 4 --threshold 9", None),
        (0, "example:parens -k 4", None),
    ] {
        let lines = verdict(&sandbox, status, &format!("solve {arguments} --top 1"));
        let given = lines.iter().find_map(|line| line.strip_prefix("try next: "));
        assert_eq!(given.is_some(), advice.is_some(), "{arguments}: {lines:?}");
        assert!(given.unwrap_or_default().starts_with(advice.unwrap_or_default()), "{arguments}: {lines:?}");
    }
}

#[test]
fn the_verdict_says_when_a_proof_rests_on_the_tolerance() {
    let sandbox = Sandbox::new();
    // A word weighs 1e18, plus an entry of a vector that each symbol rotates.
    let model = r#"{"initial": [1e18, 1, 0, 0], "final": [1, 1, -1, 1], "transitions": {
        "a": [[1, 0, 0, 0], [0, 0.6, 0.8, 0], [0, -0.8, 0.6, 0], [0, 0, 0, 1]],
        "b": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.6, 0.8], [0, 0, -0.8, 0.6]]}}"#;
    sandbox.write("large.json", model);
    let verdict = |options: &str| sandbox.expect(0, &format!("solve large.json --top 1 {options}")).0;
    assert!(verdict("-k 60").contains("1 rank proved, within a relative tolerance of 1e-9\n"));
    let exact = verdict("-k 6 --tolerance 0");
    assert!(exact.contains("1 rank proved\n"), "{exact}");
}
