//! The journal: the answers that have come since the last checkpoint, and were worth writing down.
//!
//! A search is a function of its seed and its answers, so a resumed run asks for the same solutions
//! again, and is answered from here. They are looked up by the solution, since threads and
//! executors answer in any order, and since cheap answers are left out. An asynchronous search
//! follows their order instead, and keeps them all, so that it can be replayed from its start.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::record::{AnswerRecord, Arrival, RecordFile};
use super::{Cache, Turn, lock};
use crate::base::text::{Survives, write_file};
use crate::base::{Error, Result};
use crate::runtime::{BoundProblem, Individual};

/// The seconds of work that a kill may cost. Checkpoints see to that where they can; during a
/// longer step, all but the cheapest answers are written down.
const MOST_AT_RISK: f64 = 1.0;

pub(crate) struct Journal {
    /// `None` for a resumed run that saves nothing.
    file: Option<RecordFile>,
    /// The files without which it cannot be replayed, and that are yet to be synced.
    unsynced: Vec<PathBuf>,
    /// The first checkpoint and its path, if that is to be written only when an answer is.
    deferred: Mutex<Option<(PathBuf, Vec<u8>)>>,
    /// Whether it keeps the answers from before the checkpoint too.
    keeps_all: bool,
    /// Whether it is that of another run, which this one repeats and does not go beyond.
    pub(super) is_followed: bool,
    step: u64,
    turn: Option<Turn>,
    /// The run's time at the last checkpoint.
    saved_at: f64,
    /// The file as an earlier process has left it.
    replayed: Vec<u8>,
    /// The answers in it that this one has yet to ask for: each one's key, and where its line starts.
    unreplayed: Mutex<BTreeSet<(u64, usize)>>,
    /// Those of them that had a turn, in their order.
    turns: Mutex<VecDeque<(Arrival, usize)>>,
    /// When the last of that came, for as long as the replay goes on.
    replay_end: Option<Arrival>,
}

impl Journal {
    /// An empty journal. A run that saves gives its checkpoint file, and those that are unsynced.
    pub(crate) fn new(files: Option<(&Path, Vec<PathBuf>)>, keeps_all: bool) -> Self {
        let (checkpoint, unsynced) = files.unzip();
        Self {
            file: checkpoint.map(Self::file),
            unsynced: unsynced.unwrap_or_default(),
            keeps_all,
            deferred: Mutex::default(),
            is_followed: false,
            step: 0,
            turn: None,
            turns: Mutex::default(),
            saved_at: 0.0,
            replayed: Vec::new(),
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
        (self.replayed, self.saved_at) = (Self::file(checkpoint).read()?, seconds);
        let ends = self.replayed.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
        for start in [0].into_iter().chain(ends.map(|(end, _)| end + 1)) {
            let Some(record) = self.record_at(start) else { continue };
            cache.inspect(|cache| cache.remember(&record));
            if let Some(at) = record.at.filter(|at| at.step >= evaluations) {
                let end = self.replay_end.get_or_insert(at);
                (end.step, end.seconds) = (end.step.max(at.step), end.seconds.max(at.seconds));
                lock(&self.unreplayed).insert((at.key, start));
                lock(&self.turns).extend(at.turn.map(|_| (at, start)));
            }
        }
        Ok(())
    }

    /// Makes the journal of an asynchronous run's `checkpoint` that of this one, which has yet to start.
    pub(crate) fn follow(&mut self, checkpoint: &Path) -> Result<()> {
        self.is_followed = true;
        self.replay(checkpoint, (0, 0.0), None)?;
        if lock(&self.turns).front().is_none_or(|(first, _)| first.step > 0) {
            let error = Error::input("there is no journal of an asynchronous search to replay");
            return Err(error.in_file(Self::path(checkpoint)));
        }
        let Some(file) = &self.file else { return Ok(()) };
        write_file(&file.path, Survives::Kill, |out| out.write_all(&self.replayed))
    }

    /// `None` for a line that was cut short by a kill, a full disk or a power cut.
    fn record_at(&self, start: usize) -> Option<AnswerRecord> {
        serde_json::from_slice(self.replayed[start..].split(|&byte| byte == b'\n').next()?).ok()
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

    /// The solutions that have not been asked for again, in the order in which they came.
    pub(crate) fn unreplayed(&self, problem: &BoundProblem) -> Vec<Individual> {
        let starts = BTreeSet::from_iter(lock(&self.unreplayed).iter().map(|&(_, start)| start));
        starts.into_iter().filter_map(|start| self.record_at(start)?.individual(problem)).collect()
    }

    pub(crate) fn end_replay(&mut self) {
        (self.replayed, self.unreplayed, self.turns, self.replay_end) = Default::default();
    }

    pub(super) fn recall(&self, key: u64) -> Option<AnswerRecord> {
        let mut unreplayed = lock(&self.unreplayed);
        let first = *unreplayed.range((key, 0)..=(key, usize::MAX)).next()?;
        unreplayed.remove(&first);
        self.record_at(first.1)
    }

    pub(super) fn next_turn(&self) -> Option<Turn> {
        lock(&self.turns).front()?.0.turn
    }

    /// Up to `most` of the answers that came together next.
    pub(super) fn take_turns(&self, most: u64) -> Vec<(Turn, AnswerRecord)> {
        let mut turns = lock(&self.turns);
        let step = turns.front().map(|(at, _)| at.step);
        let together = std::iter::from_fn(|| turns.pop_front_if(|(at, _)| Some(at.step) == step));
        let take = |(at, start): (Arrival, usize)| {
            lock(&self.unreplayed).remove(&(at.key, start));
            at.turn.zip(self.record_at(start))
        };
        together.take(usize::try_from(most).unwrap_or(usize::MAX)).filter_map(take).collect()
    }

    pub(super) fn begin_step(&mut self, evaluations: u64, turn: Option<Turn>) {
        (self.step, self.turn) = (evaluations, turn);
    }

    /// Whether the work since the last checkpoint is too much to lose, at the run's time `seconds`.
    pub(super) fn is_checkpoint_overdue(&self, seconds: f64) -> bool {
        seconds - self.saved_at > MOST_AT_RISK
    }

    /// Adds the `record` for the solution `key`. It `took` so many seconds, and came at the run's
    /// time `seconds`.
    pub(super) fn append(
        &self,
        mut record: AnswerRecord,
        key: u64,
        took: f64,
        seconds: f64,
    ) -> Result<()> {
        if let Some((path, checkpoint)) = lock(&self.deferred).take() {
            write_file(&path, Survives::Kill, |out| out.write_all(&checkpoint))?;
        }
        record.at =
            Some(Arrival { step: self.step, seconds, took: took as f32, key, turn: self.turn });
        self.file
            .as_ref()
            .map_or(Ok(()), |file| file.append(String::new, (&record, took), &self.unsynced))
    }

    /// Has the first `checkpoint` written to `path` before the first answer, if one comes.
    pub(crate) fn defer(&mut self, path: PathBuf, checkpoint: Vec<u8>) {
        self.deferred = Mutex::new(Some((path, checkpoint)));
    }

    /// Drops the answers that the checkpoint of the run's time `seconds` has made needless.
    pub(crate) fn follow_checkpoint(&mut self, seconds: f64, survives: Survives) {
        (self.saved_at, self.deferred) = (seconds, Mutex::default());
        self.unsynced.retain(|_| survives == Survives::Kill);
        if !self.keeps_all {
            self.remove();
        }
    }

    pub(crate) fn remove(&self) {
        self.file.iter().for_each(RecordFile::remove);
    }
}
