//! Makes runs side by side, one to a thread, and shares them with the other processes in a folder.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use heurikit_framework::text::{FolderLock, make_folder};
use heurikit_framework::{Error, Outcome, Recipe, Result, Solver};

/// As much as a main thread has, so that what works under `heurikit run` works here.
const STACK: usize = 8 << 20;

/// How many of `wanted` threads to use; by default, all cores. Runs with a time limit never get more.
pub(crate) fn threads(wanted: Option<usize>, is_timed: bool) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    wanted.unwrap_or(cores).clamp(1, if is_timed { cores } else { 1024 })
}

/// Runs, each known by its index, that other processes may be making too.
pub(crate) struct SharedRuns<'a> {
    /// Where the processes claim them.
    pub folder: &'a Path,
    pub count: usize,
    /// What all processes call a run.
    pub name: &'a (dyn Fn(usize) -> String + Sync),
    pub is_saved: &'a (dyn Fn(usize) -> bool + Sync),
    pub make: &'a (dyn Fn(usize) -> Result<()> + Sync),
}

impl SharedRuns<'_> {
    /// Makes the runs that no other process has claimed, and then waits for the rest or takes them
    /// over. It ends early if `interrupt` is set or a call fails.
    pub fn complete(&self, threads: usize, interrupt: &AtomicBool) -> Result<()> {
        make_folder(self.folder)?;
        let held = Mutex::new(Vec::new());
        each(self.count, threads, interrupt, &|index| {
            if !self.claim_and_make(index, &|| true)? {
                held.lock().unwrap_or_else(PoisonError::into_inner).push(index);
            }
            Ok(())
        })?;
        let held = held.into_inner().unwrap_or_else(PoisonError::into_inner);
        each(held.len(), threads, interrupt, &|place| {
            let give_up = || interrupt.load(Relaxed) || (self.is_saved)(held[place]);
            self.claim_and_make(held[place], &give_up).map(drop)
        })
    }

    /// Says whether the run could be claimed.
    fn claim_and_make(&self, index: usize, give_up: &dyn Fn() -> bool) -> Result<bool> {
        let claim = FolderLock::claim(self.folder, &(self.name)(index), give_up)?;
        if claim.is_some() && !(self.is_saved)(index) {
            (self.make)(index)?;
        }
        Ok(claim.is_some())
    }
}

/// Calls `work` with each number below `count`, until `interrupt` is set or a call fails.
fn each(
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

/// Makes one run, or goes on with it from the checkpoint `recovery`. The caller removes that once the
/// run is saved.
pub(crate) fn search(
    recipe: &Recipe,
    threads: usize,
    recovery: &Path,
    interrupt: &Arc<AtomicBool>,
) -> Result<Outcome> {
    let solver = || -> Result<Solver> {
        let solver =
            recipe.solver()?.trials(0).threads(threads).interrupt_on(Arc::clone(interrupt));
        solver.check()?;
        // The journal has the costly answers, so there is no step worth finishing.
        Ok(solver.recoverable(recovery).grace(Duration::ZERO))
    };
    let has_begun = recovery.exists();
    // A run that cannot be set up, as when a file is out of reach, keeps what it has paid for.
    match solver()?.run() {
        // It was begun with another model, or by another build.
        Err(error) if has_begun && error.is_input() => {
            Solver::remove_recovery(recovery);
            solver()?.run()?.completed()
        }
        outcome => outcome?.completed(),
    }
}

/// What `work` gives, or an error if it panics.
pub(crate) fn guarded<T>(work: &dyn Fn() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Error::failure(format!("a plugin panicked: {}", message.unwrap_or("no message"))))
    })
}
