//! Words that a command rules out by answering minus infinity.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, column};

/// Serves a model over `a` and `b` that weighs a word by its number of `b`, and rules it out if it matches `pattern`.
fn ruling_out(pattern: &str) -> Sandbox {
    let program = format!(
        r#"BEGIN {{ print "{{\"alphabet\": [\"a\", \"b\"]}}"; fflush() }}
           {{ gsub(/[" ]/, ""); count = split(substr($0, 3, length($0) - 4), words, /\],\[/); line = ""
              for (i = 1; i <= count || i == 1; i++) {{
                  word = words[i]; gsub(/,/, "", word)
                  line = line (i > 1 ? "," : "") (word ~ /{pattern}/ ? "-Infinity" : gsub(/b/, "", word)) }}
              print "[" line "]"; fflush() }}"#
    );
    let sandbox = Sandbox::new();
    sandbox.write("model.awk", &program);
    // Some versions of awk wait for a full buffer, so each line gets a process of its own.
    let serve = r#"awk -f model.awk /dev/null; while read -r line; do echo "$line" | awk -f model.awk | tail -n 1; done"#;
    sandbox.script("serve", serve);
    sandbox
}

fn words(result: &Value) -> Vec<String> {
    serde_json::from_value(column(result, "word")).unwrap()
}

#[test]
fn a_proof_passes_over_them_in_either_direction_and_for_a_distance() {
    let sandbox = ruling_out("bb|aa");
    sandbox
        .write("zero.json", r#"{"alphabet": ["a", "b"], "initial": [1], "final": [0], "transitions": []}"#);
    for (options, expected) in [
        ("", ["bab", "b", "ab"]),
        ("--minimize", ["a", "b", "ab"]),
        ("--against zero.json", ["bab", "b", "ab"]),
        ("--against zero.json --minimize", ["a", "b", "ab"]),
    ] {
        let result = sandbox.json(0, &format!("solve --command ./serve -k 3 --top 3 {options}"));
        assert_eq!(
            (words(&result), &result["status"]),
            (expected.map(String::from).to_vec(), &json!("optimal"))
        );
    }
    sandbox.expect(1, "solve --command ./serve -k 3 --threshold 3");
}

#[test]
fn the_search_never_lists_them_and_the_cache_keeps_them() {
    let sandbox = ruling_out("bb");
    let question = "solve --command ./serve -k 13 --minimize --min-length 13 --queries 300 --cache kept";
    let [first, second] = [(); 2].map(|()| sandbox.json(0, question));
    assert!(sandbox.read("kept").contains("-Infinity"));
    for result in [first, second] {
        assert!(
            words(&result).len() == 10 && words(&result).iter().all(|word| !word.contains("bb")),
            "{result}"
        );
    }
}

#[test]
fn a_file_of_words_gives_a_start_where_random_words_are_all_ruled_out() {
    let sandbox = ruling_out("bbb|aaa|abab|baba|^b");
    let question = "solve --command ./serve -k 60 --min-length 60 --queries 40";
    assert!(sandbox.expect(2, question).1.contains("ruled out every word"));
    sandbox.write("start.txt", &format!("\u{feff}{}\r\n\r\nab\r\n{}\r\n", "b".repeat(60), "aabb".repeat(15)));
    let (text, notes) = sandbox.expect(0, &format!("{question} --from start.txt"));
    assert!(text.contains(&"aabb".repeat(15)) && notes.contains("skipped 1 word"), "{text}{notes}");
    sandbox.write("start.txt", "ab\nacb\n");
    assert!(
        sandbox.expect(2, &format!("{question} --from start.txt")).1.contains("line 2: `c` is not a symbol")
    );
}

#[test]
fn eval_shows_them_and_learn_refuses_them() {
    let sandbox = ruling_out("bb");
    assert_eq!(sandbox.expect(0, "eval --command ./serve ab abb").0, "ab\t1\t1\nabb\t-Infinity\t-Infinity\n");
    assert_eq!(
        column(&json!({"witnesses": sandbox.json(0, "eval --command ./serve ab abb")}), "ruled_out"),
        json!([null, true])
    );
    assert!(
        sandbox.expect(2, "learn --command ./serve --queries 600").1.contains("gives every word a weight")
    );
}
