//! A command in the place of a file: `wfamax serve`, and scripts that misbehave.

use serde_json::{Value, json};
use wfamax::Automaton;

use crate::sandbox::{PROGRAM, Sandbox, column};

pub const GREETING: &str = r#"echo '{"alphabet": ["a", "b"]}'"#;
/// Answers each word of `$line` with `$1`.
const ANSWER: &str = r#"answer() { echo "$line" | sed "s/^.//; s/.$//; s/\[[^]]*\]/$1/g; s/.*/[&]/"; }"#;

impl Sandbox {
    /// Makes `./name` a command.
    pub fn script(&self, name: &str, text: &str) {
        self.write(name, &format!("#!/bin/sh\n{ANSWER}\n{text}\n"));
        assert!(self.shell(&format!("chmod +x {name}")).status.success());
    }

    /// Makes `./serve` a command for the automaton, which copies its requests to `asked`.
    pub fn serving(automaton: &str) -> Self {
        let sandbox = Self::new();
        sandbox.script("serve", &format!("tee -a asked | '{PROGRAM}' serve {automaton}"));
        sandbox
    }

    /// Returns the requests that the command of `serving` has received.
    pub fn batches(&self) -> Vec<Vec<Vec<String>>> {
        self.read("asked").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn asked(&self) -> Vec<Vec<String>> {
        self.batches().concat()
    }
}

#[test]
fn a_search_keeps_its_budget_repeats_few_words_and_claims_nothing() {
    let sandbox = Sandbox::serving("example:parens-model");
    let result = sandbox.json(3, "solve --command ./serve --against example:parens --prefix ( --matching .*\\) --threshold 9 --queries 500");
    let mut asked = sandbox.asked();
    assert!(asked.iter().all(|word| word[0] == "(" && word.last().unwrap() == ")"));
    assert!((499..=500).contains(&asked.len()));
    assert_eq!((&result["queries"], &result["stop_reason"]), (&json!(asked.len()), &json!("queries")));
    asked.sort();
    asked.dedup();
    assert_eq!((&result["status"], &result["bound"]), (&json!("best-found"), &Value::Null));
    assert!((490..499).contains(&asked.len()), "{} distinct words", asked.len());
    let best = &result["witnesses"][0];
    let exact = sandbox.json(0, &format!("eval example:parens-model {}", best["word"].as_str().unwrap()));
    assert!((best["model"]["weight"].as_f64().unwrap() - exact[0]["weight"].as_f64().unwrap()).abs() < 1e-12);
}

#[test]
fn asking_every_word_is_a_proof_on_either_side() {
    let sandbox = Sandbox::serving("example:paths");
    for question in ["-k 3 --top 4", "-k 3 --top 4 --minimize --min-length 0"] {
        let [asked, proved] = ["--command ./serve", "example:paths"]
            .map(|model| sandbox.json(0, &format!("solve {model} {question}")));
        assert_eq!(
            (column(&asked, "exact"), &asked["status"]),
            (column(&proved, "exact"), &json!("optimal"))
        );
    }
    sandbox.expect(1, "solve example:paths --against-command ./serve -k 3 --threshold 1e-30");
    sandbox.expect(3, "solve example:paths --against-command ./serve -k 3 --threshold 1e-30 --queries 9");
    assert!(sandbox.expect(2, "solve --command ./serve --splices 2").1.contains("a command has none"));
    assert!(sandbox.expect(2, "solve --command ./serve -k any").1.contains("wfamax learn"));
}

#[test]
fn an_answer_is_exactly_what_was_written() {
    let sandbox = Sandbox::new();
    sandbox
        .script("long", &format!("{GREETING}; while read line; do answer 0.10000000000000000000001; done"));
    assert_eq!(
        sandbox.json(0, "eval --command ./long ab")[0]["exact"],
        "10000000000000000000001/100000000000000000000000"
    );
}

#[test]
fn the_empty_word_can_be_the_first_that_a_command_weighs() {
    let sandbox = Sandbox::serving("example:parens");
    let [asked, read] = ["--command ./serve", "example:parens"]
        .map(|model| sandbox.shell(&format!("\"$0\" eval {model} '' '()'")));
    assert!(asked.status.success() && asked.stdout.iter().filter(|byte| **byte == b'\n').count() == 2);
    assert_eq!(asked.stdout, read.stdout);
}

#[test]
fn a_cache_spares_queries_survives_a_torn_end_and_notices_a_change() {
    let (sandbox, question) =
        (Sandbox::serving("example:parens"), "solve --command ./serve --generations 20 --cache kept");
    let first = sandbox.json(0, question);
    sandbox.write("kept", &(sandbox.read("kept") + "[[\"(\"]]\n[0.1"));
    let second = sandbox.json(0, question);
    assert_eq!(column(&first, "exact"), column(&second, "exact"));
    // Eight words are asked on opening, the ten that are listed, and two to confirm after each of those batches.
    assert!(
        first["queries"].as_u64() > Some(300) && second["queries"].as_u64() <= Some(22),
        "{}",
        second["queries"]
    );
    let kept = sandbox.read("kept");
    sandbox.script("serve", &format!("exec '{PROGRAM}' serve example:parens-model"));
    assert!(sandbox.expect(2, question).1.contains("has changed"));
    assert_eq!(sandbox.read("kept"), kept);
    sandbox.write("precious", "notes");
    assert!(sandbox.expect(2, "eval --command ./serve --cache precious 1").1.contains("no wfamax cache"));
    assert_eq!(sandbox.read("precious"), "notes");
}

#[test]
fn a_cache_of_version_1_still_answers() {
    let sandbox = Sandbox::new();
    sandbox.script("serve", &format!("{GREETING}; while read line; do answer 0.5; done"));
    // The cache has twelve words, of which the budget pays for asking three again.
    let (_, notes) =
        sandbox.expect(0, "learn --command ./serve --cache cache-v1.jsonl --queries 6 -k 1 -o learned.json");
    let learned: Value = serde_json::from_str(&sandbox.read("learned.json")).unwrap();
    assert!(
        learned["learned"]["cached_answers"].as_u64() >= Some(6) && notes.contains("from the cache"),
        "{notes}"
    );
    assert!(sandbox.expect(0, "info learned.json").1.contains("through its cache"));
    assert!(sandbox.read("cache-v1.jsonl").starts_with(include_str!("../fixtures/cache-v1.jsonl")));
}

#[test]
fn a_command_that_fails_is_explained_ended_and_loses_no_words() {
    let sandbox = Sandbox::new();
    assert!(sandbox.expect(2, "solve --command ./absent").1.contains("cannot be started"));
    for (fault, reason) in [
        ("exit 7", "exit status: 7"),
        ("sleep 600", "said nothing for 2s"),
        ("printf 'loading \\033[2J\\n'", "which is no answer"),
        ("echo [1,2,3,4,5,6,7,8,9]", "gave 9 answers"),
        ("echo [1]", "a number for each word"),
        ("answer NaN", "answered `NaN`"),
    ] {
        // It floods its standard error, answers once, and leaves a helper that holds a pipe open.
        let start = "yes noise | head -c 300000 >&2; sleep 600 >held & echo >&2; echo last words >&2";
        sandbox.script(
            "bad",
            &format!("{start}; {GREETING}; read line; answer 0.5; read line; {fault}; sleep 600"),
        );
        let output = sandbox.shell("rm -f held; mkfifo held; cat held & \"$0\" solve --command ./bad --patience 2s -o out.json; status=$?; wait; exit $status");
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(error.contains(reason) && error.contains("last words") && !error.contains('\x1b'), "{error}");
        let result: Value = serde_json::from_str(&sandbox.read("out.json")).unwrap();
        assert_eq!((output.status.code(), &result["witnesses"][0]["exact"]), (Some(2), &json!("1/2")));
    }
    sandbox.script(
        "moody",
        &format!("{GREETING}; turn=0; while read line; do turn=$((turn + 1)); answer $turn; done"),
    );
    assert!(sandbox.expect(0, "solve --command ./moody --queries 100").1.contains("two answers"));
}

#[test]
fn an_automaton_is_learned_back_and_its_witnesses_are_confirmed() {
    let sandbox = Sandbox::serving("example:rugged");
    let original = Automaton::load("example:rugged").unwrap();
    let budget = 10 * original.symbols().len() * original.states().pow(2);
    sandbox.expect(0, &format!("learn --command ./serve --queries {budget} -o learned.json"));
    assert!(sandbox.asked().len() <= budget);
    let (_, notes) = sandbox.expect(1, "solve learned.json --against example:rugged -k 5 --threshold 1e-6");
    assert!(notes.contains("was seen to differ"), "{notes}");

    sandbox.expect(0, "learn --command ./serve --states 2 --queries 1000 -o rough.json");
    let rough: Value = serde_json::from_str(&sandbox.read("rough.json")).unwrap();
    let weight = |file: &str| {
        sandbox.json(0, &format!("eval {file} {}", rough["learned"]["worst_word"].as_str().unwrap()))[0]["weight"].as_f64().unwrap()
    };
    let gap = (weight("rough.json") - weight("example:rugged")).abs();
    assert!(gap > 1e-3 && (gap - rough["learned"]["worst_disagreement"].as_f64().unwrap()).abs() < 1e-9);

    let earlier = sandbox.json(0, "solve rough.json -k 8 --top 3 -o result.json");
    let confirmed = sandbox.json(0, "solve --command ./serve -k 8 --from result.json --queries 3");
    let rows = confirmed["confirmations"].as_array().unwrap();
    assert_eq!(
        rows.iter().map(|row| row["earlier"]["exact"].clone()).collect::<Value>(),
        column(&earlier, "exact")
    );
    assert!(rows.iter().all(|row| row["exact"] != row["earlier"]["exact"]));
}

#[test]
fn states_that_only_deeply_nested_words_reach_are_learned() {
    const STATES: usize = 8;
    let alphabet: Vec<_> = "abcdefghijkl()".chars().map(String::from).collect();
    let mut transitions = Vec::new();
    for depth in 0..STATES {
        transitions.extend(alphabet[..12].iter().map(|letter| json!([depth, letter, depth, 1])));
        if depth > 0 {
            transitions.extend([json!([depth - 1, "(", depth, 1]), json!([depth, ")", depth - 1, 1])]);
        }
    }
    let level: Vec<_> = (0..STATES).map(|depth| u8::from(depth == 0)).collect();
    let sandbox = Sandbox::serving("nested.json");
    let automaton =
        json!({"alphabet": alphabet, "initial": level, "final": level, "transitions": transitions});
    sandbox.write("nested.json", &automaton.to_string());
    sandbox.expect(
        0,
        &format!("learn --command ./serve --queries {} -o learned.json", 10 * alphabet.len() * STATES.pow(2)),
    );
    let deepest = "(".repeat(STATES - 1) + "ab" + &")".repeat(STATES - 1);
    let weight = sandbox.json(0, &format!("eval learned.json {deepest}"))[0]["weight"].as_f64().unwrap();
    assert!((weight - 1.0).abs() < 1e-6, "{weight}");
}
