//! The size of a command's batches, and answers that depend on them.

use serde_json::json;

use crate::network::GREETING;
use crate::sandbox::{Sandbox, column};

/// Weighs every word of a batch by the length of its longest word, as a model does that counts its padding.
const PADDED: &str = r#"
    while read line; do
        longest=$(echo "$line" | tr -d '",' | tr -s '][' '\n\n' | awk '{ if (length > most) most = length } END { print most }')
        answer "$longest"
    done"#;

#[test]
fn no_request_is_larger_than_the_user_allows() {
    for largest in [1, 3] {
        for run in [
            "solve --queries 200",
            "solve -k 2",
            "solve -k 2 --method exhaustive",
            "learn -k 4 --queries 300",
            "eval 1 2 11 12 21",
        ] {
            let sandbox = Sandbox::serving("example:parens");
            // The second run opens the cache, and so asks some words again.
            let arguments = format!("{run} --command ./serve --batch {largest} --cache kept");
            let outputs = [(); 2].map(|()| sandbox.expect(0, &arguments).0);
            assert_eq!(sandbox.batches().iter().map(Vec::len).max(), Some(largest), "{run}");
            assert!(outputs.iter().all(|output| output.contains("optimal") == run.contains("-k 2")), "{run}");
        }
    }
    assert!(
        Sandbox::new().expect(2, "solve example:parens --batch 4").1.contains("--batch is for a command")
    );
}

#[test]
fn answers_that_depend_on_the_batch_are_named_and_prove_nothing() {
    let sandbox = Sandbox::new();
    sandbox.script("serve", &format!("{GREETING}{PADDED}"));
    for question in ["-k 4", "-k 4 --method exhaustive", "-k 30 --queries 100"] {
        let (text, notes) = sandbox.expect(0, &format!("solve --command ./serve {question}"));
        assert!(text.contains("best-found") && notes.contains("--batch 1"), "{question}: {text}{notes}");
    }
    // The first word reaches the threshold only because of the longer words beside it.
    let padded = "solve --command ./serve -k 4 --method exhaustive --threshold 4";
    assert_eq!(sandbox.json(3, padded)["witnesses"][0]["word"], "a");
    let alone = sandbox.json(0, &format!("{padded} --batch 1"));
    assert_eq!((&alone["witnesses"][0]["word"], &alone["answer"]), (&json!("aaaa"), &json!("reached")));
}

#[test]
fn a_stray_list_is_noticed_when_words_go_one_at_a_time() {
    let sandbox = Sandbox::new();
    sandbox.script("serve", &format!("{GREETING}; while read line; do answer 9; answer 1; done"));
    let (text, error) = sandbox.expect(2, "solve --command ./serve -k 2 --threshold 5 --batch 1");
    assert!(text.is_empty() && error.contains("one line too many"), "{text}{error}");
}

#[test]
fn a_stray_list_of_a_slow_command_costs_only_the_answers_since_the_last_check() {
    // A word weighs its length. From the stray list on, each answer takes a while.
    let serve = |stray: usize| {
        format!(
            r#"{GREETING}; n=0; while read line; do n=$((n + 1)); [ $n = {stray} ] && echo [77]
               [ $n -ge {stray} ] && sleep 0.1; answer $(printf %s "$line" | tr -cd ab | wc -c); done"#
        )
    };
    for (stray, queries) in [(9, 100), (11, 100), (20, 22), (9, 9)] {
        let sandbox = Sandbox::new();
        sandbox.script("serve", &serve(stray));
        let arguments =
            format!("solve --command ./serve --batch 1 -k 30 --queries {queries} --cache kept --json");
        let (text, error) = sandbox.expect(2, &arguments);
        assert!(error.contains("one line too many") && !error.contains("two answers"), "{error}");
        let result = serde_json::from_str(&text).unwrap();
        let weights = column(&result, "exact").to_string().replace('"', "");
        assert_eq!(weights, column(&result, "length").to_string(), "{stray}");
        assert_ne!(weights, "[]");
        let cache = sandbox.read("kept");
        let lines: Vec<_> = cache.lines().skip(1).collect();
        assert!(lines.len() >= 4, "{stray}: {cache}");
        for exchange in lines.chunks(2) {
            assert_eq!(exchange[1], format!("[{}]", exchange[0].matches(['a', 'b']).count()), "{stray}");
        }
    }
    let sandbox = Sandbox::new();
    sandbox.script("serve", &serve(4));
    sandbox.expect(2, "eval --command ./serve --batch 1 a aa aaa aaaa b");
}

#[test]
fn a_result_never_replaces_the_cache_of_either_command() {
    let sandbox = Sandbox::serving("example:parens");
    for cache in ["kept", "kept.against"] {
        let arguments = format!("solve --command ./serve --against-command ./serve --cache kept -o {cache}");
        assert!(sandbox.expect(2, &arguments).1.contains("would overwrite the cache"));
    }
}
