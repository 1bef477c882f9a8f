//! `bench.json`: the grid of a benchmark, and all that its report needs besides the runs.

use std::path::{Path, PathBuf};

use heurikit_framework::text::Text;
use heurikit_framework::{Objective, Result, Sense};
use serde::{Deserialize, Serialize};

use super::indicator::Indicator;
use crate::indicators::Points;

/// The version of a benchmark's folder: the manifest, the records and where they lie.
pub(crate) const FORMAT: u32 = 1;
pub(crate) const MANIFEST: &str = "bench.json";
/// Above this many objectives the exact hypervolume can take hours, so it has to be asked for.
const MOST_USUAL_DIMENSIONS: usize = 7;
/// The folder that holds a folder for each cell.
pub(crate) const RUNS: &str = "runs";
/// The file in a cell's folder that repeats its runs.
pub(crate) const CELL_RECIPE: &str = "recipe.toml";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u32,
    pub title: String,
    pub recipe: String,
    pub stand_in: bool,
    pub seeds: Vec<u64>,
    pub indicators: Vec<Indicator>,
    pub normalise: bool,
    /// Whether a front that is built from the runs sets the scale. In release 0.1 all their points did.
    #[serde(default)]
    pub scales_by_front: bool,
    pub baseline: Option<usize>,
    pub figures: Vec<String>,
    pub algorithms: Vec<VariantLabel>,
    pub instances: Vec<InstancePlan>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct VariantLabel {
    pub name: String,
    /// The keys that were swept, each with its value here.
    pub swept: Vec<(String, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct InstancePlan {
    pub label: VariantLabel,
    pub objectives: Vec<Objective>,
    pub best_known: Option<f64>,
    pub reference_front: Option<Vec<Vec<f64>>>,
    /// Whether that is the problem's own true front, and not a file.
    #[serde(default)]
    pub is_true_front: bool,
    /// Whether a solution has real variables, so that two runs as good as never find the same point.
    #[serde(default)]
    pub is_continuous: bool,
    pub reference_point: Option<Vec<f64>>,
    /// A cell for each algorithm.
    pub cells: Vec<CellPlan>,
}

/// One algorithm on one instance.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CellPlan {
    /// A hash of its settings, of the content of its files and of the places of its folders. It
    /// names the folder of its runs, so runs of different settings can never meet.
    pub fingerprint: String,
    pub is_study: bool,
    /// Whether a time limit makes its results depend on the load of the machine.
    pub is_timed: bool,
    /// Whether another tool has made its runs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_imported: bool,
}

impl InstancePlan {
    pub fn suits(&self, indicator: Indicator) -> bool {
        let is_single = self.objectives.len() == 1;
        match indicator {
            Indicator::Evaluations | Indicator::Seconds => true,
            _ if self.cells.iter().all(|cell| cell.is_study) => false,
            Indicator::Best => is_single,
            Indicator::GapPercent => self.best_known.is_some_and(|best| best != 0.0),
            _ => !is_single,
        }
    }

    /// `front`, which has natural signs, as costs. Fails if it is empty.
    pub fn costs(&self, front: &[Vec<f64>]) -> Result<Points> {
        let maximised = self.objectives.iter().map(|objective| objective.sense == Sense::Maximise);
        Ok(Points::from_rows(front)?.negated(&Vec::from_iter(maximised)))
    }

    /// Which direction of `indicator` is better here.
    pub fn sense(&self, indicator: Indicator) -> Sense {
        match indicator {
            Indicator::Best => self.objectives[0].sense,
            Indicator::Coverage | Indicator::ShareFound => Sense::Maximise,
            _ if indicator.is_volume() => Sense::Maximise,
            _ => Sense::Minimise,
        }
    }
}

impl CellPlan {
    /// Its folder, within the benchmark's.
    pub fn folder(&self) -> PathBuf {
        Path::new(RUNS).join(&self.fingerprint)
    }

    /// What its name says of its threads and its folders.
    pub fn name_after_hash(&self) -> Option<&str> {
        self.fingerprint.split_once('-').map(|(_, rest)| rest)
    }

    /// What the run with `seed` is called among those of all cells.
    pub fn run_name(&self, seed: u64) -> String {
        format!("{}-seed-{seed}", self.fingerprint)
    }

    /// A file of the run with `seed`, within the benchmark's folder.
    pub fn file(&self, seed: u64, extension: &str) -> PathBuf {
        self.folder().join(format!("seed-{seed}.{extension}"))
    }
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        let text = Text::read(folder.join(MANIFEST))?;
        let manifest: Self = text.stored("the benchmark", FORMAT)?;
        if manifest.is_consistent() { Ok(manifest) } else { Err(text.error("the file is damaged")) }
    }

    fn is_consistent(&self) -> bool {
        let fits = |instance: &InstancePlan| {
            let mut points =
                instance.reference_front.iter().flatten().chain(&instance.reference_point);
            instance.cells.len() == self.algorithms.len()
                && !instance.objectives.is_empty()
                && points.all(|point| point.len() == instance.objectives.len())
        };
        !self.algorithms.is_empty()
            && self.baseline.is_none_or(|baseline| baseline < self.algorithms.len())
            && self.instances.iter().all(fits)
    }

    /// Those that are reported when the recipe lists none.
    pub fn usual_indicators(&self) -> Vec<Indicator> {
        use Indicator::{Best, EpsilonAdditive, GapPercent, IgdPlus, ShareFound};
        let volume = match self.has_many_objectives() {
            true => Indicator::HypervolumeEstimate,
            false => Indicator::Hypervolume,
        };
        let usual = [Best, GapPercent, volume, IgdPlus, EpsilonAdditive, ShareFound];
        let suits = |&indicator: &Indicator| {
            let says_nothing = |plan: &InstancePlan| indicator == ShareFound && plan.is_continuous;
            self.instances.iter().any(|plan| plan.suits(indicator) && !says_nothing(plan))
        };
        usual.into_iter().filter(suits).collect()
    }

    pub fn has_many_objectives(&self) -> bool {
        self.instances.iter().any(|plan| plan.objectives.len() > MOST_USUAL_DIMENSIONS)
    }

    pub fn runs(&self) -> usize {
        self.instances.len() * self.algorithms.len() * self.seeds.len()
    }

    /// Every cell, after the indices of its instance and its algorithm.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, &CellPlan)> {
        self.instances.iter().enumerate().flat_map(|(instance, plan)| {
            plan.cells.iter().enumerate().map(move |(algorithm, cell)| (instance, algorithm, cell))
        })
    }

    /// Every cell whose runs are made here.
    pub fn own_cells(&self) -> impl Iterator<Item = (usize, usize, &CellPlan)> {
        self.cells().filter(|(.., cell)| !cell.is_imported)
    }

    /// An algorithm in words.
    pub fn algorithm(&self, index: usize) -> String {
        format!("`{}`", self.algorithms[index].name)
    }

    /// A cell in words.
    pub fn describe(&self, instance: usize, algorithm: usize) -> String {
        format!(
            "`{}` on `{}`",
            self.algorithms[algorithm].name, self.instances[instance].label.name
        )
    }
}

/// Names for a warning, which gives only the first few of many; `runs.csv` has all.
pub(crate) fn first_few(items: &[String], separator: &str) -> String {
    const MOST_NAMED: usize = 12;
    match items.split_at_checked(MOST_NAMED) {
        Some((few, rest)) if !rest.is_empty() => {
            format!("{}{separator}and {} more", few.join(separator), rest.len())
        }
        _ => items.join(separator),
    }
}
