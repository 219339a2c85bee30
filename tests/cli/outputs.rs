//! Nothing is lost: not the result, and not what was there before.

use std::io::Read;

use crate::sandbox::Sandbox;

#[test]
fn no_command_overwrites_what_it_reads() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "convert example:paths -o a.fst");
    let before = [sandbox.read("a.fst"), sandbox.read("a.fst.syms")];
    for (command, cause) in [
        ("convert a.fst -o ./a.fst", "the automaton"),
        ("combine sum example:paths a.fst -o a.fst", "the automaton"),
        ("convert a.fst --symbols a.fst.syms -o a.fst.syms", "the symbol table"),
        ("solve a.fst --symbols a.fst.syms -o a.fst.syms", "the symbol table"),
        ("convert example:paths --symbols a.fst.syms -o a.fst", "the symbol table"),
        ("convert a.fst -o b.fst --write-symbols b.fst", "the output"),
    ] {
        assert!(sandbox.expect(2, command).1.contains(&format!("would overwrite {cause}")), "{command}");
    }
    assert_eq!(sandbox.shell("\"$0\" convert - -o a.fst < a.fst").status.code(), Some(2));
    assert_eq!([sandbox.read("a.fst"), sandbox.read("a.fst.syms")], before);
}

#[test]
fn links_are_followed_and_a_log_is_appended_to() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "before\n");
    let script = "set -e; ln -s /dev/fd/1 out; ln -s /dev/fd/3 third; ln -s later.json dangling
        \"$0\" solve example:paths -o out >> log; \"$0\" convert example:paths -o third 3>> log
        \"$0\" solve example:paths -o dangling; test -L dangling";
    assert!(sandbox.shell(script).status.success());
    let log = sandbox.read("log");
    let positions =
        ["before", "wfamax-result", "found by", "wfamax-automaton"].map(|part| log.find(part).unwrap());
    assert!(positions.is_sorted() && sandbox.read("later.json").contains("27/50"));
}

/// Sends `signal` to a search that is under way: reading its input from a pipe shows that it has started.
fn signalled(start: &str, options: &str, signal: &str) -> String {
    format!(
        "mkfifo input; {start} \"$0\" solve input --method ga {options} > table 2> errors &
        \"$0\" convert example:rugged > input; sleep 1; kill -{signal} $!; wait $!"
    )
}

#[test]
fn under_nohup_a_hangup_does_not_end_the_search() {
    let sandbox = Sandbox::new();
    assert!(sandbox.shell(&signalled("trap '' HUP;", "--time 2s -o best.json", "HUP")).status.success());
    assert!(sandbox.read("best.json").contains("\"stop_reason\": \"time\""));
}

#[test]
fn a_pipe_that_nobody_reads_does_not_outlast_a_signal() {
    for budget in ["--generations 1", "--time 1h"] {
        let sandbox = Sandbox::new();
        let output = sandbox.shell(&signalled("mkfifo unread;", &format!("{budget} -o unread"), "TERM"));
        assert_eq!(output.status.code(), Some(130));
        assert!(
            sandbox.read("table").contains("found by")
                && sandbox.read("errors").contains("nobody was reading")
        );
    }
}

#[test]
fn a_workbook_holds_as_text_what_a_spreadsheet_would_misread() {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", "q0: [1 0]\nfinal: [0 1]\ndelta[0] [[1 0] [0 0]]\ndelta[1] [[0 0.5] [0 0]]");
    assert!(sandbox.expect(0, "solve m.txt --top 2 -o best.csv").1.contains("export to .xlsx"));
    sandbox.expect(0, "solve m.txt --top 2 -o best.xlsx");
    let mut workbook =
        zip::ZipArchive::new(std::fs::File::open(sandbox.0.path().join("best.xlsx")).unwrap()).unwrap();
    let mut strings = String::new();
    workbook.by_name("xl/sharedStrings.xml").unwrap().read_to_string(&mut strings).unwrap();
    assert!(strings.contains("<t>01</t>") && strings.contains("<t>1/2</t>"), "{strings}");
}

#[test]
fn a_figure_has_the_course_and_the_histogram_even_after_an_early_proof() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(0, "solve example:parens -k 8 -o run.svg");
    let figure = sandbox.read("run.svg");
    assert!(figure.starts_with("<svg") && figure.trim_end().ends_with("</svg>"));
    assert!(["generation", "optimum 0.7500", "distinct words"].iter().all(|label| figure.contains(label)));
    let longest_line = figure.lines().map(|line| line.matches(',').count()).max().unwrap();
    assert_eq!(Some(longest_line as u64 - 1), result["generations"].as_u64());

    sandbox.write("wild.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[1e50]]\ndelta[b] [[-1e-50]]");
    sandbox.expect(0, "solve wild.txt --method ga --generations 0 -o wild.svg");
    assert!(sandbox.read("wild.svg").contains("log scale") && !sandbox.read("wild.svg").contains("NaN"));
    assert!(sandbox.expect(2, "solve example:parens --method exhaustive -o run.svg").1.contains("has none"));
}

#[test]
fn a_word_that_is_too_long_for_a_cell_does_not_cost_the_workbook() {
    let sandbox = Sandbox::new();
    // The first symbol takes two units of UTF-16, and the second is escaped in the cell.
    for symbol in ["😀", r"\u001b"] {
        let model = format!(r#"{{"initial": [1], "final": [1], "transitions": {{"{symbol}": [[1]]}}}}"#);
        sandbox.write("one.json", &model);
        sandbox.expect(
            0,
            "solve one.json -k 17000 --min-length 17000 --top 1 --method exhaustive -o words.xlsx",
        );
        std::fs::remove_file(sandbox.0.path().join("words.xlsx")).unwrap();
    }
}
