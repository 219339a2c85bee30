//! Named symbols, and words as people write them.

use std::cmp::Ordering;

use ahash::HashMap;

use super::ModelError;
use crate::limits;
use crate::text::{printable, quoted};

/// A symbol, identified by its position in an `Alphabet`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Pod, bytemuck::Zeroable,
)]
#[repr(transparent)]
pub struct Symbol(pub u32);

impl Symbol {
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A sequence of symbols, possibly empty. Only its `Alphabet` knows how it is written.
pub type Word = Vec<Symbol>;

/// The order that breaks ties between words: shorter first, then alphabet order.
pub fn shortlex(left: &[Symbol], right: &[Symbol]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.cmp(right))
}

/// Replaces `word` by its successor in `shortlex` order, over an alphabet of `symbols` symbols.
pub fn next_in_shortlex(word: &mut Word, symbols: usize) {
    for symbol in word.iter_mut().rev() {
        *symbol = Symbol::at((symbol.index() + 1) % symbols);
        if symbol.index() > 0 {
            return;
        }
    }
    word.push(Symbol::default());
}

/// The empty word is shown as this text, and read from it unless a symbol has the same name.
const EMPTY_WORD: &str = "ε";

/// The names of an automaton's symbols, in order, with the rules for writing and reading words over them.
#[derive(Clone, Debug, PartialEq)]
pub struct Alphabet {
    /// The name of each symbol. There is at least one, none is empty, and no two are equal.
    names: Vec<String>,
    /// Finds a symbol by its name or by the printable form of its name, so that a word can be typed as it is shown.
    by_name: HashMap<String, Symbol>,
    /// The length in bytes of the longest key of `by_name`, which bounds how far `parse` looks ahead.
    longest_name: usize,
    /// Whether words are written without spaces, as they are when every name is a single character.
    unspaced: bool,
}

impl Alphabet {
    pub fn new(names: Vec<String>) -> Result<Self, ModelError> {
        if names.is_empty() {
            return Err(ModelError::NoSymbols);
        }
        ModelError::check_limit("symbols", names.len(), limits::SYMBOLS)?;
        let mut by_name = HashMap::default();
        for (index, name) in names.iter().enumerate() {
            if name.is_empty() {
                return Err(ModelError::EmptySymbol);
            }
            if by_name.insert(name.clone(), Symbol::at(index)).is_some() {
                return Err(ModelError::RepeatedSymbol(quoted(name)));
            }
        }
        for (index, name) in names.iter().enumerate() {
            by_name.entry(printable(name)).or_insert(Symbol::at(index));
        }
        let longest_name = by_name.keys().map(String::len).max().unwrap_or(0);
        let unspaced = names.iter().all(|name| name.chars().count() == 1);
        Ok(Self { names, by_name, longest_name, unspaced })
    }

    /// Returns the alphabet with the names `0`, `1`, …, for formats that only number their symbols.
    pub fn numbered(count: usize) -> Result<Self, ModelError> {
        ModelError::check_limit("symbols", count, limits::SYMBOLS)?;
        Self::new((0..count).map(|index| index.to_string()).collect())
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.len()).map(Symbol::at)
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }

    pub fn names_of(&self, word: &[Symbol]) -> Vec<String> {
        word.iter().map(|&symbol| self.name(symbol).into()).collect()
    }

    /// Returns the symbol that has `name` as its name, or as the printable form of its name.
    pub fn find(&self, name: &str) -> Result<Symbol, ModelError> {
        self.by_name.get(name).copied().ok_or_else(|| ModelError::UnknownSymbol {
            symbol: quoted(name),
            known: listed(self.names.iter()),
        })
    }

    /// Returns the text that stands between the symbols of a written word.
    pub fn separator(&self) -> &'static str {
        if self.unspaced { "" } else { " " }
    }

    /// Writes the word as data: its symbols' names, unescaped, with the separator between them.
    pub fn spell(&self, word: &[Symbol]) -> String {
        word.iter().map(|&symbol| self.name(symbol)).collect::<Vec<_>>().join(self.separator())
    }

    /// Writes the word for a terminal, so that the text is never empty and has no control characters.
    pub fn show(&self, word: &[Symbol]) -> String {
        if word.is_empty() { EMPTY_WORD.into() } else { printable(&self.spell(word)) }
    }

    /// Reads a word written as `spell` or `show` writes it, or with spaces between its symbols. Where several names
    /// match, the longest is taken, since a name may itself contain spaces.
    pub fn parse(&self, text: &str) -> Result<Word, ModelError> {
        let mut word = Word::new();
        let mut rest = if text == EMPTY_WORD && self.find(text).is_err() { "" } else { text };
        while let Some(first) = rest.chars().next() {
            let ends_symbol = |end: usize| {
                self.unspaced || end == rest.len() || rest[end..].starts_with(char::is_whitespace)
            };
            let longest = (1..=self.longest_name.min(rest.len()))
                .rev()
                .filter(|&end| rest.is_char_boundary(end) && ends_symbol(end))
                .find_map(|end| Some((end, *self.by_name.get(&rest[..end])?)));
            rest = match longest {
                Some((end, symbol)) => {
                    word.push(symbol);
                    rest[end..].strip_prefix(self.separator()).unwrap_or(&rest[end..])
                }
                None if first.is_whitespace() => &rest[first.len_utf8()..],
                None => {
                    let end =
                        if self.unspaced { Some(first.len_utf8()) } else { rest.find(char::is_whitespace) };
                    let (name, after) = rest.split_at(end.unwrap_or(rest.len()));
                    word.push(self.find(name)?);
                    after
                }
            };
        }
        Ok(word)
    }

    /// Returns the names in this alphabet that `other` lacks.
    pub fn missing_from(&self, other: &Self) -> Vec<&String> {
        let has = |name: &String| other.by_name.get(name).is_some_and(|&symbol| other.name(symbol) == name);
        self.names.iter().filter(|name| !has(name)).collect()
    }

    /// Returns, for each symbol of `other`, the symbol of the same name in this alphabet. Fails unless both
    /// alphabets have the same names, in whatever order.
    pub fn matching(&self, other: &Self) -> Result<Vec<Symbol>, ModelError> {
        let (first, second) = (self.missing_from(other), other.missing_from(self));
        if !first.is_empty() || !second.is_empty() {
            return Err(ModelError::AlphabetsDiffer {
                only_first: listed(first.into_iter()),
                only_second: listed(second.into_iter()),
            });
        }
        other.names.iter().map(|name| self.find(name)).collect()
    }
}

/// Quotes the first few names for a message, and says how many more there are.
pub fn listed<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 20;
    let count = names.len();
    let shown = names.take(SHOWN).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    match count {
        0 => "none".into(),
        1..=SHOWN => shown,
        _ => format!("{shown} and {} more", count - SHOWN),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn alphabet(names: &[&str]) -> Alphabet {
        Alphabet::new(names.iter().map(ToString::to_string).collect()).unwrap()
    }

    #[test]
    fn words_are_read_back_as_spelled_and_as_shown() {
        let word = [2, 0, 1, 1].map(Symbol).to_vec();
        for (names, spelled) in [
            (["a", "b", "語"], "語abb"),
            (["a", " ", "\x1b"], "\x1ba  "),
            (["go", "go on", "x"], "x go go on go on"),
        ] {
            let alphabet = alphabet(&names);
            assert_eq!(alphabet.spell(&word), spelled);
            assert_eq!(alphabet.parse(spelled).unwrap(), word);
            assert_eq!(alphabet.parse(&alphabet.show(&word)).unwrap(), word);
            assert_eq!(alphabet.parse(&alphabet.show(&[])).unwrap(), []);
        }
    }

    #[test]
    fn an_unknown_symbol_is_named() {
        assert!(alphabet(&["go", "on"]).parse("go gone").unwrap_err().to_string().contains("`gone`"));
    }

    #[test]
    fn differing_alphabets_list_the_difference() {
        let message = alphabet(&["a", "b"]).matching(&alphabet(&["c", "a"])).unwrap_err().to_string();
        assert!(message.contains("first: `b`") && message.contains("second: `c`"), "{message}");
    }
}
