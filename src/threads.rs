//! Pools of threads that end with their work.

/// Runs `work` on a pool of `threads`, or of one for each core, and waits for them to end. Only if no such pool can be
/// had does it use rayon's global one, whose threads outlive every search and are missing after a fork.
pub fn on_pool<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("the work is done once")();
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    builder.build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(&mut run)).unwrap_or_else(|_| run())
}
