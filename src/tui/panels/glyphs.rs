//! One character for each symbol, where names are longer or wider than that.

use unicode_width::UnicodeWidthChar;

use crate::automaton::{Alphabet, Symbol};
use crate::text::is_unprintable;

const FALLBACK_GLYPHS: &[u8; 62] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
/// In a larger alphabet, choosing well would take too long for each frame.
const MOST_CHOSEN: usize = 256;

/// By symbol, as far as they are chosen.
pub struct Glyphs(Vec<char>);

impl Glyphs {
    /// Names of one character keep it. The others take the first of their characters that is free, in either case.
    pub fn new(alphabet: &Alphabet) -> Self {
        let is_fit =
            |glyph: &char| glyph.width() == Some(1) && !is_unprintable(*glyph) && !glyph.is_whitespace();
        let names = &alphabet.names()[..alphabet.len().min(MOST_CHOSEN)];
        let own = |name: &String| name.parse().ok().filter(is_fit);
        let mut chosen: Vec<_> = names.iter().map(own).collect();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| own(name).is_none()) {
            let recased =
                name.chars().flat_map(|letter| [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()]);
            let mut candidates = name.chars().chain(recased).chain(FALLBACK_GLYPHS.map(char::from));
            chosen[index] = candidates.find(|glyph| is_fit(glyph) && !chosen.contains(&Some(*glyph)));
        }
        Self(
            chosen
                .into_iter()
                .enumerate()
                .map(|(index, glyph)| glyph.unwrap_or(fallback_glyph(index)))
                .collect(),
        )
    }

    pub fn of(&self, symbol: Symbol) -> char {
        self.0.get(symbol.index()).copied().unwrap_or(fallback_glyph(symbol.index()))
    }
}

/// Symbols that share one still differ in colour, mostly.
fn fallback_glyph(index: usize) -> char {
    FALLBACK_GLYPHS[index % FALLBACK_GLYPHS.len()].into()
}
