//! `slurm/jobs.json`: the arrays that were submitted from a folder, so that none is submitted twice.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use heurikit_framework::text::{Text, write_whole_with};
use heurikit_framework::{Error, Result};
use serde::{Deserialize, Serialize};

use super::commands::SlurmJob;

const JOBS: &str = "jobs.json";

#[derive(Serialize, Deserialize)]
pub(super) struct Array {
    pub job: SlurmJob,
    /// The fingerprint of the benchmark that it runs.
    pub grid: String,
    /// Into how many shards it divides the runs; a task makes the shard of its index.
    pub shards: usize,
}

/// What Slurm still has to do for a folder.
pub(super) struct SlurmQueue {
    path: PathBuf,
    pub arrays: Vec<Array>,
    /// The indices of their tasks that wait or run.
    pub tasks: BTreeSet<usize>,
}

impl SlurmQueue {
    /// Asks Slurm about the arrays noted in `logs`. One that is still there has to be of `grid`.
    pub fn read(logs: &Path, grid: &str) -> Result<Self> {
        let mut queue = Self { path: logs.join(JOBS), arrays: Vec::new(), tasks: BTreeSet::new() };
        if !queue.path.exists() {
            return Ok(queue);
        }
        let help = format!("if none of its jobs is queued, remove {}", queue.path.display());
        let noted: Vec<Array> =
            Text::read(&queue.path)?.json().map_err(|error| error.help(&help))?;
        for array in noted {
            let tasks = array.job.queued_tasks().map_err(|error| error.help(&help))?;
            if tasks.is_empty() {
                continue;
            }
            if array.grid != grid {
                let job = array.job.number;
                let cause = format!("Slurm job {job} is still queued here, with other settings");
                let help = format!("wait for it to end, or end it with `scancel {job}`");
                return Err(Error::input(cause).in_file(logs).help(help));
            }
            queue.tasks.extend(tasks);
            queue.arrays.push(array);
        }
        Ok(queue)
    }

    pub fn add(&mut self, array: Array) -> Result<()> {
        self.arrays.push(array);
        write_whole_with(&self.path, |out| Ok(serde_json::to_writer(out, &self.arrays)?))
    }
}
