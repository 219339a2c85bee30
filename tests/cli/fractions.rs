//! Long words of a model with tiny entries, whose fractions are far longer than anything else in a result.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, column};

/// Each `b` is a little less likely than an `a`, and a tiny entry makes each symbol add 300 digits to a fraction.
fn with_model() -> Sandbox {
    let sandbox = Sandbox::new();
    let model = json!({
        "format": "wfamax-automaton", "version": 1, "alphabet": ["a", "b"], "initial": [1, 0], "final": [1, 1],
        "transitions": {"a": [[0.01, 1e-300], [1e-280, 0.007]], "b": [[0.003, 0.002], [1e-290, 0.001]]},
    });
    sandbox.write("model.json", &model.to_string());
    sandbox
}

/// Returns the first twelve digits of the quotient of two decimal integers.
fn leading_digits(fraction: &Value) -> String {
    let (numerator, denominator) = fraction.as_str().unwrap().split_once('/').unwrap();
    let [above, below] = [numerator, denominator].map(|digits| digits[..17].parse::<f64>().unwrap());
    format!("{:.11e}", above / below)[..13].into()
}

#[test]
fn without_fractions_the_words_and_the_verdict_are_the_same() {
    let sandbox = with_model();
    let question = format!("solve model.json --prefix {} -k 160 --min-length 160 --top 3", "ab".repeat(10));
    let (whole, brief) = (sandbox.json(0, &question), sandbox.json(0, &format!("{question} --no-fractions")));
    assert_eq!(column(&whole, "word"), column(&brief, "word"));
    assert_eq!((&brief["status"], &brief["proved_ranks"]), (&json!("optimal"), &json!(3)));
    assert_eq!(
        [column(&brief, "exact"), column(&brief, "weight")],
        [(); 2].map(|()| json!([null, null, null]))
    );
    for (long, short) in (0..3).map(|rank| (&whole["witnesses"][rank], &brief["witnesses"][rank])) {
        let mantissa: f64 = short["decimal"].as_str().unwrap().split('e').next().unwrap().parse().unwrap();
        assert_eq!(format!("{mantissa:.11}"), leading_digits(&long["exact"]));
        assert!(long.get("decimal").is_none());
    }
}

#[test]
fn a_result_without_fractions_serves_the_other_options() {
    let sandbox = with_model();
    sandbox.expect(0, "solve model.json -k 3 --top 2 --absolute --no-fractions -o words.csv");
    let sheet = sandbox.read("words.csv");
    assert!(sheet.starts_with("rank,word,weight,decimal,") && sheet.contains("\n1,a,0.01,0.01,"), "{sheet}");
    assert!(sheet.contains(",signed_decimal\n"), "{sheet}");
    sandbox.expect(0, "solve model.json -k 3 --top 2 --no-fractions -o brief.json");
    for question in ["solve brief.json", "solve model.json -k 3 --top 2 --from brief.json"] {
        assert_eq!(column(&sandbox.json(0, question), "word"), json!(["a", "b"]));
    }
    let (_, refusal) = sandbox.expect(2, "solve model.json --shard 1/2 --no-fractions");
    assert!(refusal.contains("--no-fractions does not go with --shard"), "{refusal}");
}
