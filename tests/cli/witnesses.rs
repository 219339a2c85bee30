//! Witnesses that a person can use: the shortest of a command, and lists without near-copies.

use serde_json::json;

use crate::sandbox::Sandbox;

/// Makes `./serve` a command over `alphabet` that answers 1 if a word contains `trigger`, and else 0.
fn triggered(alphabet: &str, trigger: &str) -> Sandbox {
    let sandbox = Sandbox::serving("trigger.json");
    let names: Vec<_> = alphabet.chars().map(String::from).collect();
    // Each state is the length of the longest end of the word that begins the trigger.
    let next = |state: usize, name: &str| {
        let read = format!("{}{name}", &trigger[..state]);
        (0..=trigger.len())
            .rfind(|&length| read.ends_with(&trigger[..length]))
            .filter(|_| state < trigger.len())
    };
    let arcs = (0..=trigger.len()).flat_map(|state| {
        names.iter().map(move |name| json!([state, name, next(state, name).unwrap_or(state), 1]))
    });
    let unit = |one: usize| (0..=trigger.len()).map(|state| u8::from(state == one)).collect::<Vec<_>>();
    let automaton = json!({
        "alphabet": names, "initial": unit(0), "final": unit(trigger.len()), "transitions": arcs.collect::<Vec<_>>(),
    });
    sandbox.write("trigger.json", &automaton.to_string());
    sandbox
}

#[test]
fn a_witness_of_a_command_is_called_shortest_only_if_all_shorter_words_were_asked() {
    let ask = "solve --command ./serve -k 60 --threshold 0.5 --shortest";
    for (options, is_proved) in [
        ("--queries 2000", true),
        ("--queries 2000 --noise 0.01", false),
        ("--queries 500 --method ga", false),
    ] {
        let sandbox = triggered("abcd", "cabd");
        let result = sandbox.json(0, &format!("{ask} {options}"));
        assert_eq!(
            (&result["witnesses"][0]["word"], &result["shortest"]),
            (&json!("cabd"), &json!(is_proved))
        );
        let mut shorter: Vec<_> = sandbox.asked().into_iter().filter(|word| word.len() < 4).collect();
        shorter.sort();
        shorter.dedup();
        assert!(!is_proved || shorter.len() == 4 + 16 + 64, "{options}");
    }
    // There are 1,884 shorter words.
    let result = triggered("abcdefghijkl", "aaaa").json(0, &format!("{ask} --queries 1500"));
    assert_eq!(
        [&result["witnesses"][0]["word"], &result["shortest"], &result["stop_reason"]],
        [&json!("aaaa"), &json!(false), &json!("queries")]
    );
}

#[test]
fn shrinking_keeps_to_the_lengths_the_prefix_and_the_pattern() {
    let ask = "solve --command ./serve -k 30 --threshold 0.5 --shortest --queries 3000";
    for (options, shortest) in
        [("--prefix c", "cab"), ("--matching d.*d", "dcabd"), ("--matching .*cab", "cab")]
    {
        let result = triggered("abcd", "cab").json(0, &format!("{ask} {options}"));
        assert_eq!((&result["witnesses"][0]["word"], &result["shortest"]), (&json!(shortest), &json!(true)));
    }
    assert_eq!(
        triggered("abcd", "cab").json(0, &format!("{ask} --min-length 9"))["witnesses"][0]["length"],
        9
    );
}
