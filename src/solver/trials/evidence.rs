//! A test of whether one side wins more often than the other, which stays valid however often it is looked at.
//!
//! After w wins and l losses, the evidence is 2^(w+l) · w! · l! / (w+l+1)!. That is how much likelier the results are
//! under a uniformly drawn chance of winning than under an even one. Between equals it is a martingale that starts at
//! 1, so by Ville's inequality it ever reaches 20 with a chance of at most 1/20.

/// The evidence at which a difference is reported. Eight wins in a row reach it.
const CONVINCING: f64 = 20.0;

/// Whether one setting reaches a target sooner than another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Difference {
    Sooner,
    Later,
    Unclear,
}

/// The results of one setting against another, without the ties.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    wins: u64,
    losses: u64,
    ratio: f64,
    /// Whether the ratio has reached `CONVINCING` since it was last below 1. The verdict would otherwise flicker.
    is_convincing: bool,
}

impl Default for Evidence {
    fn default() -> Self {
        Self { wins: 0, losses: 0, ratio: 1.0, is_convincing: false }
    }
}

impl Evidence {
    pub fn add(&mut self, is_win: bool) {
        let games = self.wins + self.losses;
        let alike = if is_win { &mut self.wins } else { &mut self.losses };
        *alike += 1;
        self.ratio *= 2.0 * *alike as f64 / (games + 2) as f64;
        self.is_convincing = self.ratio >= if self.is_convincing { 1.0 } else { CONVINCING };
    }

    pub fn difference(&self) -> Difference {
        match self.is_convincing {
            true if self.wins > self.losses => Difference::Sooner,
            true => Difference::Later,
            false => Difference::Unclear,
        }
    }
}
