//! The result folder: what a run leaves, and how it is taken up again.

mod result;
mod tables;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use result::{FrontEntry, RunResult, json_number};

use crate::engine::{Ahead, Checkpoint, Saving};
use crate::plugin::Either;
use crate::recipe::Document;
use crate::text::{Text, write_whole, write_whole_with};
use crate::{
    AnySolution, BoundProblem, Error, Figure, HistoryRow, Outcome, Recipe, Result, Solver, archive,
    parameters,
};

pub(crate) const RESULT: &str = "result.json";
const RECIPE: &str = "recipe.toml";
const CHECKPOINT: &str = "checkpoint.json";
const AHEAD: &str = "ahead.json";
const FRONT: &str = "front.csv";
const HISTORY: &str = "history.csv";
const FIGURES: &str = "figures.json";
const SOLUTIONS: &str = "solutions";

/// The `[output]` table of a recipe.
#[parameters]
pub(crate) struct Output {
    /// How many solutions, spread over the front, get files in `solutions/`: a number, or "all".
    #[param(default = 100)]
    solutions: Either<usize, All>,
    /// The least time between checkpoints, in seconds.
    #[param(default = 10.0, min = 0, max = 1e9)]
    checkpoint_seconds: f64,
}

#[parameters]
enum All {
    /// Every solution of the front.
    All,
}

/// The folder of one run.
#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
}

impl RunFolder {
    /// The folder at `path`, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it holds a run, finished or not.
    pub fn holds_run(&self) -> bool {
        [RESULT, CHECKPOINT].iter().any(|name| self.path.join(name).exists())
    }

    /// A file or folder that is there already and that a run would write to.
    pub fn in_the_way(&self) -> Option<PathBuf> {
        let names = [RESULT, CHECKPOINT, RECIPE, FRONT, HISTORY, FIGURES, AHEAD, SOLUTIONS];
        names.iter().map(|name| self.path.join(name)).find(|path| path.exists())
    }

    /// Makes the folder, writes `recipe` into it and sets `solver` to save its checkpoints there.
    /// A run that the folder holds is replaced.
    pub fn start<'a>(&self, recipe: &Recipe, solver: Solver<'a>) -> Result<Solver<'a>> {
        make_folder(&self.path)?;
        for stale in [RESULT, FIGURES, AHEAD] {
            let _ = fs::remove_file(self.path.join(stale));
        }
        write_whole(self.path.join(RECIPE), recipe.to_toml())?;
        Ok(solver.saving(self.saving(recipe)))
    }

    /// The recipe, with `overrides` to its stop rules or output, and a solver that goes on from the
    /// checkpoint. The budget counts from the start of the first run.
    pub fn resume(&self, overrides: &[String]) -> Result<(Recipe, Solver<'static>)> {
        let checkpoint = Checkpoint::read(&self.path.join(CHECKPOINT))?;
        let mut document = Document::read(self.path.join(RECIPE))?;
        for assignment in overrides {
            if !matches!(
                assignment.split(['.', '=']).next().map(str::trim),
                Some("stop" | "output")
            ) {
                let error =
                    Error::input("only `stop` and `output` can change when a run is resumed");
                return Err(error
                    .in_file(format!("--set {assignment}"))
                    .help("for other changes, start a new run with `warm_start`"));
            }
            document.set(assignment)?;
        }
        let recipe = Recipe::new(document)?;
        checkpoint.identity().map_or(Ok(()), |identity| recipe.check_unchanged(identity))?;
        let solver = recipe.solver_to_resume()?.saving(self.saving(&recipe));
        let ahead =
            self.path.join(AHEAD).exists().then(|| self.ahead(solver.problem())).transpose()?;
        let solver = solver.resuming(checkpoint, ahead);
        write_whole(self.path.join(RECIPE), recipe.to_toml())?;
        Ok((recipe, solver))
    }

    fn ahead(&self, problem: &BoundProblem) -> Result<Ahead> {
        let path = self.path.join(AHEAD);
        let result = RunResult::read(&path)?;
        let front =
            result.front.iter().map(|entry| entry.individual(problem)).collect::<Result<_>>();
        Ok(Ahead {
            evaluations: result.evaluations,
            front: front.map_err(|error| error.in_file(path))?,
        })
    }

    fn saving(&self, recipe: &Recipe) -> Saving {
        let every = Duration::from_secs_f64(recipe.output().checkpoint_seconds);
        Saving { path: self.path.join(CHECKPOINT), every, identity: Some(recipe.identity()) }
    }

    /// Writes the `result` of `outcome`, the front, the history, the solution files and a study's files.
    pub fn save(&self, recipe: &Recipe, outcome: &Outcome, result: &RunResult) -> Result<()> {
        write_whole_with(self.path.join(RESULT), |out| result.write(out))?;
        match outcome.ahead {
            Some(evaluations) => write_whole_with(self.path.join(AHEAD), |out| {
                RunResult { evaluations, ..result.clone() }.write(out)
            })?,
            None => drop(fs::remove_file(self.path.join(AHEAD))),
        }
        write_whole(self.path.join(FRONT), tables::front(result))?;
        write_whole(
            self.path.join(HISTORY),
            tables::history(&result.objectives, &outcome.history),
        )?;
        if let Some(findings) = &outcome.findings {
            write_whole_with(self.path.join(FIGURES), |out| {
                Ok(serde_json::to_writer(out, &findings.figures)?)
            })?;
            findings
                .files
                .iter()
                .try_for_each(|file| write_whole(self.path.join(&file.name), &file.content))?;
        }
        self.save_solutions(recipe, outcome)
    }

    /// Each file is named after the solution's row in `front.csv`, from 1.
    fn save_solutions(&self, recipe: &Recipe, outcome: &Outcome) -> Result<()> {
        let (folder, front) = (self.path.join(SOLUTIONS), &outcome.front);
        make_folder(&folder)?;
        let count = match recipe.output().solutions {
            Either::First(count) => count,
            Either::Second(All::All) => front.len(),
        };
        let (width, mut written) = (front.len().to_string().len(), BTreeSet::<String>::new());
        for index in archive::spread(front.len(), count) {
            for file in outcome.problem.write_solution(front[index].solution()) {
                let name = format!("{:0width$}.{}", index + 1, file.name);
                write_whole(folder.join(&name), file.content)?;
                written.insert(name);
            }
        }
        // Files named like these, from before a resume, belong to a front that is gone.
        let ending = |name: &str| {
            Some(
                name.split_once('.')
                    .filter(|(number, _)| number.parse::<usize>().is_ok())?
                    .1
                    .to_owned(),
            )
        };
        let endings: BTreeSet<String> = written.iter().filter_map(|name| ending(name)).collect();
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if ending(&name).is_some_and(|ending| endings.contains(&ending))
                && !written.contains(&name)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    /// Reads `result.json`.
    pub fn result(&self) -> Result<RunResult> {
        RunResult::read(self.path.join(RESULT))
    }

    /// Reads `recipe.toml`.
    pub fn recipe(&self) -> Result<Recipe> {
        Recipe::read(self.path.join(RECIPE))
    }

    /// Reads `history.csv`.
    pub fn history(&self) -> Result<Vec<HistoryRow>> {
        tables::read_history(&Text::read(self.path.join(HISTORY))?)
    }

    /// Reads the figures of a study; none for a search.
    pub fn figures(&self) -> Result<Vec<Figure>> {
        let path = self.path.join(FIGURES);
        if path.exists() { Text::read(path)?.json() } else { Ok(Vec::new()) }
    }
}

fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path)
        .map_err(|cause| Error::failure(format!("cannot make the folder: {cause}")).in_file(path))
}

/// The front of an earlier run, given its folder or its `result.json`, as solutions of `problem`.
pub fn read_solutions(path: &Path, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
    let solution = |(index, entry): (usize, &FrontEntry)| {
        let unsuited = |error: Error| {
            format!("solution {} does not suit this problem: {}", index + 1, error.message())
        };
        entry.solution(problem).map_err(|error| Error::input(unsuited(error)).in_file(path))
    };
    RunResult::read(path)?.front.iter().enumerate().map(solution).collect()
}
