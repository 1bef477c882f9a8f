//! What a run saves of its model, so that a later command can tell whether the model has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use heurikit_framework::folder::FrontEntry;
use heurikit_framework::recipe::Document;
use heurikit_framework::text::FolderLock;
use heurikit_framework::{Error, Individual, Outcome, Recipe, Result, Sources};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::record::RunRecord;
use super::work::Work;

/// The runs of one process had the same model, so one of them can be checked for all.
static SESSION: LazyLock<String> = LazyLock::new(FolderLock::unique_work);

/// Runs that were saved before there was such a thing have the default.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct ModelSample {
    session: Option<String>,
    #[serde(skip_serializing_if = "Sources::is_empty")]
    sources: Sources,
    /// A solution with the model's answer, as in `result.json`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer: Option<Value>,
}

impl ModelSample {
    pub fn of(outcome: &Outcome) -> Self {
        let problem = &outcome.problem;
        let answer = |member: &Individual| {
            json!({
                "objectives": problem.natural(member.score()),
                "violation": member.score().violation(),
                "constraints": member.score().constraints(),
                "solution": problem.encode(member.solution()),
            })
        };
        // The ends of a front are the least typical of it.
        let answers = Vec::from_iter(outcome.front.iter().filter(|it| !it.score().is_known()));
        let answer = answers.get(answers.len() / 2).copied().map(answer);
        Self { session: Some(SESSION.clone()), sources: problem.sources(), answer }
    }

    pub fn of_sources(sources: Sources) -> Self {
        Self { sources, ..Self::default() }
    }

    /// Fails if the problem of `document` is another model. Only with an `interrupt` is it asked for
    /// its answer again; otherwise its scripts are compared, and nothing is run.
    pub fn check(&self, document: &Document, interrupt: Option<&AtomicBool>) -> Result<()> {
        let answer = self.answer.as_ref().filter(|_| interrupt.is_some());
        if answer.is_none() && self.sources.is_empty() {
            return Ok(());
        }
        let problem = Recipe::new(document.clone())?.problem()?;
        let known = answer.and_then(|answer| {
            serde_json::from_str::<FrontEntry>(&answer.to_string()).ok()?.individual(&problem).ok()
        });
        let is_noisy = document.part("noisy").is_some_and(|noisy| noisy.to_json() == true);
        let cancelled = || interrupt.is_some_and(|flag| flag.load(Relaxed));
        problem.check_unchanged(&self.sources, known.as_ref(), is_noisy, &cancelled)
    }
}

impl Work<'_> {
    /// Fails if saved runs of the grid had another model; see [`ModelSample::check`].
    pub(super) fn check_models(&self, interrupt: Option<&AtomicBool>) -> Result<()> {
        let busy = BTreeSet::from_iter(self.tasks.iter().map(|task| task.instance));
        let mut checked = BTreeSet::new();
        for (instance, algorithm, cell) in self.manifest.own_cells() {
            // Runs are ranked within an instance, so a shard can leave the others to their shards.
            if self.is_shard && !busy.contains(&instance) {
                continue;
            }
            let objectives = self.manifest.instances[instance].objectives.len();
            let read = |&seed: &u64| {
                RunRecord::read(&self.folder.join(cell.file(seed, "json")), seed, objectives)
            };
            let mut records = self.manifest.seeds.iter().filter_map(read);
            // The first and the last are the likeliest to be of different times.
            let samples = records.next().into_iter().chain(records.next_back());
            let samples = samples.map(RunRecord::model_sample);
            let samples = BTreeMap::from_iter(samples.map(|it| (it.session.clone(), it)));
            for (session, sample) in samples {
                let document = self.benchmark.document(instance, algorithm, 1)?;
                let problem = document.part("problem").map(|it| it.to_json().to_string());
                let session = session.unwrap_or(cell.fingerprint.clone());
                // A run with no solution cannot stand for those that have one.
                if checked.insert((problem, session, sample.answer.is_some())) {
                    let cell = self.manifest.describe(instance, algorithm);
                    let advice = "make the runs again with `--redo '*'`";
                    sample.check(&document, interrupt).map_err(|error| {
                        refusal(&error, &cell, Some(advice)).in_file(&self.folder)
                    })?;
                }
            }
        }
        Ok(())
    }
}

/// The `error` from checking the model of the saved runs of `what`, with the ways to go on.
pub(crate) fn refusal(error: &Error, what: &str, advice: Option<&str>) -> Error {
    let message = format!("the saved runs of {what} cannot be used: {}", error.message());
    if !error.is_input() {
        return Error::failure(message)
            .help("they are checked by evaluating one of their solutions");
    }
    let advice = advice.map_or(String::new(), |advice| format!("{advice}, "));
    Error::input(message).help(format!("put the model back as it was, {advice}or use a new folder"))
}
