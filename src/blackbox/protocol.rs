//! The lines of JSON that a command and wfamax exchange.
//!
//! The command first writes a greeting that names its alphabet. Each request is then a list of words, each a list of
//! symbols, and its answer is a list with one number for each word.

use std::borrow::Cow;
use std::fmt::Write;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{FailureCause, Reply};
use crate::automaton::{Alphabet, Word};
use crate::text::quoted;

/// The first line that a command writes, which names its alphabet.
pub struct Greeting {
    pub alphabet: Alphabet,
    /// Each symbol in JSON, as a string or as a number, whichever the command has used.
    spellings: Vec<String>,
}

/// Writes `value` as JSON with everything but ASCII escaped. Python on Windows reads its input in the local code page,
/// in which only ASCII is sure to arrive unchanged.
fn ascii_json(value: &Value) -> String {
    let mut ascii = String::new();
    for character in value.to_string().chars() {
        if character.is_ascii() {
            ascii.push(character);
        } else {
            character.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(ascii, "\\u{unit:04x}"));
        }
    }
    ascii
}

impl Greeting {
    pub fn read(line: &str) -> Result<Self, FailureCause> {
        /// The greeting as it is written. Other fields are ignored.
        #[derive(Deserialize)]
        struct GreetingFields {
            alphabet: Vec<Value>,
        }
        let GreetingFields { alphabet: symbols } =
            serde_json::from_str(line).map_err(|_| FailureCause::NoGreeting(quoted(line)))?;
        let name = |symbol: &Value| match symbol {
            Value::String(name) => Ok(name.clone()),
            Value::Number(number) => Ok(number.to_string()),
            other => Err(FailureCause::Alphabet(format!(
                "{} is neither a string nor a number",
                quoted(&other.to_string())
            ))),
        };
        let alphabet = Alphabet::new(symbols.iter().map(name).collect::<Result<_, _>>()?)?;
        Ok(Self { alphabet, spellings: symbols.iter().map(ascii_json).collect() })
    }

    pub fn write(alphabet: &Alphabet) -> String {
        serde_json::json!({ "alphabet": alphabet.names() }).to_string()
    }

    /// Returns the request for `words`.
    pub fn write_words(&self, words: &[Word]) -> String {
        let spell = |word: &Word| {
            let symbols: Vec<_> = word.iter().map(|symbol| self.spellings[symbol.index()].as_str()).collect();
            format!("[{}]", symbols.join(","))
        };
        format!("[{}]", words.iter().map(spell).collect::<Vec<_>>().join(","))
    }
}

/// Parses a request, whose symbols may be strings or numbers.
pub fn read_words(line: &str, alphabet: &Alphabet) -> Result<Vec<Word>, String> {
    // The names are borrowed from the line, since a large cache holds many millions of them.
    let words: Vec<Vec<&RawValue>> = serde_json::from_str(line).map_err(|error| error.to_string())?;
    let symbol = |raw: &&RawValue| {
        let json = raw.get();
        let name: Cow<str> = match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => plain.into(),
            Some(_) => serde_json::from_str::<String>(json).map_err(|error| error.to_string())?.into(),
            None => json.into(),
        };
        alphabet.find(&name).map_err(|error| error.to_string())
    };
    let word = |symbols: &Vec<&RawValue>| {
        let mut word = Word::with_capacity(symbols.len());
        symbols.iter().try_for_each(|raw| symbol(raw).map(|symbol| word.push(symbol))).map(|()| word)
    };
    words.iter().map(word).collect()
}

/// Splits a flat list into its items, or returns `None` if the line is not a list.
fn items(line: &str) -> Option<Vec<&str>> {
    let inside = line.strip_prefix('[')?.strip_suffix(']')?;
    Some(inside.split(',').map(str::trim).filter(|_| !inside.trim().is_empty()).collect())
}

/// Returns the length of a list of numbers, or `None` if the line is anything else.
pub fn count_of_numbers(line: &str) -> Option<usize> {
    items(line)
        .filter(|items| items.iter().all(|item| item.parse::<Reply>().is_ok()))
        .map(|items| items.len())
}

/// Parses the answers to `words`. Numbers are read from their text, so they are exactly what was written.
pub fn read_answers(line: &str, words: &[Word], alphabet: &Alphabet) -> Result<Vec<Reply>, FailureCause> {
    let items = items(line).ok_or_else(|| FailureCause::Chatter(quoted(line)))?;
    if items.len() != words.len() {
        return Err(FailureCause::Count { answers: items.len(), words: words.len() });
    }
    let number = |(item, word): (&str, &Word)| {
        item.parse()
            .map_err(|_| FailureCause::NoNumber { answer: quoted(item), word: quoted(&alphabet.show(word)) })
    };
    items.into_iter().zip(words).map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::Symbol;

    #[test]
    fn symbols_are_sent_in_ascii_and_with_the_type_that_the_greeting_gave_them() {
        let greeting = Greeting::read(r#"{"alphabet": [7, "8", "é😀", "\""]}"#).unwrap();
        let words = [[0, 1, 2, 3].map(Symbol).to_vec(), Word::new()];
        let request = greeting.write_words(&words);
        assert_eq!(request, r#"[[7,"8","\u00e9\ud83d\ude00","\""],[]]"#);
        assert_eq!(read_words(&request, &greeting.alphabet).unwrap(), words);
    }
}
