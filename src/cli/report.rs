//! `heurikit report`, and the report that a run leaves.

use std::path::{Path, PathBuf};

use clap::Args;
use heurikit_framework::folder::{RunFolder, RunResult, TrialRecords};
use heurikit_framework::text::{Text, write_whole};
use heurikit_framework::{Error, Outcome, Recipe, Result, StoppedBy};
use heurikit_lab::pick::featured;
use heurikit_lab::report::RunReport;

use super::print;

pub(super) const FILE: &str = "report.html";
const USUAL_SOLUTIONS: usize = 100;

#[derive(Args)]
pub(super) struct Report {
    /// The folder of a run or of a benchmark
    dir: PathBuf,
}

impl Report {
    pub(super) fn execute(&self) -> Result<()> {
        if heurikit_lab::bench::is_in(&self.dir) {
            return super::bench::report(&self.dir, false).map(drop);
        }
        if heurikit_lab::tune::is_in(&self.dir) {
            let help = "the same `heurikit tune` writes its report again, from the saved runs";
            return Err(Error::input("this is the folder of a tuning")
                .in_file(&self.dir)
                .help(help));
        }
        let folder = RunFolder::new(&self.dir);
        if !folder.holds_run() {
            return Err(Error::input("this is not the folder of a run or of a benchmark")
                .in_file(&self.dir));
        }
        let result = latest_result(&folder)?;
        // A run that has not ended may have written no history.
        let is_ended = result.stopped_by != StoppedBy::Interrupted;
        let history =
            folder.history().or_else(|error| if is_ended { Err(error) } else { Ok(Vec::new()) })?;
        let figures = folder.figures()?;
        let operators = folder.operators()?;
        let recipe = Text::read(self.dir.join("recipe.toml"))?;
        let (path, program) = (whole_path(&folder), program());
        let report = RunReport::new(title(&path), &result)
            .place(&path, &program)
            .history(&history)
            .operators(&operators)
            .trials(folder.trials()?, true)
            .figures(&figures)
            .recipe(recipe.content());
        // The folder may have been copied to where its instance is not, and the rest is still worth having.
        let page = match folder.recipe().and_then(|recipe| recipe.problem()) {
            Ok(problem) => report.problem(&problem).html(),
            Err(error) => {
                let warning = format!(
                    "The solutions are not drawn, since the problem cannot be loaded: {error}"
                );
                super::tell(format_args!("warning: {warning}"));
                report.notice(warning).html()
            }
        };
        write_whole(self.dir.join(FILE), page)?;
        print(format_args!("{}\n", self.dir.join(FILE).display()))
    }
}

/// The result of the run in `folder`. One that was killed has its files written now, from its
/// checkpoint and journal; of one that is still at work, this is what it has found so far.
pub(super) fn latest_result(folder: &RunFolder) -> Result<RunResult> {
    let is_ours = folder.lock().is_ok() && !folder.is_being_replaced();
    folder.note_on_replacement().inspect(|note| super::tell(format_args!("note: {note}")));
    match folder.salvage() {
        Ok(Some((recipe, outcome))) => {
            let result = RunResult::new(&outcome);
            super::tell("note: the run has not ended, so this is what it has found so far");
            if result.front.iter().any(|entry| entry.samples == Some(1)) {
                super::tell("note: these are single draws of a noisy objective, and may be lucky");
            }
            // The files of solutions would be of another instance.
            if is_ours && folder.check_inputs(&recipe).is_ok() {
                save(folder, &recipe, &outcome, &result)?;
            }
            Ok(result)
        }
        Ok(None) => folder.result(),
        Err(error) => folder.result().map_err(|_| error),
    }
}

/// Saves the `result` of a run in its folder, with the report and the files of the solutions that
/// it features.
pub fn save(
    folder: &RunFolder,
    recipe: &Recipe,
    outcome: &Outcome,
    result: &RunResult,
) -> Result<()> {
    let is_void = folder.keeps_earlier_run(outcome);
    folder.save(recipe, outcome, result)?;
    if is_void {
        return Ok(());
    }
    // A user who asks for fewer solution files than the usual spread gets just those.
    if (USUAL_SOLUTIONS..result.front.len()).contains(&recipe.solution_count()) {
        for (index, _) in featured(result) {
            folder.add_solution(result, &outcome.problem, index)?;
        }
    }
    let figures = outcome.findings.as_ref().map_or(&[][..], |findings| &findings.figures);
    let (path, program) = (whole_path(folder), program());
    let report = RunReport::new(title(&path), result)
        .place(&path, &program)
        .history(&outcome.history)
        .operators(&outcome.operators)
        .trials(TrialRecords::new(outcome).unwrap_or_default(), false)
        .figures(figures);
    write_whole(
        folder.path().join(FILE),
        report.problem(&outcome.problem).recipe(&recipe.to_toml()).html(),
    )
}

fn whole_path(folder: &RunFolder) -> PathBuf {
    folder.path().canonicalize().unwrap_or_default()
}

/// What a reader types to run this program: its name if their `PATH` has one of that name, as after an
/// install, and else its path.
fn program() -> PathBuf {
    let own = super::embedded::PROGRAM.get().filter(|path| path.is_file());
    let Some((path, name)) = own.and_then(|path| Some((path, path.file_name()?))) else {
        return "heurikit".into();
    };
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let is_installed = std::env::split_paths(&folders).any(|folder| folder.join(name).is_file());
    if is_installed { name.into() } else { path.clone() }
}

fn title(path: &Path) -> String {
    path.file_name().map_or("run".into(), |name| name.to_string_lossy().into_owned())
}
