//! Going on with a stored search, by naming its result in the place of a file.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const TRANSDUCER: &str = "0 0 a x 0.5\n0 1 b y -1\n1 0 a z 0.25\n1 1 eps x 2\n1\n";

fn result(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_str(&sandbox.expect(0, &format!("solve {arguments} --json")).0).unwrap()
}

fn tries(result: &Value) -> u64 {
    result["operators"].as_array().unwrap().iter().map(|operator| operator["tries"].as_u64().unwrap()).sum()
}

#[test]
fn the_inputs_the_question_the_settings_and_the_counts_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("model.txt", TRANSDUCER);
    let options =
        "--side output --prefix x -k 30 --not-matching .*yy.* --top 4 --beta 7 --seed 5 --start random";
    let monday = result(&sandbox, &format!("model.txt {options} --method ga --generations 3 -o monday.json"));
    let tuesday = result(&sandbox, "monday.json --generations 2");
    for field in ["problem", "inputs", "read_options", "parameters", "changes", "seed"] {
        assert_eq!(tuesday[field], monday[field], "{field}");
    }
    assert_eq!((&tuesday["generations"], &tuesday["search"]["top"]), (&json!(5), &json!(4)));
    assert_eq!(tuesday["history"][0], monday["history"][0]);
    assert!(tries(&tuesday) > tries(&monday) && tries(&monday) == monday["words_evaluated"]);
    assert!(tuesday["witnesses"][0]["weight"].as_f64() >= monday["witnesses"][0]["weight"].as_f64());

    let overridden = result(&sandbox, "monday.json -k 40 --beta 9 --method auto");
    assert_eq!(
        (&overridden["problem"]["max_length"], &overridden["status"]),
        (&json!(40), &json!("optimal"))
    );
    assert_eq!(overridden["changes"], json!([{"generation": 3, "name": "beta", "value": 9.0}]));
}

#[test]
fn a_changed_input_gets_a_note_and_new_counts_and_a_missing_one_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("model.txt", TRANSDUCER);
    result(&sandbox, "model.txt --side output --method ga --generations 3 -o monday.json");
    sandbox.write("model.txt", &TRANSDUCER.replace("0.25", "0.5"));
    let (printed, messages) = sandbox.expect(0, "solve monday.json --generations 1 --json");
    assert!(messages.contains("came from another automaton"), "{messages}");
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap()["generations"], 1);
    std::fs::remove_file(sandbox.0.path().join("model.txt")).unwrap();
    assert!(sandbox.expect(2, "solve monday.json").1.contains("`model.txt` is not found"));
}

#[test]
fn a_result_of_the_first_release_opens_from_another_folder() {
    let (sandbox, path) =
        (Sandbox::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/result-v1.json"));
    let stored: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let resumed = result(&sandbox, &format!("{} --generations 1", shell_words::quote(path)));
    assert_eq!((&resumed["generations"], &resumed["problem"]["min_length"]), (&json!(201), &json!(30)));
    for field in ["exact", "found_by", "generation"] {
        assert_eq!(resumed["witnesses"][0][field], stored["witnesses"][0][field]);
    }
}

#[test]
fn no_field_of_a_result_starts_a_command_or_writes_a_file() {
    let sandbox = Sandbox::new();
    let honest = result(&sandbox, "example:paths --against example:paths");
    for (input, flag) in [(0, "give --command again"), (1, "give --against-command again")] {
        let mut edited = honest.clone();
        (edited["inputs"][input]["name"], edited["inputs"][input]["format"]) =
            (json!("touch started"), json!("command"));
        sandbox.write("edited.json", &edited.to_string());
        assert!(sandbox.expect(2, "solve edited.json").1.contains(flag));
    }
    let mut edited = honest;
    for flag in ["command", "against-command", "output", "cache"] {
        (edited["parameters"][flag], edited["search"][flag]) =
            (json!("touch started"), json!("touch started"));
        edited["read_options"][flag] = json!(["touch started"]);
    }
    sandbox.write("edited.json", &edited.to_string());
    let files = || std::fs::read_dir(sandbox.0.path()).unwrap().count();
    let before = files();
    result(&sandbox, "edited.json");
    assert_eq!(files(), before);

    edited["parameters"]["beta"] = json!(-1);
    sandbox.write("edited.json", &edited.to_string());
    assert!(sandbox.expect(2, "solve edited.json").1.contains("edited.json: its settings cannot be used"));
}
