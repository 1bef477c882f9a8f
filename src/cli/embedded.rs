//! What the Python package shares with the command line. It is no part of the kept API.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

use heurikit_framework::Error;

pub use super::report::save;

/// The file that has started the command line; unset in a call from Python.
pub(super) static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// Runs the command line inside an interpreter, and gives its exit status. `program` is the script
/// that starts it again, as a Slurm job has to.
pub fn main(program: PathBuf, arguments: Vec<OsString>) -> u8 {
    let _ = PROGRAM.set(program);
    let status = super::main_with(["heurikit".into()].into_iter().chain(arguments));
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

/// The file that starts this command line.
pub(super) fn program() -> std::io::Result<PathBuf> {
    PROGRAM.get().cloned().map_or_else(std::env::current_exe, Ok)
}

/// Adds advice to an `error` from reading the recipe `path`, if a bundled one has that name.
pub fn hint(path: &Path, error: Error) -> Error {
    super::bundled::hint(path, error)
}
