//! Chooses a character one cell wide for each symbol, so that the population view can align words in columns.

use unicode_width::UnicodeWidthChar;

use crate::automaton::{Alphabet, Symbol};
use crate::text::is_unprintable;

/// A symbol takes one of these characters if its name offers none that is free.
const FALLBACK_GLYPHS: &[u8; 62] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
/// Only this many symbols get a glyph chosen from their name, because the choice is made anew for each frame.
const MOST_CHOSEN: usize = 256;

/// The glyphs of the first `MOST_CHOSEN` symbols, by symbol index. They are distinct until the candidates run out.
pub struct Glyphs(Vec<char>);

impl Glyphs {
    /// Chooses the glyphs. A name that is one visible, narrow character is its own glyph. Any other takes the first
    /// free character of its name, as written or else in the other case, or failing that a fallback glyph.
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

/// Returns a glyph by index alone. Symbols that share a glyph usually still differ in colour.
fn fallback_glyph(index: usize) -> char {
    FALLBACK_GLYPHS[index % FALLBACK_GLYPHS.len()].into()
}
