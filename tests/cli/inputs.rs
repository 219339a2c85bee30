//! Other tools' files, and what is said about a result that could mislead.

use serde_json::json;

use crate::sandbox::{Sandbox, column};

fn chain(length: usize) -> String {
    (0..length)
        .map(|state| format!("{state} {} a a 0.1\n", state + 1))
        .chain([format!("{length}\n")])
        .collect()
}

#[test]
fn a_verdict_states_its_lengths_and_what_lies_beyond_them() {
    let sandbox = Sandbox::new();
    sandbox.write("long.fst", &chain(25));
    let (out, error) = sandbox.expect(0, "solve long.fst --top 1");
    assert!(
        out.contains("0 (no path)") && out.contains("no word of 1 to 20 symbols weighs more than 0"),
        "{out}"
    );
    assert!(error.contains("the shortest takes -k 25"), "{error}");
    assert_eq!(sandbox.json(0, "info long.fst")["path_lengths"], json!({"shortest": 25, "longest": 25}));
    assert_eq!(
        sandbox.json(0, "info example:parens")["path_lengths"],
        json!({"shortest": 0, "longest": null})
    );

    sandbox.write("both.fst", &format!("0 25 b b 9\n{}", chain(25)));
    assert!(sandbox.expect(0, "solve both.fst --json").1.contains("longer words exist; -k 25"));
    assert!(!sandbox.expect(0, "solve both.fst -k 25").0.contains("longer"));
    assert_eq!(column(&sandbox.json(0, "solve both.fst --top 2"), "has_path"), json!([true, false]));
    assert!(
        sandbox
            .expect(1, "solve both.fst --threshold 1")
            .0
            .contains("unreachable for words of 1 to 20 symbols")
    );
}

#[test]
fn a_tie_at_the_cut_and_a_sum_of_paths_are_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.write("ties.fst", "0 1 a a 1\n0 2 a a 1\n0 1 b b 0.5\n0 1 c c 0.5\n0 1 d d 0.7\n1\n2\n");
    let (out, error) = sandbox.expect(0, "solve ties.fst --top 2");
    assert!(
        out.contains("more words tie with rank 2") && error.contains("`a` has several paths"),
        "{out}{error}"
    );
    assert_eq!(sandbox.json(0, "solve ties.fst --top 2")["ties_at_cut"], "known");
    assert!(sandbox.json(0, "solve ties.fst --top 3")["ties_at_cut"].is_null());
}

#[test]
fn two_files_of_arcs_share_their_symbols() {
    let sandbox = Sandbox::new();
    sandbox.write("ab.fst", "0 1 a a 0.5\n1 2 b b 0.5\n2\n");
    sandbox.write("ac.fst", "0 1 a a 0.5\n1 2 c c 0.25\n2\n");
    sandbox.write("abc.syms", "<eps> 0\na 1\nb 2\nc 3\n");
    for table in ["", "--symbols abc.syms"] {
        let result = sandbox.json(0, &format!("solve ab.fst --against ac.fst --top 2 {table}"));
        assert_eq!(
            (column(&result, "word"), column(&result, "higher")),
            (json!(["ac", "ab"]), json!(["against", "model"]))
        );
    }
    sandbox.write("numbers.fst", "0 1 1 1 0.5\n1\n");
    assert!(sandbox.expect(2, "solve ab.fst --against numbers.fst").1.contains("alphabets differ"));
}

#[test]
fn the_initial_and_the_final_state_can_be_chosen_in_any_format() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", "q0: [0 0 1]\nfinal: [1 1 1]\ndelta[a] [[0 2 3] [0 0 5] [0 0 7]]");
    assert!(sandbox.expect(0, "eval m.txt a").1.contains("only 1 of 3 states; --initial-state"));
    assert_eq!(sandbox.json(0, "eval m.txt a aa --initial-state 0 --final-state 2")[1]["exact"], "31");
    assert_eq!(sandbox.json(0, "solve m.txt --initial-state 1")["inputs"][0]["initial_state"], 1);
    assert!(sandbox.expect(2, "info m.txt --final-state 3").1.contains("from 0 to 2"));
}

#[test]
fn a_back_off_model_is_proved_with_its_epsilon_arcs_kept() {
    // Each word leads to a history of its own, which knows the next word or backs off to state 0.
    let words = 400;
    let unigrams = (1..=words).map(|word| format!("0 {word} w{word} {}\n", 4.0 + f64::from(word) / 50.0));
    let histories =
        (1..=words).map(|word| format!("{word} {0} w{0} 1.5\n{word} 0 <eps> 0.5\n", word % words + 1));
    let sandbox = Sandbox::new();
    sandbox.write("model.fst", &unigrams.chain(histories).chain(["0 2\n".into()]).collect::<String>());
    assert_eq!(sandbox.json(0, "info model.fst")["epsilon_arcs"], words);
    let result = sandbox.json(0, "solve model.fst --min-length 2 --top 3 --time 5min");
    assert_eq!(
        (column(&result, "word"), &result["proved_ranks"]),
        (json!(["w1 w2", "w2 w3", "w3 w4"]), &json!(3))
    );
    let expected = (-4.02f64).exp() * ((-1.5f64).exp() + (-4.54f64).exp()) * (-2.5f64).exp();
    assert!((result["witnesses"][0]["weight"].as_f64().unwrap() / expected - 1.0).abs() < 1e-13);
}

#[test]
fn a_spent_budget_still_gives_a_word_and_a_bound() {
    let result = Sandbox::new().json(0, "solve example:rugged -k 3000 --top 500 --time 1ms");
    assert!(result["witnesses"][0]["exact"].is_string() && result["bound"].is_string());
    assert_eq!(result["stop_reason"], "time");
}

#[test]
#[cfg(unix)]
fn the_budget_covers_input_that_never_comes() {
    let output = Sandbox::new().shell("mkfifo silent; exec \"$0\" solve silent --time 1ms");
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("while the input was being read"));
}

#[test]
fn a_pattern_takes_the_place_of_the_other_file_and_a_result_goes_on_with_it() {
    let sandbox = Sandbox::new();
    // The model weighs a word 1 if it has no `b`, so it differs from the pattern where a `b` comes last.
    sandbox.write("m.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[1]]\ndelta[b] [[0]]");
    sandbox.expect(1, "solve m.txt --against regex:a* -k any --threshold 0.5");
    sandbox.expect(0, "solve m.txt --against regex:a*b? --top 3 -o result.json");
    let result = sandbox.json(0, "solve result.json");
    assert_eq!(column(&result, "word"), json!(["b", "ab", "aab"]));
    assert_eq!((&result["inputs"][1]["format"], &result["status"]), (&json!("regex"), &json!("optimal")));
    for (options, cause) in [
        ("regex:(", "--against: the pattern is no regular expression"),
        ("regex:a --against-format json", "not for a pattern"),
    ] {
        assert!(sandbox.expect(2, &format!("solve m.txt --against {options}")).1.contains(cause));
    }
}
