//! The results of other tools, read from their files of points into the records of a benchmark.

use std::collections::{BTreeSet, HashMap};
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
use crate::indicators::{PointFile, Points, Role};

const NAME: &str = "{name}";
const SEED: &str = "{seed}";
/// What the columns that are understood beside the objectives may be called, by their letters.
const EVALUATIONS: [&str; 6] = ["evaluations", "evaluation", "evals", "neval", "nevals", "nfev"];
const VIOLATION: [&str; 3] = ["violation", "constraintviolation", "cv"];
/// Of several such columns, the earlier title counts.
const RUN: [&str; 6] = ["seed", "randomseed", "run", "runid", "runno", "runnumber"];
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
        let (has_one_run, mut unused) = (self.pattern.contains(SEED), Vec::new());
        let mut file = PointFile::read_results(&path, &mut |titles| {
            let roles = roles(titles, &plan.objectives, has_one_run);
            let left = titles.iter().zip(&roles).filter(|(_, role)| **role == Role::Unused);
            unused.extend(left.map(|(title, _)| format!("`{title:.40}`")));
            roles
        })?;
        if !unused.is_empty() {
            file.notes.push(format!("columns not used: {}", first_few(&unused, ", ")));
        }
        let in_file = |error: Error| error.in_file(&path);
        let rows = self.rows(&mut file, &plan.objectives).map_err(in_file)?;
        let places = if has_one_run {
            vec![Some(0); rows.len()]
        } else if file.runs.is_empty() {
            places_by_set(&file, seeds.len()).map_err(in_file)?
        } else {
            places_by_name(&file.runs, seeds, &mut file.notes).map_err(in_file)?
        };
        let mut runs = Vec::from_iter(seeds.iter().map(|_| Vec::new()));
        for (row, place) in rows.into_iter().zip(places) {
            if let Some(place) = place {
                runs[place].push(row);
            }
        }
        let run = |(rows, &seed): (_, &u64)| record(seed, rows, &plan.objectives);
        Ok((runs.into_iter().zip(seeds).map(run).collect::<Result<_>>()?, file.notes))
    }

    fn rows(&self, file: &mut PointFile, objectives: &[Objective]) -> Result<Vec<ResultRow>> {
        let wanted = Vec::from_iter(objectives.iter().map(|objective| &objective.name));
        let mut take =
            |titles: &[&str]| file.take_column(|name| is_one_of(titles, name, objectives));
        let (evaluations, violations) = (take(&EVALUATIONS), take(&VIOLATION));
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

fn is_objective(title: &str, objectives: &[Objective]) -> bool {
    objectives.iter().any(|objective| letters(&objective.name) == letters(title))
}

/// Whether `title` is one of the `known`, and no objective has taken it.
fn is_one_of(known: &[&str], title: &str, objectives: &[Objective]) -> bool {
    known.contains(&&*letters(title)) && !is_objective(title, objectives)
}

fn roles(titles: &[&str], objectives: &[Objective], has_one_run: bool) -> Vec<Role> {
    let find = |known: &[&str]| titles.iter().position(|it| is_one_of(known, it, objectives));
    let understood = [find(&EVALUATIONS), find(&VIOLATION)];
    let run = RUN.iter().find_map(|&title| find(&[title])).filter(|_| !has_one_run);
    // Where every objective is named, variables may stand beside them; but `f3` is no variable.
    let named = titles.iter().filter(|title| is_objective(title, objectives)).count();
    let stem = |name: &str| letters(name.trim_end_matches(|it: char| it.is_ascii_digit()));
    let is_other = |title: &str| {
        named == objectives.len()
            && !title.is_empty()
            && objectives.iter().all(|objective| stem(&objective.name) != stem(title))
    };
    let role = |(at, title): (usize, &&str)| match Some(at) {
        at if at == run => Role::Run,
        at if understood.contains(&at) => Role::Value,
        _ if is_other(title) || is_one_of(&RUN, title, objectives) => Role::Unused,
        _ => Role::Value,
    };
    titles.iter().enumerate().map(role).collect()
}

/// For each point, the place of its run among so many `seeds`, where empty lines part the runs.
fn places_by_set(file: &PointFile, seeds: usize) -> Result<Vec<Option<usize>>> {
    let points = file.points.len();
    let sizes = match Vec::from_iter(file.sets().map(|set| set.len())) {
        sizes if sizes.len() == seeds => sizes,
        _ if file.points.dimensions() == 1 && points == seeds => vec![1; points],
        // Python's `csv` on Windows may leave an empty line after every row.
        sizes if seeds == 1 && sizes.len() == points && !file.names.is_empty() => vec![points],
        sizes => {
            let (sets, seeds) = (counted(sizes.len(), "set"), counted(seeds, "seed"));
            let error = Error::input(format!("the file has {sets} of points for {seeds}"));
            return Err(error.help(
                "put {seed} in the path for a file per run, add a column `seed`, or put empty \
                 lines between the runs and nowhere else",
            ));
        }
    };
    let places = |(place, size)| std::iter::repeat_n(Some(place), size);
    Ok(sizes.into_iter().enumerate().flat_map(places).collect())
}

/// For each point, the place among `seeds` of the run that it names; `None` if that is left out.
fn places_by_name(
    runs: &[String],
    seeds: &[u64],
    notes: &mut Vec<String>,
) -> Result<Vec<Option<usize>>> {
    // pandas and numpy write whole numbers as `2.0` and `2.000e+00` among reals.
    let number = |run: &str| {
        let real = || run.parse::<f64>().ok().filter(|it| *it >= 0.0 && it.fract() == 0.0);
        run.parse::<u64>().ok().or_else(|| real().map(|it| it as u64))
    };
    let names = Vec::from_iter(runs.iter().map(|run| number(run).ok_or(run.as_str())));
    let mut seen = BTreeSet::new();
    let mut order = Vec::from_iter(names.iter().copied().filter(|name| seen.insert(*name)));
    if seeds.iter().all(|&seed| seen.contains(&Ok(seed))) {
        if order.len() > seeds.len() {
            let others = counted(order.len() - seeds.len(), "run");
            notes.push(format!("left out {others} whose seed the benchmark does not have"));
        }
        order = seeds.iter().map(|&seed| Ok(seed)).collect();
    } else if order.len() == seeds.len() {
        order.sort_by_key(|name| name.ok());
        notes.push("its runs do not have the benchmark's seeds, and are taken in order".to_owned());
    } else {
        let (runs, seeds) = (counted(order.len(), "run"), counted(seeds.len(), "seed"));
        let error = Error::input(format!("the file names {runs} for {seeds}"));
        return Err(error.help("give it a run for each of `bench.seeds`"));
    }
    let places: HashMap<_, usize> = order.into_iter().zip(0..).collect();
    Ok(names.iter().map(|name| places.get(name).copied()).collect())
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
