//! Takes a folder for a benchmark, and keeps it in order.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use heurikit_framework::text::{
    FolderLock, counted, make_folder, remove_partials, set_aside, write_whole,
};
use heurikit_framework::{Error, Result};
use xxhash_rust::xxh3::xxh3_64;

use super::manifest::{MANIFEST, Manifest, RUNS};

/// The folders of a report's tables, plots, reference fronts and data for IOHanalyzer.
pub(super) const EXPORTS: [&str; 4] = ["tables", "plots", "fronts", "ioh"];
pub(super) const SLURM: &str = "slurm";
/// The folder of the runs that have begun and not ended.
pub(crate) const UNFINISHED: &str = ".unfinished";

/// Holds `folder` against all but the shards of the same benchmark.
pub(super) fn take(folder: &Path, manifest: &Manifest) -> Result<FolderLock> {
    // Shards may differ in the wording of their recipe.
    let grid = json(&Manifest { recipe: String::new(), ..manifest.clone() })?;
    hold(folder, "a benchmark", MANIFEST, &format!("bench {:016x}", xxh3_64(grid.as_bytes())))
}

/// Holds `folder` for `work`, if it is empty or has the file `manifest` of its `kind`.
pub(crate) fn hold(folder: &Path, kind: &str, manifest: &str, work: &str) -> Result<FolderLock> {
    let foreign = || {
        let error = Error::input(format!("this is neither {kind}'s folder nor an empty one"));
        error.in_file(folder).help("give `--out` a new folder")
    };
    if folder.is_file() {
        return Err(foreign());
    }
    make_folder(folder)?;
    let lock = FolderLock::take(folder, work)?;
    // Listed before the manifest is looked for, since another shard may be starting too.
    let mut entries = folder.read_dir().into_iter().flatten().flatten();
    let is_used = entries.any(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    if is_used && !folder.join(manifest).exists() { Err(foreign()) } else { Ok(lock) }
}

/// The names of what is in `folder`; none if it cannot be read.
pub(super) fn names_in(folder: &Path) -> BTreeSet<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.flat_map(|entry| entry.file_name().into_string()).collect()
}

/// Where the run called `name` keeps its checkpoint in `folder`, until it is saved.
pub(crate) fn recovery(folder: &Path, name: &str) -> PathBuf {
    folder.join(UNFINISHED).join(format!("{name}.json"))
}

/// Removes the half-written files that killed commands have left anywhere in `folder`.
pub(super) fn clear_partials(folder: &Path) {
    let cells = folder.join(RUNS).read_dir().into_iter().flatten().flatten();
    let others = EXPORTS.iter().chain(&[SLURM, UNFINISHED, "."]).map(|name| folder.join(name));
    cells.map(|cell| cell.path()).chain(others).for_each(|path| remove_partials(&path));
}

/// Writes the manifest, and says what has changed since the one before.
pub(super) fn write_manifest(folder: &Path, manifest: &Manifest) -> Result<Option<String>> {
    let (path, json) = (folder.join(MANIFEST), json(manifest)?);
    if fs::read_to_string(&path).is_ok_and(|before| before == json) {
        return Ok(None);
    }
    let before = path.exists().then(|| Manifest::read(folder)).transpose()?;
    write_whole(path, json)?;
    Ok(before.and_then(|before| changes(&before, manifest)))
}

/// Moves the files of the runs whose seeds are `chosen` out of the folder `cell`, so that they count
/// as missing.
pub(super) fn set_runs_aside(cell: &Path, chosen: impl Fn(u64) -> bool) -> Result<()> {
    let seed = |name: &str| name.strip_prefix("seed-")?.split_once('.')?.0.parse().ok();
    let mut names = names_in(cell).into_iter().filter(|name| seed(name).is_some_and(&chosen));
    names.try_for_each(|name| set_aside(cell, &name))
}

fn json(manifest: &Manifest) -> Result<String> {
    serde_json::to_string(manifest).map_err(|cause| Error::failure(cause.to_string()))
}

fn changes(before: &Manifest, now: &Manifest) -> Option<String> {
    fn cells(manifest: &Manifest) -> impl Iterator<Item = (String, &String)> {
        manifest.cells().map(|(instance, algorithm, cell)| {
            (manifest.describe(instance, algorithm), &cell.fingerprint)
        })
    }
    let before: BTreeMap<_, _> = cells(before).collect();
    let mut changed =
        cells(now).filter(|(name, now)| before.get(name).is_some_and(|then| then != now));
    let (first, _) = changed.next()?;
    let others = match changed.count() {
        0 => String::new(),
        count => format!(" and {}", counted(count, "other cell")),
    };
    Some(format!(
        "the settings or files of {first}{others} have changed; their earlier runs are kept, but left out"
    ))
}
