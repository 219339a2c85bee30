//! Draws the held-out words on which a learned automaton is tested.

use super::Observation;
use super::hankel::Basis;
use crate::automaton::{Symbol, Word, next_in_shortlex};
use crate::blackbox::BlackBox;
use crate::problem::Lengths;
use crate::search::{Random, below};

/// A word is heavy if the size of its answer is at least this share of the largest.
const HEAVY_SHARE: f64 = 0.5;
/// A random word that is inserted into a heavy one has at most this many symbols.
const LONGEST_INSERTION: usize = 3;

/// A seeded source of test words over an alphabet of `symbols` symbols.
pub struct WordSampler {
    pub random: Random,
    symbols: usize,
    lengths: Lengths,
    /// The latest of the short words, which are drawn in shortlex order so that none is missed.
    last_short: Word,
}

impl WordSampler {
    pub fn new(random: Random, symbols: usize, lengths: Lengths) -> Self {
        Self {
            random,
            symbols,
            lengths,
            last_short: vec![Symbol::at(symbols - 1); lengths.min.saturating_sub(1)],
        }
    }

    /// Draws one of `lengths`, and then each symbol, all uniformly.
    pub fn uniform(&mut self, lengths: Lengths) -> Word {
        let length = lengths.min + below(&mut self.random, lengths.max - lengths.min + 1);
        (0..length).map(|_| Symbol::at(below(&mut self.random, self.symbols))).collect()
    }

    /// Returns one of `words` at random, or the empty word if there is none.
    fn pick<'w>(&mut self, words: &'w [Word]) -> &'w [Symbol] {
        words.get(below(&mut self.random, words.len())).map_or(&[], Vec::as_slice)
    }

    /// Returns `outer` with `inner` inserted at a random position.
    fn inserted(&mut self, outer: &[Symbol], inner: &[Symbol]) -> Word {
        let (before, after) = outer.split_at(below(&mut self.random, outer.len() + 1));
        [before, inner, after].concat()
    }

    /// Draws `count` words, each cut to `longest` symbols. They are in turn random words, short words, heavy words with
    /// another word inserted, and concatenations of the table's prefixes and suffixes. Where nearly all words weigh 0,
    /// only the last two kinds are likely to find those that do not.
    pub fn draw(&mut self, count: usize, longest: usize, basis: &Basis, black_box: &BlackBox) -> Vec<Word> {
        let known: Vec<_> = black_box.weights().into_iter().map(Observation::new).collect();
        let least = HEAVY_SHARE * known.iter().map(|example| example.answer.abs()).fold(0.0, f64::max);
        let mut heavy: Vec<_> = known
            .into_iter()
            .filter(|example| example.answer.abs() >= least)
            .map(|example| example.word)
            .collect();
        heavy.sort_unstable();
        let [prefixes, suffixes] = &basis.0;
        // The table's prefixes reach different states, so one heavy word nested in another goes deeper than either.
        let is_heavy =
            |(prefix, suffix): &(&Word, &Word)| heavy.binary_search(&[&prefix[..], suffix].concat()).is_ok();
        let pairs = prefixes.iter().flat_map(|prefix| suffixes.iter().map(move |suffix| (prefix, suffix)));
        let (openings, closings): (Vec<&Word>, Vec<&Word>) = pairs.filter(is_heavy).unzip();
        let mut word = |index: usize| match index % 6 {
            0 => self.uniform(self.lengths),
            1 => {
                next_in_shortlex(&mut self.last_short, self.symbols);
                self.last_short.clone()
            }
            2 => {
                let (outer, inner) = (self.pick(&heavy), self.pick(&heavy));
                self.inserted(outer, inner)
            }
            3 if !openings.is_empty() => {
                let [outer, inner] = [(); 2].map(|()| below(&mut self.random, openings.len()));
                [&openings[outer][..], openings[inner], closings[inner], closings[outer]].concat()
            }
            4 => [prefixes, prefixes, suffixes, suffixes].map(|affixes| self.pick(affixes)).concat(),
            _ => {
                let (outer, inner) =
                    (self.pick(&heavy), self.uniform(Lengths { min: 0, max: LONGEST_INSERTION }));
                self.inserted(outer, &inner)
            }
        };
        let mut words: Vec<_> = (0..count).map(&mut word).collect();
        words.iter_mut().for_each(|word| word.truncate(longest));
        words
    }
}
