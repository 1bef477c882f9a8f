//! The names in a result folder.

pub(super) const RECIPE: &str = "recipe.toml";
/// The recipe, with what `auto` chose in its place.
pub(super) const CHOSEN: &str = "chosen.toml";
pub(super) const CHECKPOINT: &str = "checkpoint.json";
/// The front of a run that was cut short, while it holds more than the checkpoint.
pub(super) const UNSAVED: &str = "ahead.json";
pub(super) const FRONT: &str = "front.csv";
pub(super) const HISTORY: &str = "history.csv";
pub(super) const OPERATORS: &str = "operators.csv";
pub(super) const EVALUATIONS: &str = "evaluations.csv";
pub(super) const FIGURES: &str = "figures.json";
pub(super) const REPORT: &str = "report.html";
pub(super) const SOLUTIONS: &str = "solutions";
/// The list of the run's own files.
pub(super) const LIST: &str = "run-files.json";
/// Where a run works that is to replace the folder's, until it has a result.
pub(super) const NEXT: &str = ".next-run";
