//! The command line, as scripts rely on it.

mod commands;
mod desk;
mod inputs;
#[cfg(unix)]
mod outputs;
