//! Parallel coordinates: an upright axis for each objective, and a line for each solution.

use std::collections::BTreeSet;

use heurikit_framework::text::counted;
use maud::html;

use super::canvas::{self, MUTED, fitted, pixel, polyline, rule};
use super::colours::ramp;
use super::scale::DataRange;
use crate::report::number;

/// More lines than this are a blur.
const MOST_LINES: usize = 400;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 316.0;

/// Draws `rows`, each with a value for every one of the `axes`, coloured by the first value.
///
/// Of many rows it draws an even spread, with the extremes of every axis. Rows of another length
/// or with a value that is not finite are left out.
pub fn parallel_coordinates(axes: &[impl AsRef<str>], rows: &[impl AsRef<[f64]>]) -> String {
    let drawable = |row: &&[f64]| {
        !row.is_empty() && row.len() == axes.len() && row.iter().all(|value| value.is_finite())
    };
    let rows: Vec<&[f64]> = rows.iter().map(AsRef::as_ref).filter(drawable).collect();
    let extents: Vec<DataRange> =
        (0..axes.len()).map(|axis| DataRange::of(rows.iter().map(|row| row[axis]))).collect();

    let mut shown: BTreeSet<usize> =
        (0..rows.len()).step_by(rows.len().div_ceil(MOST_LINES).max(1)).collect();
    for (axis, extent) in extents.iter().enumerate() {
        let holder = |end| rows.iter().position(|row| row[axis] == end);
        shown.extend([extent.low, extent.high].into_iter().filter_map(holder));
    }

    let gap = (1000.0 / axes.len().max(1) as f64).clamp(80.0, 220.0);
    let x = |axis: usize| pixel(gap * (axis as f64 + 0.5));
    let y = |axis: usize, value: f64| BOTTOM - extents[axis].share(value) * (BOTTOM - TOP);
    let opacity = if shown.len() > 60 { 0.45 } else { 0.85 };
    let content = html! {
        g fill="none" stroke-width="1.3" stroke-opacity=(opacity) {
            @for row in shown.iter().map(|&index| rows[index]) {
                path stroke=(ramp(1.0 - extents[0].share(row[0])))
                    d=(polyline((0..row.len()).map(|axis| (x(axis), y(axis, row[axis]))))) {}
            }
        }
        g text-anchor="middle" {
            @for (axis, name) in axes.iter().enumerate() {
                (rule((x(axis), TOP), (x(axis), BOTTOM), MUTED))
                text x=(x(axis)) y="16" font-weight="600" { (fitted(name.as_ref(), gap - 12.0)) }
                @if !rows.is_empty() {
                    text x=(x(axis)) y=(TOP - 8.0) fill=(MUTED) { (number(extents[axis].high)) }
                    text x=(x(axis)) y=(BOTTOM + 17.0) fill=(MUTED) { (number(extents[axis].low)) }
                }
            }
        }
    };
    let description = format!("parallel coordinates of {}", counted(rows.len(), "solution"));
    canvas::svg(gap * axes.len() as f64, BOTTOM + 24.0, &description, content)
}
