//! Schedules: `{ start, end }` in place of a number.
//!
//! A plugin knows nothing of them. Its slot builds it once for each stage of the budget, with plain
//! numbers, and the running search picks the stage. So a constant costs nothing, and every plugin
//! of a kind has schedules, a user's too.

use serde_json::{Map, Value};

use super::{LOCATION, PROBABILITY};
use crate::base::elementary::pow;

/// A stage for each percent of the budget, and both ends.
const STAGES: u32 = 101;

pub(super) const START: &str = "start";
pub(super) const END: &str = "end";
pub(super) const LOG: &str = "log";

/// Whether a checked `table` is a schedule. Only plugins and schedules hold their location.
pub(crate) fn is_schedule(table: &Map<String, Value>) -> bool {
    [LOCATION, START, END].iter().all(|key| table.contains_key(*key)) && !table.contains_key("type")
}

fn has_stages(value: &Value) -> bool {
    value.as_object().is_some_and(is_schedule)
}

/// A checked `plugin` at each stage, or nothing if none of its own keys has a schedule but its
/// probability. The plugins within it go through the same stages, so that these do not multiply.
pub(super) fn stages(plugin: &Value) -> Vec<Value> {
    let mut keys = plugin.as_object().into_iter().flatten();
    if keys.any(|(key, value)| key != PROBABILITY && has_stages(value)) {
        at_each_stage(plugin).collect()
    } else {
        Vec::new()
    }
}

/// The probability of a checked `plugin` at each stage, or nothing if it is constant.
pub(super) fn chances(plugin: &Value) -> Vec<f64> {
    let schedule = Some(&plugin[PROBABILITY]).filter(|it| has_stages(it));
    schedule.into_iter().flat_map(at_each_stage).filter_map(|chance| chance.as_f64()).collect()
}

fn at_each_stage(value: &Value) -> impl Iterator<Item = Value> {
    (0..STAGES).map(|stage| at(value, f64::from(stage) / f64::from(STAGES - 1)))
}

/// `value` with each schedule in it replaced by its number when `progress` of the budget is spent.
fn at(value: &Value, progress: f64) -> Value {
    match value {
        _ if has_stages(value) => number_at(value, progress),
        Value::Array(items) => items.iter().map(|item| at(item, progress)).collect(),
        Value::Object(table) => table.iter().map(|(key, item)| (key, at(item, progress))).collect(),
        other => other.clone(),
    }
}

fn number_at(schedule: &Value, progress: f64) -> Value {
    let [start, end] = [START, END].map(|key| schedule[key].as_f64().unwrap_or_default());
    let number = match schedule[LOG] == true {
        true => pow(start, 1.0 - progress) * pow(end, progress),
        false => start * (1.0 - progress) + end * progress,
    };
    // Rounding must not carry it past the key's bounds.
    let number = number.clamp(start.min(end), start.max(end));
    if schedule[START].is_f64() { number.into() } else { (number.round() as i64).into() }
}
