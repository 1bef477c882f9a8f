//! Where and when a run saves its checkpoints.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::checkpoint::{self, Borrowed};
use crate::base::Result;
use crate::base::text::{FolderLock, Survives, make_folder, sync, write_file};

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
