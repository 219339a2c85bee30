//! A merge as a result document, a sheet and text.

use serde_json::{Value, json};

use super::{Merge, ShardStatus};
use crate::check::Answer;
use crate::number::DOUBLE_DIGITS;
use crate::program::report::Sheet;
use crate::program::report::course_record::CourseRecord;
use crate::program::report::notes::refutation_note;
use crate::program::report::numbers::bound_text;
use crate::program::report::table::{WordRow, word_table};
use crate::program::report::verdict::Wording;
use crate::text::printable;

/// Writes ascending indices in the form that Slurm's `--array` takes, such as `1-3,7`.
fn ranges(indices: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

impl Merge {
    /// Returns the merged result document. It is that of the first shard, with the effort summed over all results and
    /// the witnesses and conclusions replaced by those for the whole.
    pub fn document(&self) -> Value {
        let mut document = self.parts[0].document.clone();
        let values =
            |pointer: &'static str| self.parts.iter().filter_map(move |part| part.document.pointer(pointer));
        for pointer in ["/words_evaluated", "/generations", "/queries", "/search/distinct_words"] {
            let sum = values(pointer).filter_map(Value::as_u64).fold(0, u64::saturating_add);
            document.pointer_mut(pointer).into_iter().for_each(|total| *total = sum.into());
        }
        let (shard_status, verdict) = (self.shard_status(), self.verdict());
        let bound = bound_text(&self.whole, DOUBLE_DIGITS).filter(|_| shard_status.missing.is_empty());
        let is_final = shard_status.missing.is_empty() && shard_status.unfinished.is_empty();
        let stop_reason = if self.verdict().answer == Some(Answer::Reached) {
            Some("reached")
        } else {
            is_final.then_some("proved")
        };
        let changes = json!({
            "status": verdict.status.name(),
            "bound_by": bound.is_some().then_some("shards"),
            "bound": bound,
            "proved_ranks": verdict.proved_ranks,
            "answer": verdict.answer,
            "witnesses": self.witnesses().collect::<Vec<_>>(),
            "ties_at_cut": verdict.ties,
            "cut_short": self.parts.iter().any(|part| part.is_cut_short),
            "seconds": values("/seconds").filter_map(Value::as_f64).sum::<f64>(),
            "stop_reason": stop_reason,
            "shards": shard_status,
        });
        if let (Value::Object(fields), Value::Object(changes)) = (&mut document, changes) {
            fields.retain(|name, _| {
                !["shard", "confirmations"].iter().chain(&CourseRecord::FIELDS).any(|own| own == name)
            });
            fields.extend(changes);
        }
        document["search"]["top"] = self.whole.ranking().capacity().into();
        document["search"]["tolerance"] = self.whole.tolerance().into();
        document
    }

    pub fn sheet(&self) -> Sheet<'_> {
        Sheet::ranked(self.witnesses(), self.verdict().proved_ranks)
    }

    /// Returns the notes made when the inputs were read, then what the merge could not check, and any refuted bound.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let inputs = self.parts[0].document["inputs"].as_array().into_iter().flatten();
        let on_reading = inputs.flat_map(|input| {
            let notes = input["notes"].as_array().into_iter().flatten().filter_map(Value::as_str);
            notes.map(|note| format!("{}: {note}", input["name"].as_str().unwrap_or_default()))
        });
        on_reading.chain(self.model_note.clone()).chain(refutation_note(&self.verdict()))
    }

    /// Writes the table of words, followed by the verdict and the state of the shards.
    pub fn text(&self) -> String {
        let sentences =
            self.wording().sentences(&self.whole, &self.verdict()).into_iter().chain([self.shards()]);
        self.table() + &sentences.map(|sentence| printable(&sentence) + "\n").collect::<String>()
    }

    fn table(&self) -> String {
        let (sheet, rows) = (self.sheet(), (1..).zip(self.witnesses().map(WordRow::from)));
        word_table("rank", rows, sheet.quantity(), sheet.has_costs())
    }

    /// Words the stored question for its verdict.
    fn wording(&self) -> Wording {
        let question = &self.parts[0].question;
        let has_pattern = question.matching.is_some() || question.not_matching.is_some();
        let goal = |name: &str, value: &Option<String>| Some(format!("{name} {}", value.as_ref()?));
        Wording {
            goal: goal("equals", &question.equals).or(goal("threshold", &question.threshold)),
            words: format!("{} to {} symbols", question.min_length, question.max_length.unwrap_or_default())
                + if question.prefix.is_empty() { "" } else { " after the prefix" }
                + if has_pattern { " that the pattern admits" } else { "" },
            quantity: self.sheet().quantity(),
        }
    }

    /// Says how many shards are present, which need attention, and which to run again.
    fn shards(&self) -> String {
        let ShardStatus { count, missing, repeated, unfinished } = self.shard_status();
        let mut text = format!("shards: {} of {count}", count - missing.len());
        for (name, indices) in [("missing", &missing), ("repeated", &repeated), ("unfinished", &unfinished)] {
            text.extend((!indices.is_empty()).then(|| format!("; {name} {}", ranges(indices))));
        }
        let mut again = [missing, unfinished].concat();
        again.sort_unstable();
        if !again.is_empty() && self.verdict().answer != Some(Answer::Reached) {
            text += &format!("; run again {}", ranges(&again));
        }
        text
    }
}
