//! Recipes: TOML text, checked against the registry and bound into a [`Solver`].

mod identity;
mod known;
mod output;
mod render;
mod salvage;
mod schema;
mod variable_columns;
mod warm_start;

use std::path::{Path, PathBuf};
use std::time::Instant;

use identity::Identity;
pub use known::Known;
use output::Output;
pub(crate) use salvage::{note_on_replacement, salvage};
pub use schema::json_schema;
pub use warm_start::read_solutions;

use heurikit_macros::parameters;

use crate::base::text::Text;
use crate::base::{Error, Result};
use crate::model::{Setup, kind};
use crate::plugin::Checked;
pub use crate::plugin::Document;
pub use crate::plugin::expansion::defaults;
use crate::plugin::{Either, Field, Param, Shape, Slot};
use crate::run::engine::Solver;
use crate::run::names::CHECKPOINT;
use crate::runtime::{BoundProblem, Chosen, Stop};

/// Unlike a count, it may use all 64 bits.
#[derive(Clone, Copy, Debug, serde::Deserialize)]
struct Seed(u64);

impl Param for Seed {
    fn shape() -> Shape {
        Shape::Integer(0, u64::MAX)
    }
}

#[parameters]
struct RecipeKeys {
    /// The seed of every random stream in the search.
    #[param(default = 1)]
    seed: Seed,
    /// What the search starts from, or a list of such: an earlier result's folder or `result.json`, a
    /// solution file, or a CSV file with a solution in each row.
    warm_start: Option<Either<PathBuf, Vec<PathBuf>>>,
    /// A table of results that are known already, with a column for each variable, objective and
    /// constraint. They inform the search, and none is evaluated or counted.
    known: Option<PathBuf>,
    /// Whether a new solution goes out whenever a worker is free, or how many are to be under way. With
    /// `true` that is `auto`'s `parallel`, or else the threads. The result then depends on the order of
    /// the answers.
    #[param(default = false, min = 1, max = 1024, neutral)]
    asynchronous: Either<bool, usize>,
    /// The folder of an asynchronous run of this recipe. Its answers are taken in their order, so
    /// that the run is repeated exactly and nothing is evaluated.
    replay: Option<PathBuf>,
    /// Whether a solution scores differently each time. The last fifth of the budget then goes on
    /// evaluating the leaders again, and the result holds means with their errors.
    #[param(default = false)]
    noisy: bool,
    /// The problem to solve.
    problem: Slot<kind::Problem>,
    /// The search to run; `auto` if left out. A recipe with a `study` has none.
    algorithm: Option<Slot<kind::Algorithm>>,
    /// An experiment to run in place of one search.
    study: Option<Slot<kind::Study>>,
    /// When to stop: whichever rule is met first.
    #[param(toml = "{}")]
    stop: Stop,
    /// What goes into the result folder.
    #[param(toml = "{}")]
    output: Output,
}

/// The top-level keys of a recipe.
pub fn fields() -> Vec<Field> {
    match RecipeKeys::shape() {
        Shape::Table(fields) => fields(),
        _ => Vec::new(),
    }
}

#[parameters]
struct ProblemAlone {
    /// The problem to solve.
    problem: Slot<kind::Problem>,
}

/// Loads the problem of `document`, whatever state the rest of it is in.
pub fn problem_of(document: &Document) -> Result<BoundProblem> {
    let mut alone = document.instead("{}")?;
    if let Some(problem) = document.part("problem") {
        alone.put(&["problem"], problem)?;
    }
    let ProblemAlone { problem } = alone.settings()?;
    problem.bind(&Setup::default()).map_err(|error| document.place(error))
}

/// Narrows the choices for an unknown plugin to those that fit the problem, if that loads.
fn suggest_what_fits(error: Error, document: &Document) -> Error {
    match error.unknown_plugin().and_then(|unknown| Some((unknown, problem_of(document).ok()?))) {
        Some(((kind, name), problem)) => match crate::plugin::fitting(&kind, &problem) {
            none if none.is_empty() => error.help(format!("no {kind} fits this problem")),
            fitting => error.suggest(&name, fitting),
        },
        None => error,
    }
}

/// Makes it `auto` where a recipe has no study and names no algorithm, if that plugin is linked.
fn name_default_algorithm(document: &mut Document) -> Result<()> {
    let is_nameless = |part: Document| part.entries().is_some() && !part.contains("type");
    if !document.contains("study")
        && document.part("algorithm").is_none_or(is_nameless)
        && crate::plugin::find("algorithm", "auto").is_ok()
    {
        let place = document.part("algorithm").unwrap_or_else(|| document.clone());
        if !document.contains("algorithm") {
            document.put(&["algorithm"], place.instead("{}")?)?;
        }
        document.put(&["algorithm", "type"], place.instead("auto")?)?;
    }
    Ok(())
}

/// A checked recipe, with every default filled in.
#[derive(Clone)]
pub struct Recipe {
    document: Document,
    settings: RecipeKeys,
    checked: Checked,
}

impl Recipe {
    /// Reads and checks the recipe at `path`.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(Document::read(path)?)
    }

    /// Checks a recipe given as text. Its paths are relative to the working directory.
    pub fn parse(toml: &str) -> Result<Self> {
        Self::new(Document::parse(Text::new("recipe", toml))?)
    }

    /// Checks `document` against the registry. No instance is read, except to suggest what would fit
    /// in place of an unknown name.
    ///
    /// A `[tune]` table is for `heurikit tune`, and is left out.
    pub fn new(mut document: Document) -> Result<Self> {
        document.take("tune");
        if let Some(bench) = document.part("bench") {
            let error = Error::input("this recipe is a benchmark, not a single run");
            return Err(bench.blame(error.help("run it with `heurikit bench`")));
        }
        name_default_algorithm(&mut document)?;
        let (settings, checked) =
            document.check().map_err(|error| suggest_what_fits(error, &document))?;
        Ok(Self { document, settings, checked })
    }

    /// This recipe with an override of the form `KEY=VALUE`, as `--set` takes.
    pub fn with(&self, assignment: &str) -> Result<Self> {
        let mut document = self.document.clone();
        document.set(assignment)?;
        Self::new(document)
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.settings.seed.0
    }

    /// The stop rules.
    pub fn stop(&self) -> &Stop {
        &self.settings.stop
    }

    /// Whether the run, or a part of it such as a phase, has a limit in `seconds`, written or by
    /// default. Its result then depends on the speed of the machine.
    pub fn has_time_limit(&self) -> bool {
        self.checked.has_time_limit
    }

    /// Whether the recipe runs a study in place of one search.
    pub fn is_study(&self) -> bool {
        self.settings.study.is_some()
    }

    /// Every file and folder that the recipe names, as absolute paths.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.checked.paths.iter().map(|(_, path)| path.as_path())
    }

    /// The recipe as TOML, with every default, override and include filled in.
    pub fn to_toml(&self) -> String {
        render::to_toml(&self.checked.value)
    }

    /// A hash of all that decides the result: the settings, the stop rules and the content of the
    /// files, wherever they lie. It does not tell one folder to work in from another.
    pub fn fingerprint(&self) -> String {
        identity::fingerprint(&self.checked)
    }

    /// The [`fingerprint`](Self::fingerprint) that release 0.1.0 gave.
    pub fn first_release_fingerprint(&self) -> String {
        identity::first_release_fingerprint(&self.checked)
    }

    /// The folders that the fingerprint does not tell from others, each with its dotted key.
    pub fn folders(&self) -> impl Iterator<Item = (&str, &Path)> {
        identity::folders(&self.checked)
    }

    /// The dotted keys that cannot change an answer, set or unset.
    pub fn neutral_keys(&self) -> impl Iterator<Item = &str> {
        self.checked.neutral.iter().map(String::as_str)
    }

    /// Loads the problem.
    pub fn problem(&self) -> Result<BoundProblem> {
        self.problem_for(Setup::default())
    }

    fn problem_for(&self, setup: Setup) -> Result<BoundProblem> {
        let study = self.settings.study.as_ref();
        let setup = Setup {
            study: study.and_then(Slot::name),
            study_spec: study.map(Slot::spec_type),
            ..setup
        };
        self.settings.problem.bind(&setup).map_err(|error| self.document.place(error))
    }

    /// Loads the problem and binds the search to it. The solver's clock starts here.
    pub fn solver(&self) -> Result<Solver<'static>> {
        let started = Instant::now();
        Ok(self.solver_for(&self.problem()?)?.started_at(started))
    }

    /// Binds the search to a problem that is loaded already.
    pub fn solver_for(&self, problem: &BoundProblem) -> Result<Solver<'static>> {
        let solver = self.bind(problem).map_err(|error| self.document.place(error))?;
        problem.cache().map_or(Ok(()), |cache| cache.load(problem).map(drop)).map(|()| solver)
    }

    fn bind(&self, problem: &BoundProblem) -> Result<Solver<'static>> {
        let RecipeKeys { seed, warm_start, algorithm, study, stop, .. } = &self.settings;
        let algorithm = match (algorithm, study) {
            (Some(algorithm), None) => algorithm.bind(problem)?,
            (None, Some(study)) => study.bind(problem)?.into_algorithm(),
            (None, None) => {
                let error =
                    Error::parameter("algorithm", "the recipe needs an [algorithm] or a [study]");
                return Err(error.help("`heurikit list algorithm` shows the algorithms"));
            }
            (Some(_), Some(_)) => {
                return Err(Error::parameter(
                    "algorithm",
                    "a recipe with a [study] has no [algorithm] of its own",
                ));
            }
        };
        let paths = match warm_start {
            Some(Either::First(path)) => std::slice::from_ref(path),
            Some(Either::Second(paths)) => paths,
            None => &[],
        };
        let start = paths.iter().map(|path| warm_start::read(path, problem));
        let start = start.collect::<Result<Vec<_>>>()?.concat();
        let solver = Solver::bound(problem, &algorithm)
            .noisy(self.settings.noisy)
            .seed(seed.0)
            .stop(stop.clone());
        let mut solver = solver.warm_start(start);
        if let Some(path) = &self.settings.known {
            let Known { results, notes } = Known::read(&Text::read(path)?, problem)?;
            warm_start::show(notes);
            solver = solver.known(results)?;
        }
        if let Some(folder) = &self.settings.replay {
            solver = solver.replay(folder.join(CHECKPOINT));
        }
        solver = self.output().trials.into_iter().fold(solver, Solver::trials);
        solver = solver.asynchronous(self.is_asynchronous());
        if let Some(workers) = self.workers() {
            solver = solver.parallel(workers);
        }
        solver.check()?;
        Ok(solver)
    }

    /// Whether a new solution goes out whenever a worker is free.
    pub fn is_asynchronous(&self) -> bool {
        !matches!(self.settings.asynchronous, Either::First(false))
    }

    /// How many evaluations an asynchronous search is to have under way, if the recipe says.
    pub fn workers(&self) -> Option<usize> {
        let parallel = self.checked.value.pointer("/algorithm/parallel").and_then(|it| it.as_u64());
        match self.settings.asynchronous {
            Either::First(_) => parallel.filter(|&count| count > 1).map(|count| count as usize),
            Either::Second(workers) => Some(workers),
        }
    }

    /// As [`solver`](Self::solver), for a run that goes on from a checkpoint.
    pub(crate) fn solver_to_resume(&self) -> Result<Solver<'static>> {
        let (started, problem) = (Instant::now(), self.problem()?);
        let solver = self.to_resume().bind(&problem).map_err(|error| self.document.place(error))?;
        Ok(solver.started_at(started))
    }

    /// This recipe without what it starts from, which a checkpoint stands in for.
    fn to_resume(&self) -> Self {
        let mut recipe = self.clone();
        let RecipeKeys { warm_start, known, replay, .. } = &mut recipe.settings;
        (*warm_start, *known, *replay) = (None, None, None);
        recipe
    }

    /// The TOML of this recipe with each of `chosen` in its slot; `None` if there is none.
    pub(crate) fn as_chosen(&self, chosen: &[Chosen]) -> Option<String> {
        let set = |recipe: Self, chosen: &Chosen| {
            recipe.with(&format!("{}={}", chosen.slot, chosen.algorithm))
        };
        let recipe =
            chosen.iter().try_fold(self.clone(), set).ok().filter(|_| !chosen.is_empty())?;
        let comments: String =
            chosen.iter().map(|chosen| format!("# Chosen: {}\n", chosen.summary)).collect();
        Some(format!("{comments}\n{}", recipe.to_toml()))
    }

    /// The most solutions that get files.
    pub fn solution_count(&self) -> usize {
        self.output().solution_count()
    }

    /// Whether the dotted `key` may change when a run is resumed, since no answer depends on it.
    pub(crate) fn may_change(&self, key: &str) -> bool {
        matches!(key.split('.').next(), Some("stop" | "output"))
            || self.checked.neutral.iter().any(|neutral| neutral == key)
    }

    /// Whether it was read from the file at `path`, wholly or in part.
    pub(crate) fn is_read_from(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.document.is_read_from(&path))
    }

    pub(crate) fn output(&self) -> &Output {
        &self.settings.output
    }

    pub(crate) fn identity(&self) -> serde_json::Value {
        Identity::of(&self.checked).0
    }

    /// Fails if the settings differ from those that `before` records, whatever the files hold.
    fn check_settings_unchanged(&self, before: &serde_json::Value) -> Result<()> {
        let mut recipe = self.clone();
        recipe.checked.directories =
            self.checked.paths.iter().map(|(key, _)| key.clone()).collect();
        recipe.check_unchanged(before)
    }

    /// Fails if the settings or the files differ from those that `before` records.
    pub(crate) fn check_unchanged(&self, before: &serde_json::Value) -> Result<()> {
        let Some(key) = Identity(before.clone()).first_change(&self.checked) else { return Ok(()) };
        let error = match self.checked.paths.iter().find(|(at, _)| *at == key) {
            Some((_, path)) if !path.exists() => format!("{} is missing", path.display()),
            Some((_, path)) => {
                format!("{} has changed since the checkpoint was saved", path.display())
            }
            None => "this setting has changed since the checkpoint was saved".to_owned(),
        };
        let help = "put it back as it was, or start a new run with `warm_start` set to this folder";
        Err(self.document.place(Error::parameter(&key, error).help(help)))
    }
}
