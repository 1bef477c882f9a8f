//! Carries a tuning out in a folder: the races, the final test and the files; or hands it to Slurm.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use heurikit_framework::text::{FolderLock, REPLACED, Text, set_aside, write_whole};
use heurikit_framework::{Error, Result};
use serde::Deserialize;
use serde_json::json;

use super::blocks::RaceBlocks;
use super::findings::{BEST, FILES, TuningResult, TuningSummary};
use super::models::InstanceModel;
use super::race::Racing;
use super::runner::{Role, Runner};
use super::verdict::FinalTest;
use super::{FORMAT, MANIFEST, Tuning, journal};
use crate::bench::slurm::ArrayRequest;
use crate::bench::{Benchmark, Submission, folder, pool};

/// No step of a race keeps more than one task busy for so many runs of the budget.
const RUNS_A_TASK: usize = 50;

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
    ) -> Result<Option<TuningSummary>> {
        let models = self.models(folder)?;
        // The reporter may be on a node where the model cannot run.
        let evaluates = (role != Role::Reporter).then_some(&**interrupt);
        models.iter().try_for_each(|model| model.check(evaluates))?;
        let (lock, has_replaced) = self.take(folder)?;
        if role == Role::Alone {
            journal::forget_failures(folder, &lock)?;
        }
        let threads = pool::threads(threads, self.is_timed());
        let runner = &Runner::new(folder, role, threads, interrupt, announce)?;
        let blocks = &RaceBlocks::new(&self.training, &self.space, self.seed, runner)?;
        let (candidates, winner) = Racing { tuning: self, blocks, runner }.run()?;
        let nothing = || Error::failure("no setting of the space could run");
        let setting = &candidates.all.get(winner).ok_or_else(nothing)?.setting;
        let mut tests = Vec::new();
        if self.space.setting_of(&self.start).as_ref() != Some(setting) {
            tests.push(FinalTest::run(
                "fresh seeds",
                blocks,
                setting,
                self.pairs(&self.training),
                runner,
            )?);
            if let Some(held_out) = &self.held_out {
                let (blocks, pairs) = (
                    RaceBlocks::new(held_out, &self.space, self.seed, runner)?,
                    self.pairs(held_out),
                );
                tests.push(FinalTest::run(
                    "the held-out instances",
                    &blocks,
                    setting,
                    pairs,
                    runner,
                )?);
            }
        }
        models.iter().try_for_each(InstanceModel::save_sources)?;
        let (runs, made) = runner.account();
        let reused = if role == Role::Alone { runs.len() - made } else { 0 };
        let findings =
            TuningResult { tuning: self, candidates, winner, tests, runs, reused, has_replaced };
        (role != Role::Helper).then(|| findings.write(folder)).transpose()
    }

    /// Submits helpers as a job array. The job that [`Submission::submit_report`] adds writes the
    /// result. The nodes must find `program`, the recipe, its files and `folder` at the same paths.
    pub fn submit(&self, folder: &Path, program: &Path) -> Result<Submission> {
        self.models(folder)?.iter().try_for_each(|model| model.check(None))?;
        let (lock, _) = self.take(folder)?;
        journal::forget_failures(folder, &lock)?;
        let (slurm, grid) = (&self.settings.slurm, self.fingerprint());
        let cpus = slurm.cpus.unwrap_or(1);
        let command = self.training.source.command(program, "tune", folder)?;
        let command = format!("{command} --expect {grid}");
        let commands =
            |_| [format!("{command} --threads {cpus} --helper"), format!("{command} --reporter")];
        let (title, most) =
            (&self.training.manifest.title, self.runs().div_ceil(RUNS_A_TASK * cpus));
        ArrayRequest { slurm, folder, title, grid, cpus, most }
            .submit(&|tasks| (1..=tasks).collect(), &commands)
    }

    fn models(&self, folder: &Path) -> Result<Vec<InstanceModel<'_>>> {
        let of = |benchmark: &'_ Benchmark| 0..benchmark.manifest.instances.len();
        let instances = self.benchmarks().flat_map(|it| of(it).map(move |index| (it, index)));
        instances.map(|(benchmark, index)| InstanceModel::new(benchmark, index, folder)).collect()
    }

    /// Holds `folder` against all but the helpers of this tuning, and sets another's result aside.
    /// Says whether there was one.
    fn take(&self, folder: &Path) -> Result<(FolderLock, bool)> {
        #[derive(Deserialize)]
        struct TuningManifest {
            fingerprint: String,
        }
        let (fingerprint, path) = (self.fingerprint(), folder.join(MANIFEST));
        let recipe = self.training.source.recipe.canonicalize().ok();
        if folder.join(BEST).canonicalize().is_ok_and(|best| Some(best) == recipe) {
            let error = Error::input("the tuning would write its result over its own recipe");
            return Err(error.in_file(folder).help("choose another --out"));
        }
        let lock = folder::hold(folder, "a tuning", MANIFEST, &format!("tune {fingerprint}"))?;
        let read = || Text::read(&path)?.stored::<TuningManifest>("the tuning", FORMAT);
        if path.exists().then(read).transpose()?.is_some_and(|it| it.fingerprint == fingerprint) {
            return Ok((lock, false));
        }
        let has_result = folder.join(BEST).exists();
        if has_result {
            set_result_aside(folder)?;
        }
        write_whole(
            &path,
            format!("{:#}\n", json!({ "format": FORMAT, "fingerprint": fingerprint })),
        )?;
        Ok((lock, has_result))
    }
}

fn set_result_aside(folder: &Path) -> Result<()> {
    FILES.iter().try_for_each(|name| set_aside(folder, name))?;
    // The manifest is copied, since it is what marks the folder as a tuning's.
    let manifest = Text::read(folder.join(MANIFEST))?;
    write_whole(folder.join(REPLACED).join(MANIFEST), manifest.content())
}
