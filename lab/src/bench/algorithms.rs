//! The algorithms of a benchmark: its entries, multiplied by their sweeps.

use std::path::Path;
use std::sync::Arc;

use heurikit_framework::plugin::Either;
use heurikit_framework::recipe::Document;
use heurikit_framework::{Error, Result};

use super::imports::ResultFiles;
use super::source::BenchRecipe;
use super::variant::{Sweep, Variant, label};

pub(super) struct GridAlgorithm {
    /// The benchmark's own tables, over those of an included recipe.
    pub base: Arc<Document>,
    pub variant: Variant,
    /// Where it was written.
    pub place: Arc<Document>,
    /// Where another tool has made its runs.
    pub results: Option<ResultFiles>,
}

pub(super) fn expand(recipe: &BenchRecipe, sweeps: &[Sweep]) -> Result<Vec<GridAlgorithm>> {
    let Some(entries) = &recipe.settings.algorithms else {
        return variants(recipe, sweeps, recipe.bench.instead("{}")?, None, None);
    };
    let places = recipe.bench.part("algorithms").and_then(|list| list.items()).unwrap_or_default();
    let mut algorithms = Vec::new();
    for (entry, place) in entries.iter().zip(places) {
        algorithms.extend(match entry {
            Either::First(path) if path.extension().is_some_and(|end| end == "toml") => {
                variants(recipe, sweeps, place, None, Some(path))?
            }
            Either::First(_) => {
                let mut table = place.instead("{}")?;
                table.put(&["algorithm"], place)?;
                variants(recipe, sweeps, table, None, None)?
            }
            Either::Second(entry) if let Some(pattern) = &entry.results => {
                let results = Some(ResultFiles::new(pattern, entry.negated, &place)?);
                let variant = Variant::new(entry.name.clone().unwrap_or_default(), &place);
                let (base, place) = (Arc::new(recipe.base.clone()), Arc::new(place));
                vec![GridAlgorithm { base, variant, place, results }]
            }
            Either::Second(entry) if entry.negated => {
                let error = Error::parameter("negated", "this key goes with `results`");
                return Err(place.blame(error));
            }
            Either::Second(entry) => {
                variants(recipe, sweeps, place, entry.name.clone(), entry.include.as_deref())?
            }
        });
    }
    Ok(algorithms)
}

fn variants(
    recipe: &BenchRecipe,
    sweeps: &[Sweep],
    entry: Document,
    name: Option<String>,
    include: Option<&Path>,
) -> Result<Vec<GridAlgorithm>> {
    let base = Arc::new(match include {
        Some(path) => over_included(&recipe.base, path, &entry)?,
        None => recipe.base.clone(),
    });
    let mut variant = Variant::new("", &entry);
    let file_name =
        include.and_then(Path::file_stem).map(|stem| stem.to_string_lossy().into_owned());
    let whole = variant.lay_over(&base)?;
    let kind = || plugin_name(&whole, "algorithm").or_else(|| plugin_name(&whole, "study"));
    variant.name = name.or(file_name).or_else(kind).unwrap_or_default();

    let own = Sweep::all_of(&entry)?;
    let sweeps = own.iter().chain(sweeps.iter().filter(|sweep| sweep.varies_algorithm()));
    if sweeps.clone().next().is_some() && recipe.settings.algorithms.is_none() {
        // With one algorithm, the swept values say all that there is to say.
        variant.name.clear();
    }
    let place = Arc::new(entry);
    let algorithm = |variant| GridAlgorithm {
        base: Arc::clone(&base),
        variant,
        place: Arc::clone(&place),
        results: None,
    };
    Ok(variant.swept(sweeps)?.into_iter().map(algorithm).collect())
}

/// The benchmark's tables over the recipe at `path`. The included recipe keeps its algorithm, which
/// is what it is included for, and loses its stop rules if the benchmark has any.
fn over_included(base: &Document, path: &Path, entry: &Document) -> Result<Document> {
    let unreadable = |error: Error| entry.part("include").unwrap_or(entry.clone()).blame(error);
    let mut included = Document::read(path)
        .map_err(|error| unreadable(Error::parameter("include", error.to_string())))?;
    included.take("bench");
    let mut own = base.clone();
    for key in ["algorithm", "study"] {
        if plugin_name(&own, key).is_some() {
            own.take(key);
        }
    }
    if own.contains("stop") {
        included.take("stop");
    }
    let mut merged = Variant::new("", &own).lay_over(&included)?;
    // The other keys, so that a misspelt one is still reported.
    for (key, part) in own.entries().unwrap_or_default() {
        if !merged.contains(key) {
            merged.put(&[key], part)?;
        }
    }
    Ok(merged)
}

/// The name of the plugin at `key`, written bare or as a `type`.
pub(super) fn plugin_name(document: &Document, key: &str) -> Option<String> {
    let value = document.part(key)?.to_json();
    value.get("type").or(value.is_string().then_some(&value)).map(label)
}
