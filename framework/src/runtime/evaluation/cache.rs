//! Remembers answers, so that a costly solution is evaluated once. In a cache file, each run begins
//! its part with a line that says which model it has.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use serde::{Deserialize, Serialize};

use super::record::{AnswerRecord, Key, RecordFile, key_of};
use super::{Sources, lock, witness};
use crate::base::{Error, Result};
use crate::model::Evaluation;
use crate::runtime::{BoundProblem, Individual};

/// The answers that a problem has given. Every run of a problem that
/// [has one](crate::Problem::cache) asks it first. A failure is not remembered.
#[derive(Default)]
pub struct Cache {
    answers: Mutex<HashMap<Key, Evaluation>>,
    /// A thread holds a solution's turn while it evaluates, so that another does not do so too.
    turns: Mutex<HashMap<Key, Arc<Mutex<()>>>>,
    hits: AtomicU64,
    on_disk: Option<CacheFile>,
}

struct CacheFile {
    file: RecordFile,
    model: String,
    directory: Option<PathBuf>,
    /// Once it has been read: the sources and an answer to check the model by.
    loaded: OnceLock<Result<(Sources, Option<Individual>)>>,
    /// Set once the model has given that answer again.
    is_confirmed: OnceLock<()>,
}

#[derive(Serialize, Deserialize)]
struct CacheHeader {
    model: String,
    #[serde(default)]
    sources: Sources,
    /// Where the model runs, as seen from the file, so that the two can move together.
    directory: Option<PathBuf>,
}

const ADVICE: &str = "delete the file, or give `cache` another name; \
    `warm_start` starts a run from the solutions of an earlier one";

impl Cache {
    /// A cache that keeps its answers from run to run in the file at `path`, which need not exist
    /// yet. The file is refused if it is of another `model`, which is a hash of the settings that
    /// answers depend on, or if the model has changed or runs in another `directory`.
    pub fn in_file(path: PathBuf, model: String, directory: &Path) -> Result<Self> {
        let Some(folder) = path.parent().and_then(|folder| folder.canonicalize().ok()) else {
            let message = format!("the folder of {} does not exist", path.display());
            return Err(Error::parameter("cache", message));
        };
        let directory = directory.canonicalize().ok();
        let directory = directory.and_then(|directory| pathdiff::diff_paths(directory, folder));
        let on_disk = CacheFile {
            file: RecordFile::new(path, "the cache"),
            model,
            directory,
            loaded: OnceLock::new(),
            is_confirmed: OnceLock::new(),
        };
        Ok(Self { on_disk: Some(on_disk), ..Self::default() })
    }

    /// How many evaluations it has saved.
    pub fn hits(&self) -> u64 {
        self.hits.load(Relaxed)
    }

    pub(crate) fn has_file(&self) -> bool {
        self.on_disk.is_some()
    }

    /// Reads the file, unless that has been done. Nothing is evaluated.
    pub(crate) fn load(&self, problem: &BoundProblem) -> Result<(Sources, Option<Individual>)> {
        let Some(on_disk) = &self.on_disk else { return Ok(Default::default()) };
        let load = || {
            let (records, sources) = on_disk.records(&on_disk.file.read()?, problem)?;
            records.iter().for_each(|record| self.remember(record));
            let known = records.iter().filter_map(|record| record.individual(problem));
            Ok((sources, witness(&Vec::from_iter(known))))
        };
        on_disk.loaded.get_or_init(load).clone()
    }

    /// Fails if the model no longer gives the answers in the file. If one of them is that of the
    /// `checked` solution, the model need not be asked again.
    pub(crate) fn check_unchanged(
        &self,
        problem: &BoundProblem,
        checked: Option<&Individual>,
        is_noisy: bool,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<()> {
        let unconfirmed = self.on_disk.as_ref().filter(|it| it.is_confirmed.get().is_none());
        let (Some(on_disk), (sources, known)) = (unconfirmed, self.load(problem)?) else {
            return Ok(());
        };
        let is_held = |checked: &Individual| {
            let key = key_of(&problem.encode(checked.solution()));
            lock(&self.answers)
                .get(&key)
                .is_some_and(|it| it.objectives() == problem.natural(checked.score()))
        };
        let known = known.filter(|_| !(sources.is_empty() && checked.is_some_and(is_held)));
        problem.check_unchanged(&sources, known.as_ref(), is_noisy, cancelled).map_err(
            |error| match error.is_input() {
                true => error.in_file(&on_disk.file.path).help(ADVICE),
                false => error,
            },
        )?;
        if !cancelled() {
            on_disk.is_confirmed.get_or_init(|| ());
        }
        Ok(())
    }

    /// Does `work` while no other thread does any for the same `key`.
    pub(super) fn in_turn(&self, key: Key, work: impl FnOnce()) {
        let turn = Arc::clone(lock(&self.turns).entry(key).or_default());
        let held = lock(&turn);
        work();
        drop(held);
        let mut turns = lock(&self.turns);
        // The map has one, and this thread the other.
        if Arc::strong_count(&turn) == 2 {
            turns.remove(&key);
        }
    }

    pub(super) fn recall(&self, key: Key) -> Option<Evaluation> {
        let known = lock(&self.answers).get(&key).cloned();
        known.inspect(|_| _ = self.hits.fetch_add(1, Relaxed))
    }

    pub(super) fn remember(&self, record: &AnswerRecord) {
        if let Some(key) = record.solution.as_ref().filter(|_| record.has_answer()).map(key_of) {
            lock(&self.answers).entry(key).or_insert_with(|| record.evaluation());
        }
    }

    /// Remembers a new `record`, which took `seconds`, and adds it to the file.
    pub(super) fn add(
        &self,
        record: &AnswerRecord,
        seconds: f64,
        problem: &BoundProblem,
    ) -> Result<()> {
        self.remember(record);
        self.on_disk.as_ref().filter(|_| record.has_answer()).map_or(Ok(()), |on_disk| {
            let header =
                || serde_json::to_string(&on_disk.header(problem)).unwrap_or_default() + "\n";
            on_disk.file.append(header, (record, seconds), &[])
        })
    }
}

impl CacheFile {
    fn header(&self, problem: &BoundProblem) -> CacheHeader {
        let (model, directory) = (self.model.clone(), self.directory.clone());
        CacheHeader { model, sources: problem.sources(), directory }
    }

    /// The answers in `content`, and the sources of a part of it that may be of another model.
    fn records(
        &self,
        content: &[u8],
        problem: &BoundProblem,
    ) -> Result<(Vec<AnswerRecord>, Sources)> {
        let (mut records, mut has_begun) = (Vec::new(), false);
        let (now, mut doubtful) = (self.header(problem), Sources::default());
        let content = content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(content);
        let lines = (1..).zip(content.split(|&byte| byte == b'\n'));
        for (number, line) in lines.filter(|(_, line)| !line.trim_ascii().is_empty()) {
            let refuse = |cause: &str| {
                let error = Error::input(cause).in_file(&self.file.path);
                error.on_line(number, &String::from_utf8_lossy(line)).help(ADVICE)
            };
            match serde_json::from_slice::<AnswerRecord>(line) {
                Ok(record) if has_begun && record.solution.is_some() => {
                    problem.to_score(&record.evaluation()).map_err(|it| refuse(it.message()))?;
                    records.push(record);
                }
                _ => match serde_json::from_slice::<CacheHeader>(line) {
                    Ok(header) => {
                        header.change_to(&now).map_or(Ok(()), |it| Err(refuse(&it)))?;
                        has_begun = true;
                        if header.sources.differing(&now.sources).next().is_some() {
                            doubtful = header.sources;
                        }
                    }
                    // A line that a crash cut short.
                    Err(cause) if cause.is_eof() && line.starts_with(b"{") => {}
                    Err(_) => return Err(refuse("this is not a line of a cache file")),
                },
            }
        }
        Ok((records, doubtful))
    }
}

impl CacheHeader {
    fn change_to(&self, now: &Self) -> Option<String> {
        if self.directory.is_some() && self.directory != now.directory {
            return Some("this cache was made by a model in another `directory`".to_owned());
        }
        let settings = "the command, the objectives, the constraints or a file of `depends_on`";
        let what =
            self.sources.changed(&now.sources).or((self.model != now.model).then_some(settings))?;
        Some(format!("{what} has changed since this cache was made"))
    }
}
