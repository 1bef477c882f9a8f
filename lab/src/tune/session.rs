//! Carries a tuning out in a folder: the races, the final test and the files; or hands it to Slurm.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use heurikit_framework::text::{FolderLock, Text, write_whole};
use heurikit_framework::{Error, Result};
use serde::Deserialize;
use serde_json::json;

use super::cost::Cost;
use super::course::{Course, Purpose};
use super::race::{Arena, Racing};
use super::report::{FILES, Findings, Summary};
use super::runner::{Role, Runner};
use super::space::Setting;
use super::verdict::Test;
use super::{FORMAT, MANIFEST, Tuning};
use crate::bench::slurm::Request;
use crate::bench::{Submission, folder, pool};

/// No step of a race keeps more than one task busy for so many runs of the budget.
const RUNS_A_TASK: usize = 50;

struct Track<'a> {
    tuning: &'a Tuning,
    course: &'a Course<'a>,
    runner: &'a Runner<'a>,
}

impl Arena for Track<'_> {
    fn allows(&self, setting: &Setting) -> bool {
        self.tuning.check(setting).is_ok()
    }

    fn costs(&self, settings: &[&Setting], block: usize) -> Result<Vec<Cost>> {
        let runs = Vec::from_iter(settings.iter().map(|&setting| (setting, block)));
        self.course.costs(&runs, Purpose::Race, self.runner)
    }
}

impl Tuning {
    /// Tunes in `folder`, on at most so many `threads`, until `interrupt` is set. Runs that the folder
    /// holds are not made again. `announce` is told how many more runs are known.
    ///
    /// A helper writes no result, and gives none.
    pub fn run(
        &self,
        folder: &Path,
        role: Role,
        threads: Option<usize>,
        interrupt: &Arc<AtomicBool>,
        announce: &(dyn Fn(usize) + Sync),
    ) -> Result<Option<Summary>> {
        let _lock = self.take(folder)?;
        let threads = pool::threads(threads, self.is_timed());
        let runner = &Runner::new(folder, role, threads, interrupt, announce)?;
        let course = &Course::new(&self.training, &self.space, self.seed, runner)?;
        let racing = Racing {
            space: &self.space,
            start: self.space.setting_of(&self.start),
            instances: self.training.manifest.instances.len(),
            runs: self.runs() - self.set_aside(),
            has_model: self.settings.model,
            seed: self.seed,
        };
        let (field, winner) = racing.run(&Track { tuning: self, course, runner })?;
        let nothing = || Error::failure("no setting of the space could run");
        let setting = &field.candidates.get(winner).ok_or_else(nothing)?.setting;
        let mut tests = Vec::new();
        if racing.start.as_ref() != Some(setting) {
            tests.push(Test::run(
                "fresh seeds",
                course,
                setting,
                self.pairs(&self.training),
                runner,
            )?);
            if let Some(held_out) = &self.held_out {
                let (course, pairs) =
                    (Course::new(held_out, &self.space, self.seed, runner)?, self.pairs(held_out));
                tests.push(Test::run("the held-out instances", &course, setting, pairs, runner)?);
            }
        }
        let runs = runner.asked.lock().map(|asked| asked.clone()).unwrap_or_default();
        let findings = Findings { tuning: self, field, winner, tests, runs };
        (role != Role::Helper).then(|| findings.write(folder)).transpose()
    }

    /// Submits helpers as a job array. The job that [`Submission::submit_report`] adds writes the
    /// result. The nodes must find `program`, the recipe, its files and `folder` at the same paths.
    pub fn submit(&self, folder: &Path, program: &Path) -> Result<Submission> {
        let _lock = self.take(folder)?;
        let (slurm, grid) = (&self.settings.slurm, self.fingerprint());
        let cpus = slurm.cpus.unwrap_or(1);
        let command = self.training.source.command(program, "tune", folder)?;
        let command = format!("{command} --expect {grid}");
        let commands =
            |_| [format!("{command} --threads {cpus} --helper"), format!("{command} --clerk")];
        let (title, most) =
            (&self.training.manifest.title, self.runs().div_ceil(RUNS_A_TASK * cpus));
        Request { slurm, folder, title, grid, cpus, most }
            .submit(&|tasks| (1..=tasks).collect(), &commands)
    }

    /// Holds `folder` against all but the helpers of this tuning, and clears it of another's result.
    fn take(&self, folder: &Path) -> Result<FolderLock> {
        #[derive(Deserialize)]
        struct Manifest {
            fingerprint: String,
        }
        let (fingerprint, path) = (self.fingerprint(), folder.join(MANIFEST));
        let lock = folder::hold(folder, "a tuning", MANIFEST, &format!("tune {fingerprint}"))?;
        let read = || Text::read(&path)?.stored::<Manifest>("the tuning", FORMAT);
        if path.exists().then(read).transpose()?.is_none_or(|it| it.fingerprint != fingerprint) {
            FILES.iter().for_each(|name| drop(fs::remove_file(folder.join(name))));
            write_whole(
                &path,
                format!("{:#}\n", json!({ "format": FORMAT, "fingerprint": fingerprint })),
            )?;
        }
        Ok(lock)
    }
}
