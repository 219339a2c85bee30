//! The check that the shards of a command saw the same model. A command is identified only by its text, and the model
//! behind it may have been retrained between two shards, or differ between two machines.

use ahash::HashMap;

use super::{MergeError, Part};
use crate::blackbox::{Agreement, Reply};
use crate::program::report::witness::fraction;
use crate::text::{counted, quoted};

/// Fails if two shards got answers for one word that differ by more than rounding. Otherwise returns, for two or more
/// results of a command, a note on how far that was checked.
pub fn check(parts: &[Part]) -> Result<Option<String>, MergeError> {
    let mut answers = Vec::new();
    for part in parts {
        for common in &part.record.common_answers {
            let answer = fraction(&common.exact).ok_or_else(|| MergeError::Damaged(part.name.clone()))?;
            answers.push((part, common, Reply::Weight(answer.reduced().into())));
        }
    }
    let agreement = Agreement::default().scaled_to(answers.iter().map(|(.., answer)| answer));
    let mut first_answers = HashMap::default();
    for (part, common, answer) in &answers {
        let (first_part, first) =
            *first_answers.entry((&common.role, &common.symbols)).or_insert((part, answer));
        if !agreement.holds(first, answer) {
            let difference =
                format!("{} got {first} in one and {answer} in the other", quoted(&common.symbols.join(" ")));
            return Err(MergeError::OtherModel(first_part.name.clone(), part.name.clone(), difference));
        }
    }
    let mut inputs = parts.iter().filter_map(|part| part.document["inputs"].as_array()).flatten();
    if parts.len() < 2 || !inputs.any(|input| input["format"] == "command") {
        return Ok(None);
    }
    let fewest = parts.iter().min_by_key(|part| part.record.common_answers.len());
    Ok(fewest.map(|part| match part.record.common_answers.len() {
        0 => format!(
            "it cannot be checked that the shards saw the same model behind their command, as {} records no answers \
             to compare; the result holds only if they did",
            part.name
        ),
        count => format!(
            "the shards agree on {} of their command, which cannot show that they saw the same model on all words; \
             the result holds only if they did",
            counted(count, "answer")
        ),
    }))
}
