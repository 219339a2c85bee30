//! Hands libFuzzer's inputs to the target that `WFAMAX_TARGET` names.

#![no_main]

use std::sync::LazyLock;

use wfamax::fuzz_targets::{TARGETS, Target};

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let wanted = std::env::var("WFAMAX_TARGET").expect("WFAMAX_TARGET names a target");
    TARGETS.iter().find(|(name, _)| *name == wanted).expect("WFAMAX_TARGET is one of the targets").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    TARGET(bytes);
});
