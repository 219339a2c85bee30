//! The links between the pages, and from them into the code.

use std::path::Path;

use regex::Regex;

use crate::ROOT;
use crate::page::Page;

/// Returns the anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.trim_start_matches('#').trim().replace(' ', "-").to_lowercase();
    kept.replace(|character: char| !character.is_alphanumeric() && character != '-', "")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_that_exist() {
    let link = Regex::new(r"\]\(([^):#]*)(?:#([^)]*))?\)").unwrap();
    let mut broken = Vec::new();
    for page in Page::all() {
        let own_path = Path::new(ROOT).join(&page.name);
        for found in link.captures_iter(&page.text) {
            let path =
                if found[1].is_empty() { own_path.clone() } else { own_path.with_file_name(&found[1]) };
            let has_heading = |wanted: regex::Match| {
                let text = std::fs::read_to_string(&path).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted.as_str())
            };
            if !path.exists() || !found.get(2).is_none_or(has_heading) {
                broken.push(format!("{}: {}", page.name, &found[0]));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
