//! Single solutions as a report shows them: their values, and the problem's pictures of them.

use heurikit_framework::folder::{FrontEntry, RunResult};
use heurikit_framework::{AnySolution, BoundProblem, Result};
use maud::{Markup, PreEscaped, html};
use serde_json::{Map, Value};

use super::number::number;
use super::page::{figure, prose};
use super::run::{brief, facts, measured};
use super::table::{Cell, Table};

/// A solution lists so many variables or outputs.
const MOST_NAMED: usize = 200;

/// Whether `problem` has any picture of the solution of `entry`.
pub(super) fn is_drawn(entry: &FrontEntry, problem: &BoundProblem) -> bool {
    entry.solution(problem).is_ok_and(|solution| !problem.figures(&solution).is_empty())
}

/// What `problem` draws of a `solution`, and its breakdown of the score.
pub(super) fn pictures(problem: &BoundProblem, solution: &Result<AnySolution>) -> Markup {
    match solution {
        Err(error) => {
            html! { p.notice { "This solution cannot be drawn: " (prose(error.message())) } }
        }
        Ok(solution) => html! {
            div.row { @for picture in problem.figures(solution) { (figure(&picture.title, &picture.html)) } }
            (facts(problem.details(solution).iter()))
        },
    }
}

/// The solutions that are `shown`, each an index in the front with why it is.
pub(super) fn section(
    result: &RunResult,
    problem: &BoundProblem,
    shown: &[(usize, String)],
) -> Markup {
    let one = |index: usize| {
        let (entry, encoded) = (&result.front[index], result.front[index].encoded());
        let named = encoded.as_object().filter(|_| problem.has_parts());
        html! {
            @if let Some(variables) = named { (listing("variable", variables)) }
            @if !result.constraints.is_empty() { (constraints(result, entry)) }
            @if let Some(outputs) = entry.outputs.as_ref().filter(|it| !it.is_empty()) { (listing("output", outputs)) }
            div.picture { (pictures(problem, &entry.solution(problem))) }
            @if named.is_none() && !is_drawn(entry, problem) { pre.wrapped { (brief(&encoded, 2000)) } }
        }
    };
    html! {
        @for (place, (index, why)) in shown.iter().enumerate() {
            @let values = result.objectives.iter().enumerate();
            @let values = values.map(|(axis, objective)| format!("{} {}", objective.name, measured(&result.front[*index], axis)));
            details.featured open[place == 0] {
                summary { (why) " (row " (index + 1) "): " (values.collect::<Vec<_>>().join(", ")) }
                (one(*index))
            }
        }
    }
}

/// A table of named values, under the heading `what`.
fn listing(what: &str, values: &Map<String, Value>) -> Markup {
    let mut table = Table::new([what, "value"]);
    for (name, value) in values.iter().take(MOST_NAMED) {
        table.row([Cell::text(name), Cell::text(brief(value, 200))]);
    }
    html! {
        (PreEscaped(table.html()))
        @if values.len() > MOST_NAMED { p.note { "result.json has the rest." } }
    }
}

fn constraints(result: &RunResult, entry: &FrontEntry) -> Markup {
    let mut table = Table::new(["constraint", "value", "must be", "state"]);
    for (constraint, &value) in result.constraints.iter().zip(entry.constraints.iter().flatten()) {
        let tolerance = number(constraint.tolerance);
        let rule =
            if constraint.equal { format!("0 ± {tolerance}") } else { format!("≤ {tolerance}") };
        let state = match constraint.excess(value) {
            0.0 => "holds".to_owned(),
            excess => format!("fails by {}", number(excess)),
        };
        table.row([
            Cell::text(&constraint.name),
            Cell::number(value),
            Cell::text(rule),
            Cell::text(state),
        ]);
    }
    PreEscaped(table.html())
}
