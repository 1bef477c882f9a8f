//! Tells one build of the program from another, since a changed operator changes no recipe.

use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};

use heurikit_framework::text::hash_file;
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
    // On Linux this is the file that runs, even after a new build has taken its name.
    let running = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
    let path = LIBRARY.get().cloned().or(running).map_or_else(std::env::current_exe, Ok)?;
    let mut hash = Xxh3::new();
    hash_file(&path, &mut hash)?;
    Ok(format!("{:016x}", hash.digest()))
}
