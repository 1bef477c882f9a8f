//! How a run's result takes its place in the folder.

use std::path::PathBuf;

use super::edits::{self, Hashes};
use super::files::{self, Files};
use super::{RunFolder, TrialRecords, has_log, tables};
use crate::base::Result;
use crate::base::text::{make_folder, write_whole, write_whole_with};
use crate::model::{OutputFile, archive};
use crate::run::engine::Outcome;
use crate::run::names::{
    CELLS, CHECKPOINT, CHOSEN, EVALUATIONS, FIGURES, FRONT, HASHES, HISTORY, JOURNAL, NEXT,
    OPERATORS, RECIPE, REPORT, RESULT, SOLUTIONS, TRIALS, TRIALS_JSON,
};
use crate::run::recipe::{Recipe, note_on_replacement, salvage};
use crate::run::result::RunResult;
use crate::runtime::{BoundProblem, StoppedBy};

impl RunFolder {
    /// Whether [`save`](Self::save) would leave the folder's earlier run in place, because the one
    /// that was to replace it has found nothing or ended at its start.
    pub fn keeps_earlier_run(&self, outcome: &Outcome) -> bool {
        let is_void = match outcome.stopped_by {
            StoppedBy::Failure => outcome.iterations <= 1,
            StoppedBy::Interrupted => outcome.iterations == 0,
            _ => outcome.front.is_empty() && outcome.findings.is_none(),
        };
        is_void && self.is_being_replaced()
    }

    /// Writes the `result` of `outcome`, the front, the history, the trials, the solution files and a study's
    /// files. Those of an earlier run go, unless this one ended at its start; no other file does.
    pub fn save(&self, recipe: &Recipe, outcome: &Outcome, result: &RunResult) -> Result<()> {
        self.lock()?;
        let keeps_earlier = self.keeps_earlier_run(outcome);
        if keeps_earlier && outcome.front.is_empty() {
            self.abandon_replacement();
            return Ok(());
        }
        let (working, mut old) = (self.working(), files::of_run(&self.path, &outcome.problem));
        let in_place = working == self.path;
        let mut outputs = outputs(recipe, outcome, result);
        // Not every run has these, so one that it has not listed is the user's.
        for name in [OPERATORS, TRIALS, TRIALS_JSON] {
            let is_users = !old.contains(name) && self.path.join(name).exists();
            outputs.retain(|file| !(is_users && file.name == name));
        }
        let mut hashes = Hashes::default();
        hashes.insert(RECIPE, &recipe.to_toml());
        outputs.iter().for_each(|file| hashes.insert(&file.name, &file.content));

        let mut new = Files::from([RESULT.to_owned()]);
        new.extend(outputs.iter().map(|file| file.name.clone()));
        new.extend((!in_place).then(|| RECIPE.to_owned()));
        if !keeps_earlier {
            self.spare_users_files(recipe, &mut old, &new, &hashes, in_place)?;
        }
        new.extend([RECIPE, CHECKPOINT, JOURNAL, HASHES, REPORT].map(String::from));
        new.extend(has_log(&working).then(|| EVALUATIONS.to_owned()));

        // The result comes first, so that a disk that fills up costs only what follows from it.
        write_whole_with(working.join(RESULT), |out| result.write(out))?;
        hashes.insert_file(&working, RESULT);
        files::write_list(&self.path, &if in_place { &old | &new } else { old.clone() })?;
        make_folder(&working.join(SOLUTIONS))?;
        outputs.iter().try_for_each(|file| write_whole(working.join(&file.name), &file.content))?;
        hashes.insert_file(&working, EVALUATIONS);
        hashes.write(&working)?;
        if keeps_earlier {
            return Ok(());
        }
        if in_place {
            files::remove(&self.path, old.difference(&new));
        }
        files::write_list(&working, &new)?;
        files::promote(&self.path.join(NEXT), &self.path)
    }

    /// Keeps a copy of what a user has edited among the `old` run's files, or has put in the way of the
    /// `new` ones, which have these `hashes`. The `recipe` itself stays if it can, as the user's own.
    fn spare_users_files(
        &self,
        recipe: &Recipe,
        old: &mut Files,
        new: &Files,
        hashes: &Hashes,
        in_place: bool,
    ) -> Result<()> {
        let written = Hashes::read(&self.path);
        // The run that is at work here has written these since.
        let is_live = |name: &str| in_place && [RECIPE, EVALUATIONS].contains(&name);
        for name in (&*old | new).iter().filter(|name| !is_live(name)) {
            let is_recipe = name.ends_with(".toml") && recipe.is_read_from(&self.path.join(name));
            let is_own = old.contains(name) && !is_recipe;
            if is_recipe && !new.contains(name) {
                old.remove(name);
            } else if !written.is_unedited(&self.path, name).unwrap_or(is_own)
                && hashes.is_unedited(&self.path, name) != Some(true)
            {
                edits::keep(&self.path, name)?;
            }
        }
        Ok(())
    }

    /// What a run that was killed, or is still at work, has found beyond the folder's result, with
    /// its recipe. It can be [saved](Self::save) as any outcome can.
    pub fn salvage(&self) -> Result<Option<(Recipe, Outcome)>> {
        salvage(&self.path)
    }

    /// What to tell a reader of the folder, if another run has begun to replace its own.
    pub fn note_on_replacement(&self) -> Option<String> {
        note_on_replacement(&self.path)
    }

    /// Writes those files of the member at `index` of the front of `result`, the folder's, that are
    /// not there, and gives the paths of all. They become the run's own, so a run that replaces it
    /// removes them.
    ///
    /// # Panics
    ///
    /// If the front has no such member.
    pub fn add_solution(
        &self,
        result: &RunResult,
        problem: &BoundProblem,
        index: usize,
    ) -> Result<Vec<PathBuf>> {
        let solution = result.front[index].solution(problem)?;
        let (mut own, mut paths) = (files::of_run(&self.path, problem), Vec::new());
        for file in problem.write_solution(&solution) {
            let name = files::solution_file(index, result.front.len(), &file.name);
            let path = self.path.join(&name);
            if !path.exists() {
                let mut hashes = Hashes::read(&self.path);
                hashes.insert(&name, &file.content);
                own.extend([name, HASHES.to_owned()]);
                files::write_list(&self.path, &own)?;
                make_folder(&self.path.join(SOLUTIONS))?;
                write_whole(&path, file.content)?;
                hashes.write(&self.path)?;
            }
            paths.push(path);
        }
        Ok(paths)
    }
}

/// The files that follow from a result, each under its path in the folder.
fn outputs(recipe: &Recipe, outcome: &Outcome, result: &RunResult) -> Vec<OutputFile> {
    let mut outputs = vec![
        OutputFile::new(FRONT, tables::solutions(&result.front, result, &outcome.problem)),
        OutputFile::new(HISTORY, tables::history(&result.objectives, &outcome.history)),
    ];
    outputs.extend(recipe.as_chosen(&outcome.chosen).map(|toml| OutputFile::new(CHOSEN, toml)));
    if !result.cells.is_empty() {
        let table = tables::solutions(&result.cells, result, &outcome.problem);
        outputs.push(OutputFile::new(CELLS, table));
    }
    if let Some(records) = TrialRecords::new(outcome).ok().filter(|it| !it.trials.is_empty()) {
        let table = tables::solutions(&records.trials, result, &outcome.problem);
        outputs.extend([
            OutputFile::new(TRIALS, table),
            OutputFile::new(TRIALS_JSON, records.to_json()),
        ]);
    }
    if !outcome.operators.is_empty() {
        outputs.push(OutputFile::new(OPERATORS, tables::operators(&outcome.operators)));
    }
    if let Some(findings) = &outcome.findings {
        let figures = serde_json::to_string(&findings.figures).unwrap_or_default();
        outputs.push(OutputFile::new(FIGURES, figures));
        outputs.extend(findings.files.iter().cloned());
    }
    let front = &outcome.front;
    for index in archive::spread(front.len(), recipe.output().solution_count()) {
        let numbered = |file: OutputFile| {
            OutputFile::new(files::solution_file(index, front.len(), &file.name), file.content)
        };
        outputs.extend(
            outcome.problem.write_solution(front[index].solution()).into_iter().map(numbered),
        );
    }
    outputs
}
