//! Keeps two commands from doing conflicting work in one folder, on any file system.
//!
//! Each holder makes a lock file of its own and then looks for those of others, so of two that start
//! together at least one sees the other. It touches the file every second: that heartbeat is how
//! another machine tells it from the file of a process that was killed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use super::write::remove_partials;
use super::writer::{Liveness, liveness, signature};
use crate::base::{Error, Result};

const PREFIX: &str = ".heurikit.";
const SUFFIX: &str = ".lock";
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A holder that is watched for so long without a heartbeat has ended.
const LEASE: Duration = Duration::from_secs(15);
/// A rival that is met so often holds the folder, and is not just trying to.
const ATTEMPTS: u32 = 5;

/// A hold on a folder, or on one task in it, which ends with this value or with the process.
#[derive(Debug)]
pub struct FolderLock {
    path: PathBuf,
    /// How the lock files of the same subject begin, and those of the same work on it.
    subject: String,
    work: String,
    /// A forked child has a copy of this value, and no hold.
    process: u32,
    _heartbeat: Sender<()>,
}

impl FolderLock {
    /// A name for work that nobody else is doing, also on the other machines of a cluster.
    pub fn unique_work() -> String {
        format!("{:016x}", random())
    }

    /// Takes `folder`, which exists, for `work`, and clears it of half-written files. Holders of
    /// the same `work` share it; while any of them lives, other work is refused.
    pub fn take(folder: &Path, work: &str) -> Result<Self> {
        let is_refused = |watch: &Watch| watch.pauses >= ATTEMPTS && !watch.is_in_doubt();
        let lock = Self::acquire(folder, "", work, &is_refused)?.ok_or_else(|| {
            let error = Error::input("another heurikit command is working in this folder");
            error.in_file(folder).help("wait for it to end, or use another folder")
        })?;
        remove_partials(folder);
        Ok(lock)
    }

    /// Takes `task` in `folder`, which exists, for the caller alone. While another holds it, this
    /// waits, or gives `None` once `give_up` says so.
    pub fn claim(folder: &Path, task: &str, give_up: &dyn Fn() -> bool) -> Result<Option<Self>> {
        Self::acquire(folder, task, &Self::unique_work(), &|_| give_up())
    }

    /// Whether no other holder shares the work.
    pub fn is_alone(&self) -> bool {
        let mut watch = Watch::default();
        while self.others().next().is_some() {
            if watch.pauses > 0 && !watch.is_in_doubt() {
                return false;
            }
            watch.pause(self.folder());
        }
        true
    }

    fn acquire(
        folder: &Path,
        subject: &str,
        work: &str,
        give_up: &dyn Fn(&Watch) -> bool,
    ) -> Result<Option<Self>> {
        let mut watch = Watch::default();
        loop {
            let lock = Self::announce(folder, subject, work).map_err(|cause| {
                Error::failure(format!("cannot write in the folder: {cause}")).in_file(folder)
            })?;
            if lock.others().all(|name| name.starts_with(&lock.work)) {
                return Ok(Some(lock));
            }
            drop(lock);
            if give_up(&watch) {
                return Ok(None);
            }
            watch.pause(folder);
        }
    }

    fn announce(folder: &Path, subject: &str, work: &str) -> io::Result<Self> {
        let subject = format!("{PREFIX}{:x}.", xxh3_64(subject.as_bytes()));
        let work = format!("{subject}{:x}.", xxh3_64(work.as_bytes()));
        let path = folder.join(format!("{work}{}.{:x}{SUFFIX}", signature(folder), random()));
        let (file, (_heartbeat, held)) = (File::create_new(&path)?, mpsc::channel());
        let lock = Self { path, subject, work, process: std::process::id(), _heartbeat };
        // NFS keeps a removed file under another name for as long as it is open.
        drop(file);
        let path = lock.path.clone();
        thread::Builder::new().spawn(move || {
            while held.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                let _ = touch(&path, SystemTime::now());
            }
        })?;
        Ok(lock)
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// The names of the other lock files of the subject. Those of ended processes are removed.
    fn others(&self) -> impl Iterator<Item = String> {
        lock_files(self.folder(), &self.subject).filter(|name| {
            let path = self.folder().join(name);
            if path == self.path {
                return false;
            }
            let has_ended = liveness(&path) == Liveness::Ended;
            if has_ended {
                let _ = fs::remove_file(path);
            }
            !has_ended
        })
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if self.process == std::process::id() {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Watches for the heartbeats of the holders of which the system knows nothing.
#[derive(Default)]
struct Watch {
    pulses: BTreeMap<PathBuf, Pulse>,
    pauses: u32,
}

struct Pulse {
    touched: SystemTime,
    /// When that was first seen. The clocks of two machines are never compared.
    since: Instant,
    has_beaten: bool,
}

impl Watch {
    /// Sleeps, ever longer and at random so that rivals fall out of step, and then looks.
    fn pause(&mut self, folder: &Path) {
        thread::sleep(Duration::from_micros(random() % (4_000 << self.pauses.min(7))));
        self.pauses += 1;
        self.look(folder, Instant::now());
    }

    /// Notes the heartbeats in `folder`, and removes the lock files whose lease has run out.
    fn look(&mut self, folder: &Path, now: Instant) {
        let mut before = std::mem::take(&mut self.pulses);
        let paths = lock_files(folder, PREFIX).map(|name| folder.join(name));
        for path in paths.filter(|path| liveness(path) == Liveness::Unknown) {
            // NFS may answer from its cache unless the file is opened.
            let touched = File::open(&path).and_then(|file| file.metadata()?.modified());
            let Ok(touched) = touched else { continue };
            let pulse = match before.remove(&path) {
                Some(pulse) if pulse.touched == touched => pulse,
                earlier => Pulse { touched, since: now, has_beaten: earlier.is_some() },
            };
            if now - pulse.since < LEASE {
                self.pulses.insert(path, pulse);
            } else {
                let _ = fs::remove_file(path);
            }
        }
    }

    fn is_in_doubt(&self) -> bool {
        self.pulses.values().any(|pulse| !pulse.has_beaten)
    }
}

fn lock_files(folder: &Path, prefix: &str) -> impl Iterator<Item = String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.flat_map(|entry| entry.file_name().into_string());
    names.filter(move |name| name.strip_prefix(prefix).is_some_and(|rest| rest.ends_with(SUFFIX)))
}

fn touch(path: &Path, time: SystemTime) -> io::Result<()> {
    File::options().write(true).open(path)?.set_modified(time)
}

fn random() -> u64 {
    // Forked children start from the same keys.
    RandomState::new().hash_one(std::process::id())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn the_same_work_shares_a_folder_and_other_work_waits_for_the_last_holder() {
        let scratch = tempfile::tempdir().unwrap();
        let take = |work| FolderLock::take(scratch.path(), work);
        let (first, second) = (take("grid").unwrap(), take("grid").unwrap());
        assert!(!second.is_alone());
        drop(first);
        assert!(second.is_alone() && take("other").unwrap_err().is_input());
        drop(second);
        drop(take("other").unwrap());
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_task_has_one_holder_at_a_time() {
        let (scratch, holders) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0));
        let hold = || {
            let _claim = FolderLock::claim(scratch.path(), "task", &|| false).unwrap().unwrap();
            assert_eq!(holders.fetch_add(1, SeqCst), 0);
            assert!(FolderLock::claim(scratch.path(), "other", &|| true).unwrap().is_some());
            holders.fetch_sub(1, SeqCst);
        };
        thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(hold))));
    }

    #[test]
    fn a_holder_on_another_machine_counts_for_as_long_as_its_heart_beats() {
        let scratch = tempfile::tempdir().unwrap();
        let claim = || FolderLock::claim(scratch.path(), "task", &|| true).unwrap();
        let remote = scratch.path().join(format!("{}f-1-1.0{SUFFIX}", claim().unwrap().work));
        fs::write(&remote, "").unwrap();
        let (mut watch, start) = (Watch::default(), Instant::now());
        watch.look(scratch.path(), start);
        assert!(watch.is_in_doubt() && claim().is_none());

        touch(&remote, SystemTime::now() - LEASE * 10).unwrap();
        watch.look(scratch.path(), start + LEASE);
        assert!(!watch.is_in_doubt() && claim().is_none());

        watch.look(scratch.path(), start + LEASE * 2);
        assert!(claim().is_some());
    }
}
