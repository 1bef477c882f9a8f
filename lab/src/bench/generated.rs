//! Writes the files that a user may go on to edit, such as tables and `best.toml`, and never over an edit.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use heurikit_framework::Result;
use heurikit_framework::text::{FolderLock, REPLACED, make_folder, set_aside, write_whole};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::manifest::first_few;

/// What was written last: a path on each line, with the hash of its content after a tab.
const LIST: &str = ".exports";

/// Writes `files`, each a path within `folder` and its content, in place of those of the last call.
/// Whatever is not as that call left it is set aside, and the result is a warning about that.
pub(crate) fn replace(folder: &Path, files: &[(String, String)]) -> Result<Option<String>> {
    let _turn = FolderLock::claim(folder, LIST, &|| false)?;
    let list = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
    let entries = list.lines().map(|line| line.split_once('\t').unwrap_or((line, "")));
    let is_inside =
        |path: &str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    let written: BTreeMap<_, _> = entries.filter(|(path, _)| is_inside(path)).collect();
    let mut wanted: BTreeMap<_, _> = written.keys().map(|&path| (path, None)).collect();
    wanted.extend(files.iter().map(|(path, content)| (path.as_str(), Some(content.as_bytes()))));

    let update = |(&name, &content): (&&str, &Option<&[u8]>)| {
        let path = folder.join(name);
        let found = fs::read(&path).ok();
        // Reading costs far less than a synced write.
        if found.as_deref() == content {
            return Ok(None);
        }
        let is_edited = found.is_some_and(|found| written.get(name) != Some(&&*hash(&found)));
        if is_edited {
            set_aside(folder, name)?;
        }
        match content {
            Some(content) => {
                path.parent().map_or(Ok(()), make_folder)?;
                write_whole(path, content)?;
            }
            None => drop(fs::remove_file(path)),
        }
        Ok(is_edited.then(|| name.to_owned()))
    };
    let edited: Vec<_> = wanted.par_iter().map(update).collect::<Result<_>>()?;
    let line =
        |(path, content): &(String, String)| format!("{path}\t{}\n", hash(content.as_bytes()));
    write_whole(folder.join(LIST), files.iter().map(line).collect::<String>())?;

    let edited = Vec::from_iter(edited.into_iter().flatten());
    Ok((!edited.is_empty()).then(|| {
        let (place, names) = (folder.join(REPLACED), first_few(&edited, ", "));
        format!("files that may hold your edits were moved to {}: {names}", place.display())
    }))
}

fn hash(content: &[u8]) -> String {
    format!("{:016x}", xxh3_64(content))
}
