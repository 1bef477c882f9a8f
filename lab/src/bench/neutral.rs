//! Finds the runs of a recipe that differed only in neutral keys, such as an external model's `timeout`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use heurikit_framework::recipe::Document;
use heurikit_framework::{Recipe, Result};

use super::defaults::without;
use super::directories;
use super::folder::names_in;
use super::manifest::{CELL_RECIPE, Manifest, RUNS};
use super::plan::Benchmark;

/// `document`, which is that of `recipe`, with no neutral key written.
pub(crate) fn stripped(document: &Document, recipe: &Recipe) -> Recipe {
    let unset = |rest: Option<Document>, key: &str| {
        without(rest.as_ref().unwrap_or(document), &parts(key)).or(rest)
    };
    let stripped = recipe.neutral_keys().fold(None, unset);
    stripped.and_then(|document| Recipe::new(document).ok()).unwrap_or_else(|| recipe.clone())
}

/// `document`, which is that of `recipe`, with the neutral values of the recipe `then`; and the same
/// without each of those, since it may have been at a default that has changed.
pub(crate) fn as_with(document: &Document, recipe: &Recipe, then: &Document) -> Vec<Recipe> {
    let mut document = document.clone();
    for key in recipe.neutral_keys() {
        match then.part(key) {
            Some(value) => drop(document.put(&Vec::from_iter(key.split('.')), value)),
            None => document = without(&document, &parts(key)).unwrap_or(document),
        }
    }
    let less_one = recipe.neutral_keys().filter_map(|key| without(&document, &parts(key)));
    less_one.chain([document.clone()]).flat_map(Recipe::new).collect()
}

fn parts(key: &str) -> Vec<String> {
    key.split('.').map(str::to_owned).collect()
}

impl Benchmark {
    /// Adds to `names` the cells whose runs in `folder` were made with other neutral values. Of several
    /// such folders, a cell gets the one with the most runs.
    pub(super) fn add_names_under_other_neutral_values(
        &self,
        folder: &Path,
        manifest: &Manifest,
        names: &mut BTreeMap<String, String>,
    ) -> Result<()> {
        if self.neutral_keys.is_empty() {
            return Ok(());
        }
        let runs = folder.join(RUNS);
        let mut free = names_in(&runs);
        for (.., cell) in manifest.cells() {
            free.remove(names.get(&cell.fingerprint).unwrap_or(&cell.fingerprint));
        }
        let values = |then: &Document| {
            Vec::from_iter(
                self.neutral_keys.iter().map(|key| Some(then.part(key)?.to_json().to_string())),
            )
        };
        let saved = free.iter().flat_map(|name| Document::read(runs.join(name).join(CELL_RECIPE)));
        let saved = BTreeMap::from_iter(saved.map(|then| (values(&then), then)));
        let size = |name: &String| {
            names_in(&runs.join(name)).iter().filter(|it| it.ends_with(".json")).count()
        };

        for (instance, algorithm, cell) in manifest.own_cells().filter(|_| !saved.is_empty()) {
            let document = self.document(instance, algorithm, 1)?;
            let recipe = Recipe::new(document.clone())?;
            let earlier = saved.values().flat_map(|then| as_with(&document, &recipe, then));
            let homes = earlier.filter_map(|earlier| self.home_of(&earlier, folder, &free));
            let own = names.get(&cell.fingerprint).unwrap_or(&cell.fingerprint);
            if let Some(home) = homes
                .max_by_key(size)
                .filter(|home| !runs.join(own).exists() || size(home) > size(own))
            {
                free.remove(&home);
                names.insert(cell.fingerprint.clone(), home);
            }
        }
        Ok(())
    }

    /// Which of the `free` cells in `folder` holds the runs of `recipe`.
    fn home_of(&self, recipe: &Recipe, folder: &Path, free: &BTreeSet<String>) -> Option<String> {
        let (name, named) = self.name_and_directories(recipe);
        let hashes = [recipe.fingerprint(), recipe.first_release_fingerprint()];
        free.iter().find(|cell| hashes.iter().any(|hash| cell.starts_with(hash)))?;
        let cells = BTreeMap::from_iter(named.map(|named| (name.clone(), named)));
        let name = directories::saved_names(&cells, folder).remove(&name).unwrap_or(name);
        free.contains(&name).then_some(name)
    }
}
