//! The results of other tools, read from their files of points into the records of a benchmark.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use heurikit_framework::recipe::Document;
use heurikit_framework::text::{counted, make_folder};
use heurikit_framework::{Error, Objective, Result, Sense, spread};
use heurikit_text::letters;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::manifest::{CellPlan, InstancePlan, first_few};
use super::plan::Benchmark;
use super::record::{FrontSnapshot, RunRecord, SNAPSHOT_POINTS};
use crate::indicators::{PointFile, Points};

const NAME: &str = "{name}";
const SEED: &str = "{seed}";
/// What the two columns that are understood beside the objectives may be called, by their letters.
const EVALUATIONS: [&str; 6] = ["evaluations", "evaluation", "evals", "neval", "nevals", "nfev"];
const VIOLATION: [&str; 3] = ["violation", "constraintviolation", "cv"];
/// With several objectives, a snapshot is kept each time the evaluations have grown by this factor.
const FRONT_GROWTH: f64 = 1.3;

/// Where an algorithm's results lie, and how they are written.
pub(super) struct ResultFiles {
    pattern: String,
    is_negated: bool,
}

/// One point of a run.
struct ResultRow {
    costs: Vec<f64>,
    violation: f64,
    /// When it was found; 0 if the file does not say.
    evaluations: u64,
}

impl ResultFiles {
    /// From the `entry` of an algorithm, which may say nothing of how to run it.
    pub fn new(pattern: &Path, is_negated: bool, entry: &Document) -> Result<Self> {
        let keys = entry.entries().unwrap_or_default();
        if let Some((key, place)) =
            keys.iter().find(|(key, _)| !["name", "results", "negated"].contains(key))
        {
            let cause = "another tool has made these runs, so `results` does not go with this key";
            return Err(place.blame(Error::parameter(key, cause)));
        }
        if !entry.contains("name") {
            let error = Error::parameter("name", "this key is missing");
            return Err(entry.blame(error.help("say what the tables are to call these results")));
        }
        Ok(Self { pattern: pattern.to_string_lossy().into_owned(), is_negated })
    }

    fn path(&self, plan: &InstancePlan, seed: u64) -> PathBuf {
        self.pattern.replace(SEED, &seed.to_string()).replace(NAME, &plan.label.name).into()
    }

    /// The runs in the file of the first of `seeds`, which holds them all; and what was left out.
    fn read(&self, plan: &InstancePlan, seeds: &[u64]) -> Result<(Vec<RunRecord>, Vec<String>)> {
        let path = self.path(plan, seeds[0]);
        let mut file = PointFile::read(&path)?;
        let rows = self.rows(&mut file, &plan.objectives).map_err(|error| error.in_file(&path))?;
        let sizes = match Vec::from_iter(file.sets().map(|set| set.len())) {
            _ if seeds.len() == 1 && self.pattern.contains(SEED) => vec![rows.len()],
            sizes if sizes.len() == seeds.len() => sizes,
            _ if plan.objectives.len() == 1 && rows.len() == seeds.len() => vec![1; rows.len()],
            sizes => {
                let (sets, seeds) = (counted(sizes.len(), "set"), counted(seeds.len(), "seed"));
                let error = Error::input(format!("the file has {sets} of points for {seeds}"));
                let help =
                    "put {seed} in the path for a file per run, or part the runs with empty lines";
                return Err(error.in_file(path).help(help));
            }
        };
        let mut rows = rows.into_iter();
        let run = |(size, &seed): (usize, &u64)| {
            record(seed, rows.by_ref().take(size).collect(), &plan.objectives)
        };
        Ok((sizes.into_iter().zip(seeds).map(run).collect::<Result<_>>()?, file.notes))
    }

    fn rows(&self, file: &mut PointFile, objectives: &[Objective]) -> Result<Vec<ResultRow>> {
        let wanted = Vec::from_iter(objectives.iter().map(|objective| &objective.name));
        let is_objective = |name: &str| wanted.iter().any(|it| letters(it) == letters(name));
        let mut take = |titles: &[&str]| {
            file.take_column(|name| titles.contains(&&*letters(name)) && !is_objective(name))
        };
        let (evaluations, violations) = (take(&EVALUATIONS), take(&VIOLATION));
        // Where every objective is named, variables may stand beside them; but `f3` is no variable.
        let stem = |name: &str| letters(name.trim_end_matches(|it: char| it.is_ascii_digit()));
        if file.names.iter().filter(|name| is_objective(name)).count() == wanted.len() {
            let is_other = |name: &str| wanted.iter().all(|it| stem(it) != stem(name));
            let others = Vec::from_iter(
                file.names.iter().filter(|it| is_other(it)).map(|it| format!("`{it}`")),
            );
            while file.take_column(is_other).is_some() {}
            file.notes.extend(
                (!others.is_empty())
                    .then(|| format!("columns not used: {}", first_few(&others, ", "))),
            );
        }
        let points = file.in_order_of(&wanted)?;
        if points.dimensions() != wanted.len() {
            let (found, names) = (
                counted(points.dimensions(), "value"),
                Vec::from_iter(wanted.iter().map(|it| format!("`{it}`"))),
            );
            let error = Error::input(format!(
                "a point has {found}, and the instance has {}",
                counted(wanted.len(), "objective")
            ));
            return Err(error.help(format!(
                "write a point a line, and name the columns {} if there are others",
                names.join(", ")
            )));
        }
        let points = if self.is_negated { points } else { points.negated(&maximised(objectives)) };
        let row = |(index, costs): (usize, &[f64])| {
            let count = evaluations.as_ref().map(|counts| counts[index]);
            if let Some(count) = count.filter(|count| *count < 1.0 || count.fract() != 0.0) {
                let cause = format!("point {} has {count} evaluations", index + 1);
                return Err(Error::input(cause).help("count them in whole numbers from 1"));
            }
            let usual = if file.is_infeasible { f64::INFINITY } else { 0.0 };
            let violation = violations.as_ref().map_or(usual, |amounts| amounts[index].max(0.0));
            Ok(ResultRow {
                costs: costs.to_vec(),
                violation,
                evaluations: count.unwrap_or(0.0) as u64,
            })
        };
        points.rows().enumerate().map(row).collect()
    }
}

fn maximised(objectives: &[Objective]) -> Vec<bool> {
    objectives.iter().map(|objective| objective.sense == Sense::Maximise).collect()
}

/// The run that found `rows`. Its front is the best of those that violate least.
fn record(seed: u64, mut rows: Vec<ResultRow>, objectives: &[Objective]) -> Result<RunRecord> {
    rows.sort_by_key(|row| row.evaluations);
    let violation = rows.iter().map(|row| row.violation).fold(f64::INFINITY, f64::min);
    let mut record = RunRecord::imported(seed);
    record.evaluations = rows.last().map_or(0, |row| row.evaluations);
    record.violation = Some(violation).filter(|violation| violation.is_finite());
    rows.retain(|row| row.violation == violation);

    let growth = if objectives.len() == 1 { 1.0 } else { FRONT_GROWTH };
    let (mut pooled, mut due) = (Vec::new(), 0.0);
    for (index, row) in rows.iter().enumerate() {
        pooled.extend_from_slice(&row.costs);
        let is_due =
            |next: &ResultRow| next.evaluations > row.evaluations && row.evaluations as f64 >= due;
        if !rows.get(index + 1).is_none_or(is_due) {
            continue;
        }
        let front = Points::new(objectives.len(), pooled)?.non_dominated();
        (pooled, due) = (front.values().to_vec(), row.evaluations as f64 * growth);
        record.front = front.negated(&maximised(objectives)).rows().map(<[f64]>::to_vec).collect();
        let front = Vec::from_iter(
            spread(record.front.len(), SNAPSHOT_POINTS).map(|at| record.front[at].clone()),
        );
        if violation == 0.0 && record.snapshots.last().is_none_or(|last| last.front != front) {
            record.snapshots.push(FrontSnapshot {
                evaluations: row.evaluations,
                seconds: 0.0,
                front,
            });
        }
    }
    Ok(record)
}

impl Benchmark {
    /// The cell of an algorithm that has `results`. Its records are renewed from the files by every
    /// command, so its name need not follow their content.
    pub(super) fn imported_cell(&self, instance: usize, algorithm: usize) -> CellPlan {
        let names = [&self.algorithms[algorithm].variant.name, &self.instances[instance].long_name];
        let fingerprint = format!("imported-{:016x}", xxh3_64(format!("{names:?}").as_bytes()));
        CellPlan { fingerprint, is_study: false, is_timed: false, is_imported: true }
    }

    /// Fails unless every file of results is there and can be read.
    pub(super) fn check_imports(&mut self) -> Result<()> {
        let (plans, seeds) = (&self.manifest.instances, &self.manifest.seeds);
        for algorithm in &self.algorithms {
            let Some(files) = &algorithm.results else { continue };
            let blame = |error| {
                algorithm.place.part("results").as_ref().unwrap_or(&algorithm.place).blame(error)
            };
            if plans.len() > 1 && !files.pattern.contains(NAME) {
                let error =
                    Error::parameter("results", "every instance would have the same results");
                return Err(blame(
                    error.help("put {name} in the path, for the name of the instance"),
                ));
            }
            let mut seen = BTreeSet::new();
            let paths =
                plans.iter().flat_map(|plan| seeds.iter().map(|&seed| files.path(plan, seed)));
            let is_missing = |path: &PathBuf| !heurikit_text::file_and_sheet(path).0.exists();
            let missing = paths.filter(|path| is_missing(path) && seen.insert(path.clone()));
            let missing = Vec::from_iter(missing.map(|path| path.display().to_string()));
            if !missing.is_empty() {
                let (count, names) = (counted(missing.len(), "file"), first_few(&missing, "\n  "));
                let cause = format!("`{}` lacks {count}:\n  {names}", algorithm.variant.name);
                return Err(blame(Error::parameter("results", cause)));
            }
        }
        let notes = self.for_each_import(&|_, _| Ok(()))?;
        self.notes.extend(notes);
        Ok(())
    }

    /// Saves the results of other tools in `folder`, so that its report needs nothing else.
    pub(super) fn import(&self, folder: &Path) -> Result<()> {
        let save = |cell: &CellPlan, record: RunRecord| {
            let path = folder.join(cell.file(record.seed, "json"));
            let json = serde_json::to_string(&record).unwrap_or_default();
            if std::fs::read_to_string(&path).is_ok_and(|saved| saved.trim_end() == json) {
                return Ok(());
            }
            make_folder(&folder.join(cell.folder()))?;
            record.write(&path)
        };
        self.for_each_import(&save).map(drop)
    }

    /// Reads every run of another tool and hands it to `take`. Gives the notes on each one's first
    /// file that has any, since the others are as a rule alike.
    fn for_each_import(
        &self,
        take: &(dyn Fn(&CellPlan, RunRecord) -> Result<()> + Sync),
    ) -> Result<Vec<String>> {
        let (plans, seeds) = (&self.manifest.instances, &self.manifest.seeds);
        let mut all_notes = Vec::new();
        for (index, algorithm) in self.algorithms.iter().enumerate() {
            let Some(files) = &algorithm.results else { continue };
            let per_file = if files.pattern.contains(SEED) { 1 } else { seeds.len() };
            let jobs = plans
                .iter()
                .flat_map(|plan| seeds.chunks(per_file).map(move |seeds| (plan, seeds)));
            let read = |(plan, seeds): (&InstancePlan, &[u64])| {
                let (records, notes) = files.read(plan, seeds)?;
                records.into_iter().try_for_each(|record| take(&plan.cells[index], record))?;
                Ok(notes)
            };
            // Collected in order, so that the first faulty file is the one that is named.
            let read: Vec<Result<_>> = Vec::from_iter(jobs).into_par_iter().map(read).collect();
            let notes =
                read.into_iter().collect::<Result<Vec<_>>>()?.into_iter().find(|it| !it.is_empty());
            let name = &algorithm.variant.name;
            all_notes.extend(
                notes.into_iter().flatten().map(|note| format!("the results of `{name}`: {note}")),
            );
        }
        Ok(all_notes)
    }
}
