//! The lines that a command and wfamax exchange.

use serde::{Deserialize, Serialize};

use super::Cause;
use crate::automaton::{Alphabet, Number, Word};
use crate::text::quoted;

#[derive(Deserialize, Serialize)]
pub struct Greeting {
    pub alphabet: Vec<String>,
}

pub fn read_greeting(line: &str) -> Result<Alphabet, Cause> {
    let greeting: Greeting = serde_json::from_str(line).map_err(|_| Cause::NoGreeting(quoted(line)))?;
    Ok(Alphabet::new(greeting.alphabet)?)
}

pub fn write_words(words: &[Word], alphabet: &Alphabet) -> String {
    let names: Vec<Vec<_>> =
        words.iter().map(|word| word.iter().map(|&symbol| alphabet.name(symbol)).collect()).collect();
    serde_json::to_string(&names).unwrap_or_default()
}

pub fn read_words(line: &str, alphabet: &Alphabet) -> Result<Vec<Word>, String> {
    let names: Vec<Vec<String>> = serde_json::from_str(line).map_err(|error| error.to_string())?;
    let word = |names: &Vec<String>| names.iter().map(|name| alphabet.find(name)).collect();
    names.iter().map(word).collect::<Result<_, _>>().map_err(|error| error.to_string())
}

/// Numbers are read from their text, so they are exactly what was written.
pub fn read_answers(line: &str, words: &[Word], alphabet: &Alphabet) -> Result<Vec<Number>, Cause> {
    let list = line
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
        .ok_or_else(|| Cause::Chatter(quoted(line)))?;
    let items: Vec<_> = list.split(',').map(str::trim).filter(|_| !list.trim().is_empty()).collect();
    if items.len() != words.len() {
        return Err(Cause::Count { answers: items.len(), words: words.len() });
    }
    let number = |(item, word): (&str, &Word)| {
        item.parse().map_err(|_| Cause::NoNumber { answer: quoted(item), word: quoted(&alphabet.show(word)) })
    };
    items.into_iter().zip(words).map(number).collect()
}
