//! Where and when a run saves its checkpoints.

use std::fs::File;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::Value;

use super::checkpoint::{self, Borrowed, Checkpoint};
use crate::base::text::{FolderLock, Survives, make_folder, sync, write_file};
use crate::base::{Error, Result};

/// Checkpoints are put off so that they take at most this share of the time.
pub(super) const SAVING_SHARE: f64 = 0.02;

pub(crate) struct Saving {
    pub(super) path: PathBuf,
    every: Duration,
    due: Instant,
    /// What the checkpoint holds a resumed run to.
    pub(crate) identity: Option<Value>,
    /// The file of the recipe and its text, to be written once the run is sure to start.
    pub(crate) recipe: Option<(PathBuf, String)>,
    /// That file, until it is as safe as a checkpoint.
    unsynced: Option<PathBuf>,
    /// Whether the files are of no use once the outcome of the whole run is stored.
    pub(super) is_temporary: bool,
    pub(crate) lock: Option<Arc<FolderLock>>,
}

impl Saving {
    pub(crate) fn new(path: PathBuf, every: Duration) -> Self {
        Self {
            path,
            every,
            due: Instant::now() + every,
            identity: None,
            recipe: None,
            unsynced: None,
            is_temporary: false,
            lock: None,
        }
    }

    /// The files that the start of a new run leaves unsynced, so that a short one does not wait.
    pub(super) fn first_files(&self) -> Vec<PathBuf> {
        self.recipe.iter().map(|(path, _)| path).chain([&self.path]).cloned().collect()
    }

    pub(super) fn begin(&mut self, survives: Survives) -> Result<()> {
        self.due = Instant::now() + self.every;
        let Some((path, text)) = self.recipe.take() else { return Ok(()) };
        path.parent().map_or(Ok(()), make_folder)?;
        write_file(&path, survives, |out| out.write_all(text.as_bytes()))?;
        self.unsynced = (survives == Survives::Kill).then_some(path);
        Ok(())
    }

    /// Writes the `checkpoint` of a search under ask and tell.
    pub(super) fn save_search(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.begin(Survives::PowerCut)?;
        checkpoint.write(&self.path, self.identity.as_ref())
    }

    /// Adds a line to that for each of `events`.
    pub(super) fn append(&self, events: &[impl Serialize]) -> Result<()> {
        let append = || {
            let mut lines = Vec::new();
            for event in events {
                serde_json::to_writer(&mut lines, event)?;
                lines.push(b'\n');
            }
            let mut file = File::options().append(true).open(&self.path)?;
            file.write_all(&lines).and_then(|()| file.sync_data())
        };
        append().map_err(|cause: io::Error| {
            Error::failure(format!("cannot save the search: {cause}")).in_file(&self.path)
        })
    }

    pub(super) fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    pub(super) fn save(&mut self, snapshot: &Borrowed, survives: Survives) -> Result<()> {
        let began = Instant::now();
        self.unsynced.take_if(|_| survives == Survives::PowerCut).inspect(|path| sync(path));
        checkpoint::write(&self.path, survives, self.identity.as_ref(), snapshot)?;
        self.due = Instant::now() + self.every.max(began.elapsed().div_f64(SAVING_SHARE));
        Ok(())
    }
}
