//! The settings of the GA that the `variants` experiment compares.

use crate::search::ga::{Parameter, Parameters, Preset};

/// Returns the named settings: the two presets, and variants that each differ from a preset in one parameter.
pub fn all() -> Vec<(&'static str, Parameters)> {
    let (default, paper) = (Parameters::of(Preset::Default), Parameters::of(Preset::Paper));
    // A feature of the default is switched off by giving its parameter the paper's value.
    let without = |parameter| default.with(parameter, paper.get(parameter));
    let mut variants = vec![
        ("default", default),
        ("default without restarts", without(Parameter::RestartAfter)),
        ("default without repeat mutation", without(Parameter::RepeatMutation)),
        ("default without shift mutation", without(Parameter::ShiftMutation)),
        ("default without aligned crossover", without(Parameter::AlignedCrossover)),
        ("default without child mutation", without(Parameter::ChildMutation)),
        ("default without splices", without(Parameter::Splices)),
        ("default keeping duplicates", without(Parameter::Duplicates)),
        ("paper", paper),
    ];
    for (names, parameter, value) in [
        (["default + short start", "paper + short start"], Parameter::Start, 2.0),
        (["default + best of 5 crossovers", "paper + best of 5 crossovers"], Parameter::CrossoverTries, 5.0),
        (["default + 2-point crossover", "paper + 2-point crossover"], Parameter::CrossoverPoints, 2.0),
        (["default + 10% immigrants", "paper + 10% immigrants"], Parameter::Immigrants, 0.1),
    ] {
        variants.extend(names.into_iter().zip([default, paper].map(|preset| preset.with(parameter, value))));
    }
    variants
}
