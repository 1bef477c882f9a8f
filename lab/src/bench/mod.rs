//! Benchmarks: a grid of instances, algorithms and seeds, run into a folder and reported on.

mod algorithms;
mod conventions;
mod defaults;
pub(crate) mod directories;
pub(crate) mod folder;
pub(crate) mod generated;
mod imports;
mod indicator;
mod instances;
pub(crate) mod manifest;
pub(crate) mod model;
pub(crate) mod neutral;
mod pattern;
mod plan;
pub(crate) mod pool;
mod prepare;
pub(crate) mod program;
mod record;
mod report;
pub(crate) mod settings;
mod shard;
pub(crate) mod slurm;
pub(crate) mod source;
pub(crate) mod variant;
mod work;

use std::path::Path;

use heurikit_framework::plugin::{Field, Param, Shape};

pub use plan::Benchmark;
pub use program::runs_from;
pub use report::{Summary, report};
pub use shard::Shard;
pub use slurm::Submission;
pub use source::Source;
pub use work::{Ended, Work};

/// The top-level keys that a benchmark adds to a recipe.
pub fn fields() -> Vec<Field> {
    match settings::BenchRoot::shape() {
        Shape::Table(fields) => fields(),
        _ => Vec::new(),
    }
}

/// Whether `folder` holds a benchmark, finished or not.
pub fn is_in(folder: impl AsRef<Path>) -> bool {
    folder.as_ref().join(manifest::MANIFEST).exists()
}
