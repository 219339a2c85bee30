//! The `wfamax` program.

fn main() -> std::process::ExitCode {
    wfamax::run()
}
