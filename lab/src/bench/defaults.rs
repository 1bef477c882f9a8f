//! Cells whose runs were saved when a key had another default.
//!
//! A cell's name leaves out the keys at their defaults, but its saved recipe spells them all out.

use std::path::Path;

use heurikit_framework::Recipe;
use heurikit_framework::recipe::Document;
use heurikit_framework::text::Text;
use serde_json::Value;

use super::manifest::CELL_RECIPE;

/// The settings that the runs in the folder `cell` had and `recipe` has not, each in words; none if
/// the saved recipe cannot be read.
pub(super) fn changed_settings(cell: &Path, recipe: &Recipe) -> Option<Vec<String>> {
    let then = Document::read(cell.join(CELL_RECIPE)).ok()?.to_json();
    let now = Document::parse(Text::new("recipe", recipe.to_toml())).ok()?.to_json();
    let change = |(key, then): (Vec<String>, &Value)| {
        let now = now.pointer(&format!("/{}", key.join("/")))?;
        let is_path = recipe.paths().any(|path| now.as_str().map(Path::new) == Some(path));
        let is_neutral = recipe.neutral_keys().any(|neutral| neutral == key.join("."));
        let counts = !is_path && !is_neutral && key[0] != "seed" && key[0] != "output";
        (counts && now != then).then(|| format!("`{}` was {then} and is now {now}", key.join(".")))
    };
    Some(leaves(&then).into_iter().filter_map(change).collect())
}

/// Whether the folder `cell` is named by the fingerprint that `document` had when one of the values
/// written in it was the default. That proves the content of its files to be the same.
pub(super) fn is_former_home(cell: &Path, document: &Document) -> bool {
    let Ok(saved) = Document::read(cell.join(CELL_RECIPE)) else { return false };
    let (written, name) =
        (document.to_json(), cell.file_name().unwrap_or_default().to_string_lossy());
    // A key that the saved recipe lacks was at no default then: it was unset, or did not exist.
    let keys = leaves(&written).into_iter().map(|(key, _)| key);
    let keys: Vec<Vec<String>> = keys.filter(|key| saved.part(&key.join(".")).is_some()).collect();
    keys.iter().any(|key| {
        // A plugin may stand in several places.
        let mut alike = keys.iter().filter(|other| other.last() == key.last());
        let everywhere = alike.try_fold(document.clone(), |rest, key| without(&rest, key));
        let mut recipes =
            [without(document, key), everywhere].into_iter().flatten().flat_map(Recipe::new);
        recipes.any(|recipe| name.starts_with(&recipe.fingerprint()))
    })
}

/// `document` without a key of one of its tables.
pub(super) fn without(document: &Document, key: &[String]) -> Option<Document> {
    let (last, table) = key.split_last()?;
    let (mut document, mut part) = (document.clone(), document.part(&table.join("."))?);
    part.take(last)?;
    document.put(&Vec::from_iter(table.iter().map(String::as_str)), part).ok()?;
    Some(document)
}

/// Every plain value within `value`, with the keys and indices that lead to it.
fn leaves(value: &Value) -> Vec<(Vec<String>, &Value)> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(table) => table.iter().map(|(key, item)| (key.clone(), item)).collect(),
        Value::Array(items) => (0..).map(|index: usize| index.to_string()).zip(items).collect(),
        _ => return vec![(Vec::new(), value)],
    };
    let mut found = Vec::new();
    for (name, child) in children {
        for (mut key, leaf) in leaves(child) {
            key.insert(0, name.clone());
            found.push((key, leaf));
        }
    }
    found
}
