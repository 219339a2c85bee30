//! Witnesses that a person can use: the shortest of a command, and lists without near-copies.

use serde_json::{Value, json};

use crate::near_copies::{has_no_near_copies, is_near_copy};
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

/// Returns each witness's symbols and weight.
fn rows(result: &Value) -> Vec<(&[Value], f64)> {
    let witnesses = result["witnesses"].as_array().unwrap().iter();
    witnesses.map(|row| (&row["symbols"].as_array().unwrap()[..], row["weight"].as_f64().unwrap())).collect()
}

#[test]
fn a_distinct_list_beats_thinning_out_the_thousand_best_words() {
    let (sandbox, ask) = (Sandbox::new(), "solve example:parens-model --against example:parens -k 12");
    let (symbols, plain) = (12, sandbox.json(0, &format!("{ask} --top 1000 --time 1h")));
    let mut thinned: Vec<(&[Value], f64)> = Vec::new();
    for (word, weight) in rows(&plain) {
        if !thinned.iter().any(|(better, _)| is_near_copy(better, word, symbols)) {
            thinned.push((word, weight));
        }
    }
    let result = sandbox.json(0, &format!("{ask} --distinct --top 6 --generations 600 --threads 1"));
    let (words, weights): (Vec<_>, Vec<_>) = rows(&result).into_iter().unzip();
    assert!(words.len() == 6 && has_no_near_copies(&words, symbols));
    assert_eq!(
        (weights[0], &result["status"], &result["proved_ranks"]),
        (thinned[0].1, &json!("optimal"), &json!(1))
    );
    let thinned_sum: f64 = thinned.iter().take(6).map(|(_, weight)| weight).sum();
    assert!(weights.iter().sum::<f64>() > thinned_sum, "{weights:?} against {thinned:?}");
}

#[test]
fn a_distinct_search_goes_on_until_every_listed_word_is_a_witness() {
    let ask = "solve --command ./serve -k 20 --threshold 0.5 --distinct --top 8 --queries 5000";
    let result = triggered("abcdef", "cabd").json(0, ask);
    let (words, weights): (Vec<_>, Vec<_>) = rows(&result).into_iter().unzip();
    assert!(weights == [1.0; 8] && has_no_near_copies(&words, 6), "{result}");
    assert_eq!(result["stop_reason"], "reached");
    for clash in ["--shortest --threshold 1", "--shard 1/2", "--method exhaustive", "--top 101"] {
        let (_, error) = Sandbox::new().expect(2, &format!("solve example:rugged --distinct {clash}"));
        assert!(error.contains("--distinct does not go with"), "{error}");
    }
}

#[test]
fn a_word_that_the_cheap_methods_gave_the_ga_stays_theirs() {
    let sandbox = Sandbox::new();
    // Random search by immigrants cannot find the best of 2⁶⁰ words, which the beam gives it in generation 40.
    sandbox.write("model.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[1]]\ndelta[b] [[2]]");
    let options =
        "-k 60 --method ga --threads 1 --immigrants 0.95 --splices 0 --repeat-mutation 0 --population 20";
    let printed = sandbox.expect(0, &format!("solve model.txt {options} --generations 45 --json")).0;
    let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
    let first = &result["witnesses"][0];
    assert_eq!((first["word"].as_str(), first["found_by"].as_str()), (Some(&*"b".repeat(60)), Some("beam")));
    assert_eq!(result["starts"]["reached"], 0);
    for operator in result["operators"].as_array().unwrap() {
        let is_off =
            ["splice", "repeat mutation", "local search"].iter().any(|name| operator["name"] == *name);
        assert!(
            (operator["tries"] == 0) == is_off && operator["last_gain"].as_u64() < Some(40),
            "{operator}"
        );
    }
}

#[test]
fn ascii_holds_for_the_summary() {
    let printed = |options: &str| Sandbox::new().expect(0, &format!("example:rugged {options} --ascii")).0;
    let text = printed("--min-length 0 -k 1") + &printed("--top 1");
    assert!(text.is_ascii() && text.contains("(a)^n") && text.contains(" _\n"), "{text}");
}
