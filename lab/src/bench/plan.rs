//! Plans a benchmark: crosses its instances with its algorithms, and checks every cell by loading
//! its problem and binding its search.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use heurikit_framework::plugin::Either;
use heurikit_framework::recipe::Document;
use heurikit_framework::text::counted;
use heurikit_framework::{BoundProblem, Error, Objective, Recipe, Result, Sources};
use serde_json::Value;

use super::algorithms::{self, GridAlgorithm};
use super::directories::Directories;
use super::instances::{self, GridInstance};
use super::manifest::{CellPlan, FORMAT, InstancePlan, Manifest, VariantLabel};
use super::pattern;
use super::settings::{BenchSettings, MOST_RUNS};
use super::source::{BenchRecipe, Source};
use super::variant::{Sweep, Variant};
use crate::indicators::PointFile;

/// The size and the time of the last change of a file.
type Stamp = Option<(u64, SystemTime)>;

/// A checked grid of instances, algorithms and seeds.
pub struct Benchmark {
    pub(crate) source: Source,
    pub(super) settings: BenchSettings,
    pub(crate) manifest: Manifest,
    /// By name, the cells that name folders.
    pub(super) directories: BTreeMap<String, Directories>,
    /// The algorithms whose saved runs are to be made again.
    pub(super) to_redo: BTreeSet<usize>,
    pub(super) instances: Vec<GridInstance>,
    pub(super) algorithms: Vec<GridAlgorithm>,
    stamps: BTreeMap<PathBuf, Stamp>,
    /// By instance and algorithm.
    sources: BTreeMap<(usize, usize), Sources>,
    /// The dotted keys of any cell that cannot change an answer.
    pub(super) neutral_keys: BTreeSet<String>,
    pub(super) notes: BTreeSet<String>,
}

impl Benchmark {
    /// Whether `document` is a benchmark, as opposed to the recipe of one run.
    pub fn is_described_by(document: &Document) -> bool {
        document.contains("bench")
    }

    /// Reads the benchmark and checks every cell of it. Nothing is run or written.
    pub fn read(source: Source) -> Result<Self> {
        let recipe = source.read()?;
        Self::of(source, recipe)
    }

    pub(crate) fn of(source: Source, recipe: BenchRecipe) -> Result<Self> {
        let sweeps = Sweep::all_of(&recipe.bench)?;
        let algorithms = algorithms::expand(&recipe, &sweeps)?;
        let first = algorithms.iter().find(|it| it.results.is_none()).unwrap_or(&algorithms[0]);
        let instances = instances::expand(&recipe, &first.base, &sweeps)?;
        check_names("algorithms", algorithms.iter().map(|entry| (&entry.variant, &*entry.place)))?;
        check_names("instances", instances.iter().map(|entry| (&entry.variant, &*entry.place)))?;

        let BenchRecipe { settings, text, is_stand_in, .. } = &recipe;
        let file_name = source.recipe.file_stem().unwrap_or_default().to_string_lossy();
        let manifest = Manifest {
            format: FORMAT,
            title: settings.title.clone().unwrap_or(file_name.into_owned()),
            recipe: text.clone(),
            stand_in: *is_stand_in,
            seeds: seeds(&recipe, instances.len().saturating_mul(algorithms.len()))?,
            indicators: settings.indicators.clone().unwrap_or_default(),
            normalise: settings.normalise,
            scales_by_front: true,
            baseline: baseline(&recipe, &algorithms)?,
            figures: settings.figures.clone(),
            algorithms: algorithms.iter().map(|algorithm| label(&algorithm.variant)).collect(),
            instances: Vec::new(),
        };
        let (directories, to_redo, stamps, sources, neutral_keys, notes) = Default::default();
        let mut benchmark = Self {
            source,
            settings: recipe.settings,
            manifest,
            directories,
            to_redo,
            instances,
            algorithms,
            stamps,
            sources,
            neutral_keys,
            notes,
        };
        for instance in 0..benchmark.instances.len() {
            let plan = benchmark.check_instance(instance)?;
            benchmark.manifest.instances.push(plan);
        }
        benchmark.check_imports()?;
        if benchmark.manifest.indicators.is_empty() {
            benchmark.manifest.indicators = benchmark.manifest.usual_indicators();
        }
        Ok(benchmark)
    }

    /// Has [`prepare`](Self::prepare) set aside the saved runs of the algorithm called `name`, so
    /// that they are made again. A name covers the variants of its sweeps, and may hold `*` and `?`.
    pub fn redo(&mut self, name: &str) -> Result<()> {
        let is_meant = |label: &VariantLabel| {
            let sweep = label.name.strip_prefix(name).and_then(|rest| rest.strip_prefix(' '));
            let first_word = sweep.and_then(|sweep| sweep.split(' ').next());
            pattern::matches(name, &label.name)
                || (!label.swept.is_empty() && first_word.is_some_and(|word| word.contains('=')))
        };
        let labels = &self.manifest.algorithms;
        if !labels.iter().any(is_meant) {
            let error = Error::input(format!("there is no algorithm called `{name}` to redo"));
            let names = labels.iter().map(|label| &label.name);
            return Err(error.in_file(&self.source.recipe).suggest(name, names));
        }
        self.to_redo.extend((0..labels.len()).filter(|&index| is_meant(&labels[index])));
        Ok(())
    }

    /// A hash of the whole grid, which changes with the settings or the files of any cell.
    pub fn fingerprint(&self) -> String {
        let cells = self.manifest.instances.iter().flat_map(|instance| &instance.cells);
        let parts = cells.flat_map(|cell| cell.fingerprint.bytes()).map(u64::from);
        let mix = |hash, part| heurikit_framework::random::mix(hash ^ part);
        format!("{:016x}", parts.chain(self.manifest.seeds.iter().copied()).fold(0, mix))
    }

    /// The size of the grid, in words.
    pub fn size(&self) -> String {
        let Manifest { instances, algorithms, seeds, .. } = &self.manifest;
        let factors =
            [(instances.len(), "instance"), (algorithms.len(), "algorithm"), (seeds.len(), "seed")];
        let factors = factors.map(|(count, noun)| counted(count, noun));
        format!("{} = {}", factors.join(" × "), counted(self.manifest.runs(), "run"))
    }

    /// Whether the recipe's stand-in has taken the place of data that was not given.
    pub fn is_stand_in(&self) -> bool {
        self.manifest.stand_in
    }

    /// What the problems say about how their instances were read, each note once.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// The recipe of a cell is made anew when needed, since a large grid of them would fill the memory.
    pub(crate) fn document(
        &self,
        instance: usize,
        algorithm: usize,
        seed: u64,
    ) -> Result<Document> {
        let GridAlgorithm { base, variant, place, .. } = &self.algorithms[algorithm];
        let mut document = variant.and(&self.instances[instance].variant).lay_over(base)?;
        document.put(&["seed"], place.instead(&seed.to_string())?)?;
        Ok(document)
    }

    pub(crate) fn recipe(&self, instance: usize, algorithm: usize, seed: u64) -> Result<Recipe> {
        Recipe::new(self.document(instance, algorithm, seed)?)
    }

    /// What tells `recipe` from others, whatever its seed.
    pub(crate) fn cell_name(&self, recipe: &Recipe) -> String {
        self.name_and_directories(recipe).0
    }

    /// The name of the cell of `recipe`, and the folders that went into it.
    pub(super) fn name_and_directories(&self, recipe: &Recipe) -> (String, Option<Directories>) {
        let (is_timed, threads) = (recipe.has_time_limit(), self.settings.threads);
        let suffix = if is_timed && threads > 1 { format!("-{threads}") } else { String::new() };
        let directories = Directories::of(recipe, &suffix, &self.source.recipe);
        let name = directories.as_ref().map(Directories::cell_name);
        (name.unwrap_or_else(|| recipe.fingerprint() + &suffix), directories)
    }

    /// The scripts that the model of a cell had when the benchmark was read, if it has any.
    pub(crate) fn sources(&self, instance: usize, algorithm: usize) -> Option<&Sources> {
        self.sources.get(&(instance, algorithm))
    }

    /// Fails if a file or a script of `recipe`, which is of that cell, has changed since it was read.
    pub(crate) fn check_unchanged(
        &self,
        recipe: &Recipe,
        instance: usize,
        algorithm: usize,
    ) -> Result<()> {
        let is_changed =
            |path: &&Path| self.stamps.get(*path).is_some_and(|then| *then != stamp(path));
        recipe.paths().find(is_changed).map_or(Ok(()), changed)?;
        self.check_scripts(recipe, instance, algorithm)
    }

    /// The same for the scripts alone, which a model may read again while it runs.
    pub(crate) fn check_scripts(
        &self,
        recipe: &Recipe,
        instance: usize,
        algorithm: usize,
    ) -> Result<()> {
        let Some(then) = self.sources(instance, algorithm) else { return Ok(()) };
        then.changed(&recipe.problem()?.sources()).map(Path::new).map_or(Ok(()), changed)
    }

    fn check_instance(&mut self, index: usize) -> Result<InstancePlan> {
        let mut loaded = None;
        let (mut cells, mut objectives) = (Vec::new(), None);
        let has_own = self.algorithms.iter().any(|algorithm| algorithm.results.is_none());
        for algorithm in 0..self.algorithms.len() {
            if self.algorithms[algorithm].results.is_some() {
                if !has_own && loaded.is_none() {
                    let problem = self.recipe(index, algorithm, 1)?.problem()?;
                    objectives = Some(problem.objectives().to_vec());
                    loaded = Some((None, problem));
                }
                cells.push(self.imported_cell(index, algorithm));
                continue;
            }
            let cell = self.check_cell(index, algorithm, &mut loaded, &mut objectives);
            cells.push(cell.map_err(|error| {
                let names = [&self.algorithms[algorithm].variant, &self.instances[index].variant];
                let message =
                    format!("{error}\n  in the runs of `{}` on `{}`", names[0].name, names[1].name);
                if error.is_input() { Error::input(message) } else { Error::failure(message) }
            })?);
        }
        let (instance, objectives) = (&self.instances[index], objectives.unwrap_or_default());
        let (given, problem) = (references(instance, &objectives)?, loaded.map(|it| it.1));
        let problem = problem.as_ref().filter(|_| objectives.len() > 1);
        let true_front = problem.filter(|_| given.is_none()).and_then(BoundProblem::true_front);
        let axes = problem.and_then(|problem| problem.axes().ok()).unwrap_or_default();
        Ok(InstancePlan {
            label: label(&instance.variant),
            is_true_front: true_front.is_some(),
            is_continuous: axes.iter().any(|axis| !axis.is_discrete()),
            reference_front: given.or(true_front),
            reference_point: instance.reference_point.clone(),
            best_known: instance.best_known,
            objectives,
            cells,
        })
    }

    /// `loaded` is the problem of the cell before, with its settings; most cells can share it.
    fn check_cell(
        &mut self,
        instance: usize,
        algorithm: usize,
        loaded: &mut Option<(Option<Value>, BoundProblem)>,
        objectives: &mut Option<Vec<Objective>>,
    ) -> Result<CellPlan> {
        let document = self.document(instance, algorithm, 1)?;
        let settings = document.part("problem").map(|problem| problem.to_json());
        let recipe = Recipe::new(document)?;
        for path in recipe.paths() {
            self.stamps.entry(path.to_owned()).or_insert_with(|| stamp(path));
        }
        let problem = match loaded.take().filter(|(before, _)| *before == settings) {
            Some((_, problem)) => problem,
            None => recipe.problem()?,
        };
        recipe.solver_for(&problem).map(drop)?;
        self.notes.extend(problem.notes());
        if objectives.get_or_insert_with(|| problem.objectives().to_vec()) != problem.objectives() {
            let error = Error::input(
                "the algorithms are given different objectives, so they cannot be compared",
            );
            let help = "give the benchmark a [problem] with a `type`, which replaces those of included recipes";
            return Err(self.algorithms[algorithm].place.blame(error.help(help)));
        }
        let sources = Some(problem.sources()).filter(|sources| !sources.is_empty());
        self.sources.extend(sources.map(|sources| ((instance, algorithm), sources)));
        self.neutral_keys.extend(recipe.neutral_keys().map(str::to_owned));
        *loaded = Some((settings, problem));

        let (fingerprint, directories) = self.name_and_directories(&recipe);
        self.directories.extend(directories.map(|named| (fingerprint.clone(), named)));
        Ok(CellPlan {
            fingerprint,
            is_study: recipe.is_study(),
            is_timed: recipe.has_time_limit(),
            is_imported: false,
        })
    }
}

fn changed(path: &Path) -> Result<()> {
    Err(Error::failure("the file changed while the benchmark ran").in_file(path))
}

fn label(variant: &Variant) -> VariantLabel {
    VariantLabel { name: variant.name.clone(), swept: variant.swept.clone() }
}

fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((file.len(), file.modified().ok()?))
}

fn check_names<'a>(
    what: &str,
    entries: impl Iterator<Item = (&'a Variant, &'a Document)>,
) -> Result<()> {
    let mut seen = BTreeSet::new();
    for (Variant { name, .. }, place) in entries {
        if !seen.insert(name) {
            let error = Error::input(format!("two {what} are called `{name}`"));
            return Err(
                place.blame(error.help("give each a `name` of its own, and sweep no value twice"))
            );
        }
    }
    Ok(())
}

fn seeds(recipe: &BenchRecipe, cells: usize) -> Result<Vec<u64>> {
    let place = recipe.bench.part("seeds").unwrap_or(recipe.bench.clone());
    let fault = |cause: String| place.blame(Error::parameter("bench.seeds", cause));
    let count = match &recipe.settings.seeds {
        Either::First(count) => *count,
        Either::Second(seeds) => seeds.len(),
    };
    if !(1..=MOST_RUNS).contains(&count.saturating_mul(cells)) {
        let (seeds, cells) = (counted(count, "seed"), counted(cells, "cell"));
        let most = counted(MOST_RUNS, "run");
        return Err(fault(format!("{seeds} in each of {cells}: a benchmark has 1 to {most}")));
    }
    match &recipe.settings.seeds {
        Either::First(_) => {
            let first = recipe.base.part("seed").map_or(Ok(1), |seed| seed.settings::<u64>())?;
            Ok((first..).take(count).collect())
        }
        Either::Second(seeds) if seeds.iter().collect::<BTreeSet<_>>().len() < count => {
            Err(fault("a seed is listed twice".to_owned()))
        }
        Either::Second(seeds) => Ok(seeds.clone()),
    }
}

fn baseline(recipe: &BenchRecipe, algorithms: &[GridAlgorithm]) -> Result<Option<usize>> {
    let (Some(wanted), Some(place)) = (&recipe.settings.baseline, recipe.bench.part("baseline"))
    else {
        return Ok(None);
    };
    let names = algorithms.iter().map(|algorithm| &algorithm.variant.name);
    let unknown = Error::parameter("bench.baseline", format!("no algorithm is called `{wanted}`"));
    let found = names.clone().position(|name| name == wanted);
    found.map(Some).ok_or_else(|| place.blame(unknown.suggest(wanted, names)))
}

/// Checks what is known of `instance` against its number of objectives, and reads its reference front.
fn references(instance: &GridInstance, objectives: &[Objective]) -> Result<Option<Vec<Vec<f64>>>> {
    let path = instance.reference_front.as_ref();
    let file = path.map(PointFile::read).transpose()?;
    if let Some(path) = path.filter(|_| file.as_ref().is_some_and(|file| file.is_infeasible)) {
        let error = Error::input("the front of an infeasible run cannot be a reference front");
        return Err(error.in_file(path));
    }
    let names = Vec::from_iter(objectives.iter().map(|objective| &objective.name));
    let ordered =
        |(file, path): (PointFile, _)| file.in_order_of(&names).map_err(|it| it.in_file(path));
    let (front, objectives) = (file.zip(path).map(ordered).transpose()?, names.len());
    let given = [
        ("best_known", instance.best_known.map(|_| 1)),
        ("reference_point", instance.reference_point.as_ref().map(Vec::len)),
        ("reference_front", front.as_ref().map(|points| points.dimensions())),
    ];
    for (key, count) in given {
        if let Some(count) = count.filter(|&count| count != objectives) {
            let (name, count) = (&instance.variant.name, counted(count, "objective"));
            let error =
                Error::parameter(key, format!("it is for {count}, and `{name}` has {objectives}"));
            return Err(instance.place.part(key).as_ref().unwrap_or(&instance.place).blame(error));
        }
    }
    Ok(front.map(|points| points.rows().map(<[f64]>::to_vec).collect()))
}
