//! A file that a user has edited, or put in the folder, is never written over or removed.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use crate::base::Result;
use crate::base::text::{REPLACED, Text, set_aside, write_whole};
use crate::run::names::HASHES;

/// What a run has written in each file that is open to editing.
#[derive(Default)]
pub(super) struct Hashes(BTreeMap<String, String>);

fn hash(content: &[u8]) -> String {
    format!("{:016x}", xxh3_64(content))
}

impl Hashes {
    /// Those of the run in `folder`; none if it has no result, or is of format 1.
    pub(super) fn read(folder: &Path) -> Self {
        Self(Text::read(folder.join(HASHES)).and_then(|text| text.json()).unwrap_or_default())
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let json = serde_json::to_string_pretty(&self.0).unwrap_or_default();
        write_whole(folder.join(HASHES), json + "\n")
    }

    pub(super) fn insert(&mut self, name: &str, content: &str) {
        self.0.insert(name.to_owned(), hash(content.as_bytes()));
    }

    /// Whether the file `name` in `folder` is as the run wrote it; `None` if that is not known.
    pub(super) fn is_unedited(&self, folder: &Path, name: &str) -> Option<bool> {
        Some(*self.0.get(name)? == hash(&std::fs::read(folder.join(name)).ok()?))
    }
}

/// Moves the file `name` out of a run's way, if `folder` has one.
pub(super) fn keep(folder: &Path, name: &str) -> Result<()> {
    let path = folder.join(name);
    if path.is_file() {
        set_aside(folder, name)?;
        let (path, place) = (path.display(), folder.join(REPLACED).join(name));
        let note = format!("note: {path} may hold your edits, and is now {}", place.display());
        let _ = writeln!(std::io::stderr(), "{note}");
    }
    Ok(())
}
