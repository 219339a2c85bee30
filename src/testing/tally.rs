//! Counts the checks that a sampled test has really made.
//!
//! A technique may decline any case, so a test that only compares what it is given passes when all of them give up.

use std::collections::BTreeMap;
use std::sync::Mutex;

/// Named counts, which the threads of a test share.
#[derive(Default)]
pub struct Tally(Mutex<BTreeMap<String, usize>>);

impl Tally {
    pub fn add(&self, name: &str) {
        self.add_if(true, name);
    }

    pub fn add_if(&self, was_checked: bool, name: &str) {
        *self.0.lock().unwrap().entry(name.into()).or_default() += usize::from(was_checked);
    }

    /// Asserts that each name was counted at least so often.
    #[track_caller]
    pub fn assert_at_least<'n>(self, floors: impl IntoIterator<Item = (&'n str, usize)>) {
        let counts = self.0.into_inner().unwrap();
        for (name, least) in floors {
            assert!(counts.get(name) >= Some(&least), "fewer than {least} checks of {name} in {counts:?}");
        }
    }
}
