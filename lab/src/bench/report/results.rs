//! Reads the runs of one instance and measures them. Fronts are held one run at a time, so a large
//! benchmark needs little memory.

use std::path::Path;

use heurikit_framework::random::mix;
use heurikit_framework::spread;
use heurikit_framework::{OperatorRow, StoppedBy};
use rayon::prelude::*;
use serde_json::Value;

use super::reference::Reference;
use crate::bench::indicator::Indicator;
use crate::bench::manifest::{CellPlan, InstancePlan, Manifest};
use crate::bench::pattern::matches;
use crate::bench::record::{RunRecord, SNAPSHOT_POINTS};

/// A front is thinned to this many points for its attainment surface.
const DRAWN_POINTS: usize = 400;
/// The most figures taken from one run; a study may list a number for every solution.
pub(super) const MOST_FIGURES: usize = 500;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Status {
    Ok,
    Infeasible,
    Failed(String),
    Missing,
}

pub(super) struct MeasuredRun {
    pub seed: u64,
    pub status: Status,
    pub effort: Option<Effort>,
    /// A value for each indicator of the benchmark, where it has one.
    pub values: Vec<Option<f64>>,
    pub figures: Vec<(String, f64)>,
    pub reached_best_known: bool,
    /// A hash of its front.
    pub front: u64,
    /// A point of its front.
    pub sample: Option<Vec<f64>>,
    pub operators: Vec<OperatorRow>,
    pub plot_data: PlotData,
}

pub(super) struct Effort {
    /// None if another tool's file does not say.
    pub evaluations: Option<u64>,
    pub front_size: usize,
    pub violation: Option<f64>,
    /// None for another tool's run.
    pub own: Option<OwnEffort>,
}

/// What is known only of a run that was made here.
pub(super) struct OwnEffort {
    pub iterations: u64,
    pub seconds: f64,
    pub stopped_by: StoppedBy,
    /// The number of values in a solution.
    pub dimension: Option<usize>,
    pub version: String,
    pub program: Option<String>,
}

/// What the plots show of a run.
#[derive(Default)]
pub(super) struct PlotData {
    /// The followed indicator, from the first feasible solution on.
    pub curve: Vec<CurvePoint>,
    /// The feasible front as costs, for two objectives.
    pub front: Vec<(f64, f64)>,
}

pub(super) struct CurvePoint {
    pub evaluations: u64,
    /// The evaluations or, under a time limit, the seconds; infinite if they are not known.
    pub moment: f64,
    pub value: f64,
}

pub(super) struct Results<'a> {
    pub plan: &'a InstancePlan,
    pub reference: Option<Reference<'a>>,
    /// The runs of each algorithm, in the order of the seeds.
    pub cells: Vec<Vec<MeasuredRun>>,
    /// The indicator of the curves, if its runs have any.
    pub followed: Option<Indicator>,
}

impl Status {
    pub fn word(&self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Infeasible => "infeasible",
            Self::Failed(_) => "failed",
            Self::Missing => "missing",
        }
    }
}

impl<'a> Results<'a> {
    pub fn read(
        folder: &Path,
        manifest: &Manifest,
        plan: &'a InstancePlan,
        is_drawn: bool,
    ) -> Self {
        let record = |cell: &CellPlan, seed: u64| {
            RunRecord::read(&folder.join(cell.file(seed, "json")), seed, plan.objectives.len())
        };
        let searches = plan.cells.iter().filter(|cell| !cell.is_study);
        let records =
            searches.flat_map(|cell| manifest.seeds.iter().filter_map(|&seed| record(cell, seed)));
        let fronts = records
            .filter(RunRecord::is_feasible)
            .filter_map(|record| plan.costs(&record.front).ok());
        let reference = Reference::new(plan, manifest, fronts);

        let has_hypervolume = manifest.indicators.contains(&Indicator::Hypervolume);
        let of_several = if has_hypervolume { Indicator::Hypervolume } else { Indicator::IgdPlus };
        let followed = [Indicator::Best, of_several]
            .into_iter()
            .find(|&indicator| (is_drawn || indicator == Indicator::Best) && plan.suits(indicator));

        let mut results = Self { plan, reference, cells: Vec::new(), followed };
        let run = |cell: &CellPlan, seed: u64| match record(cell, seed) {
            Some(record) => results.measure(manifest, cell, &record),
            None => {
                MeasuredRun::without_record(&folder.join(cell.file(seed, "failed")), seed, manifest)
            }
        };
        let runs = |cell| manifest.seeds.par_iter().map(|&seed| run(cell, seed)).collect();
        results.cells = plan.cells.par_iter().map(runs).collect();
        results
    }

    pub fn is_timed(&self) -> bool {
        self.plan.cells.iter().any(|cell| cell.is_timed)
    }

    /// The runs of `algorithm` that have been made, if they tell how they went as well as how they
    /// ended.
    pub fn followed_runs(&self, algorithm: usize) -> Option<Vec<&MeasuredRun>> {
        let made = self.cells[algorithm].iter().filter(|run| run.status != Status::Missing);
        let made = Vec::from_iter(made);
        let cell = &self.plan.cells[algorithm];
        let is_known = |run: &&MeasuredRun| !self.is_timed() && run.evaluations().is_some();
        let has_course = !cell.is_study && (!cell.is_imported || made.iter().all(is_known));
        (has_course && !made.is_empty()).then_some(made)
    }

    fn measure(&self, manifest: &Manifest, cell: &CellPlan, record: &RunRecord) -> MeasuredRun {
        let is_ok = cell.is_study || record.is_feasible();
        let evaluations = Some(record.evaluations).filter(|&it| it > 0 || !cell.is_imported);
        let value = |&indicator: &Indicator| match indicator {
            _ if !is_ok => None,
            Indicator::Evaluations => evaluations.map(|count| count as f64),
            Indicator::Seconds => (!cell.is_imported).then_some(record.seconds),
            _ => indicator.of(record, self.reference.as_ref()),
        };
        let is_wanted =
            |(key, _): &(String, f64)| manifest.figures.iter().any(|pattern| matches(pattern, key));
        let reaches = |best: f64| {
            (record.front[0][0] - best) * self.plan.objectives[0].sense.sign() <= best.abs() * 1e-12
        };
        MeasuredRun {
            seed: record.seed,
            status: if is_ok { Status::Ok } else { Status::Infeasible },
            effort: Some(Effort {
                evaluations,
                front_size: record.front.len(),
                violation: record.violation,
                own: (!cell.is_imported).then(|| OwnEffort {
                    iterations: record.iterations,
                    seconds: record.seconds,
                    stopped_by: record.stopped_by,
                    dimension: record.solutions.first().map(|it| dimension(&it["solution"])),
                    version: record.version.clone(),
                    program: record.program.clone(),
                }),
            }),
            sample: record.front.get(record.front.len() / 2).cloned(),
            operators: record.operators.clone(),
            values: manifest.indicators.iter().map(value).collect(),
            figures: record.numbers().into_iter().filter(is_wanted).take(MOST_FIGURES).collect(),
            reached_best_known: record.is_feasible() && self.plan.best_known.is_some_and(reaches),
            front: record.front.iter().flatten().fold(0, |hash, value| mix(hash ^ value.to_bits())),
            plot_data: self.plot_data(cell, record).unwrap_or_default(),
        }
    }

    fn plot_data(&self, cell: &CellPlan, record: &RunRecord) -> Option<PlotData> {
        let (followed, reference) = (self.followed?, self.reference.as_ref()?);
        let feasible = if record.is_feasible() { record.front.as_slice() } else { &[] };
        let thinned = |count| spread(feasible.len(), count).map(|index| &feasible[index]);
        // A record of release 0.1 may have no snapshot of its end. The front is then thinned as its
        // snapshots were, or the curve would end with a false leap.
        let last: Vec<Vec<f64>> = thinned(SNAPSHOT_POINTS).cloned().collect();
        let has_end =
            record.snapshots.last().is_some_and(|it| it.evaluations == record.evaluations);
        let end = (!has_end).then_some((record.evaluations, record.seconds, &last));
        let moments =
            record.snapshots.iter().map(|shot| (shot.evaluations, shot.seconds, &shot.front));
        let curve = moments.chain(end).filter_map(|(evaluations, seconds, front)| {
            let moment = match self.is_timed() {
                is_timed if cell.is_imported && (is_timed || evaluations == 0) => f64::INFINITY,
                true => seconds,
                false => evaluations as f64,
            };
            Some(CurvePoint { evaluations, moment, value: reference.of_front(followed, front)? })
        });
        let front = match self.plan.objectives.as_slice() {
            [x, y] => thinned(DRAWN_POINTS)
                .map(|point| (point[0] * x.sense.sign(), point[1] * y.sense.sign()))
                .collect(),
            _ => Vec::new(),
        };
        Some(PlotData { curve: curve.collect(), front })
    }
}

/// The items of a list, or of the lists in a table.
fn dimension(solution: &Value) -> usize {
    match solution {
        Value::Array(items) => items.len(),
        Value::Object(parts) => parts.values().map(dimension).sum(),
        _ => 1,
    }
}

impl MeasuredRun {
    pub fn evaluations(&self) -> Option<u64> {
        self.effort.as_ref()?.evaluations
    }

    pub fn own(&self) -> Option<&OwnEffort> {
        self.effort.as_ref()?.own.as_ref()
    }

    /// The followed indicator at `moment` times `sign`; infinite until the run is feasible.
    pub fn cost_at(&self, moment: f64, sign: f64) -> f64 {
        let curve = &self.plot_data.curve;
        let latest = curve[..curve.partition_point(|point| point.moment <= moment)].last();
        latest.map_or(f64::INFINITY, |point| point.value * sign)
    }

    fn without_record(failure: &Path, seed: u64, manifest: &Manifest) -> Self {
        let cause = std::fs::read_to_string(failure).map(|cause| cause.trim().to_owned());
        Self {
            seed,
            status: cause.map_or(Status::Missing, Status::Failed),
            effort: None,
            values: vec![None; manifest.indicators.len()],
            figures: Vec::new(),
            reached_best_known: false,
            front: 0,
            sample: None,
            operators: Vec::new(),
            plot_data: PlotData::default(),
        }
    }
}
