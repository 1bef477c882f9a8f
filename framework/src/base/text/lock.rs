//! Keeps two commands from working in one folder at once.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::write::{remove_partials, unique};
use crate::base::{Error, Result};

const FILE: &str = ".heurikit.lock";

/// A hold on a folder, which ends with this value or with the process.
///
/// The lock file names the work that is going on, and all who do that work hold it shared. Only
/// one who can hold it alone may write another name, or remove it.
#[doc(hidden)]
#[derive(Debug)]
pub struct FolderLock {
    /// `None` where the file system has no locks.
    file: Option<File>,
    path: PathBuf,
}

impl FolderLock {
    /// A name for work that nobody else is doing.
    pub fn unique_work() -> String {
        format!("{:016x}", unique())
    }

    /// Takes `folder`, which exists, for `work`, and clears it of half-written files. Holders of
    /// the same `work` share it; while any of them lives, other work is refused.
    pub fn take(folder: &Path, work: &str) -> Result<Self> {
        let path = folder.join(FILE);
        let unwritable =
            |cause| Error::failure(format!("cannot write in the folder: {cause}")).in_file(folder);
        let lock = loop {
            let mut options = File::options();
            let mut file =
                options.read(true).write(true).create(true).open(&path).map_err(unwritable)?;
            match file.try_lock() {
                Ok(()) => {
                    file.set_len(0).map_err(unwritable)?;
                    file.write_all(work.as_bytes()).map_err(unwritable)?;
                    file.unlock().map_err(unwritable)?;
                }
                Err(TryLockError::WouldBlock) => {}
                Err(TryLockError::Error(_)) => break Self { file: None, path },
            }
            let current = work_in(&mut file).map_err(unwritable)?;
            if !is_at(&file, &path) {
                continue;
            }
            let lock = Self { file: Some(file), path };
            if current != work.as_bytes() {
                let error = Error::input("another heurikit command is working in this folder");
                return Err(error
                    .in_file(folder)
                    .help("wait for it to end, or use another folder"));
            }
            break lock;
        };
        remove_partials(folder);
        Ok(lock)
    }
}

/// Joins the holders of `file`, and reads the name of their work.
fn work_in(file: &mut File) -> io::Result<Vec<u8>> {
    let mut work = Vec::new();
    file.lock_shared()?;
    file.rewind()?;
    file.read_to_end(&mut work)?;
    Ok(work)
}

/// False if the last holder has removed `file` since it was opened.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(open), Ok(named)) if open.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        let is_last = |file: &File| {
            file.unlock().is_ok() && file.try_lock().is_ok() && is_at(file, &self.path)
        };
        if self.file.as_ref().is_none_or(is_last) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_same_work_shares_a_folder_and_other_work_waits_for_the_last_holder() {
        let scratch = tempfile::tempdir().unwrap();
        let take = |work| FolderLock::take(scratch.path(), work);
        let (first, second) = (take("grid").unwrap(), take("grid").unwrap());
        drop(first);
        assert!(take("other").unwrap_err().is_input());
        drop(second);
        drop(take("other").unwrap());
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
    }
}
