//! Each subcommand and its options.

use std::fs;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::sandbox::{PROGRAM, Sandbox, column};

#[test]
fn solve_proves_the_best_words_and_breaks_ties_by_length_then_alphabet() {
    let result = Sandbox::new().json(0, "solve example:parens --top 3");
    assert_eq!(column(&result, "word"), json!(["(())", "0(())", "1(())"]));
    assert_eq!(result["witnesses"][0]["symbols"], json!(["(", "(", ")", ")"]));
    assert_eq!(
        [&result["status"], &result["bound"], &result["proved_ranks"]],
        [&json!("optimal"), &json!("0.75"), &json!(3)]
    );
    assert_eq!(
        [&result["witnesses"][0]["exact"], &result["witnesses"][0]["weight"]],
        [&json!("3/4"), &json!(0.75)]
    );
}

#[test]
fn without_a_terminal_a_file_is_solved_and_the_best_word_is_not_the_best_path() {
    let (out, _) = Sandbox::new().expect(0, "example:paths --top 2");
    let words: Vec<_> = out.lines().skip(1).take(2).map(|line| line.rsplit(' ').next().unwrap()).collect();
    assert_eq!(words, ["ab", "cc"]);
}

#[test]
fn questions_combine_and_answer_with_their_status() {
    let sandbox = Sandbox::new();
    for (status, question) in [
        (0, "--threshold 3/4"),
        (1, "--threshold 0.75000000000000000000001"),
        (3, "--threshold 0.8 --method ga --generations 3"),
        (1, "--threshold 0.6 --prefix (( -k 1"),
        (0, "--threshold -0.5 --minimize --min-length 0"),
        (1, "--threshold -0.1 --minimize"),
        (0, "--equals 0.5 --min-length 7"),
        (1, "--equals 0.6"),
        (1, "--against example:parens --threshold 1e-900"),
    ] {
        sandbox.expect(status, &format!("solve example:parens {question}"));
    }
    let prefixed = sandbox.json(0, "solve example:parens --prefix 7( -k 3 --top 2");
    assert_eq!(column(&prefixed, "word"), json!(["7(())", "7()"]));
}

#[test]
fn a_distance_shows_both_sides() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "q0: [1]\nfinal: [1]\ndelta[x] [[2]]\ndelta[y] [[0.5]]");
    sandbox.write("b.json", r#"{"initial": [1], "final": [1], "transitions": {"y": [[2]], "x": [[1]]}}"#);
    let result = sandbox.json(0, "solve a.txt --against b.json -k 2 --top 2 -o both.csv");
    assert_eq!(
        (column(&result, "exact"), column(&result, "higher")),
        (json!(["15/4", "3"]), json!(["against", "model"]))
    );
    assert_eq!(result["witnesses"][0]["model"], json!({"weight": 0.25, "exact": "1/4"}));
    assert!(sandbox.read("both.csv").contains("true,0.25,1/4,4.0,4,against\n"));
    assert!(
        sandbox
            .expect(2, "solve a.txt --against example:paths")
            .1
            .contains("only in the second: `a`, `b`, `c`")
    );
}

#[test]
fn weights_beyond_doubles_stay_exact() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[10]]\ndelta[b] [[0.1]]");
    let zeros = "0".repeat(2000);
    for (question, exact) in [("", format!("1{zeros}")), ("--minimize", format!("1/1{zeros}"))] {
        let result = sandbox.json(0, &format!("solve wide.txt -k 2000 --top 1 --time 5min {question}"));
        assert_eq!(
            [&result["witnesses"][0]["exact"], &result["witnesses"][0]["weight"], &result["status"]],
            [&json!(exact), &Value::Null, &json!("optimal")]
        );
    }
}

#[test]
fn eval_and_info_read_arguments_and_standard_input() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.expect(0, "eval example:parens (1)(2) (((").0, "(1)(2)\t0.5\t1/2\n(((\t0\t0\n");
    assert_eq!(
        sandbox.feed("eval example:parens", "\u{feff}(())\r\n\r\n").stdout,
        "(())\t0.75\t3/4\nε\t-0.5\t-1/2\n".as_bytes()
    );
    let info: Value = serde_json::from_slice(
        &sandbox.feed("info - -k 3 --json", &sandbox.read("automaton-v1.json")).stdout,
    )
    .unwrap();
    assert_eq!(
        [&info["states"], &info["deterministic"], &info["search_space"]],
        [&json!(2), &json!(false), &json!("14")]
    );
}

#[test]
fn the_user_is_told_when_the_empty_word_would_win() {
    assert!(
        Sandbox::new()
            .expect(0, "solve example:parens --minimize -k 3")
            .1
            .contains("the empty word would win, with -0.5")
    );
}

#[test]
fn options_out_of_range_are_refused_by_name() {
    let sandbox = Sandbox::new();
    for (option, cause) in [
        ("-k 0", "maximum length"),
        ("-k 4000000000", "limit"),
        ("--min-length 21", "--min-length"),
        ("--top 0", "--top"),
        ("--threads 99999", "--threads"),
        ("--population 1", "--population"),
        ("--population 100000 -k 20000", "limit"),
        ("--mutation-probability nan", "from 0 to 1"),
        ("--beta -3", "--beta"),
        ("--time soon", "--time"),
        ("--memory 7", "--memory"),
        ("--block-size 15", "--block-size"),
        ("--block-size 6 --memory 1MB", "that --memory sets"),
        ("--threshold 1e999999999", "limit"),
        ("--prefix z", "`z` is not a symbol"),
        ("--time 1M", "minutes or months"),
        ("--time 1h30M", "minutes or months"),
        ("--from cache-v1.jsonl", "takes a result, or a text with one word on each line"),
        ("-o missing/out.json --method ga --time 1h", "cannot write missing/out.json"),
    ] {
        let (out, error) = sandbox.expect(2, &format!("solve example:rugged {option}"));
        assert!(out.is_empty() && error.contains(cause), "{option}: {error}");
    }
    assert!(
        sandbox
            .expect(2, "solve automaton-v1.json -o automaton-v1.json")
            .1
            .contains("overwrite the automaton")
    );
}

#[test]
fn symbols_cannot_run_in_a_terminal_or_a_spreadsheet() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "hostile.json",
        r#"{"initial": [1], "final": [1], "transitions": {"=1+1,\"": [[2]], "\u001b[2J\u009b": [[1]]}}"#,
    );
    for command in [
        "solve hostile.json -k 1 -o out.csv",
        "solve hostile.json -k 1 --json",
        "info hostile.json",
        "convert hostile.json --to dot",
    ] {
        assert!(!sandbox.expect(0, command).0.contains(['\u{1b}', '\u{9b}']), "{command}");
    }
    assert!(sandbox.read("out.csv").contains("\n1,\"'=1+1,\"\"\",2.0,2,"));
}

#[test]
fn earlier_results_merge_and_are_weighed_again() {
    let sandbox = Sandbox::new();
    sandbox.write("other.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[2]]\ndelta[b] [[3]]\ndelta[c] [[0]]");
    let weights = |result: &Value| {
        column(result, "weight")
            .as_array()
            .unwrap()
            .iter()
            .map(|weight| weight.as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    let runs = [1, 2].map(|seed| {
        sandbox.json(
            0,
            &format!(
                "solve example:rugged --method ga --threads 1 --generations 12 --seed {seed} -o {seed}.json"
            ),
        )
    });
    let mut expected: Vec<_> = runs.iter().flat_map(weights).collect();
    expected.sort_by(|a, b| b.total_cmp(a));
    assert_eq!(
        weights(&sandbox.json(0, "solve example:rugged --method ga --generations 0 --from 1.json 2.json")),
        expected[..10]
    );

    sandbox.expect(0, "solve other.txt --top 1 -o foreign.json");
    let (out, error) =
        sandbox.expect(0, "solve example:paths --from foreign.json --method ga --generations 0 --top 1");
    assert!(error.contains("another automaton") && out.contains("0.54"), "{error}");
}

/// Every field of `old` is in `new`, with the same type.
fn assert_keeps_fields(old: &Value, new: &Value) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{old} became {new}");
    match old {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| assert_keeps_fields(field, new.get(name).expect(name)))
        }
        Value::Array(items) => items.iter().take(1).for_each(|item| assert_keeps_fields(item, &new[0])),
        _ => {}
    }
}

#[test]
fn version_1_files_still_open() {
    let sandbox = Sandbox::new();
    let old: Value = serde_json::from_str(&sandbox.read("result-v1.json")).unwrap();
    for automaton in ["automaton-v1.json", "automaton-v1-sparse.json"] {
        assert_eq!(
            sandbox.feed(&format!("eval {automaton}"), "up down\n").stdout,
            b"up down\t0.233333333333\t7/30\n"
        );
        let resumed = sandbox.json(0, &format!("solve {automaton} -k 30 --top 3 --from result-v1.json --method random --generations 0 --min-length 30"));
        assert_eq!(
            (column(&resumed, "exact"), column(&resumed, "found_by")),
            (column(&old, "exact"), json!(["earlier", "earlier", "earlier"]))
        );
    }
    assert_keeps_fields(
        &old,
        &sandbox
            .json(0, "solve automaton-v1.json -k 30 --min-length 30 --top 3 --method ga --generations 200"),
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = std::process::Command::new(PROGRAM)
        .args(["solve", "example:rugged", "--json", "--top", "300", "-k", "6"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_old_file_whole_and_the_words_are_still_printed() {
    let sandbox = Sandbox::new();
    sandbox.write("best.json", "precious");
    let before = fs::read_dir(&sandbox.0).unwrap().count();
    let output = sandbox.shell("ulimit -f 1; exec \"$0\" solve example:paths -o best.json");
    assert_eq!((output.status.code(), sandbox.read("best.json")), (Some(2), "precious".into()));
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("0.54")
            && fs::read_dir(&sandbox.0).unwrap().count() == before
    );
}

#[test]
fn combine_convert_and_generate_write_what_the_other_commands_read() {
    let sandbox = Sandbox::new();
    for step in [
        "convert example:paths -o 1.txt",
        "combine scale 1.txt -2 -o 2.json",
        "combine add-constant 2.json 1/3 -o 3.json",
        "combine product 3.json example:paths -o 4.json",
        "combine negate 4.json -o 5.json",
        "combine sum 5.json example:paths -o 6.json",
        "combine difference 6.json 1.txt -o 7.json",
        "combine reduce 7.json -o 8.json",
    ] {
        sandbox.expect(0, step);
    }
    assert_eq!(sandbox.json(0, "eval 8.json ab")[0]["exact"], "252/625");
    let (_, note) = sandbox.expect(0, "generate hamilton --edges 0-1,1-2,2-0 --form two-symbol -o ring.json");
    sandbox.expect(0, &format!("solve ring.json {}", note.strip_prefix("question:").unwrap()));
}

#[test]
fn bench_runs_every_experiment_and_plots() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.0.path().join("models")).unwrap();
    sandbox.expect(0, "convert example:rugged -o models/<r&>.json");
    sandbox.write("models/notes.md", "no automaton");
    let results = sandbox.json(0, "bench models -k 5 --time 30ms --proof-time 5min --runs 1 --experiments comparison,rank,tables,proof,variants");
    assert_eq!(
        results[0]["rank"]["optimum"],
        sandbox.json(0, "solve example:rugged -k 5")["witnesses"][0]["weight"]
    );
    assert!(
        results[0]["proof"]["seconds_to_proof"].is_number() && results[0]["tables"]["exact"][1].is_number()
    );
    assert!(sandbox.read("wfamax-plots/<r&>.json.svg").contains("&lt;r&amp;&gt;"));
}

#[test]
fn the_manual_and_completions_know_the_options() {
    let sandbox = Sandbox::new();
    assert!(sandbox.expect(0, "man").0.contains("WFAMAX GENERATE HAMILTON"));
    assert!(sandbox.expect(0, "completions bash").0.contains("--mutation-probability"));
}

#[test]
fn many_ranks_are_proved_by_pruning_within_a_small_memory() {
    let sandbox = Sandbox::new();
    let question = "solve example:antibiotics -k 5 --top 256 --generations 1";
    let [pruned, whole] =
        ["--memory 1MB", "--method exhaustive"].map(|way| sandbox.json(0, &format!("{question} {way}")));
    assert_eq!((column(&pruned, "exact"), &pruned["proved_ranks"]), (column(&whole, "exact"), &json!(256)));
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_has_every_option() {
    let help = |arguments: &str| {
        let mut command = assert_cmd::Command::new(PROGRAM);
        let output = command.args(arguments.split(' ')).env("COLUMNS", "80").output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    for subcommand in ["", "solve "] {
        let [short, long] = ["-h", "--help"].map(|flag| help(&format!("{subcommand}{flag}")));
        assert!(short.lines().count() <= 48 && short.lines().all(|line| line.len() <= 80), "{short}");
        assert_eq!(short.lines().filter(|line| line.starts_with("  wfamax ")).count(), 3, "{short}");
        assert!(short.contains("--threshold <V>") && !short.contains("--tolerance"), "{short}");
        for option in ["--threshold <V>", "--tolerance", "--mutation-rate", "--dialect", "--noise", "130"] {
            assert!(long.contains(option), "{option} is not in {long}");
        }
    }
}

#[test]
fn the_manual_page_has_a_section_for_each_subcommand_and_refers_to_no_other_page() {
    let sandbox = Sandbox::new();
    let (page, help) = (sandbox.expect(0, "man").0, sandbox.expect(0, "-h").0);
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.contains(&"merge") && !page.contains("(1)\n"));
    for name in names {
        assert!(page.contains(&format!(".SH \"WFAMAX {}\"", name.to_uppercase())), "{name}");
    }
}

#[test]
fn the_program_writes_every_adapter_and_replaces_no_edited_one() {
    let sandbox = Sandbox::new();
    let (listing, _) = sandbox.expect(0, "adapters new/scripts");
    let sources =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/adapters")).unwrap().flatten();
    let scripts: Vec<_> =
        sources.filter(|entry| entry.path().extension().is_some_and(|end| end == "py")).collect();
    assert_eq!(listing.lines().count(), scripts.len());
    for script in scripts {
        let written = sandbox.read(&format!("new/scripts/{}", script.file_name().display()));
        assert_eq!(written, std::fs::read_to_string(script.path()).unwrap());
    }
    sandbox.expect(0, "adapters new/scripts");
    sandbox.write("new/scripts/serve_template.py", "precious");
    assert!(sandbox.expect(2, "adapters new/scripts").1.contains("serve_template.py exists"));
    assert_eq!(sandbox.read("new/scripts/serve_template.py"), "precious");
}
