//! What `learn` does about rare words, noise, short words and a cache.

use serde_json::{Value, json};

use crate::network::GREETING;
use crate::sandbox::{PROGRAM, Sandbox};

/// Learns from `./serve`, and returns the automaton's JSON.
fn learn(sandbox: &Sandbox, options: &str) -> Value {
    sandbox.expect(0, &format!("learn --command ./serve -o learned.json {options}"));
    serde_json::from_str(&sandbox.read("learned.json")).unwrap()
}

/// Returns the true worst disagreement between the learned automaton and `original`, by trying every word.
fn true_worst(sandbox: &Sandbox, original: &str, lengths: &str) -> f64 {
    let result = sandbox
        .json(0, &format!("solve learned.json --against {original} {lengths} --top 1 --method exhaustive"));
    assert_eq!(result["status"], "optimal");
    result["witnesses"][0]["weight"].as_f64().unwrap()
}

#[test]
fn a_rare_heavy_word_is_found_before_learning_stops() {
    // Every word of five symbols weighs a little, and more for each symbol that it shares with `HEAVY`. That word has a
    // path of its own besides, which no other word hints at.
    const HEAVY: &str = "kcfhb";
    let alphabet: Vec<_> = "abcdefghijkl".chars().map(String::from).collect();
    let mut transitions = Vec::new();
    for (position, own) in HEAVY.chars().map(String::from).enumerate() {
        let weight = |name: &String| if *name == own { 0.12 } else { 0.08 };
        transitions.extend(alphabet.iter().map(|name| json!([position, name, position + 1, weight(name)])));
        transitions.push(json!([6 + position, own, 7 + position, 1]));
    }
    let [initial, ends] =
        [0, 5].map(|offset| (0..12).map(|state| u8::from(state % 6 == offset)).collect::<Vec<_>>());
    let sandbox = Sandbox::serving("rare.json");
    let automaton =
        json!({"alphabet": alphabet, "initial": initial, "final": ends, "transitions": transitions});
    sandbox.write("rare.json", &automaton.to_string());
    let claim = learn(&sandbox, "-k 5")["learned"]["worst_disagreement"].as_f64().unwrap();
    assert!(true_worst(&sandbox, "rare.json", "-k 5") <= claim + 1e-9, "it claims {claim}");
}

#[test]
fn the_command_is_asked_about_the_extremes_of_the_automaton() {
    let sandbox = Sandbox::serving("example:rugged");
    learn(&sandbox, "-k 9 --states 3 --queries 600");
    for aim in ["", "--minimize"] {
        let extreme = &sandbox.json(0, &format!("solve learned.json -k 9 --top 1 {aim}"))["witnesses"][0];
        assert!(sandbox.asked().iter().any(|word| json!(word) == extreme["symbols"]), "{extreme}");
    }
}

#[test]
fn noise_is_not_fitted_with_more_states() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "generate random --kind stochastic --states 3 --symbols 2 -o model.json");
    // Each answer gets uniform noise of up to a thousandth, seeded by the number of its line.
    let add_noise = r#"{ srand(seed); for (i = 1; i <= NF; i++) $i = sprintf("%.9f", $i + (rand() - 0.5) / 500); print "[" $0 "]" }"#;
    let each_line =
        format!(r#"n=$((n + 1)); echo "$line" | tr -d '][' | awk -F, -v OFS=, -v seed=$n '{add_noise}'"#);
    sandbox.script(
        "serve",
        &format!(r#"'{PROGRAM}' serve model.json | {{ read -r line; echo "$line"; while read -r line; do {each_line}; done; }}"#),
    );
    let states = learn(&sandbox, "-k 8 --queries 2000")["initial"].as_array().unwrap().len();
    assert!(states <= 3 && true_worst(&sandbox, "model.json", "-k 8") < 0.02, "{states} states");
}

#[test]
fn words_below_the_minimum_length_are_never_asked() {
    let sandbox = Sandbox::serving("example:paths");
    assert_eq!(learn(&sandbox, "--min-length 3 -k 8")["learned"]["min_length"], 3);
    assert_eq!(sandbox.asked().iter().map(Vec::len).min(), Some(3));
    assert!(true_worst(&sandbox, "example:paths", "--min-length 3 -k 8") < 1e-9);
    assert!(sandbox.expect(2, "learn --command ./serve --min-length 9 -k 8").1.contains("raise -k"));
}

#[test]
fn a_cache_spares_most_queries_of_another_seed() {
    let sandbox = Sandbox::serving("example:paths");
    let [first, second] = [1, 2].map(|seed| {
        learn(&sandbox, &format!("--cache kept --seed {seed}"))["learned"]["queries"].as_u64().unwrap()
    });
    assert!(4 * second < first, "{first} queries, and then {second}");
    assert!(true_worst(&sandbox, "example:paths", "-k 6") < 1e-9);
}

#[test]
fn a_failure_on_the_empty_word_and_answers_of_zero_are_named() {
    let sandbox = Sandbox::new();
    let serve = |guard: &str| format!("{GREETING}; while read line; do {guard} answer 0; done");
    sandbox.script("serve", &serve(r#"case "$line" in *'[]'*) exit 1;; esac;"#));
    let arguments = "learn --command ./serve -k 3 --queries 600 -o learned.json";
    assert!(sandbox.expect(2, arguments).1.contains("the empty word; --min-length"));
    assert!(sandbox.expect(0, &format!("{arguments} --min-length 1")).1.contains("every answer was 0"));
}

#[test]
fn a_signal_before_the_first_automaton_is_an_interruption() {
    let sandbox = Sandbox::new();
    sandbox.script("serve", &format!("{GREETING}; read line; kill -INT $PPID; read line"));
    assert!(sandbox.expect(130, "learn --command ./serve").1.contains("a signal came"));
}

/// Writes `example:paths` as if it had been learned from a command that differs by 0.25 on `cab`.
fn write_learned(sandbox: &Sandbox) {
    let mut automaton: Value = serde_json::from_str(&sandbox.expect(0, "convert example:paths").0).unwrap();
    automaton["learned"] =
        json!({"max_length": 6, "mean_disagreement": 0.01, "worst_disagreement": 0.25, "worst_word": "cab"});
    sandbox.write("learned.json", &automaton.to_string());
}

#[test]
fn a_threshold_allows_for_the_measured_disagreement() {
    let sandbox = Sandbox::new();
    write_learned(&sandbox);
    // The weights lie between 0 and 0.54.
    for (status, question) in [(1, "0.8"), (0, "0.79"), (1, "-0.26 --minimize"), (0, "-0.25 --minimize")] {
        sandbox
            .expect(status, &format!("solve learned.json -k 6 --with-disagreement --threshold {question}"));
    }
    for (arguments, cause) in [
        ("solve learned.json -k 7", "0 to 6 symbols"),
        ("solve learned.json -k 6 --prefix a", "0 to 6 symbols"),
        ("solve example:paths", "wfamax learn"),
    ] {
        let error = sandbox.expect(2, &format!("{arguments} --with-disagreement --threshold 1")).1;
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_search_of_the_command_starts_from_the_worst_and_the_best_words_of_its_automaton() {
    let sandbox = Sandbox::serving("example:paths");
    write_learned(&sandbox);
    sandbox.expect(0, "solve --command ./serve --from learned.json --top 1 --queries 30");
    assert_eq!(json!(sandbox.asked()[..2]), json!([["c", "a", "b"], ["a", "b"]]));
    assert!(sandbox.expect(2, "solve example:paths --from learned.json").1.contains("one command"));
}
