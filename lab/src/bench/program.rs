//! Tells one build of the program from another, since a changed operator changes no recipe.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};

use xxhash_rust::xxh3::Xxh3;

static LIBRARY: OnceLock<PathBuf> = OnceLock::new();

/// Says that the searches are not in the executable, but in a `library` that it has loaded.
pub fn runs_from(library: PathBuf) {
    let _ = LIBRARY.set(library);
}

/// A hash of the running executable; none if it cannot be read.
pub(crate) fn current() -> Option<&'static str> {
    static HASH: LazyLock<Option<String>> = LazyLock::new(|| hash().ok());
    HASH.as_deref()
}

fn hash() -> std::io::Result<String> {
    let file = match LIBRARY.get() {
        Some(library) => File::open(library),
        // On Linux this is the file that runs, even after a new build has taken its name.
        None => File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?)),
    }?;
    let (mut file, mut hash) = (BufReader::with_capacity(1 << 18, file), Xxh3::new());
    while let block @ [_, ..] = file.fill_buf()? {
        hash.update(block);
        let length = block.len();
        file.consume(length);
    }
    Ok(format!("{:016x}", hash.digest()))
}
