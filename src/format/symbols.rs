//! OpenFst's symbol tables, which pair the names of labels with their numbers.

use ahash::HashMap;

use super::error::Fault;
use super::lines;
use crate::text::quoted;

/// A one-to-one map between the names and the numbers of labels. The number 0 is epsilon.
#[derive(Clone, Debug, Default)]
pub struct SymbolTable {
    numbers: HashMap<String, usize>,
    names: HashMap<usize, String>,
}

/// Splits a line into a name and its number, if it has that form.
fn entry(line: &str) -> Option<(&str, &str)> {
    let mut fields = line.split_whitespace();
    let (name, number) = match (fields.next(), fields.next(), fields.next()) {
        (Some(name), Some(number), None) => (name, number),
        // Before a tab, a name may be a space or hold one.
        _ => line.trim_end().split_once('\t').filter(|(name, _)| !name.is_empty())?,
    };
    lines::is_index(number).then_some((name, number))
}

impl SymbolTable {
    /// Parses lines of `name number`. A line of another form is skipped if it is a comment, or is the first and so may
    /// be a title.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let mut table = Self::default();
        for (line, content) in (1..).zip(text.lines()) {
            let Some((name, number)) = entry(content) else {
                if lines::is_comment(content.trim()) || line == 1 {
                    continue;
                }
                return Err(Fault::syntax(line, "write a line of a symbol table as `name number`"));
            };
            let number = lines::index(number, "label", usize::MAX, line)?;
            let repeated = table.numbers.insert(name.into(), number).is_some();
            if table.names.insert(number, name.into()).is_some() || repeated {
                let message = format!("the symbol {} or its number is repeated; keep one", quoted(name));
                return Err(Fault::syntax(line, message));
            }
        }
        Ok(table)
    }

    /// Returns the number and the name of the entry whose name is `label`.
    pub fn by_name(&self, label: &str) -> Option<(usize, &str)> {
        self.numbers.get_key_value(label).map(|(name, number)| (*number, name.as_str()))
    }

    /// Returns the number and the name of the entry whose number is `label`.
    pub fn by_number(&self, label: &str) -> Option<(usize, &str)> {
        self.names.get_key_value(&label.parse().ok()?).map(|(number, name)| (*number, name.as_str()))
    }
}
