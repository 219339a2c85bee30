//! A random question about a random small model, asked of the real program, and its result checked by brute force.
//! Nothing here uses the library. `WFAMAX_SEEDS` asks for a longer run, and `WFAMAX_SEED` for one case.

mod check;
mod model;
mod question;

use std::collections::BTreeMap;

use rand::SeedableRng;
use rayon::prelude::*;
use serde_json::Value;

use crate::sandbox::{PROGRAM, Sandbox};
use question::Question;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

const USUAL_SEEDS: u64 = 400;
/// Cases that once failed: a splice from a prefix without a path, and the finder of a command's empty word.
const KEPT_SEEDS: [u64; 2] = [2937, 1122];
const REFUSED: i32 = 2;

/// What one run of the program gave.
struct Reply {
    status: i32,
    /// Null after a refusal.
    document: Value,
    messages: String,
}

fn run(sandbox: &Sandbox, arguments: &[String]) -> Reply {
    let output = std::process::Command::new(PROGRAM)
        .current_dir(&sandbox.0)
        .args(arguments)
        .arg("--json")
        .output()
        .unwrap();
    Reply {
        status: output.status.code().unwrap(),
        document: serde_json::from_slice(&output.stdout).unwrap_or_default(),
        messages: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs every shard and merges them. A shard that is refused, or is wrong, takes the place of the merge.
fn run_in_shards(sandbox: &Sandbox, arguments: &[String], count: usize) -> Reply {
    let mut merge = vec!["merge".to_string()];
    for index in 1..=count {
        let shard = run(sandbox, &[arguments, &[format!("--shard={index}/{count}")]].concat());
        if !check::claims_nothing_about_the_whole(&shard) {
            return shard;
        }
        merge.push(format!("shard-{index}.json"));
        sandbox.write(&merge[index], &shard.document.to_string());
    }
    run(sandbox, &merge)
}

/// Returns what the case has covered, or all that is needed to look into its failure.
fn check_case(seed: u64) -> Result<Vec<String>, String> {
    let (question, sandbox) = (Question::draw(&mut Random::seed_from_u64(seed)), Sandbox::new());
    let arguments = question.arguments(&sandbox);
    let reply = match question.shards {
        Some(count) => run_in_shards(&sandbox, &arguments, count),
        None => run(&sandbox, &arguments),
    };
    if std::panic::catch_unwind(|| check::reply(&question, &reply)).is_err() {
        let Reply { document, messages, .. } = reply;
        let (shards, folder) = (question.shards, sandbox.0.keep());
        return Err(format!(
            "WFAMAX_SEED={seed} in {folder:?}, {shards:?} shards: {arguments:?} {messages:?} {document}"
        ));
    }
    if reply.status == REFUSED {
        return Ok(vec!["refused".into()]);
    }
    let options = arguments.iter().filter_map(|argument| argument.strip_prefix("--")?.split('=').next());
    let results = ["status", "answer"].into_iter().filter_map(|field| reply.document[field].as_str());
    let mut covered: Vec<String> = options.chain(results).map(String::from).collect();
    covered.push(format!("{:?}", question.model.kind));
    covered.extend(question.shards.map(|_| "shard".into()));
    Ok(covered)
}

fn seeds() -> Vec<u64> {
    let variable = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let many = || (0..variable("WFAMAX_SEEDS").unwrap_or(USUAL_SEEDS)).chain(KEPT_SEEDS).collect();
    variable("WFAMAX_SEED").map_or_else(many, |seed| vec![seed])
}

#[test]
fn every_field_of_every_result_agrees_with_brute_force() {
    let outcomes: Vec<_> = seeds().into_par_iter().map(check_case).collect();
    let failures: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.clone().err()).collect();
    assert!(failures.is_empty(), "{} cases failed:\n{}", failures.len(), failures.join("\n"));
    let mut counts = BTreeMap::<String, usize>::new();
    for covered in outcomes.into_iter().flatten().flatten() {
        *counts.entry(covered).or_default() += 1;
    }
    // A test whose cases were all refused, or all of one kind, would pass and show nothing.
    let wanted = "Signed Fractions Epsilon Train Command against against-command minimize absolute prefix matching \
                  not-matching threshold equals shortest each-length shard optimal best-found unbounded reached \
                  unreachable undecided refused";
    for name in wanted.split(' ').filter(|_| seeds().len() as u64 >= USUAL_SEEDS) {
        assert!(counts.get(name) >= Some(&3), "too few cases of {name} in {counts:?}");
    }
}
