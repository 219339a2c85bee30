//! Shards and their merge, against one run on the whole.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, column};

impl Sandbox {
    /// Runs a shard into `INDEX.json`, and checks that it claims nothing about the whole.
    fn shard(&self, question: &str, index: usize, count: usize) {
        let output = self.feed(&format!("solve {question} --shard {index}/{count} -o {index}.json"), "");
        assert!(matches!(output.status.code(), Some(0 | 3)), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(!String::from_utf8_lossy(&output.stdout).contains("optimal"));
        let result: Value = serde_json::from_str(&self.read(&format!("{index}.json"))).unwrap();
        assert_eq!(
            [&result["status"], &result["bound"], &result["proved_ranks"]],
            [&json!("best-found"), &Value::Null, &json!(0)]
        );
        assert_ne!(result["answer"], "unreachable");
    }
}

#[test]
fn a_merge_gives_the_words_the_proof_and_the_answer_of_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "generate random --kind rotations --states 4 --symbols 3 -o hard.json");
    for (status, question) in [
        (0, "hard.json -k 9 --top 20"),
        (0, "hard.json -k 9 --minimize --method exhaustive --prefix ab --not-matching .*cc.*"),
        (0, "hard.json -k 2 --min-length 0 --top 50"),
        (0, "example:parens -k 6 --top 30"),
        (0, "example:parens-model --against example:parens -k 4"),
        (1, "example:parens -k 8 --threshold 0.75000000000000000000001"),
        (0, "hard.json -k 9 --threshold 0.5"),
        (1, "example:parens -k 6 --equals 0.6"),
        (0, "example:parens -k 6 --equals 0.75"),
    ] {
        (1..=4).for_each(|index| sandbox.shard(question, index, 4));
        let (merged, whole) = (
            sandbox.json(status, "merge 3.json 1.json 4.json 2.json"),
            sandbox.json(status, &format!("solve {question}")),
        );
        assert_eq!(merged["answer"], whole["answer"], "{question}");
        assert_eq!(
            merged["shards"],
            json!({"count": 4, "missing": [], "repeated": [], "unfinished": []}),
            "{question}"
        );
        if whole["answer"].is_null() {
            for field in ["word", "exact", "model"] {
                assert_eq!(column(&merged, field), column(&whole, field), "{question}");
            }
            assert_eq!(
                (&merged["status"], &merged["proved_ranks"]),
                (&json!("optimal"), &whole["proved_ranks"])
            );
        }
    }
}

#[test]
fn a_merge_names_the_shards_to_run_again_and_proves_once_they_have() {
    let (sandbox, question) = (Sandbox::new(), "example:rugged -k 7 --top 3");
    [1, 4, 5].into_iter().for_each(|index| sandbox.shard(question, index, 6));
    sandbox.shard(&format!("{question} --method ga --generations 2"), 2, 6);
    sandbox.write("again.json", &sandbox.read("4.json"));
    sandbox.write("6.json", "");
    let merge = "merge 1.json 2.json 3.json 4.json 5.json 6.json again.json";
    let (text, notes) = sandbox.expect(0, &format!("{merge} -o merged.json"));
    assert!(
        text.contains("best-found")
            && text.contains("missing 3,6; repeated 4; unfinished 2; run again 2-3,6"),
        "{text}"
    );
    assert!(notes.contains("3.json does not exist") && notes.contains("6.json is empty"), "{notes}");
    assert!(sandbox.json(0, merge)["bound"].is_null());

    [3, 6].into_iter().for_each(|index| sandbox.shard(question, index, 6));
    assert_eq!(sandbox.json(0, merge)["status"], "best-found");
    sandbox.shard("example:rugged -k 7 --top 2", 2, 6);
    let (merged, whole) = (
        sandbox.json(0, &format!("{merge} -o merged.csv")),
        sandbox.json(0, "solve example:rugged -k 7 --top 2"),
    );
    assert_eq!((column(&merged, "exact"), &merged["proved_ranks"]), (column(&whole, "exact"), &json!(2)));
    assert_eq!(sandbox.read("merged.csv").matches(",true").count(), 2);
    sandbox.expect(0, "solve example:rugged -k 7 --from merged.json");
}

#[test]
fn results_that_are_not_of_one_whole_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.shard("automaton-v1.json -k 5", 1, 2);
    for (question, count, reason) in [
        ("example:rugged -k 5", 2, "different inputs"),
        ("automaton-v1.json -k 5 --initial-state 1", 2, "different options"),
        ("automaton-v1.json -k 6", 2, "different questions"),
        ("automaton-v1.json -k 5", 3, "different number of shards"),
    ] {
        sandbox.shard(question, 2, count);
        assert!(sandbox.expect(2, "merge 1.json 2.json").1.contains(reason), "{reason}");
    }
    sandbox.write("2.json", &sandbox.read("1.json").replace("\"index\": 1", "\"index\": 7"));
    for (arguments, reason) in [
        ("merge 1.json 2.json", "damaged"),
        ("merge 1.json result-v1.json", "not the result of a --shard"),
        ("merge 1.json automaton-v1.json", "not a wfamax result"),
        ("merge absent.json", "no result"),
        ("merge 1.json -o 1.json", "would overwrite"),
        ("solve example:rugged --shard 0/2", "1 <= I <= N"),
        ("solve example:rugged --shard 3/2", "1 <= I <= N"),
        ("solve example:rugged --shard 1/50 -k 1", "too few words"),
        ("solve example:rugged --shard 1/2 -k any", "one range of lengths"),
        ("solve example:rugged --shard 1/2 --each-length", "one range of lengths"),
        ("solve example:rugged --shard 1/2 --threshold 1 --shortest", "one range of lengths"),
    ] {
        assert!(sandbox.expect(2, arguments).1.contains(reason), "{arguments}");
    }
}

#[test]
fn stored_shards_of_version_1_still_merge() {
    let sandbox = Sandbox::new();
    let (merged, whole) = (
        sandbox.json(0, "merge shard-1-v1.json shard-2-v1.json"),
        sandbox.json(0, "solve automaton-v1.json -k 4 --top 2"),
    );
    assert_eq!((column(&merged, "exact"), &merged["proved_ranks"]), (column(&whole, "exact"), &json!(2)));
}

#[test]
fn a_result_that_was_saved_in_a_code_page_gets_a_note() {
    let sandbox = Sandbox::new();
    let bytes = sandbox
        .read("shard-1-v1.json")
        .replace("up down", "up d@wn")
        .bytes()
        .map(|byte| if byte == b'@' { 0xe9 } else { byte })
        .collect::<Vec<_>>();
    std::fs::write(sandbox.0.path().join("1.json"), bytes).unwrap();
    for arguments in ["merge 1.json", "solve automaton-v1.json -k 4 --from 1.json"] {
        assert!(sandbox.expect(0, arguments).1.contains("no longer UTF-8"), "{arguments}");
    }
}

#[test]
fn no_text_of_a_stored_result_becomes_a_formula_in_the_merged_table() {
    let sandbox = Sandbox::new();
    sandbox.shard("example:parens-model --against example:parens -k 2 --top 1", 1, 1);
    let mut result: Value = serde_json::from_str(&sandbox.read("1.json")).unwrap();
    for field in ["word", "found_by", "higher", "model/exact", "against/exact"] {
        *result.pointer_mut(&format!("/witnesses/0/{field}")).unwrap() = json!("-1+A1");
    }
    sandbox.write("1.json", &result.to_string());
    sandbox.expect(0, "merge 1.json -o merged.csv");
    let table = sandbox.read("merged.csv");
    assert_eq!((table.matches(",'-1+A1").count(), table.matches(",-1+A1").count()), (5, 0), "{table}");
}
