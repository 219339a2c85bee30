//! Labels, symbol tables, and which labels mean epsilon.

use ahash::HashMap;

use crate::format::error::Fault;
use crate::format::lines;
use crate::text::quoted;

pub fn is_epsilon(label: &str) -> bool {
    ["0", "<eps>", "<epsilon>", "@0@"].iter().any(|spelling| label.eq_ignore_ascii_case(spelling))
}

/// Lines of `name number`.
#[derive(Clone, Debug, Default)]
pub struct SymbolTable {
    numbers: HashMap<String, usize>,
    names: HashMap<usize, String>,
}

impl SymbolTable {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let mut table = Self::default();
        for (line, content) in lines::numbered(text) {
            match content.split_whitespace().collect::<Vec<_>>()[..] {
                [name, number] if lines::is_index(number) => {
                    let number = lines::index(number, "label", usize::MAX, line)?;
                    let repeated = table.numbers.insert(name.into(), number).is_some();
                    if table.names.insert(number, name.into()).is_some() || repeated {
                        return Err(Fault::syntax(
                            line,
                            format!("the symbol {} or its number is repeated; keep one", quoted(name)),
                        ));
                    }
                }
                _ if lines::is_comment(content) || line == 1 => {}
                _ => return Err(Fault::syntax(line, "write a line of a symbol table as `name number`")),
            }
        }
        Ok(table)
    }
}

/// A label's place in the alphabet order, and its name.
pub type Label<'a> = (usize, &'a str);

/// Gives each label its name, or `None` for epsilon.
pub struct Labels<'a> {
    table: Option<&'a SymbolTable>,
    /// Whether the file holds the table's names, not its numbers.
    named: bool,
}

impl<'a> Labels<'a> {
    pub fn new(table: Option<&'a SymbolTable>, mut used: impl Iterator<Item = &'a str> + Clone) -> Self {
        let named = table.is_some_and(|table| {
            !used.clone().all(lines::is_index) || used.all(|label| table.numbers.contains_key(label))
        });
        Self { table, named }
    }

    pub fn resolve(&self, label: &'a str, line: usize) -> Result<Option<Label<'a>>, Fault> {
        let Some(table) = self.table else {
            return Ok((!is_epsilon(label)).then(|| (label.parse().unwrap_or(usize::MAX), label)));
        };
        let number = if self.named { table.numbers.get(label).copied() } else { label.parse().ok() };
        match number.and_then(|number| Some((number, table.names.get(&number)?.as_str()))) {
            Some((0, _)) => Ok(None),
            Some(label) => Ok(Some(label)),
            None if is_epsilon(label) => Ok(None),
            None => Err(Fault::syntax(
                line,
                format!("the label {} is not in the symbol table; add it there", quoted(label)),
            )),
        }
    }
}
