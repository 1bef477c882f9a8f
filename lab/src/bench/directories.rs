//! Cells that name a folder, such as the `directory` of an external model.
//!
//! A file counts by its content, but a folder can only count by where it lies. Its path from the
//! benchmark's recipe goes into the cell's name, so that a project can move as a whole.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use heurikit_framework::recipe::Document;
use heurikit_framework::text::write_whole;
use heurikit_framework::{Recipe, Result};
use pathdiff::diff_paths;
use xxhash_rust::xxh3::xxh3_64;

use super::folder::names_in;
use super::manifest::{CELL_RECIPE, RUNS};

/// Stands in a cell's name between the hash of its settings and that of its folders.
const JOINT: &str = "-in-";
/// A file of the cell that says where the benchmark's folder was when the cell was begun.
const BEGUN_IN: &str = ".begun-in";

/// The folders that one cell names.
pub(super) struct Directories {
    named: Vec<NamedFolder>,
    /// The hash of the cell's settings, and the same as release 0.1.0 took it.
    hashes: [String; 2],
    /// The folder of the benchmark's recipe.
    base: PathBuf,
}

struct NamedFolder {
    key: String,
    path: PathBuf,
    /// The way there from the benchmark's recipe.
    relative: PathBuf,
}

impl Directories {
    /// Those of `recipe`, if it has any. `suffix` follows the hash of its settings.
    pub fn of(recipe: &Recipe, suffix: &str, benchmark: &Path) -> Option<Self> {
        recipe.folders().next()?;
        let base = resolved(std::path::absolute(benchmark).ok()?.parent()?);
        let named = |(key, path): (&str, &Path)| NamedFolder {
            key: key.to_owned(),
            path: path.to_owned(),
            relative: diff_paths(resolved(path), &base).unwrap_or_else(|| path.to_owned()),
        };
        let hashes = [recipe.fingerprint(), recipe.first_release_fingerprint()];
        let named = recipe.folders().map(named).collect();
        Some(Self { named, hashes: hashes.map(|hash| hash + suffix), base })
    }

    /// The cell's name. The folder of the recipe itself adds nothing to it.
    pub fn cell_name(&self) -> String {
        self.name_by(|named| &named.relative)
    }

    fn name_by(&self, path: fn(&NamedFolder) -> &Path) -> String {
        let spelt = |named: &NamedFolder| {
            let parts: Vec<_> = path(named).iter().map(|part| part.to_string_lossy()).collect();
            (!parts.is_empty()).then(|| format!("{}={}\n", named.key, parts.join("/")))
        };
        match self.named.iter().filter_map(spelt).collect::<String>().as_str() {
            "" => self.hashes[0].clone(),
            paths => format!("{}{JOINT}{:016x}", self.hashes[0], xxh3_64(paths.as_bytes())),
        }
    }

    /// Each folder, with the one that the runs in `cell` had in its place.
    fn beside_those_of(&self, cell: &Path) -> Option<Vec<(&NamedFolder, PathBuf)>> {
        let recipe = Document::read(cell.join(CELL_RECIPE)).ok()?;
        let then = |named: &NamedFolder| Some(recipe.part(&named.key)?.to_json().as_str()?.into());
        self.named.iter().map(|named| Some((named, then(named)?))).collect()
    }

    /// Whether the runs in `cell` had a folder that is still there and is not the one named now.
    fn had_another(&self, cell: &Path) -> bool {
        let mut pairs = self.beside_those_of(cell).into_iter().flatten();
        pairs.any(|(now, then)| !now.is(&then) && then.is_dir())
    }

    /// How surely the runs saved in `runs` as `name` are this cell's; none if they are not.
    /// Release 0.1.0 left folders out of the name, so only the saved recipe can tell.
    fn claim_to(&self, runs: &Path, name: &str) -> Option<usize> {
        let pairs = self.beside_those_of(&runs.join(name))?;
        let sureness = |(now, then): &(&NamedFolder, PathBuf)| {
            let tail: PathBuf = now.relative.iter().skip_while(|part| *part == "..").collect();
            let has_moved =
                !name.contains(JOINT) && !then.starts_with(&self.base) && then.ends_with(&tail);
            if now.is(then) { Some(usize::MAX) } else { has_moved.then(|| tail.iter().count()) }
        };
        pairs.iter().map(sureness).min()?
    }
}

impl NamedFolder {
    fn is(&self, path: &Path) -> bool {
        resolved(&self.path) == resolved(path)
    }
}

/// Notes in a new `cell` where the benchmark's `folder` is.
pub(super) fn mark(cell: &Path, folder: &Path) -> Result<()> {
    write_whole(cell.join(BEGUN_IN), resolved(folder).as_os_str().as_encoded_bytes())
}

/// Those of the `cells` whose runs in the benchmark's `folder` go by another name, with that name.
pub(super) fn saved_names(
    cells: &BTreeMap<String, Directories>,
    folder: &Path,
) -> BTreeMap<String, String> {
    let runs = folder.join(RUNS);
    let saved = names_in(&runs);
    let (mut names, mut claims) = (BTreeMap::new(), Vec::new());
    for (name, cell) in cells.iter().filter(|(name, _)| !saved.contains(*name)) {
        for hash in &cell.hashes {
            let alike = saved.range(hash.clone()..).take_while(|other| other.starts_with(hash));
            let free = alike.filter(|other| {
                other.split(JOINT).next() == Some(hash) && !cells.contains_key(*other)
            });
            claims
                .extend(free.filter_map(|other| Some((cell.claim_to(&runs, other)?, name, other))));
        }
    }
    claims.sort_unstable_by(|a, b| b.cmp(a));
    let mut taken = BTreeSet::new();
    for (_, name, other) in claims {
        if !names.contains_key(name) && taken.insert(other) {
            names.insert(name.clone(), other.clone());
        }
    }

    for (name, cell) in cells {
        let saved = runs.join(names.get(name).unwrap_or(name));
        let begun_in = fs::read(saved.join(BEGUN_IN)).unwrap_or_default();
        // If the results have not moved, this is no copy of the project but another model.
        if begun_in == resolved(folder).as_os_str().as_encoded_bytes() && cell.had_another(&saved) {
            names.insert(name.clone(), cell.name_by(|named| &named.path));
        }
    }
    names
}

pub(crate) fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
