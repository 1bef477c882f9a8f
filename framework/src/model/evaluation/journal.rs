//! The journal: the answers that have come since the last checkpoint, and were worth writing down.
//!
//! A search is a function of its seed and its answers, so a resumed run asks for the same solutions
//! again, and is answered from here. They are looked up by the solution, since threads and
//! executors answer in any order, and since cheap answers are left out.

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::record::{AnswerRecord, Arrival, Key, RecordFile, key_of, lines};
use super::{Cache, lock};
use crate::base::Result;
use crate::base::text::Survives;
use crate::model::{BoundProblem, Individual};

/// The seconds of work that a kill may cost. Checkpoints see to that where they can; during a
/// longer step, all but the cheapest answers are written down.
const MOST_AT_RISK: f64 = 1.0;

pub(crate) struct Journal {
    /// `None` for a resumed run that saves nothing.
    file: Option<RecordFile>,
    /// The files without which it cannot be replayed, and that are yet to be synced.
    unsynced: Vec<PathBuf>,
    /// Whether it keeps the answers from before the checkpoint too, for a cache that has no file.
    keeps_all: bool,
    step: u64,
    /// The run's time at the last checkpoint.
    saved_at: f64,
    /// What an earlier process had been answered after the checkpoint, and this one has yet to ask.
    unreplayed: Mutex<HashMap<Key, VecDeque<AnswerRecord>>>,
    /// When the last of that came, for as long as the replay goes on.
    replay_end: Option<Arrival>,
}

impl Journal {
    /// An empty journal. A run that saves gives its checkpoint file, and those that are unsynced.
    pub(crate) fn new(files: Option<(&Path, Vec<PathBuf>)>, cache: Option<&Cache>) -> Self {
        let (checkpoint, unsynced) = files.unzip();
        Self {
            file: checkpoint.map(Self::file),
            unsynced: unsynced.unwrap_or_default(),
            keeps_all: cache.is_some_and(|cache| !cache.has_file()),
            step: 0,
            saved_at: 0.0,
            unreplayed: Mutex::default(),
            replay_end: None,
        }
    }

    fn file(checkpoint: &Path) -> RecordFile {
        RecordFile::new(Self::path(checkpoint), "the journal")
    }

    /// Where the journal of `checkpoint` lies.
    pub(crate) fn path(checkpoint: &Path) -> PathBuf {
        let path = checkpoint.with_extension("journal");
        if path == checkpoint { checkpoint.with_added_extension("journal") } else { path }
    }

    /// Takes up the journal of `checkpoint`, which counts so many `evaluations` and `seconds`.
    pub(crate) fn replay(
        &mut self,
        checkpoint: &Path,
        (evaluations, seconds): (u64, f64),
        cache: Option<&Cache>,
    ) -> Result<()> {
        let content = Self::file(checkpoint).read()?;
        let mut unreplayed = lock(&self.unreplayed);
        self.saved_at = seconds;
        // A line that cannot be read was cut short by a kill, a full disk or a power cut.
        let records = lines(&content).filter_map(|(_, line)| serde_json::from_slice(line).ok());
        for record in records.collect::<Vec<AnswerRecord>>() {
            let key = key_of(&record.solution);
            cache.inspect(|cache| cache.remember(key, &record));
            if let Some(at) = record.at.filter(|at| at.step >= evaluations) {
                let end = self.replay_end.get_or_insert(at);
                (end.step, end.seconds) = (end.step.max(at.step), end.seconds.max(at.seconds));
                unreplayed.entry(key).or_default().push_back(record);
            }
        }
        Ok(())
    }

    pub(crate) fn is_replaying(&self) -> bool {
        self.replay_end.is_some()
    }

    /// Whether a run with so many `evaluations` has done every step that is to be replayed.
    pub(crate) fn is_replayed_by(&self, evaluations: u64) -> bool {
        self.replay_end.is_some_and(|end| evaluations > end.step)
    }

    /// The run's time when the last answer to replay came.
    pub(crate) fn replayed_seconds(&self) -> f64 {
        self.replay_end.map_or(0.0, |end| end.seconds)
    }

    /// The answers that have not been asked for again, in the order in which they came.
    pub(crate) fn unreplayed(&self, problem: &BoundProblem) -> Vec<Individual> {
        let unreplayed = lock(&self.unreplayed);
        let mut records = Vec::from_iter(unreplayed.values().flatten());
        let seconds = |record: &AnswerRecord| record.at.unwrap_or_default().seconds;
        records.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        records.into_iter().filter_map(|record| record.individual(problem)).collect()
    }

    pub(crate) fn end_replay(&mut self) {
        (self.unreplayed, self.replay_end) = Default::default();
    }

    pub(super) fn recall(&self, key: Key) -> Option<AnswerRecord> {
        lock(&self.unreplayed).get_mut(&key)?.pop_front()
    }

    pub(super) fn begin_step(&mut self, evaluations: u64) {
        self.step = evaluations;
    }

    /// Whether the work since the last checkpoint is too much to lose, at the run's time `seconds`.
    pub(super) fn is_checkpoint_overdue(&self, seconds: f64) -> bool {
        seconds - self.saved_at > MOST_AT_RISK
    }

    /// Adds a `record` that `took` so many seconds, and came at the run's time `seconds`.
    pub(super) fn append(&self, mut record: AnswerRecord, took: f64, seconds: f64) -> Result<()> {
        record.at = Some(Arrival { step: self.step, seconds });
        self.file
            .as_ref()
            .map_or(Ok(()), |file| file.append(String::new, (&record, took), &self.unsynced))
    }

    /// Drops the answers that the checkpoint of the run's time `seconds` has made needless.
    pub(crate) fn follow_checkpoint(&mut self, seconds: f64, survives: Survives) {
        self.saved_at = seconds;
        self.unsynced.retain(|_| survives == Survives::Kill);
        if !self.keeps_all {
            self.remove();
        }
    }

    pub(crate) fn remove(&self) {
        self.file.iter().for_each(RecordFile::remove);
    }
}
