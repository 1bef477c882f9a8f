//! The cells of an archive, as heat maps.

use std::collections::BTreeMap;

use heurikit_framework::GridAxis;
use heurikit_framework::folder::RunResult;
use maud::{Markup, PreEscaped, html};

use super::number::number;
use crate::plot::grid_map;

/// A finer axis is drawn in so many blocks of cells, which keeps the page small.
const MOST_DRAWN: usize = 100;
/// So many objectives get a map.
const MOST_MAPS: usize = 4;

pub(super) fn section(result: &RunResult) -> Markup {
    let all: f64 = result.grid.iter().map(|axis| axis.count as f64).product();
    let is_merged = result.grid.len() > 2 || result.grid.iter().any(|axis| axis.count > MOST_DRAWN);
    html! {
        div.row { @for objective in 0..result.objectives.len().min(MOST_MAPS) {
            (PreEscaped(map(result, objective).unwrap_or_default()))
        } }
        p.note {
            (number(result.cells.len() as f64)) " of " (number(all)) " cells are filled; cells.csv lists them. "
            "The best are darkest, and shades go by rank."
            @if result.cells.iter().any(|entry| entry.violation > 0.0) { " Red cells are infeasible." }
            @if is_merged { " Where cells share a place on the map, it shows the best of them." }
        }
    }
}

/// The map of one `objective` over the first two axes; `None` if the result has no grid.
pub(super) fn map(result: &RunResult, objective: usize) -> Option<String> {
    let drawn = |axis: &GridAxis| {
        GridAxis::new(&axis.name, axis.lower, axis.upper, axis.count.clamp(1, MOST_DRAWN))
    };
    let (across, up) = (drawn(result.grid.first()?), result.grid.get(1).map(drawn));
    let objective = (objective, result.objectives.get(objective)?);
    let (sign, mut best) = (objective.1.sense.sign(), BTreeMap::new());
    for entry in &result.cells {
        let block = |index: usize| {
            let (place, count) = (*entry.cell.get(index)?, result.grid.get(index)?.count.max(1));
            Some(place.min(count - 1) * count.min(MOST_DRAWN) / count)
        };
        let value = entry.objectives.get(objective.0).copied().filter(|_| entry.violation == 0.0);
        let best: &mut Option<f64> =
            best.entry([0, 1].map(|index| block(index).unwrap_or(0))).or_default();
        *best = best.iter().copied().chain(value).min_by(|a, b| (a * sign).total_cmp(&(b * sign)));
    }
    let cells = Vec::from_iter(best.into_iter().map(|([column, row], value)| (column, row, value)));
    Some(grid_map(&across, up.as_ref(), &cells, (&objective.1.name, sign)))
}
