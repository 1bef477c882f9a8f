//! Tuning: the search for the settings with which a recipe does best on some instances.

mod blocks;
mod candidates;
mod cost;
mod findings;
mod journal;
mod models;
mod plan;
mod proposal;
mod race;
mod report;
mod runner;
mod session;
mod settings;
mod space;
mod surrogate;
mod verdict;

use std::path::Path;

use heurikit_framework::plugin::{Field, Param, Shape};

pub use findings::TuningSummary;
pub use plan::Tuning;
pub use runner::Role;

/// The version of a tuning's folder.
const FORMAT: u32 = 1;
const MANIFEST: &str = "tune.json";

/// The top-level keys that tuning adds to a recipe.
pub fn fields() -> Vec<Field> {
    match settings::TuneRoot::shape() {
        Shape::Table(fields) => fields(),
        _ => Vec::new(),
    }
}

/// Whether `folder` holds a tuning, finished or not.
pub fn is_in(folder: impl AsRef<Path>) -> bool {
    folder.as_ref().join(MANIFEST).exists()
}
