//! A tensor train has only its own elements, whatever is asked of it.

use serde_json::{Value, json};
use wfamax::{Automaton, Search};

use crate::sandbox::{Sandbox, column};

/// Of rank 1 and the sizes 2, 3 and 2: an element is the product of one factor from each list.
const FACTORS: [&[i32]; 3] = [&[-1, -2], &[3, 1, 2], &[5, 4]];

fn ragged_train() -> String {
    let arcs = FACTORS.iter().enumerate().flat_map(|(position, factors)| {
        factors.iter().enumerate().map(move |(index, factor)| json!([position, index, position + 1, factor]))
    });
    let train = json!({
        "alphabet": ["0", "1", "2"],
        "tensor_shape": [2, 3, 2],
        "initial": [1, 0, 0, 0],
        "final": [0, 0, 0, 1],
        "transitions": arcs.collect::<Value>(),
    });
    train.to_string()
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("train.json", &ragged_train());
    sandbox
}

#[test]
fn only_elements_are_listed() {
    let sandbox = sandbox();
    for options in ["", "-k 7 --min-length 0", "-k any", "--each-length", "--method ga --generations 5"] {
        let result = sandbox.json(0, &format!("solve train.json --top 20 {options}"));
        assert_eq!(column(&result, "exact").as_array().unwrap().len(), 12, "{options}");
        assert_eq!(
            (&result["witnesses"][0]["word"], &result["witnesses"][0]["exact"]),
            (&json!("011"), &json!("-4"))
        );
    }
    sandbox.expect(1, "solve train.json --threshold -3");
    sandbox.expect(1, "solve train.json --equals 0 -k any");
    let (text, notes) = sandbox.expect(0, "solve train.json --prefix 12");
    assert!(!text.contains("longer") && notes.lines().all(|line| !line.starts_with("note")), "{text}{notes}");
}

#[test]
fn a_prefix_of_full_length_is_its_own_answer() {
    for options in ["", "-k 2", "--method ga"] {
        let result = sandbox().json(0, &format!("solve train.json --prefix 120 {options}"));
        assert_eq!((column(&result, "word"), column(&result, "exact")), (json!(["120"]), json!(["-20"])));
    }
}

#[test]
fn what_names_no_element_is_refused() {
    let sandbox = sandbox();
    for (arguments, reason) in [
        ("solve train.json -k 2", "have 3 indices"),
        ("solve train.json --min-length 4", "have 3 indices"),
        ("solve train.json --prefix 2", "`2` is no index of this tensor train at position 1"),
        ("solve train.json --prefix 0000", "3 indices, not 4"),
        ("solve train.json --matching 2..", "admits no word"),
        ("eval train.json 002", "at position 3"),
        ("eval train.json 00", "3 indices, not 2"),
    ] {
        assert!(sandbox.expect(2, arguments).1.contains(reason), "{arguments}");
    }
}

#[test]
fn the_shape_outlasts_algebra_and_json_and_other_formats_say_that_they_drop_it() {
    let sandbox = sandbox();
    sandbox.expect(0, "combine add-constant train.json -1 -o shifted.json");
    sandbox.expect(0, "combine reduce shifted.json -o reduced.json");
    assert_eq!(column(&sandbox.json(0, "solve reduced.json --top 1"), "exact"), json!(["-5"]));
    assert!(sandbox.expect(0, "convert train.json -o train.txt").1.contains("only JSON keeps the shape"));

    let negated = ragged_train().parse::<Automaton>().unwrap().negation();
    assert!(negated.weight("200").is_err());
    assert_eq!(Search::new(negated).minimize().run().unwrap().witnesses[0].word, "011");
}
