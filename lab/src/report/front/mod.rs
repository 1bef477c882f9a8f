//! The front of a run: plots and a table that need no script, and the data from which the page's
//! script builds ones to explore in their place.

mod packed;

use std::path::Path;

use heurikit_framework::folder::{FrontEntry, RunResult, json_number};
use heurikit_framework::{BoundProblem, OutputFile, spread};
use maud::{Markup, PreEscaped, html};
use serde_json::{Value, json};

use self::packed::{Room, near_order, pack};
use super::run::{brief, heading};
use super::solutions::{is_drawn, pictures};
use super::{Cell, Table, number};
use crate::plot::{Chart, parallel_coordinates};

/// Without the script, the table lists this many solutions, evenly spread.
const MOST_LISTED: usize = 30;
/// Only so many objectives are plotted in pairs.
const MOST_PAIRED: usize = 5;
/// The script is given an even spread of so many solutions.
const MOST_EXPLORED: usize = 50_000;
/// The most variables, constraints and outputs that become columns, and the most values in them.
const MOST_COLUMNS: usize = 60;
const MOST_VALUES: usize = 1_000_000;
/// What the pictures of the solutions may take in all, and their files.
const PICTURES: Room = Room { packed: 24_000_000, unpacked: 600_000_000 };
const FILES: Room = Room { packed: 8_000_000, unpacked: 150_000_000 };

pub(super) const STYLE: &str = include_str!("front.css");
/// Its parts share one scope.
pub(super) const SCRIPT: &str = concat!(
    "(() => {\n\"use strict\";\n",
    include_str!("state.js"),
    include_str!("packed.js"),
    include_str!("canvas.js"),
    include_str!("scatter.js"),
    include_str!("parallel.js"),
    include_str!("table.js"),
    include_str!("limits.js"),
    include_str!("panel.js"),
    include_str!("address.js"),
    include_str!("explorer.js"),
    "})();"
);

/// What the command that picks a solution names.
#[derive(Clone, Copy)]
pub(super) struct PickCommand<'a> {
    pub program: &'a Path,
    pub folder: &'a Path,
}

pub(super) fn section(
    result: &RunResult,
    problem: Option<&BoundProblem>,
    shown: &[(usize, String)],
    command: PickCommand,
) -> Markup {
    let fits = |problem: &&BoundProblem| problem.objectives().len() == result.objectives.len();
    let truth = problem.filter(fits).and_then(BoundProblem::true_front).unwrap_or_default();
    let mut data = data(result, problem, &truth, shown);
    data["program"] = command.program.to_string_lossy().into();
    data["folder"] = command.folder.to_string_lossy().into();
    // Within a script element only `<` can end the text.
    let data = data.to_string().replace('<', "\\u003c");
    html! {
        div #front-plain {
            (plain(result, &truth, shown))
            p.note { code { "heurikit pick DIR --row N" } " prints any solution and writes its files." }
        }
        script #front-data type="application/json" { (PreEscaped(data)) }
    }
}

fn plain(result: &RunResult, truth: &[Vec<f64>], shown: &[(usize, String)]) -> Markup {
    let axes: Vec<String> = result.objectives.iter().map(heading).collect();
    let rows: Vec<&[f64]> = result.front.iter().map(|entry| entry.objectives.as_slice()).collect();
    let scatter = |x: usize, y: usize| Chart::new(&axes[x], &axes[y]);
    let paired = axes.len().min(MOST_PAIRED);

    let mut table = Table::new(["row".to_owned()].into_iter().chain(axes.iter().cloned()));
    for index in spread(rows.len(), MOST_LISTED) {
        let values = rows[index].iter().map(|&value| Cell::number(value));
        table.row([Cell::figure((index + 1).to_string())].into_iter().chain(values));
    }
    html! {
        @if axes.len() == 2 {
            @let chart = scatter(0, 1).size(1060, 480);
            @let chart = if truth.is_empty() { chart } else {
                chart.series("true front", None).points("true front", truth.iter().map(|it| (it[0], it[1])))
            };
            (PreEscaped(chart
                .series("front", Some(0))
                .series("shown below", Some(1))
                .points("front", rows.iter().map(|row| (row[0], row[1])))
                .points("shown below", shown.iter().map(|(at, _)| (rows[*at][0], rows[*at][1])))
                .svg()))
        } @else {
            (PreEscaped(parallel_coordinates(&axes, &rows)))
            p.note { "A line for each solution, or an even spread of them; darker is less " (axes[0]) "." }
            div.row { @for x in 0..paired { @for y in x + 1..paired {
                (PreEscaped(scatter(x, y)
                    .size(340, 270)
                    .points("", rows.iter().map(|row| (row[x], row[y])))
                    .svg()))
            } } }
        }
        details {
            summary { (rows.len().min(MOST_LISTED)) " of the " (number(rows.len() as f64)) " rows of front.csv" }
            (PreEscaped(table.html()))
        }
    }
}

/// One quantity of every solution that the script is given.
struct PageColumn {
    name: String,
    kind: &'static str,
    values: Vec<Value>,
}

fn data(
    result: &RunResult,
    problem: Option<&BoundProblem>,
    truth: &[Vec<f64>],
    shown: &[(usize, String)],
) -> Value {
    let featured = shown.iter().map(|(index, _)| *index);
    let mut indices = Vec::from_iter(spread(result.front.len(), MOST_EXPLORED).chain(featured));
    indices.sort_unstable();
    indices.dedup();
    let entries = Vec::from_iter(indices.iter().map(|&index| &result.front[index]));
    let each =
        |value: &dyn Fn(&FrontEntry) -> Value| Vec::from_iter(entries.iter().map(|it| value(it)));

    let mut columns = Vec::new();
    for (axis, objective) in result.objectives.iter().enumerate() {
        let values = each(&|entry| json_number(entry.objectives[axis]));
        columns.push(PageColumn { name: heading(objective), kind: "objective", values });
    }
    let most = columns.len() + MOST_COLUMNS.min(MOST_VALUES / entries.len());
    for (index, constraint) in result.constraints.iter().enumerate().take(most - columns.len()) {
        let values =
            each(&|entry| json!(entry.constraints.as_ref().and_then(|all| all.get(index))));
        columns.push(PageColumn { name: constraint.name.clone(), kind: "constraint", values });
    }
    // The names of a problem that cannot be loaded are still in its solutions.
    let is_named = problem.map_or(entries[0].constraints.is_some(), BoundProblem::has_parts);
    let is_vector = problem
        .is_some_and(|problem| problem.axes().is_ok_and(|it| it.len() <= most - columns.len()));
    // The places of an order are no quantities.
    let parts = problem.map(BoundProblem::parts).unwrap_or_default().into_iter();
    let orders =
        Vec::from_iter(parts.filter(|it| it.representation == "permutation").map(|it| it.name));
    let mut is_whole = true;
    for (place, entry) in entries.iter().enumerate() {
        let mut cells = Cells { columns: &mut columns, most, place, is_whole: true };
        match if is_named || is_vector { entry.encoded() } else { Value::Null } {
            Value::Object(named) if is_named => {
                let (shown, left): (Vec<_>, Vec<_>) =
                    named.iter().partition(|it| !orders.contains(it.0));
                shown.into_iter().for_each(|(name, it)| cells.add("variable", name, it));
                cells.is_whole &= left.is_empty();
            }
            vector if is_vector => cells.add("variable", "x", &vector),
            _ => cells.is_whole = false,
        }
        is_whole &= cells.is_whole;
        entry.outputs.iter().flatten().for_each(|(name, value)| cells.add("output", name, value));
    }
    let column = |PageColumn { name, kind, values }| {
        let values = if matches!(kind, "variable" | "output") { shortened(values) } else { values };
        json!({ "name": name, "kind": kind, "values": values })
    };
    let rule = |it: &heurikit_framework::Constraint| json!({ "equal": it.equal, "tolerance": it.tolerance });
    let place =
        |(index, why): &'_ (usize, String)| Some((indices.binary_search(index).ok()?, why.clone()));
    let featured = Vec::from_iter(shown.iter().filter_map(place));
    let needed = Vec::from_iter(featured.iter().map(|(place, _)| *place));
    let mut data = json!({
        "total": result.front.len(),
        "rows": (indices.len() < result.front.len()).then(|| Vec::from_iter(indices.iter().map(|it| it + 1))),
        "columns": Vec::from_iter(columns.into_iter().map(column)),
        "constraints": Vec::from_iter(result.constraints.iter().map(rule)),
        "whole": is_whole,
        "truth": Vec::from_iter(truth.iter().map(|point| Vec::from_iter(point.iter().map(|&it| short(it))))),
        "featured": featured,
    });
    let order = near_order(&Vec::from_iter(entries.iter().map(|entry| &entry.objectives[..])));
    data["files"] = pack(&order, &needed, *b" ,\n", FILES, |at| files(entries[at], problem));
    if let Some(problem) = problem.filter(|it| needed.iter().any(|&at| is_drawn(entries[at], it))) {
        let picture = |at: usize| pictures(problem, &entries[at].solution(problem)).into_string();
        data["pictures"] = pack(&order, &needed, *b" >\n", PICTURES, picture);
    }
    data
}

/// The ending and the content of each file of a solution, all parted by NUL. Without the problem,
/// there is still its JSON form.
fn files(entry: &FrontEntry, problem: Option<&BoundProblem>) -> String {
    let files =
        problem.and_then(|problem| Some(problem.write_solution(&entry.solution(problem).ok()?)));
    let files =
        files.unwrap_or_else(|| vec![OutputFile::new("json", format!("{}\n", entry.encoded()))]);
    let files = files.iter().map(|file| [file.name.as_str(), &file.content]);
    Vec::from_iter(files.filter(|file| !file[1].contains('\0')).flatten()).join("\0")
}

/// Puts the values of one solution into columns, and makes those that it is the first to have.
struct Cells<'a> {
    columns: &'a mut Vec<PageColumn>,
    most: usize,
    place: usize,
    /// Whether every value has found a column.
    is_whole: bool,
}

impl Cells<'_> {
    fn add(&mut self, kind: &'static str, name: &str, value: &Value) {
        let value = match value {
            Value::Array(items) if items.len() <= MOST_COLUMNS => {
                return (1..)
                    .zip(items)
                    .for_each(|(at, item)| self.add(kind, &format!("{name}[{at}]"), item));
            }
            Value::Number(_) | Value::Null => value.clone(),
            Value::Bool(truth) => truth.to_string().into(),
            other => brief(other, 80).into(),
        };
        let is_it =
            |it: &PageColumn| it.values.len() <= self.place && it.name == name && it.kind == kind;
        let index = self.columns.iter().position(is_it).unwrap_or(self.columns.len());
        if index == self.most {
            self.is_whole = false;
            return;
        } else if index == self.columns.len() {
            self.columns.push(PageColumn { name: name.to_owned(), kind, values: Vec::new() });
        }
        self.columns[index].values.resize(self.place, Value::Null);
        self.columns[index].values.push(value);
    }
}

/// `values` to seven digits, unless they differ only in later ones.
fn shortened(values: Vec<Value>) -> Vec<Value> {
    let numbers = values.iter().filter_map(Value::as_f64);
    let (low, high) =
        numbers.fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it), high.max(it)));
    if high - low < high.abs() / 100.0 {
        return values;
    }
    values.into_iter().map(|it| it.as_f64().filter(|_| it.is_f64()).map_or(it, short)).collect()
}

/// `value` to seven digits.
fn short(value: f64) -> Value {
    json_number(format!("{value:.6e}").parse().unwrap_or(value))
}
