//! Files are written whole: to a neighbour first, synced, then renamed into place.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::base::{Error, Result};

/// Writes `content` to `path`. On failure, what was there before survives.
pub fn write_whole(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
    write_whole_with(path, |out| out.write_all(content.as_ref()))
}

/// As [`write_whole`], for content that `fill` streams.
pub fn write_whole_with(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_file(path.as_ref(), Survives::PowerCut, fill)
}

/// What a written file is sure to outlast.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Survives {
    /// The death of the process. This is enough for a file that replaces nothing, and saves the
    /// milliseconds that syncing takes.
    Kill,
    PowerCut,
}

pub(crate) fn write_file(
    path: &Path,
    survives: Survives,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!(".{name}.{:x}.partial", unique()));
    let write = || {
        let mut out = BufWriter::with_capacity(1 << 16, create_held(&partial)?);
        fill(&mut out)?;
        let file = out.into_inner()?;
        if survives == Survives::PowerCut {
            file.sync_all()?;
        }
        fs::rename(&partial, path)
    };
    write().map_err(|cause| {
        let _ = fs::remove_file(&partial);
        Error::failure(format!("cannot write the file: {cause}")).in_file(path)
    })?;
    if survives == Survives::PowerCut {
        sync(path.parent().filter(|folder| *folder != "").unwrap_or(Path::new(".")));
    }
    Ok(())
}

/// A number that no other writer has, also on the other machines of a cluster.
pub(super) fn unique() -> u64 {
    RandomState::new().hash_one(())
}

/// Creates a file that [`remove_partials`] leaves alone for as long as it is open.
fn create_held(path: &Path) -> io::Result<File> {
    loop {
        let file = File::create(path)?;
        // It may have been taken for a dead writer's in the moment before it was locked.
        if file.lock().is_err() || path.exists() {
            return Ok(file);
        }
    }
}

/// Syncs a file, or the names in a folder, where the file system can.
pub(crate) fn sync(path: &Path) {
    let _ = File::open(path).and_then(|file| file.sync_all());
}

/// Removes from `folder` the half-written files of processes that were killed.
#[doc(hidden)]
pub fn remove_partials(folder: &Path) {
    let is_partial = |name: &str| {
        let stem = name.strip_prefix('.').and_then(|name| name.strip_suffix(".partial"));
        stem.and_then(|stem| stem.rsplit_once('.'))
            .is_some_and(|(_, writer)| u64::from_str_radix(writer, 16).is_ok())
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_partial)
            && let Ok(file) = File::options().write(true).open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Makes `folder`, and those above it.
#[doc(hidden)]
pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(|cause| Error::failure(format!("cannot make the folder: {cause}")).in_file(folder))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_partial_files_of_dead_writers_are_removed() {
        let scratch = tempfile::tempdir().unwrap();
        let [dead, own, live] = [".a.json.3fa9.partial", ".notes.partial", "b.json"]
            .map(|name| scratch.path().join(name));
        [&dead, &own].iter().for_each(|path| fs::write(path, "").unwrap());
        write_whole_with(&live, |out| {
            remove_partials(scratch.path());
            out.write_all(b"whole")
        })
        .unwrap();
        assert_eq!([dead.exists(), own.exists(), live.exists()], [false, true, true]);
    }
}
