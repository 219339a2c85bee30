//! The symbols that have done best, anywhere and at each position. Among thousands of symbols, a random draw would
//! seldom meet them again.

use crate::automaton::Symbol;
use crate::search::{Random, below};

/// The number of symbols that are kept for doing well anywhere.
const KEPT_ANYWHERE: usize = 64;
/// The number of symbols that are kept for each position.
const KEPT_PER_POSITION: usize = 24;

/// A few symbols with their ratings, the best first.
#[derive(Clone, Default)]
struct RatedSymbols(Vec<(f64, Symbol)>);

impl RatedSymbols {
    fn rate(&mut self, symbol: Symbol, rating: f64, capacity: usize) {
        self.0.retain(|(_, known)| *known != symbol);
        self.0.insert(self.0.partition_point(|(known, _)| *known >= rating), (rating, symbol));
        self.0.truncate(capacity);
    }

    /// Draws a symbol, with a preference for the better ones.
    fn draw(&self, random: &mut Random) -> Option<Symbol> {
        let rank = below(random, self.0.len()).min(below(random, self.0.len()));
        self.0.get(rank).map(|(_, symbol)| *symbol)
    }
}

/// The best symbols overall, and for each position.
#[derive(Default)]
pub struct Favourites {
    anywhere: RatedSymbols,
    by_position: Vec<RatedSymbols>,
}

impl Favourites {
    pub fn rate_anywhere(&mut self, symbol: Symbol, rating: f64) {
        self.anywhere.rate(symbol, rating, KEPT_ANYWHERE);
    }

    pub fn rate_at(&mut self, position: usize, symbol: Symbol, rating: f64) {
        self.by_position.resize(self.by_position.len().max(position + 1), RatedSymbols::default());
        self.by_position[position].rate(symbol, rating, KEPT_PER_POSITION);
    }

    pub fn draw_anywhere(&self, random: &mut Random) -> Option<Symbol> {
        self.anywhere.draw(random)
    }

    pub fn draw_at(&self, position: usize, random: &mut Random) -> Option<Symbol> {
        self.by_position.get(position)?.draw(random)
    }
}
