//! The names in a result folder.

pub(super) const RESULT: &str = "result.json";
pub(super) const RECIPE: &str = "recipe.toml";
/// The recipe, with what `auto` chose in its place.
pub(super) const CHOSEN: &str = "chosen.toml";
pub(super) const CHECKPOINT: &str = "checkpoint.json";
pub(super) const JOURNAL: &str = "checkpoint.journal";
/// Where format 1 kept the result of a run that was cut short beyond its checkpoint.
pub(super) const AHEAD: &str = "ahead.json";
pub(super) const FRONT: &str = "front.csv";
pub(super) const CELLS: &str = "cells.csv";
pub(super) const HISTORY: &str = "history.csv";
pub(super) const OPERATORS: &str = "operators.csv";
pub(super) const EVALUATIONS: &str = "evaluations.csv";
/// The trials, for a reader and for programs.
pub(super) const TRIALS: &str = "trials.csv";
pub(super) const TRIALS_JSON: &str = "trials.json";
pub(super) const FIGURES: &str = "figures.json";
pub(super) const REPORT: &str = "report.html";
pub(super) const SOLUTIONS: &str = "solutions";
/// The list of the run's own files.
pub(super) const LIST: &str = "run-files.json";
/// A hash of each of those that a user might edit, as the run wrote it.
pub(super) const HASHES: &str = "run-hashes.json";
/// Where a run works that is to replace the folder's, until it has a result.
pub(super) const NEXT: &str = ".next-run";
