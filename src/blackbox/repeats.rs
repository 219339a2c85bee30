//! Asking words again, which shows answers that are random or depend on their batch, and lines that were printed by
//! mistake.
//!
//! A word is asked alone wherever that can be done. A model that pads the words of a batch to one length and forgets to
//! mask the padding then gives another answer.

use super::command::cause_of_line;
use super::exchange::Exchange;
use super::{BlackBox, FailureCause, Freshness};
use crate::automaton::Word;
use crate::budget::{Halt, lock};
use crate::setting::{Setting, message};
use crate::text::quoted;

/// A spot check or the closing confirmation takes this many queries, if it finds no fault.
pub const CHECKING_QUERIES: usize = 2;
/// A spot check is due whenever the number of queries has grown this many times.
const SPOT_CHECK_GROWTH: u64 = 4;
/// The same where words go one at a time. Nothing else verifies those, and a stray line costs all since the last check.
const SINGLE_WORD_GROWTH: u64 = 2;

/// When the spot checks of a command are due.
#[derive(Default)]
pub struct SpotChecks {
    /// The number of queries at the last spot check.
    queries: u64,
    /// Whether a word has been checked that was shorter than another of its batch.
    has_checked_padding: bool,
}

impl BlackBox {
    /// Asks a word of the last batch again, if that is due. A fault is best noticed before the budget is spent on it.
    /// Returns `false` if `halt` ended the wait.
    pub(super) fn spot_check(&self, exchange: &mut Exchange, halt: Halt) -> Result<bool, FailureCause> {
        let growth = if self.sends_single_words(exchange) { SINGLE_WORD_GROWTH } else { SPOT_CHECK_GROWTH };
        let checks = &mut exchange.spot_checks;
        let Some(repeat) = exchange.word_to_repeat.clone().filter(|repeat| {
            self.queries() >= growth * checks.queries.max(1)
                || (repeat.may_be_padded && !checks.has_checked_padding)
        }) else {
            return Ok(true);
        };
        checks.queries = self.queries();
        checks.has_checked_padding |= repeat.may_be_padded;
        self.ask_again(exchange, vec![repeat.word], halt)
    }

    /// Asks `words` again, and returns whether the command has passed: its answers repeat, and no line is left over. It
    /// does not pass if the budget allows fewer than `least` of the words.
    pub fn confirm(&self, words: &[Word], least: usize, halt: Halt) -> bool {
        let mut is_answered = false;
        self.with_exchange(halt, |exchange| {
            is_answered = exchange.collect(halt)? && self.confirm_on(exchange, words.into(), least, halt)?;
            Ok(())
        });
        is_answered && !self.is_unreliable()
    }

    /// Asks one word again, which confirms the last batch. It is `best` if that is given, and else a word of that
    /// batch. Every use of a command ends with this.
    pub fn confirm_last_batch(&self, best: Option<Word>, halt: Halt) {
        self.with_exchange(halt, |exchange| {
            if exchange.collect(halt)? {
                let unconfirmed = exchange.word_to_repeat.clone().map(|repeat| repeat.word);
                let has_room = self.queries_left(Freshness::FromThisRun) >= CHECKING_QUERIES;
                if let Some(word) = best.filter(|_| has_room).or(unconfirmed) {
                    self.confirm_on(exchange, vec![word], 1, halt)?;
                }
                if exchange.unverified_batches() > 0 && self.queries_left(Freshness::FromThisRun) == 0 {
                    self.check_output_to_its_end(exchange, halt)?;
                }
            }
            if self.process.is_some() && halt() && exchange.unverified_batches() > 1 {
                self.note(
                    "the run ended before the command's last answers were checked; if it prints other lists than its \
                     answers, the listed weights may be those of other words",
                );
            }
            Ok(())
        });
    }

    /// Asks `words` again, as far as the budget allows, and returns whether they were answered. If the budget or the
    /// command's exit prevents that, a note says so.
    fn confirm_on(
        &self,
        exchange: &mut Exchange,
        mut words: Vec<Word>,
        least: usize,
        halt: Halt,
    ) -> Result<bool, FailureCause> {
        let left = self.queries_left(Freshness::FromThisRun);
        words.truncate(left);
        let obstacle = if words.len() < least {
            message![Setting::Queries, " left no room to ask some again"]
        } else {
            match self.ask_again(exchange, words, halt) {
                // A command that serves one request and ends has done all that a search needs.
                Err(FailureCause::Dead(_)) => {
                    exchange.abandon();
                    "it ended before some could be asked again".into()
                }
                outcome => return outcome,
            }
        };
        self.note(message![
            format!("{}'s last answers were not confirmed, since ", self.noun()),
            obstacle,
            "; nothing is proved from them"
        ]);
        Ok(false)
    }

    /// Closes the command's input, and fails if it then writes another line. Nothing can be asked afterwards.
    pub(super) fn check_output_to_its_end(
        &self,
        exchange: &mut Exchange,
        halt: Halt,
    ) -> Result<bool, FailureCause> {
        self.process.iter().for_each(|process| process.close_input());
        self.check_nothing_is_left(exchange, halt)
    }

    /// Fails if a command writes a line although nothing is pending. It waits until the command exits or has long been
    /// silent, and returns `false` if `halt` ended the wait before that.
    fn check_nothing_is_left(&self, exchange: &mut Exchange, halt: Halt) -> Result<bool, FailureCause> {
        let Some(process) = &self.process else { return Ok(true) };
        let patience = lock(&self.batch_size).leftover_patience();
        match process.receive(patience, halt) {
            Ok(Some(line)) => {
                let cause = cause_of_line(&line, exchange.last_size(), FailureCause::Chatter(quoted(&line)));
                Err(exchange.allowing_for(cause))
            }
            Ok(None) => Ok(false),
            Err(FailureCause::Dead(_) | FailureCause::Silent(_)) => Ok(true),
            Err(other) => Err(other),
        }
    }

    /// Whether the last batch had one word and the next can have no more, so that their sizes verify nothing.
    fn sends_single_words(&self, exchange: &Exchange) -> bool {
        self.batch_limit() == 1 && exchange.last_size() == Some(1)
    }

    /// Verifies batches of one word by asking the last word again, and then one whose answer was another. After a stray
    /// line each reply belongs to the request before, so both replies would be the last word's. If all answers are the
    /// same, the first reply suffices.
    ///
    /// The words that it asks are taken out of `wanted`. Returns `false` if `halt` ended a wait.
    fn verify_by_answers(
        &self,
        exchange: &mut Exchange,
        wanted: &mut Vec<Word>,
        halt: Halt,
    ) -> Result<bool, FailureCause> {
        let is_consistent = || lock(&self.answers).contradiction.is_none();
        let Some((last, answer)) = exchange.answered_alone.clone().filter(|_| is_consistent()) else {
            return Ok(true);
        };
        let other = lock(&self.answers).word_unlike(&answer, wanted);
        for word in [last].into_iter().chain(other) {
            if self.queries_left(Freshness::FromThisRun) == 0 || !is_consistent() {
                return Ok(true);
            }
            wanted.retain(|own| *own != word);
            if !self.ask_batch(exchange, vec![word], halt)? {
                return Ok(false);
            }
        }
        if is_consistent() {
            exchange.mark_verified(1);
        }
        Ok(true)
    }

    /// Asks known words again, and returns whether the answers came before `halt`. That verifies all batches before:
    /// either its first batch differs in size from the last, or `verify_by_answers` comes first.
    pub(super) fn ask_again(
        &self,
        exchange: &mut Exchange,
        mut words: Vec<Word>,
        halt: Halt,
    ) -> Result<bool, FailureCause> {
        if self.sends_single_words(exchange) && !self.verify_by_answers(exchange, &mut words, halt)? {
            return Ok(false);
        }
        words.truncate(self.queries_left(Freshness::FromThisRun));
        let size_to_verify = exchange.last_size();
        let may_send_two = self.batch_limit() > 1 && self.queries_left(Freshness::FromThisRun) > 1;
        if let ([only], Some(1), true) = (&words[..], size_to_verify, may_send_two) {
            words.push(only.clone());
        }
        let mut is_verified = false;
        while !words.is_empty() {
            let mut size = words.len().min(self.batch_limit());
            size -= usize::from(!is_verified && size > 1 && size_to_verify == Some(size));
            is_verified |= size_to_verify != Some(size);
            if !self.ask_batch(exchange, words.drain(..size).collect(), halt)? {
                return Ok(false);
            }
        }
        // Among single words, an answer that differs is either random or shifted. Only a leftover line tells which.
        let is_in_doubt = !is_verified && lock(&self.answers).unexplained_word().is_some();
        if is_in_doubt && !self.check_nothing_is_left(exchange, halt)? {
            exchange.drop_unverified_from_cache();
            return Ok(false);
        }
        self.find_cause_of_contradiction(exchange, halt)
    }

    /// If a word has got two answers for no known cause, finds out whether it gets the same one twice when it is asked
    /// alone. Returns `false` if `halt` ended the wait.
    fn find_cause_of_contradiction(&self, exchange: &mut Exchange, halt: Halt) -> Result<bool, FailureCause> {
        let Some(word) = lock(&self.answers).unexplained_word() else { return Ok(true) };
        let mut alone = Vec::from_iter(exchange.answer_given_alone(&word));
        while alone.len() < 2 && self.queries_left(Freshness::FromThisRun) > 0 {
            if !self.ask_batch(exchange, vec![word.clone()], halt)? {
                return Ok(false);
            }
            alone.extend(exchange.answer_given_alone(&word));
        }
        if let [first, second] = &alone[..] {
            lock(&self.answers).explain_contradiction(first, second);
        }
        Ok(true)
    }
}
