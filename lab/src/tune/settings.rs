//! The keys of a recipe's `[tune]` table.

use std::path::PathBuf;

use heurikit_framework::parameters;
use heurikit_framework::plugin::Either;
use serde_json::Value;

use crate::bench::settings::{InstanceEntry, MOST_RUNS, Slurm};

#[parameters]
pub(super) struct TuneRoot {
    /// What `heurikit tune` tunes, and on what. Other commands leave it out.
    pub(super) tune: TuneSettings,
}

#[parameters]
pub(super) struct TuneSettings {
    /// The whole budget, with the final test.
    #[param(default = 1000, min = 1, max = MOST_RUNS)]
    pub(super) runs: usize,
    /// The instances to tune on, as in a benchmark. By default, the recipe's own problem.
    #[param(non_empty)]
    #[allow(dead_code)]
    pub(super) instances: Option<Vec<Either<PathBuf, InstanceEntry>>>,
    /// Instances that only the final test sees.
    #[param(non_empty)]
    #[allow(dead_code)]
    pub(super) held_out: Option<Vec<Either<PathBuf, InstanceEntry>>>,
    /// For each of some dotted keys under `algorithm`, a list of options or a range such as
    /// `{ from = 10, to = 400, log = true }`. By default, what the recipe's plugins declare.
    #[allow(dead_code)]
    pub(super) space: Option<Value>,
    /// Whether a model of the runs so far chooses among the new settings.
    #[param(default = true)]
    pub(super) model: bool,
    /// What `--slurm` asks of the cluster.
    #[param(toml = "{}")]
    pub(super) slurm: Slurm,
}

#[parameters]
pub(super) struct Range {
    /// The least value.
    pub(super) from: f64,
    /// The greatest value.
    pub(super) to: f64,
    /// Whether it is the order of magnitude that counts.
    #[param(default = false)]
    pub(super) log: bool,
}
