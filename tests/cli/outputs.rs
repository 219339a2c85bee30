//! Nothing is lost: not the result, and not what was there before.

use std::io::Read;

use crate::desk::Desk;

#[test]
fn no_command_overwrites_what_it_reads() {
    let desk = Desk::new();
    desk.expect(0, "convert example:paths -o a.fst");
    let before = [desk.read("a.fst"), desk.read("a.fst.syms")];
    for (command, cause) in [
        ("convert a.fst -o ./a.fst", "the automaton"),
        ("combine sum example:paths a.fst -o a.fst", "the automaton"),
        ("convert a.fst --symbols a.fst.syms -o a.fst.syms", "the symbol table"),
        ("solve a.fst --symbols a.fst.syms -o a.fst.syms", "the symbol table"),
        ("convert example:paths --symbols a.fst.syms -o a.fst", "the symbol table"),
        ("convert a.fst -o b.fst --write-symbols b.fst", "the output"),
    ] {
        assert!(desk.expect(2, command).1.contains(&format!("would overwrite {cause}")), "{command}");
    }
    assert_eq!(desk.shell("\"$0\" convert - -o a.fst < a.fst").status.code(), Some(2));
    assert_eq!([desk.read("a.fst"), desk.read("a.fst.syms")], before);
}

#[test]
fn links_are_followed_and_a_log_is_appended_to() {
    let desk = Desk::new();
    desk.write("log", "before\n");
    let script = "set -e; ln -s /dev/fd/1 out; ln -s /dev/fd/3 third; ln -s later.json dangling
        \"$0\" solve example:paths -o out >> log; \"$0\" convert example:paths -o third 3>> log
        \"$0\" solve example:paths -o dangling; test -L dangling";
    assert!(desk.shell(script).status.success());
    let log = desk.read("log");
    let positions =
        ["before", "wfamax-result", "found by", "wfamax-automaton"].map(|part| log.find(part).unwrap());
    assert!(positions.is_sorted() && desk.read("later.json").contains("27/50"));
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
    let desk = Desk::new();
    assert!(desk.shell(&signalled("trap '' HUP;", "--time 2s -o best.json", "HUP")).status.success());
    assert!(desk.read("best.json").contains("\"stop_reason\": \"time\""));
}

#[test]
fn a_pipe_that_nobody_reads_does_not_outlast_a_signal() {
    for budget in ["--generations 1", "--time 1h"] {
        let desk = Desk::new();
        let output = desk.shell(&signalled("mkfifo unread;", &format!("{budget} -o unread"), "TERM"));
        assert_eq!(output.status.code(), Some(130));
        assert!(
            desk.read("table").contains("found by") && desk.read("errors").contains("nobody was reading")
        );
    }
}

#[test]
fn a_workbook_holds_as_text_what_a_spreadsheet_would_misread() {
    let desk = Desk::new();
    desk.write("m.txt", "q0: [1 0]\nfinal: [0 1]\ndelta[0] [[1 0] [0 0]]\ndelta[1] [[0 0.5] [0 0]]");
    assert!(desk.expect(0, "solve m.txt --top 2 -o best.csv").1.contains("export to .xlsx"));
    desk.expect(0, "solve m.txt --top 2 -o best.xlsx");
    let mut workbook =
        zip::ZipArchive::new(std::fs::File::open(desk.0.path().join("best.xlsx")).unwrap()).unwrap();
    let mut strings = String::new();
    workbook.by_name("xl/sharedStrings.xml").unwrap().read_to_string(&mut strings).unwrap();
    assert!(strings.contains("<t>01</t>") && strings.contains("<t>1/2</t>"), "{strings}");
}

#[test]
fn a_figure_has_the_course_and_the_histogram_even_after_an_early_proof() {
    let desk = Desk::new();
    let result = desk.json(0, "solve example:parens -k 8 -o run.svg");
    let figure = desk.read("run.svg");
    assert!(figure.starts_with("<svg") && figure.trim_end().ends_with("</svg>"));
    assert!(["generation", "optimum 0.7500", "distinct words"].iter().all(|label| figure.contains(label)));
    let longest_line = figure.lines().map(|line| line.matches(',').count()).max().unwrap();
    assert_eq!(Some(longest_line as u64 - 1), result["generations"].as_u64());

    desk.write("wild.txt", "q0: [1]\nfinal: [1]\ndelta[a] [[1e50]]\ndelta[b] [[-1e-50]]");
    desk.expect(0, "solve wild.txt --method ga --generations 0 -o wild.svg");
    assert!(desk.read("wild.svg").contains("log scale") && !desk.read("wild.svg").contains("NaN"));
    assert!(desk.expect(2, "solve example:parens --method exhaustive -o run.svg").1.contains("has none"));
}
