//! The witnesses as a spreadsheet.

use std::io;

use super::document::{Amount, Document};
use crate::text::printable;

/// An apostrophe keeps a spreadsheet from running a word as a formula.
fn inert(word: &str) -> String {
    let word = printable(word);
    if word.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{word}") } else { word }
}

pub fn to_csv(document: &Document) -> io::Result<Vec<u8>> {
    let first = document.witnesses.first().map(|witness| &witness.weighing);
    let has_sides = first.is_some_and(|first| first.sides.is_some());
    let has_costs = document.witnesses.iter().any(|witness| witness.weighing.cost.is_some());
    let mut header = vec!["rank", "word", "weight", "exact", "length", "found_by", "generation", "proved"];
    header.extend(
        ["model_weight", "model_exact", "against_weight", "against_exact", "higher"]
            .into_iter()
            .filter(|_| has_sides),
    );
    header.extend(has_costs.then_some("cost"));

    let double = |value: Option<f64>| value.map_or_else(String::new, |value| format!("{value:?}"));
    let amount = |amount: &Amount| [double(amount.weight), amount.exact.clone()];
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header)?;
    for (index, witness) in document.witnesses.iter().enumerate() {
        let weighing = &witness.weighing;
        let mut record = vec![(index + 1).to_string(), inert(&weighing.word)];
        record.extend(amount(&weighing.value));
        let generation = witness.generation.map_or_else(String::new, |generation| generation.to_string());
        record.extend([
            witness.length.to_string(),
            witness.found_by.into(),
            generation,
            (index < document.proved_ranks).to_string(),
        ]);
        if let Some(sides) = &weighing.sides {
            record.extend(
                amount(&sides.model).into_iter().chain(amount(&sides.against)).chain([sides.higher.into()]),
            );
        }
        record.extend(has_costs.then(|| double(weighing.cost)));
        writer.write_record(record)?;
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}
