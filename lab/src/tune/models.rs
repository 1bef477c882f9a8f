//! Keeps a tuning to the models that made its saved runs: `models/` has a sample of each problem.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};

use heurikit_framework::recipe::Document;
use heurikit_framework::text::{Text, make_folder, write_whole_with};
use heurikit_framework::{Error, Outcome, Recipe, Result};
use serde::{Deserialize, Serialize};

use crate::bench::directories::resolved;
use crate::bench::model::{ModelSample, refusal};
use crate::bench::{Benchmark, neutral};

const MODELS: &str = "models";

#[derive(Serialize, Deserialize)]
struct SavedModel {
    sample: ModelSample,
    /// Where the tuning's folder was, and the folders that the problem named.
    home: PathBuf,
    directories: Vec<PathBuf>,
}

/// The model of one instance.
pub(super) struct InstanceModel<'a> {
    benchmark: &'a Benchmark,
    instance: usize,
    document: Document,
    /// The problem alone.
    problem: Recipe,
    home: PathBuf,
    file: PathBuf,
}

impl<'a> InstanceModel<'a> {
    pub fn new(benchmark: &'a Benchmark, instance: usize, home: &Path) -> Result<Self> {
        let document = benchmark.document(instance, 0, 1)?;
        let mut alone = document.instead("{}")?;
        document.part("problem").map_or(Ok(()), |problem| alone.put(&["problem"], problem))?;
        let problem = neutral::stripped(&alone, &Recipe::new(alone.clone())?);
        let file = home.join(MODELS).join(format!("{}.json", benchmark.cell_name(&problem)));
        Ok(Self { benchmark, instance, document, problem, home: home.to_owned(), file })
    }

    /// Fails if the saved runs had another model; see [`ModelSample::check`].
    pub fn check(&self, interrupt: Option<&AtomicBool>) -> Result<()> {
        let Some(saved) = self.saved() else { return Ok(()) };
        let name = &self.benchmark.manifest.instances[self.instance].label.name;
        let checked = self.check_directories(&saved);
        let checked = checked.and_then(|()| saved.sample.check(&self.document, interrupt));
        checked.map_err(|error| refusal(&error, &format!("`{name}`"), None).in_file(&self.home))
    }

    /// A project may move as a whole, or be copied with its results.
    fn check_directories(&self, saved: &SavedModel) -> Result<()> {
        let mut pairs = self.problem.folders().zip(&saved.directories);
        match pairs.find(|((_, now), then)| resolved(now) != **then && then.is_dir()) {
            Some(((key, _), then)) if saved.home == resolved(&self.home) => {
                Err(Error::input(format!("their `{key}` was {}", then.display())))
            }
            _ => Ok(()),
        }
    }

    /// Saves what `outcome` shows of the model, unless an answer is saved already.
    fn save(&self, outcome: &Outcome) -> Result<()> {
        let has_answer = self.saved().is_some_and(|saved| saved.sample.answer.is_some());
        if has_answer { Ok(()) } else { self.write(ModelSample::of(outcome)) }
    }

    /// Saves the model's scripts, if the runs were saved with no sample.
    pub fn save_sources(&self) -> Result<()> {
        let sources = self.benchmark.sources(self.instance, 0).filter(|_| !self.file.exists());
        sources.map_or(Ok(()), |sources| self.write(ModelSample::of_sources(sources.clone())))
    }

    fn saved(&self) -> Option<SavedModel> {
        Text::read(&self.file).ok()?.json().ok()
    }

    fn write(&self, sample: ModelSample) -> Result<()> {
        let directories = self.problem.folders().map(|(_, path)| resolved(path)).collect();
        let saved = SavedModel { sample, home: resolved(&self.home), directories };
        make_folder(&self.home.join(MODELS))?;
        write_whole_with(&self.file, |out| Ok(serde_json::to_writer(out, &saved)?))
    }
}

/// Saves a sample from the first run on each instance that has a solution.
pub(super) struct Sampler {
    home: PathBuf,
    /// The fingerprints of the instances that have had such a run.
    done: Mutex<BTreeSet<String>>,
}

impl Sampler {
    pub fn new(home: &Path) -> Self {
        Self { home: home.to_owned(), done: Mutex::default() }
    }

    pub fn offer(&self, benchmark: &Benchmark, instance: usize, outcome: &Outcome) -> Result<()> {
        let name = &benchmark.manifest.instances[instance].cells[0].fingerprint;
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        if !outcome.front.is_empty() && done.insert(name.clone()) {
            InstanceModel::new(benchmark, instance, &self.home)?.save(outcome)?;
        }
        Ok(())
    }
}
