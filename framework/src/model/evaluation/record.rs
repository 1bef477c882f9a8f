//! A solution with its answer as a line of JSON, and the files of such lines that the journal and
//! the cache keep. A line is added by one write, so a crash loses at most the one being written.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use xxhash_rust::xxh3::xxh3_128;

use super::lock;
use crate::base::text::sync;
use crate::base::{Error, Result, Values};
use crate::model::{BoundProblem, Evaluation, Individual};

/// Lines outlast a kill at once. To outlast a power cut they are synced, once they hold so
/// many seconds of work.
const SYNCING: f64 = 1.0;

/// What a solution is looked up by: a hash of its JSON form.
pub(super) type Key = u128;

pub(super) fn key_of(encoded: &Value) -> Key {
    xxh3_128(encoded.to_string().as_bytes())
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct AnswerRecord {
    pub(super) solution: Value,
    /// In their natural sign. There are none if the evaluation failed or was given up.
    objectives: Values,
    #[serde(default)]
    violation: f64,
    #[serde(default, skip_serializing_if = "Values::is_empty")]
    constraints: Values,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    outputs: Map<String, Value>,
    /// In a journal, when it came.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) at: Option<Arrival>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Arrival {
    /// The step of the run, named by the evaluations before it.
    pub(super) step: u64,
    pub(super) seconds: f64,
}

impl AnswerRecord {
    pub(super) fn new(solution: Value, evaluation: &Evaluation) -> Self {
        let detail = evaluation.detail.as_deref();
        Self {
            solution,
            objectives: evaluation.objectives.clone(),
            violation: evaluation.violation,
            constraints: detail.map(|it| it.constraints.clone()).unwrap_or_default(),
            outputs: detail.and_then(|it| it.outputs.as_deref().cloned()).unwrap_or_default(),
            at: None,
        }
    }

    pub(super) fn has_answer(&self) -> bool {
        !self.objectives.is_empty()
    }

    pub(super) fn evaluation(&self) -> Evaluation {
        if !self.has_answer() {
            return Evaluation::skipped();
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
        Some(Individual::new(problem.decode(self.solution.clone()).ok()?, score))
    }
}

pub(super) struct RecordFile {
    pub(super) path: PathBuf,
    /// What to call it in a message.
    name: &'static str,
    /// Opened by the first line, with the time of its last sync.
    open: Mutex<Option<(File, Instant)>>,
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
        // After a failure the file is opened again, and so the line that was cut short is ended.
        let mut append = || {
            let mut line = Vec::new();
            let (mut file, mut synced) = match open.take() {
                Some(open) => open,
                None => {
                    let file = File::options().create(true).append(true).open(&self.path)?;
                    line.extend((file.metadata()?.len() > 0).then_some(b'\n'));
                    line.extend(header().as_bytes());
                    (file, Instant::now())
                }
            };
            serde_json::to_writer(&mut line, record)?;
            line.push(b'\n');
            file.write_all(&line)?;
            if synced.elapsed().as_secs_f64().max(seconds) >= SYNCING {
                file.sync_data()?;
                beside.iter().map(PathBuf::as_path).chain(self.path.parent()).for_each(sync);
                synced = Instant::now();
            }
            *open = Some((file, synced));
            Ok(())
        };
        append().map_err(|cause: io::Error| {
            Error::failure(format!("cannot write {}: {cause}", self.name)).in_file(&self.path)
        })
    }

    pub(super) fn remove(&self) {
        lock(&self.open).take();
        let _ = std::fs::remove_file(&self.path);
    }
}

/// The lines of `content` that are not blank, each with its number from 1.
pub(super) fn lines(content: &[u8]) -> impl DoubleEndedIterator<Item = (usize, &[u8])> {
    let content = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(content);
    let lines = Vec::from_iter((1..).zip(content.split(|&byte| byte == b'\n')));
    lines.into_iter().filter(|(_, line)| !line.trim_ascii().is_empty())
}
