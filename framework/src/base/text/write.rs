//! Files are written whole: to a neighbour first, synced, then renamed into place.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::Builder;

use super::writer::{Liveness, liveness, signature};
use crate::base::{Error, Result};

const PARTIAL: &str = ".partial";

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
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let prefix = format!(".{name}.{}.", signature(folder));
    let write = || -> io::Result<()> {
        // A temporary file made in the usual way could be read by its owner alone.
        let create = |path: &Path| File::create_new(path);
        let partial = Builder::new().prefix(&prefix).suffix(PARTIAL).make_in(folder, create)?;
        let mut out = BufWriter::with_capacity(1 << 16, partial.as_file());
        fill(&mut out)?;
        let file = out.into_inner()?;
        if survives == Survives::PowerCut {
            file.sync_all()?;
        }
        Ok(partial.into_temp_path().persist(path)?)
    };
    write()
        .map_err(|cause| Error::failure(format!("cannot write the file: {cause}")).in_file(path))?;
    if survives == Survives::PowerCut {
        sync(folder);
    }
    Ok(())
}

/// Syncs a file, or the names in a folder, where the file system can.
pub(crate) fn sync(path: &Path) {
    let _ = File::open(path).and_then(|file| file.sync_all());
}

/// Removes from `folder` the half-written files of processes that were killed.
pub fn remove_partials(folder: &Path) {
    let is_partial = |name: &str| {
        let stem = name.strip_prefix('.').and_then(|name| name.strip_suffix(PARTIAL));
        stem.is_some_and(|stem| stem.contains('.'))
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_partial)
            && liveness(&entry.path()) == Liveness::Ended
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Makes `folder`, and those above it.
pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .map_err(|cause| Error::failure(format!("cannot make the folder: {cause}")).in_file(folder))
}

#[cfg(test)]
mod tests {
    use std::time::{SystemTime, UNIX_EPOCH};

    use super::*;

    #[test]
    fn only_the_partial_files_of_dead_writers_are_removed() {
        let scratch = tempfile::tempdir().unwrap();
        let names = [".a.json.3fa9.partial", ".notes.partial", ".a.json.f-1-1.x.partial", "b.json"];
        let paths = names.map(|name| scratch.path().join(name));
        let [dead, own, remote, live] = &paths;
        for (path, time) in [(dead, UNIX_EPOCH), (own, UNIX_EPOCH), (remote, SystemTime::now())] {
            File::create(path).unwrap().set_modified(time).unwrap();
        }
        write_whole_with(live, |out| {
            remove_partials(scratch.path());
            out.write_all(b"whole")
        })
        .unwrap();
        assert_eq!(paths.map(|path| path.exists()), [false, true, true, true]);
    }
}
