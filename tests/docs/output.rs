//! Compares what a command prints with what a page shows.

use regex::Regex;

/// The names in the column `found by` that depend on which thread was quicker.
const RACING_FINDERS: [&str; 3] = ["ga", "beam", "proof"];

/// Removes from a line what differs between runs: the widths of columns, the finder, and the effort of the search.
fn stable_part(line: &str) -> String {
    if line.starts_with("search:") {
        return "search:".into();
    }
    let words =
        line.split_whitespace().map(|word| if RACING_FINDERS.contains(&word) { "finder" } else { word });
    words.collect::<Vec<_>>().join(" ")
}

/// Whether `printed` is the output that is `shown`. There, `…` stands for any text within a line, or on a line of its
/// own for any lines.
pub fn matches(shown: &str, printed: &str) -> bool {
    let pattern = |line: String| match line.as_str() {
        "…" => "(?:.*\n)*".into(),
        _ => regex::escape(&line).replace('…', ".*") + "\n",
    };
    let shown: String = shown.lines().map(stable_part).map(pattern).collect();
    // Lines of progress come only on a slow machine.
    let lines = printed.lines().filter(|line| !line.starts_with("progress:"));
    let printed: String = lines.map(|line| stable_part(line) + "\n").collect();
    Regex::new(&format!("^{shown}$")).unwrap().is_match(&printed)
}

#[test]
fn only_the_stated_differences_are_allowed() {
    let printed = "1  0.0712  beam  ab\noptimal\nsearch: 0.01 s\n";
    for shown in ["1 0.0712 ga ab\noptimal\nsearch: 2 s", "1 0.07… ga ab\n…", "…\nsearch: 2 s"] {
        assert!(matches(shown, printed), "{shown}");
    }
    for shown in ["1 0.03… ga ab\n…", "1 0.0712 ga ba\n…", "1 0.0712 ga ab\noptimal", "…\nbest-found\n…", ""]
    {
        assert!(!matches(shown, printed), "{shown}");
    }
}
