//! The critical-difference diagram (Demšar, 2006).

use std::ops::Range;

use maud::html;

use super::canvas::{self, INK, MUTED, fitted, pixel, polyline, rule, text_width};
use super::colours::own_colour;

const AXIS_LENGTH: f64 = 440.0;
const AXIS_Y: f64 = 56.0;

/// Places each algorithm on an axis by its mean rank, the best at the left. A bar joins those
/// whose ranks are closer than `difference`, and so cannot be told apart.
pub fn critical_difference(mean_ranks: &[(impl AsRef<str>, f64)], difference: f64) -> String {
    let count = mean_ranks.len();
    let mut order: Vec<usize> = (0..count).filter(|&i| mean_ranks[i].1.is_finite()).collect();
    order.sort_by(|&a, &b| mean_ranks[a].1.total_cmp(&mean_ranks[b].1));
    let ranks: Vec<f64> = order.iter().map(|&index| mean_ranks[index].1).collect();
    let bars = groups(&ranks, difference);

    let widest = mean_ranks.iter().map(|(name, _)| text_width(name.as_ref())).fold(0.0, f64::max);
    let room = widest.min(380.0);
    let (left, span) = ((room + 56.0).round(), count.max(2) as f64 - 1.0);
    let x = |rank: f64| pixel(left + (rank - 1.0) / span * AXIS_LENGTH);
    let bar_y = |bar: usize| AXIS_Y + 12.0 + 8.0 * bar as f64;
    let label_y = |row: usize| bar_y(bars.len()) + 14.0 + 22.0 * row as f64;
    let on_the_left = order.len().div_ceil(2);

    let content = html! {
        g stroke-width="2" { (rule((left, 22.0), (x(1.0 + difference.min(span)), 22.0), MUTED)) }
        text x=(left) y="14" fill=(MUTED) { (format!("critical difference {difference:.2}")) }
        (rule((left, AXIS_Y), (left + AXIS_LENGTH, AXIS_Y), INK))
        @for rank in (1..=count).step_by(count.div_ceil(16).max(1)) {
            (rule((x(rank as f64), AXIS_Y - 5.0), (x(rank as f64), AXIS_Y), INK))
            text x=(x(rank as f64)) y=(AXIS_Y - 10.0) text-anchor="middle" { (rank) }
        }
        @for (place, (&index, &rank)) in order.iter().zip(&ranks).enumerate() {
            @let (row, end, outward, anchors) = if place < on_the_left {
                (place, left - 42.0, -1.0, ["end", "start"])
            } else {
                (order.len() - 1 - place, left + AXIS_LENGTH + 42.0, 1.0, ["start", "end"])
            };
            @let y = label_y(row);
            path d=(polyline([(x(rank), AXIS_Y), (x(rank), y), (end, y)])) fill="none"
                stroke=(own_colour(index)) stroke-width="1.5" {}
            text x=(end + 6.0 * outward) y=(y + 4.0) text-anchor=(anchors[0]) {
                (fitted(mean_ranks[index].0.as_ref(), room))
            }
            text x=(end) y=(y - 4.0) text-anchor=(anchors[1]) font-size="11" fill=(MUTED) {
                (format!("{rank:.2}"))
            }
        }
        g stroke-width="4" stroke-linecap="round" {
            @for (bar, group) in bars.iter().enumerate() {
                @let (from, to) = (x(ranks[group.start]) - 3.0, x(ranks[group.end - 1]) + 3.0);
                (rule((from, bar_y(bar)), (to, bar_y(bar)), INK))
            }
        }
    };
    let height = label_y(on_the_left) - 6.0;
    canvas::svg(2.0 * left + AXIS_LENGTH, height, "critical-difference diagram", content)
}

/// The longest stretches of two or more sorted `ranks` that span less than `difference`.
pub(super) fn groups(ranks: &[f64], difference: f64) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    for (start, &first) in ranks.iter().enumerate() {
        let end = ranks.partition_point(|&rank| rank - first < difference);
        if end > start + 1 && groups.last().is_none_or(|last| end > last.end) {
            groups.push(start..end);
        }
    }
    groups
}
