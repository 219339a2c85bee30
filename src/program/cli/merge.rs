//! `wfamax merge`: one result from those of the shards.

use std::path::{Path, PathBuf};

use super::output::check_destination;
use super::{Failure, Status, console};
use crate::format::load_text;
use crate::program::report::{self, Merge, Part};
use crate::text::printable;

// The arguments of `wfamax merge`: the shards' result files, and where the merged result goes.
#[derive(clap::Args)]
pub struct MergeArgs {
    /// The results of `wfamax solve --shard`
    #[arg(value_name = "RESULT", required = true)]
    results: Vec<PathBuf>,
    /// Print the result document instead of a table
    #[arg(long)]
    json: bool,
    /// Also write the result document to OUT, or a table if it ends in .csv or .xlsx
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

/// Reads one shard's result. Returns `None` if the file is absent or empty, as a job that was killed leaves it; the
/// merge then reports that shard as missing.
fn read(path: &Path) -> Result<Option<Part>, Failure> {
    let name = printable(&path.to_string_lossy());
    let is_absent = name != "-" && matches!(path.try_exists(), Ok(false));
    let mut notes = Vec::new();
    let text = if is_absent { String::new() } else { load_text(path, None, &mut notes)? };
    notes.iter().for_each(|note| console::say("note", note));
    if text.trim().is_empty() {
        console::say("note", format!("{name} {}", if is_absent { "does not exist" } else { "is empty" }));
        return Ok(None);
    }
    Ok(Some(Part::read(name, &text)?))
}

pub fn run(MergeArgs { results, json, output }: MergeArgs) -> Result<Status, Failure> {
    let file = output.as_deref().filter(|path| path.as_os_str() != "-");
    if file.is_some_and(report::is_figure) {
        return Err(Failure::Usage("a figure shows the course of one search, and a merge has none".into()));
    } else if let Some(file) = file {
        let sources: Vec<_> = results.iter().map(|path| (path.as_path(), "one of the results")).collect();
        check_destination("-o", file, &sources)?;
    }
    let parts = results.iter().filter_map(|path| read(path).transpose());
    let merge = Merge::new(parts.collect::<Result<_, _>>()?)?;
    let (document, sheet) = (merge.document(), merge.sheet());
    let saved = file.map_or(Ok(()), |file| report::export(&document, &sheet, file));
    let prints_json = json || (output.is_some() && file.is_none());
    let printed = console::print(if prints_json { report::to_json(&document) } else { merge.text() });
    let notes = merge.notes().chain(file.and_then(|file| report::spreadsheet_note(&sheet, file)));
    notes.for_each(|note| console::say("note", note));
    saved?;
    printed?;
    Ok(merge.verdict().answer.into())
}
