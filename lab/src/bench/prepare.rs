//! Finds the runs that a benchmark's folder still lacks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use heurikit_framework::text::{counted, set_aside, write_whole};
use heurikit_framework::{Error, Recipe, Result, Solver};

use super::indicator::Indicator;
use super::manifest::{CELL_RECIPE, Manifest, first_few};
use super::plan::Benchmark;
use super::record::RunRecord;
use super::shard::{RunOrder, Shard};
use super::work::{Task, Work};
use super::{defaults, directories, folder, program};

/// What a folder holds of the runs that are asked for.
#[derive(Default)]
struct SavedRuns {
    missing: Vec<Task>,
    damaged: usize,
    /// By algorithm, how many runs another build of the program has made.
    of_other_builds: BTreeMap<usize, usize>,
    /// Algorithms, each with a setting that differs from that of its saved runs.
    changed_defaults: BTreeSet<(usize, String)>,
}

impl Benchmark {
    /// Makes `folder` the home of this benchmark, and finds the runs that it lacks, of all or of
    /// one `shard`. Runs of other settings stay in the folder, and count for nothing.
    ///
    /// For as long as the result lives, the folder is refused to runs and to other benchmarks.
    pub fn prepare(&self, folder: impl Into<PathBuf>, shard: Option<Shard>) -> Result<Work<'_>> {
        let (folder, mut notes) = (folder.into(), Vec::new());
        let _lock = folder::take(&folder, &self.manifest)?;
        let before = Manifest::read(&folder).ok();
        let mut manifest = self.manifest_after(before.as_ref(), &mut notes);
        let mut saved_names = directories::saved_names(&self.directories, &folder);
        self.add_names_under_other_neutral_values(&folder, &manifest, &mut saved_names)?;
        if let Some(before) = &before {
            self.add_names_under_earlier_defaults(&folder, before, &manifest, &mut saved_names)?;
        }
        for cell in manifest.instances.iter_mut().flat_map(|plan| &mut plan.cells) {
            if let Some(name) = saved_names.get(&cell.fingerprint) {
                cell.fingerprint.clone_from(name);
            }
        }
        notes.extend(folder::write_manifest(&folder, &manifest)?);
        folder::clear_partials(&folder);
        self.import(&folder)?;
        let saved = self.saved_runs(&folder, &manifest, shard)?;
        notes.extend(saved.warnings(&manifest));
        if manifest.has_many_objectives() && manifest.indicators.contains(&Indicator::Hypervolume) {
            notes.push("with so many objectives the exact `hypervolume` may keep the report busy for hours; `hypervolume_estimate` is quick".to_owned());
        }
        let (tasks, opened) = (saved.missing, Mutex::default());
        let is_shard = shard.is_some();
        let work =
            Work { benchmark: self, manifest, folder, is_shard, tasks, notes, opened, _lock };
        work.check_models(None)?;
        Ok(work)
    }

    /// Finds the cells that the folder's manifest has under another name only because a value
    /// written in the recipe has ceased to be the default.
    fn add_names_under_earlier_defaults(
        &self,
        folder: &Path,
        before: &Manifest,
        now: &Manifest,
        names: &mut BTreeMap<String, String>,
    ) -> Result<()> {
        let before: BTreeMap<_, _> = before
            .cells()
            .map(|(instance, algorithm, cell)| (before.describe(instance, algorithm), cell))
            .collect();
        let cells = now.cells().map(|(.., cell)| &cell.fingerprint);
        let mut taken: BTreeSet<String> = cells.chain(names.values()).cloned().collect();
        for (instance, algorithm, cell) in now.own_cells() {
            let Some(then) = before.get(&now.describe(instance, algorithm)) else {
                continue;
            };
            if taken.contains(&then.fingerprint)
                || then.name_after_hash() != cell.name_after_hash()
                || self.to_redo.contains(&algorithm)
                || folder.join(cell.folder()).exists()
            {
                continue;
            }
            let document = self.document(instance, algorithm, 1)?;
            let changed = defaults::changed_settings(
                &folder.join(then.folder()),
                &Recipe::new(document.clone())?,
            );
            if changed.is_some_and(|changed| changed.is_empty())
                && defaults::is_former_home(&folder.join(then.folder()), &document)
            {
                names.entry(cell.fingerprint.clone()).or_insert(then.fingerprint.clone());
                taken.insert(then.fingerprint.clone());
            }
        }
        Ok(())
    }

    fn saved_runs(
        &self,
        folder: &Path,
        manifest: &Manifest,
        shard: Option<Shard>,
    ) -> Result<SavedRuns> {
        let order = RunOrder::new(manifest.instances.len(), manifest.algorithms.len());
        let is_ours =
            |task: &Task| shard.is_none_or(|shard| shard.holds(task.place, manifest.runs()));
        let to_redo: BTreeSet<&String> = (manifest.instances.iter())
            .flat_map(|plan| self.to_redo.iter().map(|&index| &plan.cells[index].fingerprint))
            .collect();
        let (mut saved, mut seen) = (SavedRuns::default(), BTreeSet::new());
        for (instance, plan) in manifest.instances.iter().enumerate() {
            // Cells with the same settings share their runs.
            let cells = plan.cells.iter().enumerate().filter(|(_, cell)| !cell.is_imported);
            for (algorithm, cell) in cells.filter(|(_, cell)| seen.insert(&cell.fingerprint)) {
                let tasks = manifest.seeds.iter().enumerate().map(|(index, &seed)| Task {
                    instance,
                    algorithm,
                    seed,
                    place: order.place(instance, algorithm, index),
                });
                let (ours, others): (Vec<_>, Vec<_>) = tasks.partition(is_ours);
                if to_redo.contains(&cell.fingerprint) {
                    // Seeds that the grid has dropped go too, or they would return with it.
                    let others: BTreeSet<u64> = others.iter().map(|task| task.seed).collect();
                    folder::set_runs_aside(&folder.join(cell.folder()), |seed| {
                        !others.contains(&seed)
                    })?;
                    for &seed in manifest.seeds.iter().filter(|seed| !others.contains(seed)) {
                        Solver::remove_recovery(&folder::recovery(folder, &cell.run_name(seed)));
                    }
                    // A default may have changed since it was saved.
                    let recipe = self.recipe(instance, algorithm, manifest.seeds[0])?;
                    let cell = folder.join(cell.folder());
                    if defaults::changed_settings(&cell, &recipe).is_some_and(|it| !it.is_empty()) {
                        set_aside(&cell, CELL_RECIPE)?;
                        write_whole(cell.join(CELL_RECIPE), recipe.to_toml())?;
                    }
                }
                let known = saved.of_other_builds.get(&algorithm).copied();
                let missing = saved.missing.len();
                for task in ours {
                    saved.add(
                        task,
                        &folder.join(cell.file(task.seed, "json")),
                        plan.objectives.len(),
                    );
                }
                if saved.of_other_builds.get(&algorithm).copied() != known {
                    let recipe = self.recipe(instance, algorithm, 1)?;
                    let changed = defaults::changed_settings(&folder.join(cell.folder()), &recipe);
                    let changed = changed.unwrap_or_default();
                    if let Some(change) = changed.first().filter(|_| saved.missing.len() > missing)
                    {
                        let name = manifest.algorithm(algorithm);
                        let message = format!(
                            "new runs of {name} would stand beside saved ones of other settings: {change}"
                        );
                        let help = format!(
                            "write the earlier value in the recipe, or make them all again with `--redo {name}`"
                        );
                        return Err(Error::input(message).in_file(folder).help(help));
                    }
                    saved
                        .changed_defaults
                        .extend(changed.into_iter().map(|change| (algorithm, change)));
                }
            }
        }
        // Seed by seed, so that a benchmark cut short is balanced and the time left can be judged.
        let cells = manifest.instances.len() * manifest.algorithms.len();
        saved.missing.sort_by_key(|task| task.place / cells);
        Ok(saved)
    }
}

impl SavedRuns {
    fn add(&mut self, task: Task, path: &Path, objectives: usize) {
        match RunRecord::read(path, task.seed, objectives) {
            Some(record) if record.program.as_deref() == program::current() => {}
            Some(_) => *self.of_other_builds.entry(task.algorithm).or_default() += 1,
            None => {
                self.damaged += usize::from(path.exists());
                self.missing.push(task);
            }
        }
    }

    fn warnings(&self, manifest: &Manifest) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.damaged > 0 {
            let runs = counted(self.damaged, "saved run");
            warnings.push(format!("{runs} could not be read, and will be made again"));
        }
        if !self.of_other_builds.is_empty() {
            let runs = counted(self.of_other_builds.values().sum::<usize>(), "saved run");
            let names = self.of_other_builds.keys().map(|&index| manifest.algorithm(index));
            warnings.push(format!(
                "another build of the program made {runs} of {}; if an algorithm has changed since, `--redo NAME` makes its runs again",
                first_few(&Vec::from_iter(names), ", ")
            ));
        }
        warnings.extend(self.changed_defaults.iter().map(|(algorithm, change)| {
            format!(
                "a default has changed since the runs of {} were saved: {change}",
                manifest.algorithm(*algorithm)
            )
        }));
        warnings
    }
}
