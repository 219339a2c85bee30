//! The command line, as scripts rely on it.

#[cfg(unix)]
mod batches;
#[cfg(unix)]
mod command_claims;
mod commands;
mod fractions;
mod inputs;
#[cfg(unix)]
mod learning;
mod lengths;
mod near_copies;
#[cfg(unix)]
mod network;
#[cfg(unix)]
mod outputs;
mod random_questions;
mod resuming;
#[cfg(unix)]
mod ruled_out;
mod sandbox;
mod shards;
mod trains;
#[cfg(unix)]
mod verdicts;
#[cfg(unix)]
mod witnesses;
