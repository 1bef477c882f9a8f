//! A file that a user has edited, or put in the folder, is never written over or removed.

use std::collections::BTreeMap;
use std::path::Path;

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::base::Result;
use crate::base::text::{Text, copy_aside, hash_file, write_whole};
use crate::run::names::HASHES;

/// What a run has written in each file that is open to editing.
#[derive(Default)]
pub(super) struct Hashes(BTreeMap<String, String>);

fn hash_of(path: &Path) -> Option<String> {
    let mut hash = Xxh3::new();
    hash_file(path, &mut hash).ok().map(|()| format!("{:016x}", hash.digest()))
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
        self.0.insert(name.to_owned(), format!("{:016x}", xxh3_64(content.as_bytes())));
    }

    /// Adds the file `name` as it is in `folder`, if it is there.
    pub(super) fn insert_file(&mut self, folder: &Path, name: &str) {
        self.0.extend(hash_of(&folder.join(name)).map(|hash| (name.to_owned(), hash)));
    }

    /// Whether the file `name` in `folder` is as the run wrote it; `None` if that is not known.
    pub(super) fn is_unedited(&self, folder: &Path, name: &str) -> Option<bool> {
        Some(*self.0.get(name)? == hash_of(&folder.join(name))?)
    }
}

/// Keeps a copy of the file `name`, if `folder` has one, since it is about to be lost.
pub(super) fn keep(folder: &Path, name: &str) -> Result<()> {
    if folder.join(name).is_file() { copy_aside(folder, name) } else { Ok(()) }
}
