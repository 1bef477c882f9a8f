//! Makes runs side by side, one to a thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use heurikit_framework::{Error, Result};

/// As much as a main thread has, so that what works under `heurikit run` works here.
const STACK: usize = 8 << 20;

/// How many of `wanted` threads to use; by default, all cores. Runs with a time limit never get more.
pub(crate) fn threads(wanted: Option<usize>, is_timed: bool) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    wanted.unwrap_or(cores).clamp(1, if is_timed { cores } else { 1024 })
}

/// Calls `work` with each number below `count`, until `interrupt` is set or a call fails.
pub(crate) fn each(
    count: usize,
    threads: usize,
    interrupt: &AtomicBool,
    work: &(dyn Fn(usize) -> Result<()> + Sync),
) -> Result<()> {
    let (next, fault) = (AtomicUsize::new(0), OnceLock::new());
    let worker = || {
        while let index = next.fetch_add(1, Relaxed)
            && index < count
            && !interrupt.load(Relaxed)
            && fault.get().is_none()
        {
            let _ = work(index).map_err(|error| fault.set(error));
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..threads.min(count) {
            if let Err(cause) =
                std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker)
            {
                let _ = fault.set(Error::failure(format!("cannot start a thread: {cause}")));
            }
        }
    });
    fault.into_inner().map_or(Ok(()), Err)
}

/// What `work` gives, or an error if it panics.
pub(crate) fn guarded<T>(work: &dyn Fn() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Error::failure(format!("a plugin panicked: {}", message.unwrap_or("no message"))))
    })
}
