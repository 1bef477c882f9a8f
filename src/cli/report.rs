//! `heurikit report`, and the report that a run leaves.

use std::path::PathBuf;

use clap::Args;
use heurikit_framework::folder::{RunFolder, RunResult};
use heurikit_framework::{Error, Outcome, Recipe, Result};

pub(super) const FILE: &str = "report.html";

#[derive(Args)]
pub(super) struct Report {
    /// The result folder
    dir: PathBuf,
}

impl Report {
    pub(super) fn execute(&self) -> Result<()> {
        Err(Error::failure("reports are not wired in yet").in_file(&self.dir))
    }
}

pub(super) fn write(_: &RunFolder, _: &Recipe, _: &Outcome, _: &RunResult) -> Result<()> {
    Ok(())
}
