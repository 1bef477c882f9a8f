//! The saved runs of a tuning. Each process appends a line for each of its runs to a file of its own,
//! and reads those of all. A line that a kill has cut short counts for nothing.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use heurikit_framework::text::{FolderLock, make_folder, write_whole};
use heurikit_framework::{Error, Result};
use serde::{Deserialize, Serialize};

use super::cost::RunCost;

const RUNS: &str = "runs";
const ENDING: &str = "jsonl";
/// The file that counts how often the tuning was started again after failures.
const ATTEMPT: &str = "attempt";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct LoggedRun {
    /// A hash of the recipe, the content of its files, the seed and what it was measured against.
    pub run: String,
    pub cost: RunCost,
    pub seconds: f64,
    /// A hash of the executable that made it.
    pub program: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Of a run that failed: the start of the tuning that made it. A later one makes it again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attempt: Option<u64>,
    /// Of a run that sets a scale: the least and the greatest cost on its front, in each objective.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranges: Vec<(f64, f64)>,
}

/// Has the runs that have failed so far in the tuning at `home` made again, since their cause may have
/// passed; but not while another process that shares the `lock` is going by those failures.
pub(super) fn forget_failures(home: &Path, lock: &FolderLock) -> Result<()> {
    let journal = RunLog::open(home)?;
    if journal.lines.values().any(|line| line.error.is_some()) && lock.is_alone() {
        write_whole(journal.folder.join(ATTEMPT), format!("{}\n", journal.attempt + 1))?;
    }
    Ok(())
}

fn attempt(folder: &Path) -> u64 {
    let count = fs::read_to_string(folder.join(ATTEMPT)).ok();
    count.and_then(|count| count.trim().parse::<u32>().ok()).map_or(0, u64::from)
}

pub(super) struct RunLog {
    pub folder: PathBuf,
    attempt: u64,
    pub lines: BTreeMap<String, LoggedRun>,
    /// How much of each file has been read.
    read: BTreeMap<PathBuf, u64>,
    own: PathBuf,
}

impl RunLog {
    /// That of the tuning at `home`.
    pub fn open(home: &Path) -> Result<Self> {
        let folder = home.join(RUNS);
        make_folder(&folder)?;
        let mut journal = Self {
            attempt: attempt(&folder),
            own: folder.join(format!("{}.{ENDING}", FolderLock::unique_work())),
            folder,
            lines: BTreeMap::new(),
            read: BTreeMap::new(),
        };
        journal.refresh();
        Ok(journal)
    }

    /// Reads what has been added since the last time.
    pub fn refresh(&mut self) {
        let paths =
            self.folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let is_of_another = |path: &PathBuf| {
            *path != self.own && path.extension().is_some_and(|ending| ending == ENDING)
        };
        for path in paths.filter(is_of_another) {
            let (mut added, offset) = (Vec::new(), self.read.entry(path.clone()).or_default());
            let _ = File::open(&path).and_then(|mut file| {
                file.seek(SeekFrom::Start(*offset))?;
                file.read_to_end(&mut added)
            });
            for text in
                added.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n"))
            {
                *offset += text.len() as u64;
                if let Ok(line) = serde_json::from_slice::<LoggedRun>(text)
                    && line.attempt.is_none_or(|attempt| attempt >= self.attempt)
                {
                    self.lines.entry(line.run.clone()).or_insert(line);
                }
            }
        }
    }

    /// Saves `line`, unless another process has saved the run meanwhile: all have to go by one cost.
    pub fn add(&mut self, mut line: LoggedRun) -> Result<()> {
        self.refresh();
        if self.lines.contains_key(&line.run) {
            return Ok(());
        }
        line.attempt = line.error.is_some().then_some(self.attempt);
        // NFS shows a line to other machines only once the file is closed.
        let append = || {
            let mut file = File::options().append(true).create(true).open(&self.own)?;
            file.write_all((serde_json::to_string(&line)? + "\n").as_bytes())
        };
        append().map_err(|cause| {
            Error::failure(format!("cannot save a run: {cause}")).in_file(&self.folder)
        })?;
        self.lines.insert(line.run.clone(), line);
        Ok(())
    }
}
