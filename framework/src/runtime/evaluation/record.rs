//! A solution with its answer as a line of JSON, and the files of such lines that the journal and
//! the cache keep. Lines are added whole, so that runs which share a file do not mix theirs up.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use xxhash_rust::xxh3::xxh3_128;

use super::{Turn, lock};
use crate::base::text::sync;
use crate::base::{Error, Result, Values};
use crate::model::Evaluation;
use crate::runtime::{BoundProblem, Individual};

/// Lines outlast a kill at once. To outlast a power cut they are synced, once they hold so
/// many seconds of work.
const SYNCING: f64 = 1.0;

/// Records without a solution wait until there are so many bytes of them, some milliseconds' worth.
const MOST_WAITING: usize = 1 << 16;

/// What a cache looks a solution up by: a hash of its JSON form.
pub(super) type Key = u128;

pub(super) fn key_of(encoded: &Value) -> Key {
    xxh3_128(encoded.to_string().as_bytes())
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct AnswerRecord {
    /// In its JSON form. A journal leaves it out where the answer was cheap.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) solution: Option<Value>,
    /// In their natural sign. There are none if the evaluation failed or was given up.
    objectives: Values,
    #[serde(default, skip_serializing_if = "is_zero")]
    violation: f64,
    #[serde(default, skip_serializing_if = "Values::is_empty")]
    constraints: Values,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    outputs: Map<String, Value>,
    /// Why it failed, if the model has said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    /// In a journal, when it came and what it is looked up by.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) at: Option<Arrival>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Arrival {
    /// The step of the run, named by the evaluations before it.
    pub(super) step: u64,
    /// The run's time, for a record that has its solution.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(super) seconds: f64,
    /// The seconds of the evaluation itself.
    #[serde(default)]
    pub(super) took: f32,
    /// The [fingerprint](BoundProblem::fingerprint) of the solution.
    pub(super) key: u64,
    /// In an asynchronous search, whose steps are the answers that came together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) turn: Option<Turn>,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl AnswerRecord {
    pub(super) fn new(solution: Option<Value>, evaluation: &Evaluation) -> Self {
        let detail = evaluation.detail.as_deref();
        Self {
            solution,
            objectives: evaluation.objectives.clone(),
            violation: evaluation.violation,
            constraints: detail.map(|it| it.constraints.clone()).unwrap_or_default(),
            outputs: detail.and_then(|it| it.outputs.as_deref().cloned()).unwrap_or_default(),
            error: evaluation.cause().map(str::to_owned),
            at: None,
        }
    }

    pub(super) fn has_answer(&self) -> bool {
        !self.objectives.is_empty()
    }

    pub(super) fn evaluation(&self) -> Evaluation {
        if !self.has_answer() {
            return self
                .error
                .as_ref()
                .map_or_else(Evaluation::skipped, Evaluation::skipped_because);
        }
        let mut evaluation =
            Evaluation::new(self.objectives.iter().copied()).with_violation(self.violation);
        if !self.constraints.is_empty() {
            evaluation = evaluation.with_constraints(self.constraints.iter().copied());
        }
        self.outputs.iter().fold(evaluation, |all, (name, it)| all.with_output(name, it.clone()))
    }

    /// `None` if it has no answer, or is not one of `problem`.
    pub(super) fn individual(&self, problem: &BoundProblem) -> Option<Individual> {
        let score = problem.to_score(&self.evaluation()).ok()??;
        Some(Individual::new(problem.decode(self.solution.clone()?).ok()?, score))
    }
}

pub(super) struct RecordFile {
    pub(super) path: PathBuf,
    /// What to call it in a message.
    name: &'static str,
    /// Opened by the first line.
    open: Mutex<Option<OpenFile>>,
}

struct OpenFile {
    file: File,
    /// The lines that are yet to be written.
    waiting: Vec<u8>,
    synced: Instant,
}

impl OpenFile {
    fn flush(&mut self) -> io::Result<()> {
        let written = self.file.write_all(&self.waiting);
        self.waiting.clear();
        written
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        let _ = self.flush();
    }
}

impl RecordFile {
    pub(super) fn new(path: PathBuf, name: &'static str) -> Self {
        Self { path, name, open: Mutex::default() }
    }

    /// What the file holds; nothing if there is none.
    pub(super) fn read(&self) -> Result<Vec<u8>> {
        std::fs::read(&self.path).or_else(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Ok(Vec::new()),
            _ => {
                Err(Error::input(format!("cannot read {}: {cause}", self.name)).in_file(&self.path))
            }
        })
    }

    /// Adds `record`, which took `seconds` to find, after the `header` if it is the first since the
    /// file was opened. The files that it is of no use without, `beside`, are synced with it.
    pub(super) fn append(
        &self,
        header: impl FnOnce() -> String,
        (record, seconds): (&AnswerRecord, f64),
        beside: &[PathBuf],
    ) -> Result<()> {
        let mut open = lock(&self.open);
        let append = || {
            let open = match &mut *open {
                Some(open) => open,
                none => {
                    let file = File::options().create(true).append(true).open(&self.path)?;
                    let mut waiting = Vec::from_iter((file.metadata()?.len() > 0).then_some(b'\n'));
                    waiting.extend(header().as_bytes());
                    none.insert(OpenFile { file, waiting, synced: Instant::now() })
                }
            };
            serde_json::to_writer(&mut open.waiting, record)?;
            open.waiting.push(b'\n');
            if record.solution.is_none() {
                return if open.waiting.len() < MOST_WAITING { Ok(()) } else { open.flush() };
            }
            open.flush()?;
            if open.synced.elapsed().as_secs_f64().max(seconds) >= SYNCING {
                open.file.sync_data()?;
                beside.iter().map(PathBuf::as_path).chain(self.path.parent()).for_each(sync);
                open.synced = Instant::now();
            }
            Ok(())
        };
        append().map_err(|cause: io::Error| {
            // The file is opened again, and so the line that was cut short is ended.
            open.take();
            Error::failure(format!("cannot write {}: {cause}", self.name)).in_file(&self.path)
        })
    }

    pub(super) fn remove(&self) {
        lock(&self.open).take();
        let _ = std::fs::remove_file(&self.path);
    }
}
