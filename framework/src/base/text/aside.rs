//! Keeps the files that new ones take the place of.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::write::make_folder;
use crate::base::{Error, Result};

/// The folder, within that of a run, a benchmark or a tuning, of the files that were set aside.
pub const REPLACED: &str = "replaced";

/// Moves the file `name` of `folder`, if it is there, into its [`REPLACED`]. A file of that name
/// which is there already gets a number.
pub fn set_aside(folder: &Path, name: &str) -> Result<()> {
    let path = folder.join(name);
    if path.exists() { rename(&path, &place_aside(folder, name)?) } else { Ok(()) }
}

/// As [`set_aside`], for a file that is still needed where it is; with a note to the user.
pub(crate) fn copy_aside(folder: &Path, name: &str) -> Result<()> {
    let (path, place) = (folder.join(name), place_aside(folder, name)?);
    fs::copy(&path, &place)
        .map_err(|cause| Error::failure(format!("cannot copy the file: {cause}")).in_file(&path))?;
    let (path, place) = (path.display(), place.display());
    let _ = writeln!(std::io::stderr(), "note: {path} may hold your edits, and is kept as {place}");
    Ok(())
}

/// Makes room in [`REPLACED`] for the file `name`, and gives its path there.
fn place_aside(folder: &Path, name: &str) -> Result<PathBuf> {
    let place = folder.join(REPLACED).join(name);
    place.parent().map_or(Ok(()), make_folder)?;
    let extension = place.extension().unwrap_or_default().display();
    let mut numbered = (1..).map(|number| place.with_extension(format!("{number}.{extension}")));
    if let Some(free) = numbered.find(|numbered| !numbered.exists()) {
        rename(&place, &free)?;
    }
    Ok(place)
}

/// A file that is not there needs no moving; another shard may have been quicker.
fn rename(from: &Path, to: &Path) -> Result<()> {
    match fs::rename(from, to) {
        Err(cause) if from.exists() => {
            Err(Error::failure(format!("cannot move the file: {cause}")).in_file(from))
        }
        _ => Ok(()),
    }
}
