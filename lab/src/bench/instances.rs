//! The instances of a benchmark: the files that its entries match, multiplied by scenarios and
//! sweeps, each with what is known about its best solutions.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use heurikit_framework::plugin::{Either, Field, Shape, plugins};
use heurikit_framework::recipe::Document;
use heurikit_framework::text::{Table, Text, normalised};
use heurikit_framework::{Error, Result};

use super::algorithms::plugin_name;
use super::pattern;
use super::settings::{InstanceEntry, MOST_RUNS};
use super::source::BenchRecipe;
use super::variant::{Sweep, Variant};

#[derive(Clone)]
pub(super) struct GridInstance {
    pub variant: Variant,
    /// Its name before it was shortened, as in `continuous function=zdt1`.
    pub long_name: String,
    pub best_known: Option<f64>,
    pub reference_front: Option<PathBuf>,
    pub reference_point: Option<Vec<f64>>,
    /// Where it was written.
    pub place: Arc<Document>,
}

/// `base` is the recipe of any algorithm, which says what the problem is.
pub(super) fn expand(
    recipe: &BenchRecipe,
    base: &Document,
    sweeps: &[Sweep],
) -> Result<Vec<GridInstance>> {
    let whole_recipe = (InstanceEntry::default(), recipe.bench.instead("{}")?);
    let listed = recipe.settings.instances.iter().flatten().zip(places(recipe, "instances"));
    let mut entries = Vec::new();
    for (entry, place) in listed {
        entries.push(match entry {
            Either::First(files) => {
                (InstanceEntry { files: Some(files.clone()), ..InstanceEntry::default() }, place)
            }
            Either::Second(entry) => (entry.clone(), place),
        });
    }
    entries.extend(entries.is_empty().then_some(whole_recipe));

    let (scenarios, best_known) = (scenarios(recipe, sweeps)?, best_known(recipe)?);
    let (mut instances, mut names) = (Vec::new(), BTreeSet::new());
    for (entry, place) in &entries {
        for plain in of_entry(entry, place, base)? {
            names.insert(normalised(&plain.variant.name).into_owned());
            for swept in plain.variant.clone().swept(Sweep::all_of(&plain.place)?.iter())? {
                if instances.len() + scenarios.len() > MOST_RUNS / 10 {
                    let cause = format!("there are more than {} instances", MOST_RUNS / 10);
                    return Err(place.blame(Error::input(cause)));
                }
                for mut variant in scenarios.iter().map(|scenario| swept.and(scenario)) {
                    let long_name = variant.name.clone();
                    if entry.name.is_none() && entry.files.is_none() {
                        variant.name = short_name(&variant, base).unwrap_or(variant.name);
                    }
                    let known_as =
                        [&variant.name, &long_name].map(|it| normalised(it).into_owned());
                    let listed = known_as.iter().find_map(|name| best_known.get(name));
                    let listed = listed.or(best_known.get(&*normalised(&plain.variant.name)));
                    let best_known = plain.best_known.or(listed.copied());
                    names.extend(known_as);
                    instances.push(GridInstance {
                        variant,
                        long_name,
                        best_known,
                        ..plain.clone()
                    });
                }
            }
        }
    }
    // A table may list more instances than are run, but one that fits none is a mistake.
    if let Some(place) = recipe.bench.part("best_known")
        && !best_known.keys().any(|name| names.contains(name))
    {
        let error = Error::parameter("bench.best_known", "it names none of the instances");
        let first = best_known.keys().next().map_or("", String::as_str);
        return Err(place.blame(error.suggest(first, &names)));
    }
    Ok(instances)
}

/// Where the problem's first key is a word that has to be given, that word says more than the type:
/// `continuous function=zdt1` is `zdt1`.
fn short_name(variant: &Variant, base: &Document) -> Option<String> {
    let document = variant.lay_over(base).ok()?;
    let problem = plugin_name(&document, "problem")?;
    let field = keys_of(&problem)?.into_iter().next()?;
    (field.is_required() && matches!(field.shape(), Shape::Word(_))).then_some(())?;
    let word = plugin_name(&document.part("problem")?, field.name())?;
    let swept = format!("{}={word}", field.name());
    let rest = variant.name.strip_prefix(&problem)?.split(' ').skip(1);
    let rest = rest.filter(|part| *part != swept && *part != word);
    Some([word.as_str()].into_iter().chain(rest).collect::<Vec<_>>().join(" "))
}

fn keys_of(problem: &str) -> Option<Vec<Field>> {
    let mut problems = plugins().iter().filter(|plugin| plugin.kind() == "problem");
    Some(problems.find(|plugin| plugin.name() == problem)?.fields())
}

fn places(recipe: &BenchRecipe, key: &str) -> Vec<Document> {
    recipe.bench.part(key).and_then(|list| list.items()).unwrap_or_default()
}

/// What each instance is crossed with: the scenarios, and the sweeps that leave the algorithm alone.
fn scenarios(recipe: &BenchRecipe, sweeps: &[Sweep]) -> Result<Vec<Variant>> {
    let shared = sweeps.iter().filter(|sweep| !sweep.varies_algorithm());
    let Some(entries) = &recipe.settings.scenarios else { return Variant::default().swept(shared) };
    let mut scenarios = Vec::new();
    for (entry, place) in entries.iter().zip(places(recipe, "scenarios")) {
        let own = Sweep::all_of(&place)?;
        for scenario in Variant::new(&entry.name, &place).swept(own.iter())? {
            scenarios.extend(scenario.swept(shared.clone())?);
        }
    }
    Ok(scenarios)
}

fn of_entry(entry: &InstanceEntry, place: &Document, base: &Document) -> Result<Vec<GridInstance>> {
    let problem = plugin_name(place, "problem").or_else(|| plugin_name(base, "problem"));
    let instance = |name: &str, place: Document| GridInstance {
        variant: Variant::new(
            entry.name.as_deref().unwrap_or("{name}").replace("{name}", name),
            &place,
        ),
        long_name: String::new(),
        best_known: entry.best_known,
        reference_front: (entry.reference_front.as_ref())
            .map(|path| path.to_string_lossy().replace("{name}", name).into()),
        reference_point: entry.reference_point.clone(),
        place: Arc::new(place),
    };
    let Some(pattern) = &entry.files else {
        return Ok(vec![instance(problem.as_deref().unwrap_or("instance"), place.clone())]);
    };
    let written = place.part("files").unwrap_or(place.clone());
    let files = pattern::files(pattern);
    if files.is_empty() {
        return Err(written.blame(Error::input(format!("no file matches {}", pattern.display()))));
    }
    let of_file = |(file, name): (&PathBuf, String)| {
        let (mut filled, file) = (place.clone(), file.to_string_lossy());
        filled.fill("{name}", &name);
        let says_where = filled.fill("{file}", &file).is_some();
        let mut instance = instance(&name, filled);
        if !says_where {
            let help = "say where each file goes, as in problem.instance = \"{file}\"";
            let unknown = Error::input("the recipe names no problem that reads a file").help(help);
            let (key, form) =
                problem.as_deref().and_then(file_key).ok_or(written.blame(unknown))?;
            let mut value = written.instead(form)?;
            value.fill("{file}", &file);
            instance.variant.set(&["problem", key], value);
        }
        Ok(instance)
    };
    files.iter().zip(names(&files)).map(of_file).collect()
}

/// The first key of `problem` that takes a file, and the form of its value.
fn file_key(problem: &str) -> Option<(&'static str, &'static str)> {
    fn form(shape: &Shape) -> Option<&'static str> {
        match shape {
            Shape::Path => Some("'{file}'"),
            Shape::List(item) if matches!(**item, Shape::Path) => Some("['{file}']"),
            Shape::Either(first, second) => form(first).or_else(|| form(second)),
            _ => None,
        }
    }
    // The files that follow a folder to work in are not instances but what a model depends on.
    let fields = keys_of(problem)?;
    let mut fields = fields.iter().take_while(|field| !matches!(field.shape(), Shape::Directory));
    fields.find_map(|field| Some((field.name(), form(field.shape())?)))
}

/// The shortest names that tell `files` apart: their stems, their folders, or both.
fn names(files: &[PathBuf]) -> Vec<String> {
    let text = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    let folder = |file: &PathBuf| text(file.parent().and_then(Path::file_name));
    let stems: Vec<String> = files.iter().map(|file| text(file.file_stem())).collect();
    let distinct = |names: &Vec<String>| names.iter().collect::<BTreeSet<_>>().len() == files.len();
    let both = || {
        files.iter().map(|file| format!("{}/{}", folder(file), text(file.file_name()))).collect()
    };
    [stems, files.iter().map(folder).collect()].into_iter().find(distinct).unwrap_or_else(both)
}

fn best_known(recipe: &BenchRecipe) -> Result<BTreeMap<String, f64>> {
    const COLUMNS: [&[&str]; 2] = [&["instance", "name"], &["best_known", "optimum", "best"]];
    let text = match &recipe.settings.best_known {
        None => return Ok(BTreeMap::new()),
        Some(Either::Second(values)) => {
            return Ok(values
                .iter()
                .map(|(name, &best)| (normalised(name).into(), best))
                .collect());
        }
        Some(Either::First(path)) => Text::read(path)?,
    };
    let table = Table::read(&text, &COLUMNS)?;
    let (name, value) = (table.column(COLUMNS[0])?, table.column(COLUMNS[1])?);
    let mut values = BTreeMap::new();
    for row in table.rows() {
        if let Some(best) = row.optional_number(value)?
            && values.insert(row.text(name)?.to_owned(), best).is_some_and(|other| other != best)
        {
            return Err(row.error_in(name, "the instance is listed twice, with different values"));
        }
    }
    Ok(values)
}
