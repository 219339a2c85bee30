//! The only proof about a command: asking it every word.

use super::ledger::{Findings, Host, Ledger, Settings, Stop, WORD_OVERHEAD};
use crate::eval::Wide;
use crate::problem::{Finder, Problem};

/// The most words that are asked without `--method exhaustive`, and with it.
const FEW_WORDS: usize = 4096;
const MOST_WORDS: usize = 1_000_000;
const BATCH: usize = 256;

pub fn prove(problem: &Problem, settings: &Settings, host: &mut dyn Host) -> Findings {
    let most = if settings.is_exhaustive { MOST_WORDS } else { FEW_WORDS.min(problem.queries_left()) };
    // Long words would fill the memory before the budget is spent.
    let most = most.min(settings.memory / (WORD_OVERHEAD + 8 * problem.lengths.max));
    let (words, halt) = (problem.language.first_words(most + 1), host.interrupt());
    let mut ledger = Ledger::new(problem, host, settings);
    ledger.turn("every word", u64::MAX, |ledger| {
        if words.len() > most && !settings.is_exhaustive {
            return Err(Stop::Unsuited);
        }
        ledger.begin("asking every word", None);
        for batch in words.chunks(BATCH) {
            problem.ask(batch.iter().map(Vec::as_slice), &*halt);
            batch.iter().try_for_each(|word| ledger.weigh(word, Finder::Exhaustive))?;
        }
        (words.len() <= most).then(|| ledger.bound(Wide::LOWEST)).ok_or(Stop::Unsuited)
    });
    ledger.findings
}
