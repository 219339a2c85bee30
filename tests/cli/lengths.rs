//! Words of any length, each length, the shortest witness, and patterns.

use serde_json::json;

use crate::sandbox::{Sandbox, column};

/// A word weighs 2 for each `a` and 1/4 for each `b`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("two.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[2]]\ndelta[b] [[0.25]]\n");
    sandbox
}

#[test]
fn any_length_ends_with_a_pump_or_a_proof() {
    let sandbox = sandbox();
    let result = sandbox.json(0, "solve two.txt -k any --prefix b");
    assert_eq!(
        [&result["status"], &result["bound"], &result["problem"]["max_length"]],
        [&json!("unbounded"), &json!(null), &json!(null)]
    );
    assert_eq!(result["pump"], json!({"prefix": ["b"], "cycle": ["a"], "suffix": [], "growth": 2.0}));
    assert!(sandbox.expect(0, "solve two.txt -k 5").0.contains("(a)ⁿ grows without end"));
    let result = sandbox.json(1, "solve two.txt -k any --matching (ab)*a? --threshold 2.5");
    assert_eq!(result["answer"], "unreachable");
    let result = sandbox.json(0, "solve two.txt -k any --matching (ab)*a? --top 3");
    assert_eq!((column(&result, "word"), &result["proved_ranks"]), (json!(["a", "aba", "ab"]), &json!(3)));
}

#[test]
fn the_shortest_witness_leads_although_longer_words_are_heavier() {
    for length in ["30", "any"] {
        let result = sandbox().json(0, &format!("solve two.txt -k {length} --threshold 100 --shortest"));
        assert_eq!((&result["witnesses"][0]["word"], &result["shortest"]), (&json!("aaaaaaa"), &json!(true)));
    }
}

#[test]
fn each_length_has_a_row_unless_the_pattern_leaves_it_no_word() {
    let sandbox = sandbox();
    let result = sandbox.json(0, "solve two.txt -k 4 --each-length --matching .b.*");
    let rows = result["lengths"].as_array().unwrap();
    let rows: Vec<_> =
        rows.iter().map(|row| json!([row["length"], row["word"], row["exact"], row["status"]])).collect();
    assert_eq!(
        json!(rows),
        json!([[2, "ab", "1/2", "optimal"], [3, "aba", "1", "optimal"], [4, "abaa", "2", "optimal"]])
    );
    sandbox.expect(0, "solve two.txt -k 2 --each-length -o table.csv");
    let table = sandbox.read("table.csv");
    assert_eq!(
        table.lines().map(|line| line.split(',').next().unwrap()).collect::<Vec<_>>(),
        ["word", "a", "aa"]
    );
}

#[test]
fn the_search_draws_only_admitted_words_however_rare() {
    for method in ["ga", "random"] {
        let question = format!(
            "solve two.txt -k 80 --matching (ab){{35}}[ab]{{2}} --method {method} --generations 5 --minimize"
        );
        let words = ["bb", "ab", "ba", "aa"].map(|end| "ab".repeat(35) + end);
        assert_eq!(column(&sandbox().json(0, &question), "word"), json!(words));
    }
}

#[test]
fn what_cannot_be_asked_is_refused_with_the_reason() {
    for (options, reason) in [
        ("--matching c", "admits no word"),
        ("--matching a{30}", "of 1 to 20 symbols"),
        ("--not-matching (", "--not-matching is no regular expression"),
        ("--matching .*a.{20}", "beyond the limit"),
        ("--shortest", "needs --threshold"),
        ("-k any --method ga", "needs the prover"),
        ("-k any --each-length", "no end"),
    ] {
        let (_, error) = sandbox().expect(2, &format!("solve two.txt {options}"));
        assert!(error.contains(reason), "{options}: {error}");
    }
}

#[test]
#[cfg(unix)]
fn a_pattern_may_admit_the_prefix_alone() {
    let sandbox = Sandbox::serving("example:paths");
    for model in
        ["example:paths -k 3", "example:paths -k any", "example:paths --method ga", "--command ./serve"]
    {
        let result = sandbox.json(0, &format!("solve {model} --prefix ab --min-length 0 --matching ab|cc"));
        assert_eq!(column(&result, "exact"), json!(["27/50"]), "{model}");
        assert_eq!(result["status"], "optimal", "{model}");
    }
}
