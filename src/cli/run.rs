//! `heurikit run` and `heurikit resume`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;
use std::{fs, io};

use clap::Args;
use heurikit_framework::folder::{RunFolder, RunResult};
use heurikit_framework::text::make_folder;
use heurikit_framework::{Progress, Recipe, Result, Solver, StoppedBy};

use super::progress::Bar;
use super::{
    INTERRUPTED, RecipeArguments, interrupt, print, print_with, report, show_notes, summary, tell,
};

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    recipe: RecipeArguments,
    /// The result folder [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a result that is in the folder already
    #[arg(long, requires = "out")]
    force: bool,
    /// Override the recipe's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    options: Options,
}

#[derive(Args)]
pub(super) struct Resume {
    /// The result folder of the run
    dir: PathBuf,
    /// Change a stop rule, such as stop.seconds=60, or a key that no answer depends on; the budget counts from the start of the first run
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    options: Options,
}

#[derive(Args)]
struct Options {
    /// The most threads to use [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print result.json in place of the summary
    #[arg(long)]
    json: bool,
    /// Print no progress, notes or summary
    #[arg(long, short)]
    quiet: bool,
}

impl Run {
    pub(super) fn execute(&self) -> Result<ExitCode> {
        let started = Instant::now();
        let mut document = self.recipe.document()?;
        self.seed.map_or(Ok(()), |seed| document.set(&format!("seed={seed}")))?;
        if document.contains("tune") && !self.options.quiet {
            super::tell("note: [tune] is left out; it is for `heurikit tune`");
        }
        let recipe = Recipe::new(document)?;
        let solver = recipe.solver()?.started_at(started).interrupt_on(interrupt::flag()?);
        let folder = match &self.out {
            Some(path) => RunFolder::new(path),
            None => new_folder(&self.recipe.recipe)?,
        };
        self.options.search(&recipe, folder.start(&recipe, solver, self.force)?, &folder)
    }
}

/// Makes `runs/NAME-N` for the first free N; making it is what claims it against other processes.
fn new_folder(recipe: &Path) -> Result<RunFolder> {
    let name = recipe.file_stem().unwrap_or_default().to_string_lossy();
    make_folder(Path::new("runs"))?;
    let mut number = 0;
    loop {
        number += 1;
        let path = Path::new("runs").join(format!("{name}-{number}"));
        match fs::create_dir(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            Err(_) => return make_folder(&path).map(|()| RunFolder::new(path)),
            Ok(()) => return Ok(RunFolder::new(path)),
        }
    }
}

impl Resume {
    pub(super) fn execute(&self) -> Result<ExitCode> {
        let folder = RunFolder::new(&self.dir);
        let (recipe, solver) = folder.resume(&self.set)?;
        let evaluations =
            || Some(folder.result().ok()?).filter(has_met_rule).map(|it| it.evaluations);
        let before = evaluations().filter(|_| !folder.is_being_replaced());
        if !self.options.quiet && folder.is_being_replaced() {
            tell(
                "note: going on with the run that --force began; it will replace the folder's result",
            );
        }
        let status =
            self.options.search(&recipe, solver.interrupt_on(interrupt::flag()?), &folder)?;
        if !self.options.quiet && before.is_some() && before == evaluations() {
            tell(
                "note: the run had met a stop rule already; change that rule, or replace them all with --set 'stop={...}'",
            );
        }
        Ok(status)
    }
}

fn has_met_rule(result: &RunResult) -> bool {
    !matches!(result.stopped_by, StoppedBy::Interrupted | StoppedBy::Failure)
}

impl Options {
    fn search(
        &self,
        recipe: &Recipe,
        mut solver: Solver<'_>,
        folder: &RunFolder,
    ) -> Result<ExitCode> {
        if !self.quiet {
            show_notes(solver.problem());
        }
        if let Some(threads) = self.threads {
            solver = solver.threads(threads.into());
        }
        let (mut bar, mut said) = (Bar::new(self.quiet), 0);
        let observer = move |progress: &Progress| {
            for chosen in progress.search().chosen()[said..].iter().filter(|_| !self.quiet) {
                bar.tell(format_args!(
                    "note: auto chose {}; chosen.toml will have it as a recipe",
                    chosen.summary
                ));
            }
            said = progress.search().chosen().len();
            bar.show(progress);
        };
        let outcome = solver.observe(observer).run()?;

        let result = RunResult::new(&outcome);
        let is_void = folder.keeps_earlier_run(&outcome);
        let saved = report::save(folder, recipe, &outcome, &result);
        if is_void {
            let found = if folder.is_being_replaced() {
                "; what it found is in .next-run, for `resume` to go on with"
            } else {
                ""
            };
            tell(format_args!(
                "note: this run came to no result, so the folder keeps its earlier one{found}"
            ));
        }
        // What was found is printed even if it could not be saved.
        if self.json {
            print_with(|out| result.write(out))?;
        } else if !self.quiet {
            print(summary::of(&outcome, folder.path(), saved.is_ok() && !is_void))?;
        }
        outcome.error.map_or(saved, Err)?;
        Ok(ExitCode::from(if outcome.stopped_by == StoppedBy::Interrupted {
            INTERRUPTED
        } else {
            0
        }))
    }
}
