//! A heat map over two numeric axes, for the cells of an archive.

use heurikit_framework::GridAxis;
use maud::html;

use super::canvas::{self, GRID, MUTED, fitted, pixel};
use super::colours::ramp;
use crate::report::number;

const LEFT: f64 = 84.0;
const TOP: f64 = 10.0;
const SIDE: f64 = 400.0;
/// The height of a map with one axis.
const STRIP: f64 = 60.0;
const KEY_STEPS: usize = 20;
const KEY_HEIGHT: f64 = 120.0;
const INFEASIBLE: &str = "#e8b4bc";

/// Each of `cells` is a column, a row and a value; with no value it is drawn as infeasible. Shades go
/// by rank, so that one outlier does not level the rest; the least of `sign` times the value is darkest.
pub(crate) fn grid_map(
    across: &GridAxis,
    up: Option<&GridAxis>,
    cells: &[(usize, usize, Option<f64>)],
    (title, sign): (&str, f64),
) -> String {
    let (height, rows) = up.map_or((STRIP, 1), |axis| (SIDE, axis.count));
    let (wide, high, bottom) = (SIDE / across.count as f64, height / rows as f64, TOP + height);
    let mut costs = Vec::from_iter(cells.iter().filter_map(|cell| Some(cell.2? * sign)));
    costs.sort_by(f64::total_cmp);
    let shade = |value: f64| {
        let better = costs.partition_point(|&cost| cost < value * sign);
        ramp(1.0 - better as f64 / (costs.len().max(2) - 1) as f64)
    };
    let ticks = |axis: &GridAxis| {
        [0.0, 0.25, 0.5, 0.75, 1.0]
            .map(|share| (share, number(axis.lower * (1.0 - share) + axis.upper * share)))
    };
    let key = LEFT + SIDE + 40.0;
    let content = html! {
        rect x=(LEFT) y=(TOP) width=(SIDE) height=(height) fill="none" stroke=(GRID) {}
        g shape-rendering="crispEdges" {
            @for &(column, row, value) in cells {
                rect x=(pixel(LEFT + wide * column as f64)) y=(pixel(bottom - high * (row + 1) as f64))
                    width=(pixel(wide + 0.1)) height=(pixel(high + 0.1))
                    fill=(value.map_or(INFEASIBLE.to_owned(), shade)) {
                    title { (value.map_or("infeasible".to_owned(), number)) }
                }
            }
            @for step in (0..KEY_STEPS).filter(|_| !costs.is_empty()) {
                @let share = step as f64 / KEY_STEPS as f64;
                rect x=(key) y=(TOP + 24.0 + KEY_HEIGHT * share) width="14"
                    height=(KEY_HEIGHT / KEY_STEPS as f64) fill=(ramp(1.0 - share)) {}
            }
        }
        @if let Some(last) = costs.len().checked_sub(1) {
            text x=(key) y=(TOP + 10.0) { (fitted(title, 150.0)) }
            @for share in [0.0, 0.5, 1.0] {
                text x=(key + 20.0) y=(TOP + 28.0 + KEY_HEIGHT * share) fill=(MUTED) {
                    (number(costs[(last as f64 * share) as usize] * sign + 0.0))
                }
            }
        }
        g text-anchor="middle" {
            @for (share, label) in ticks(across) {
                text x=(LEFT + SIDE * share) y=(bottom + 16.0) fill=(MUTED) { (label) }
            }
            text x=(LEFT + SIDE / 2.0) y=(bottom + 36.0) { (fitted(&across.name, SIDE)) }
        }
        @if let Some(axis) = up {
            @for (share, label) in ticks(axis) {
                text x=(LEFT - 6.0) y=(bottom - height * share + 4.0) text-anchor="end" fill=(MUTED) { (label) }
            }
            text transform="rotate(-90)" x=(-(TOP + height / 2.0)) y="13" text-anchor="middle" {
                (fitted(&axis.name, height))
            }
        }
    };
    let size = (key + 150.0, (bottom + 44.0).max(TOP + KEY_HEIGHT + 36.0));
    canvas::svg(size.0, size.1, &format!("heat map of {title} in each cell"), content)
}
