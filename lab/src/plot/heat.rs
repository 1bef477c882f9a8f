//! A heat map: a value for each pair of a row and a column.

use maud::html;

use super::canvas::{self, INK, MUTED, fitted, pixel, text_width};
use super::colours::ramp;
use crate::report::number;
use crate::statistics::ranks;

const ROW: f64 = 30.0;
const TOP: f64 = 44.0;

/// `across` and `down` are each a title with its labels, and `values` goes row by row. Shades go by
/// rank, so that one outlier does not level the rest; the least of `sign` times the value is darkest.
pub(crate) fn heat_map(
    across: (&str, &[&str]),
    down: (&str, &[&str]),
    values: &[f64],
    sign: f64,
) -> String {
    let widest = |labels: &[&str]| labels.iter().map(|label| text_width(label)).fold(0.0, f64::max);
    let (room, cell) = (widest(down.1).min(260.0), (widest(across.1) + 10.0).clamp(76.0, 180.0));
    let (left, columns) = ((room + 34.0).round(), across.1.len());
    let (width, height) = (cell * columns as f64, ROW * down.1.len() as f64);
    let cost = |value: &f64| if value.is_finite() { value * sign } else { f64::INFINITY };
    let places = ranks(&Vec::from_iter(values.iter().map(cost)));
    let x = |column: usize| left + cell * column as f64;
    let y = |row: usize| TOP + ROW * row as f64;
    let content = html! {
        @for (row, label) in down.1.iter().enumerate() {
            text x=(left - 8.0) y=(y(row) + 19.0) text-anchor="end" fill=(MUTED) { (fitted(label, room)) }
        }
        g text-anchor="middle" {
            text x=(pixel(left + width / 2.0)) y="14" { (fitted(across.0, width)) }
            text transform="rotate(-90)" x=(-(TOP + height / 2.0)) y="13" { (fitted(down.0, height + 16.0)) }
            @for (column, label) in across.1.iter().enumerate() {
                text x=(pixel(x(column) + cell / 2.0)) y=(TOP - 8.0) fill=(MUTED) { (fitted(label, cell - 8.0)) }
            }
            @for (index, &value) in values.iter().enumerate() {
                @let (x, y) = (x(index % columns), y(index / columns));
                @let shade = 1.0 - (places[index] - 1.0) / (values.len().max(2) - 1) as f64;
                @if value.is_finite() {
                    rect x=(pixel(x)) y=(y) width=(pixel(cell - 1.0)) height=(ROW - 1.0) fill=(ramp(shade)) {}
                }
                text x=(pixel(x + cell / 2.0)) y=(y + 19.0) fill=(if shade > 0.5 && value.is_finite() { "#fff" } else { INK }) {
                    (number(if value.is_finite() { value } else { f64::NAN }))
                }
            }
        }
    };
    let description = format!("heat map of {} against {}", down.0, across.0);
    canvas::svg(left + width + 4.0, TOP + height + 12.0, &description, content)
}
