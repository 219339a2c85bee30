//! Text from files made safe to show, and numbers made easy to read.

use std::fmt::Write;

/// Whether `character` could disturb a terminal: a control character, a line or paragraph separator, or a mark that
/// embeds, overrides or isolates the direction of text.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Returns `text` with each unprintable character written as `\u{..}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unprintable(character) {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Quotes `text` for a message: in backticks, made printable, and cut after 40 characters.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    let rest = if start.len() < text.len() { "..." } else { "" };
    format!("`{}{rest}`", printable(&start))
}

/// Escapes the unprintable characters that JSON writers let through, without changing what the JSON means. Newlines
/// are kept, since in valid JSON they occur only as layout.
pub fn printable_json(json: &str) -> String {
    let mut shown = String::with_capacity(json.len());
    for character in json.chars() {
        if character != '\n' && is_unprintable(character) {
            let _ = write!(shown, "\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Formats a count to at most three significant digits: `950`, `12.3k`, `4.56M`.
pub fn compact(count: f64) -> String {
    if count >= 999.5e12 {
        return format!("{count:.2e}");
    }
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let Some((size, unit)) = units.into_iter().find(|(size, _)| count >= 0.9995 * size) else {
        return format!("{count:.0}");
    };
    let scaled = count / size;
    let decimals = usize::from(scaled < 99.95) + usize::from(scaled < 9.995);
    format!("{scaled:.decimals$}{unit}")
}

/// Formats a count as `compact` does, but without trailing zeros after the point: `20k`, `1.5M`.
pub fn round_compact(count: f64) -> String {
    let text = compact(count);
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    format!(
        "{}{unit}",
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
    )
}

/// Writes a count with its noun, which must form its plural with an s: `1 word`, `2 words`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{9b}é"), "a\\u{1b}[2J\\u{9b}é");
        let json = printable_json(&serde_json::to_string("\u{9b}\x7f").unwrap());
        assert_eq!(json, r#""\u009b\u007f""#);
    }

    #[test]
    fn counts_keep_three_digits() {
        assert_eq!([950.0, 12_345.0, 999_999.0, 4.56e6].map(compact), ["950", "12.3k", "1.00M", "4.56M"]);
    }
}
