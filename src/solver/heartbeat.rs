//! Keeps a search of a slow black box visible and pausable while the driver waits for a generation.
//!
//! A generation may take minutes. Between its batches, the first island calls `Heartbeat::beat`, which sends the last
//! snapshot again with the time and the words brought up to date.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::leaderboard::Row;
use super::{Instruction, Phase, Snapshot};
use crate::budget::{Clock, lock};
use crate::search::Shortlist;

/// A beat sends nothing if a snapshot has been sent within this time.
const INTERVAL: Duration = Duration::from_millis(200);
/// How often a paused generation looks whether it may go on.
const PAUSE_POLL: Duration = Duration::from_millis(20);

/// The channel of snapshots, in which the newest wins, together with the last one sent.
pub struct Heartbeat {
    sender: Sender<Snapshot>,
    /// A second receiver of the channel, with which a snapshot that nobody has read is taken back.
    unread: Receiver<Snapshot>,
    /// The last snapshot, and when it was sent if it was.
    last: Mutex<Option<(Snapshot, Option<Instant>)>>,
    /// Whether an instruction has come since the last pause that only the driver can carry out. The generation must
    /// then run to its end although the search is paused. So must the first of a search that starts paused.
    is_driver_wanted: AtomicBool,
}

impl Heartbeat {
    pub fn new(sender: Sender<Snapshot>, unread: Receiver<Snapshot>) -> Self {
        Self { sender, unread, last: Mutex::default(), is_driver_wanted: AtomicBool::new(true) }
    }

    /// Takes note of an instruction that is on its way to the driver.
    pub fn note(&self, instruction: &Instruction) {
        match instruction {
            // New settings can wait for the end of the generation.
            Instruction::Configure(_) => {}
            other => self.is_driver_wanted.store(!matches!(other, Instruction::Pause), Ordering::Relaxed),
        }
    }

    /// Keeps a snapshot for the next beat, without sending it.
    pub fn keep(&self, snapshot: Snapshot) {
        *lock(&self.last) = Some((snapshot, None));
    }

    /// Sends a snapshot, in the place of any that is still unread.
    pub fn send(&self, snapshot: Snapshot) {
        *lock(&self.last) = Some((snapshot.clone(), Some(Instant::now())));
        let _ = self.unread.try_recv();
        let _ = self.sender.try_send(snapshot);
    }

    /// Shows the words that an island has found so far, and waits while the user has paused the search.
    pub fn beat(&self, found: &Shortlist, clock: &Clock) {
        let is_paused =
            || clock.is_paused() && !self.is_driver_wanted.load(Ordering::Relaxed) && !clock.is_stopped();
        let is_due = |(_, sent): &&(Snapshot, Option<Instant>)| {
            sent.is_none_or(|sent| sent.elapsed() >= INTERVAL) || is_paused()
        };
        let Some((mut snapshot, _)) = lock(&self.last).as_ref().filter(is_due).cloned() else { return };
        snapshot.elapsed = clock.elapsed();
        let is_listed = |word| snapshot.leaderboard.iter().any(|row| &row.word == word);
        let unlisted: Vec<_> =
            found.rows().iter().filter(|row| !is_listed(&row.word)).map(Row::from).collect();
        // A distinct list waits for the generation's end, since the new words may be near-copies.
        snapshot.leaderboard.extend(unlisted.into_iter().filter(|_| !snapshot.findings.claim.is_thinned()));
        Row::sort(&mut snapshot.leaderboard, &snapshot.problem);
        snapshot.leaders.take();
        if is_paused() {
            self.send(Snapshot { phase: Phase::Paused, ..snapshot.clone() });
            while is_paused() {
                std::thread::sleep(PAUSE_POLL);
            }
        }
        self.send(snapshot);
    }
}
