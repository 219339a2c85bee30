//! Shrinking a word: deleting from it for as long as it keeps some property, as delta debugging does with an input.

use crate::automaton::{Symbol, Word};

/// Factors of up to this many symbols are tried at every position, and longer ones only side by side.
const SHORT_FACTOR: usize = 4;

/// Returns what is left of `word` when no short factor can be deleted without `keeps` failing. `keeps` ends the work
/// early by returning `None`. The result is `word` itself, or the last word that `keeps` accepted.
pub fn shrink(word: &[Symbol], mut keeps: impl FnMut(&Word) -> Option<bool>) -> Word {
    let mut word = word.to_vec();
    loop {
        let length_before = word.len();
        let halves = std::iter::successors(Some(length_before / 2), |size| Some(size / 2));
        // A single symbol often cannot go without its neighbours, as in a count modulo some number.
        for size in halves.take_while(|size| *size > SHORT_FACTOR).chain(1..=SHORT_FACTOR) {
            let mut end = word.len();
            while end >= size {
                let shorter = [&word[..end - size], &word[end..]].concat();
                let Some(is_kept) = keeps(&shorter) else { return word };
                end -= if is_kept || size > SHORT_FACTOR { size } else { 1 };
                if is_kept {
                    word = shorter;
                }
            }
        }
        if word.len() == length_before {
            return word;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shrunk(text: &str, keeps: impl Fn(&str) -> Option<bool>) -> String {
        let spell = |word: &Word| word.iter().map(|symbol| symbol.index() as u8 as char).collect::<String>();
        let word: Word = text.bytes().map(|byte| Symbol::at(byte.into())).collect();
        spell(&shrink(&word, |word| keeps(&spell(word))))
    }

    #[test]
    fn only_what_the_property_needs_is_left() {
        let long = format!("{}cab{}", "abc".repeat(7).replace('c', "d"), "ba".repeat(9));
        assert_eq!(shrunk(&long, |text| Some(text.contains("cab"))), "cab");
        assert_eq!(shrunk(&"a".repeat(14), |text| Some(text.len() % 3 == 2)), "aa");
        assert_eq!(shrunk("abc", |_| Some(true)), "");
        assert_eq!(shrunk("abcd", |text| (text.len() > 2).then_some(true)), "abc");
    }
}
