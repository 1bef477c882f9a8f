//! The trials of a run as its report shows them, and the importance of its variables.

use heurikit_framework::folder::{FrontEntry, RunResult};
use heurikit_framework::text::counted;
use maud::{Markup, PreEscaped, html};
use serde_json::Value;

use super::number::{duration, number};
use super::page::prose;
use super::run::{brief, heading};
use super::table::{Cell, Table};
use crate::trials::{Column, Importance, TrialTable};

const MOST_OBJECTIVES: usize = 4;
const MOST_ROWS: usize = 100;
const MOST_COLUMNS: usize = 40;
const MOST_MESSAGES: usize = 8;
const MOST_BARS: usize = 20;
const MOST_SLICES: usize = 3;
/// A smaller share has no picture.
const LEAST_SLICED: f64 = 0.03;
/// The [effort](TrialTable::effort) that the report of any run may take, and that for each of its seconds.
const FREE_EFFORT: f64 = 10_000.0;
const EFFORT_A_SECOND: f64 = 30_000.0;

pub(super) fn section(table: &TrialTable, result: &RunResult) -> Markup {
    let (kept, all) = (table.rows.len() as u64, result.evaluations);
    html! {
        div.row { @for objective in 0..table.objectives.len().min(MOST_OBJECTIVES) { (PreEscaped(table.plot(objective))) } }
        @if kept < all { p.note { "These are " (number(kept as f64)) " of the " (number(all as f64)) " evaluations." } }
        (failures(&table.rows))
        (listing(table))
    }
}

/// Each message, with how often it came.
fn failures(rows: &[FrontEntry]) -> Markup {
    let mut messages = std::collections::BTreeMap::<&str, (usize, u64)>::new();
    for (row, message) in rows.iter().filter_map(|row| Some((row, row.error.as_deref()?))) {
        messages.entry(message).or_insert((0, row.evaluation.unwrap_or(0))).0 += 1;
    }
    let mut messages = Vec::from_iter(messages);
    messages.sort_by_key(|(_, (count, first))| (std::cmp::Reverse(*count), *first));
    let mut table = Table::new(["failure", "trials", "first"]);
    for (message, (count, first)) in messages.iter().take(MOST_MESSAGES) {
        let message = Cell::text(brief(&Value::from(*message), 200));
        table.row([message, Cell::number(*count as f64), Cell::number(*first as f64)]);
    }
    let others = messages.len().saturating_sub(MOST_MESSAGES);
    html! {
        @if !messages.is_empty() { (PreEscaped(table.html())) }
        @if others > 0 { p.note { "trials.csv has " (counted(others, "other message")) "." } }
    }
}

/// The best trials; with several objectives, the first.
fn listing(trials: &TrialTable) -> Markup {
    let mut rows = Vec::from_iter(trials.rows.iter().filter(|row| row.error.is_none()));
    if let [objective] = &trials.objectives[..] {
        let key = |row: &FrontEntry| {
            (row.violation, row.objectives.first().map(|it| it * objective.sense.sign()))
        };
        rows.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    }
    rows.truncate(MOST_ROWS);
    let columns = Column::all(rows.iter().copied(), MOST_COLUMNS).unwrap_or_default();
    let has_violation = rows.iter().any(|row| row.violation > 0.0);
    let is_timed = rows.iter().any(|row| row.seconds >= Some(1e-3));
    let mut header = vec!["evaluation".to_owned()];
    header.extend(
        trials.objectives.iter().map(heading).chain(has_violation.then(|| "violation".into())),
    );
    header.extend(columns.iter().map(|it| it.name.clone()).chain(is_timed.then(|| "time".into())));
    let mut table = Table::new(header);
    for (index, row) in rows.iter().enumerate() {
        let numbers =
            [row.evaluation.unwrap_or(0) as f64].into_iter().chain(row.objectives.iter().copied());
        let numbers = numbers.chain(has_violation.then_some(row.violation)).map(Cell::number);
        let values = columns.iter().map(|column| match &column.values[index] {
            Value::Null => Cell::figure(""),
            value => Cell::figure(brief(value, 40)),
        });
        let time = is_timed.then(|| Cell::figure(row.seconds.map(duration).unwrap_or_default()));
        table.row(numbers.chain(values).chain(time));
    }
    let which = if trials.objectives.len() == 1 { "best" } else { "first" };
    html! { @if !rows.is_empty() {
        details { summary { "The " (which) " " (counted(rows.len(), "trial")) } (PreEscaped(table.html())) }
    } }
}

/// `None` if the trials allow no importance. Unless it `is_wanted` at any cost, it is left out where it
/// would take a noticeable share of the run's time.
pub(super) fn importance(
    table: &TrialTable,
    result: &RunResult,
    is_wanted: bool,
) -> Option<Markup> {
    let objectives = table.objectives.len().min(MOST_OBJECTIVES);
    let effort = (table.effort() * objectives) as f64;
    if !is_wanted && effort > FREE_EFFORT + EFFORT_A_SECOND * result.seconds {
        let note = "This would take long beside so short a run. `heurikit report DIR` adds it.";
        return Some(html! { p.note { (prose(note)) } });
    }
    let found = (0..objectives).map(|objective| table.importance(objective).ok());
    let found = found.collect::<Option<Vec<_>>>().filter(|found| found[0].shares.len() > 1)?;
    Some(html! {
        @for (objective, importance) in found.iter().enumerate() {
            @if table.objectives.len() > 1 { h3 { (table.objectives[objective].name) } }
            @if importance.explained > 0.0 {
                div.row { (bars(importance)) (slices(table, objective, importance)) }
                p.note {
                    "A forest of regression trees explains " (format!("{:.0}%", 100.0 * importance.explained))
                    " of the differences among the trials. These are each variable's share of that."
                }
            } @else {
                p.note { "A forest of regression trees explains next to none of the differences among the trials." }
            }
        }
    })
}

fn bars(importance: &Importance) -> Markup {
    html! {
        table.shares { @for (name, share) in importance.shares.iter().take(MOST_BARS) {
            @let percent = format!("{:.0}%", 100.0 * share);
            tr { td.text { (name) } td { (percent) } td { div style={ "width:" (percent) } {} } }
        } }
    }
}

/// The objective against each of the single variables that matter most.
fn slices(table: &TrialTable, objective: usize, importance: &Importance) -> Markup {
    let rows = table.valued(objective).into_iter().map(|it| it.0);
    let columns = Column::all(rows, MOST_COLUMNS).unwrap_or_default();
    let leading = importance.shares.iter().filter(|(_, share)| *share >= LEAST_SLICED);
    let sliced = leading.filter_map(|(name, _)| columns.iter().find(|column| column.name == *name));
    html! { @for column in sliced.take(MOST_SLICES) { (PreEscaped(table.slice(objective, column))) } }
}
