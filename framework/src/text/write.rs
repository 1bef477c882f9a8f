//! Files are written whole: to a neighbour first, synced, then renamed into place.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes `content` to `path`. On failure, what was there before survives.
pub fn write_whole(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
    write_whole_with(path, |out| out.write_all(content.as_ref()))
}

/// As [`write_whole`], for content that `fill` streams.
pub fn write_whole_with(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Random, since writers on other machines of a cluster may have the same process number.
    let writer = RandomState::new().hash_one(());
    let partial = path.with_file_name(format!(".{name}.{writer:x}.partial"));
    let write = || {
        let mut out = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
        fill(&mut out)?;
        out.into_inner()?.sync_all()?;
        fs::rename(&partial, path)
    };
    write().map_err(|cause| {
        let _ = fs::remove_file(&partial);
        Error::failure(format!("cannot write the file: {cause}")).in_file(path)
    })
}
