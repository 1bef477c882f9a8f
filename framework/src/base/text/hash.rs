//! Hashes a file without holding it in memory.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

/// Adds the content of the file at `path` to `hash`.
pub fn hash_file(path: &Path, hash: &mut Xxh3) -> io::Result<()> {
    // Opening a pipe may never return, and reading it would use it up.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    io::copy(&mut BufReader::with_capacity(1 << 16, File::open(path)?), hash).map(drop)
}
