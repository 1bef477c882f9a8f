//! Reads the runs of one instance and measures them. Fronts are held one run at a time, so a large
//! benchmark needs little memory.

use std::path::Path;

use heurikit_framework::StoppedBy;
use heurikit_framework::random::mix;
use heurikit_framework::spread;
use rayon::prelude::*;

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
    pub plot_data: PlotData,
}

pub(super) struct Effort {
    pub evaluations: u64,
    pub iterations: u64,
    pub seconds: f64,
    pub stopped_by: StoppedBy,
    pub front_size: usize,
    pub violation: Option<f64>,
    pub version: String,
    pub program: Option<String>,
}

/// What the plots show of a run.
#[derive(Default)]
pub(super) struct PlotData {
    /// The followed indicator over evaluations or, under a time limit, over seconds.
    pub curve: Vec<(f64, Option<f64>)>,
    /// The feasible front as costs, for two objectives.
    pub front: Vec<(f64, f64)>,
}

pub(super) struct Results<'a> {
    pub plan: &'a InstancePlan,
    pub reference: Option<Reference<'a>>,
    /// The runs of each algorithm, in the order of the seeds.
    pub cells: Vec<Vec<MeasuredRun>>,
    /// The indicator whose convergence is drawn, if this instance has plots.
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
            .find(|indicator| is_drawn && plan.suits(*indicator));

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

    fn measure(&self, manifest: &Manifest, cell: &CellPlan, record: &RunRecord) -> MeasuredRun {
        let is_ok = cell.is_study || record.is_feasible();
        let value =
            |indicator: &Indicator| indicator.of(record, self.reference.as_ref()).filter(|_| is_ok);
        let is_wanted =
            |(key, _): &(String, f64)| manifest.figures.iter().any(|pattern| matches(pattern, key));
        let reaches = |best: f64| {
            (record.front[0][0] - best) * self.plan.objectives[0].sense.sign() <= best.abs() * 1e-12
        };
        MeasuredRun {
            seed: record.seed,
            status: if is_ok { Status::Ok } else { Status::Infeasible },
            effort: Some(Effort {
                evaluations: record.evaluations,
                iterations: record.iterations,
                seconds: record.seconds,
                stopped_by: record.stopped_by,
                front_size: record.front.len(),
                violation: record.violation,
                version: record.version.clone(),
                program: record.program.clone(),
            }),
            values: manifest.indicators.iter().map(value).collect(),
            figures: record.numbers().into_iter().filter(is_wanted).take(MOST_FIGURES).collect(),
            reached_best_known: record.is_feasible() && self.plan.best_known.is_some_and(reaches),
            front: record.front.iter().flatten().fold(0, |hash, value| mix(hash ^ value.to_bits())),
            plot_data: self.plot_data(record).unwrap_or_default(),
        }
    }

    fn plot_data(&self, record: &RunRecord) -> Option<PlotData> {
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
        let curve = moments.chain(end).map(|(evaluations, seconds, front)| {
            (
                if self.is_timed() { seconds } else { evaluations as f64 },
                reference.of_front(followed, front),
            )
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

impl MeasuredRun {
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
            plot_data: PlotData::default(),
        }
    }
}
