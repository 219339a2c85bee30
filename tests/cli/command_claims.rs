//! What may be claimed about a command that was retrained, answers at random, or prints stray lines.

use serde_json::{Value, json};

use crate::network::GREETING;
use crate::sandbox::{Sandbox, column};

/// Weighs the word `peak` as `height`, and all other words 1.
const PEAKED: &str = r#"
    read peak height <model
    while read line; do
        echo "$line" | sed "s/^.//; s/.$//; s/[\",]//g; s/\[$peak\]/$height,/g; s/\[[ab]*\]/1,/g; s/,$//; s/.*/[&]/"
    done"#;

fn peaked() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.script("serve", &format!("{GREETING}{PEAKED}"));
    sandbox
}

#[test]
fn no_claim_and_no_listed_weight_rests_on_a_cache() {
    let (sandbox, ask) = (peaked(), "--command ./serve --cache kept");
    sandbox.write("model", "aaaaaa 2\n");
    sandbox.expect(1, &format!("solve {ask} -k 6 --threshold 3"));
    let kept = sandbox.read("kept");
    // The heaviest word is among those that are asked on opening, so the change must lie elsewhere to pass those.
    sandbox.script(
        "serve",
        &format!("{GREETING}{}", PEAKED.replace("s/\\[$peak", "s/\\[babbab\\]/5,/g; s/\\[$peak")),
    );

    let (text, notes) = sandbox.expect(0, &format!("solve {ask} -k 6 --top 1 --json"));
    let result: Value = serde_json::from_str(&text).unwrap();
    assert_eq!((column(&result, "word"), &result["status"]), (json!(["babbab"]), &json!("optimal")));
    assert!(notes.contains("`babbab` got 1 and then 5"), "{notes}");
    sandbox.expect(0, &format!("solve {ask} -k 6 --threshold 3"));
    assert_eq!(sandbox.json(0, &format!("eval {ask} babbab"))[0]["exact"], "5");
    // The cache has every word, but the budget does not pay for asking them again.
    let short = sandbox.json(3, &format!("solve {ask} -k 6 --threshold 9 --queries 40"));
    assert_eq!((&short["bound"], &short["witnesses"][0]["word"]), (&Value::Null, &json!("aaaaaa")));
    assert_eq!(sandbox.read("kept"), kept);
}

#[test]
fn a_stray_list_is_never_taken_for_the_answer() {
    let strays = [
        "answer 9; answer 1",
        "answer 9; sleep 0.2; answer 1",
        "[ -e once ] || answer 9; touch once; answer 1",
    ];
    for stray in strays {
        for arguments in [
            "solve -k 2 --json",
            "solve -k 2 --threshold 5 --json",
            "solve -k 30 --threshold 5 --json",
            "solve -k 30 --generations 0 --method ga --json",
            "eval ab",
            "eval ab ba",
        ] {
            let sandbox = Sandbox::new();
            sandbox.script("serve", &format!("{GREETING}; while read line; do {stray}; done"));
            let (text, error) = sandbox.expect(2, &format!("{arguments} --command ./serve --cache kept"));
            assert!(
                text.is_empty() && error.contains("one line too many"),
                "{stray}, {arguments}: {text}{error}"
            );
            assert_eq!(sandbox.read("kept").lines().count(), 1, "{stray}, {arguments}");
        }
    }
}

#[test]
fn answers_that_do_not_repeat_prove_nothing() {
    let sandbox = Sandbox::new();
    let serve = |first: &str, later: &str| {
        sandbox.script(
            "serve",
            &format!("{GREETING}; read line; answer {first}; while read line; do answer {later}; done"),
        )
    };
    let ask = "solve --command ./serve --method exhaustive -k 2";
    serve("0.5", "0.6");
    assert!(sandbox.expect(3, &format!("{ask} --threshold 1")).1.contains("two answers"));
    assert_eq!(sandbox.json(0, ask)["status"], "best-found");

    // The rounding of single precision does no harm, unless the goal is that near.
    serve("0.5", "0.5000001");
    assert!(sandbox.expect(1, &format!("{ask} --threshold 1")).1.contains("taken for rounding"));
    sandbox.expect(3, &format!("{ask} --threshold 0.50000005"));

    serve("0.5", "0.5");
    assert!(sandbox.expect(3, &format!("{ask} --threshold 1 --queries 7")).1.contains("no room"));
    sandbox.expect(1, &format!("{ask} --threshold 1 --queries 12"));
}

#[test]
fn a_command_that_serves_one_request_still_weighs_words() {
    let sandbox = Sandbox::new();
    sandbox.script("once", &format!("{GREETING}; read line; answer 0.5"));
    assert_eq!(sandbox.json(0, "eval --command ./once ab")[0]["exact"], "1/2");
    let (_, notes) = sandbox.expect(3, "solve --command ./once --method exhaustive -k 2 --threshold 1");
    assert!(notes.contains("ended before"), "{notes}");
}

#[test]
fn a_greeting_may_have_a_byte_order_mark_and_numbers() {
    let sandbox = Sandbox::new();
    let greeting = r#"printf '\357\273\277{"alphabet": [0, 1]}\n'"#;
    sandbox
        .script("serve", &format!("{greeting}; while read line; do echo \"$line\" >asked; answer 2; done"));
    assert_eq!(sandbox.json(0, "eval --command ./serve 10 1")[0]["exact"], "2");
    assert!(sandbox.read("asked").starts_with("[[1"));
    sandbox.script("serve", r#"printf '{"alphabet": ["\351"]}\n'; sleep 60"#);
    assert!(sandbox.expect(2, "solve --command ./serve").1.contains("not UTF-8"));
}

#[test]
fn a_suspension_is_not_the_silence_of_the_command() {
    let sandbox = Sandbox::new();
    // The command stops wfamax for longer than its patience, and answers a moment after it has continued.
    let suspend = "kill -STOP $PPID; sleep 2.5; kill -CONT $PPID; sleep 0.1";
    sandbox.script(
        "serve",
        &format!("{GREETING}; read line; {suspend}; answer 1; while read line; do answer 1; done"),
    );
    assert_eq!(sandbox.json(0, "eval --command ./serve --patience 2s ab")[0]["exact"], "1");
}

#[test]
fn a_merge_compares_the_models_that_its_shards_saw() {
    let sandbox = Sandbox::new();
    let shard = |index: usize, weight: &str| {
        sandbox.script("serve", &format!("{GREETING}; while read line; do answer {weight}; done"));
        sandbox.expect(
            3,
            &format!("solve --command ./serve -k 4 --threshold 3 --shard {index}/2 -o {index}.json"),
        );
    };
    shard(1, "1");
    shard(2, "2");
    assert!(sandbox.expect(2, "merge 1.json 2.json").1.contains("saw different models"));
    shard(2, "1.0000001");
    assert!(sandbox.expect(1, "merge 1.json 2.json").1.contains("the shards agree on"));

    let mut older: Value = serde_json::from_str(&sandbox.read("2.json")).unwrap();
    older["shard"].as_object_mut().unwrap().remove("common_answers");
    sandbox.write("2.json", &older.to_string());
    assert!(sandbox.expect(1, "merge 1.json 2.json").1.contains("cannot be checked"));
}

#[test]
fn stated_noise_keeps_the_cache_and_proves_nothing() {
    let sandbox = Sandbox::new();
    let serve = |weight: &str| {
        sandbox.script("serve", &format!("{GREETING}; while read line; do answer {weight}; done"))
    };
    let ask = "solve --command ./serve -k 7 --threshold 2 --cache kept";
    serve("1");
    let first = sandbox.json(3, &format!("{ask} --noise 0.01"));
    assert_eq!((&first["status"], &first["bound"]), (&json!("best-found"), &Value::Null));
    assert!(first["queries"].as_u64() >= Some(254), "there are 254 words");

    serve("1.02");
    assert!(sandbox.expect(2, ask).1.contains("state the --noise"));
    let second = sandbox.json(3, &format!("{ask} --noise 0.01"));
    assert!(second["queries"].as_u64() < Some(40), "{}", second["queries"]);
    assert_eq!(second["witnesses"][0]["weight"], 1.02);
    serve("1.2");
    assert!(sandbox.expect(2, &format!("{ask} --noise 0.01")).1.contains("has changed"));
    for clash in ["--shard 1/2", "--equals 1"] {
        let (_, error) = sandbox.expect(2, &format!("solve --command ./serve --noise 0.01 {clash}"));
        assert!(error.contains("--noise does not go with"), "{error}");
    }
}
