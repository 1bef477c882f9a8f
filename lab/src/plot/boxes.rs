//! Box plots (Tukey, 1977), lying down so that long names have room.

use maud::{Markup, html};

use super::canvas::{self, Area, MUTED, dots, fitted, pixel, rule, text_width};
use super::colours::own_colour;
use super::scale::{AxisScale, DataRange};
use crate::statistics::quantile;

/// The usual width, and how much of it is left for the names. Longer names widen the plot.
const WIDTH: f64 = 520.0;
const NAMES: f64 = 180.0;
const ROW: f64 = 30.0;
/// Up to this many values are all drawn; of more, only the outliers.
const FEW: usize = 40;

/// A box for each named sample, on an axis called `title`: the quartiles, the median, and whiskers
/// to the last values within 1.5 box lengths. Values that are not finite are counted beside the box.
/// Algorithms `are_coloured`, and other samples are grey.
pub fn box_plot(title: &str, samples: &[(&str, Vec<f64>)], are_coloured: bool) -> String {
    let paint = |row| if are_coloured { own_colour(row) } else { MUTED.to_owned() };
    let values = || samples.iter().map(|(_, values)| values);
    let widest = samples.iter().map(|(name, _)| text_width(name)).fold(0.0, f64::max);
    let room = widest.min(440.0);
    let width = (WIDTH + room - NAMES).max(WIDTH).round();
    let all_finite = values().flatten().all(|value| value.is_finite());
    let area = Area {
        left: (room + 16.0).round(),
        right: width - if all_finite { 20.0 } else { 96.0 },
        top: 4.0,
        bottom: 8.0 + ROW * samples.len() as f64,
    };
    let scale = AxisScale::new(values().flatten().copied(), false).over(area.left, area.right);
    let content = html! {
        (area.horizontal_axis(&scale, title))
        @for (row, (name, values)) in samples.iter().enumerate() {
            @let y = area.top + ROW * (row as f64 + 0.5);
            @let finite: Vec<f64> = values.iter().copied().filter(|v| v.is_finite()).collect();
            @let absent = values.len() - finite.len();
            text x=(area.left - 8.0) y=(y + 4.0) text-anchor="end" { (fitted(name, room)) }
            @if !finite.is_empty() { (one_box(&finite, &scale, y, &paint(row))) }
            @if absent > 0 {
                text x=(area.right + 6.0) y=(y + 4.0) fill=(MUTED) { "+" (absent) " no value" }
            }
        }
    };
    canvas::svg(width, area.bottom + 42.0, &format!("box plot of {title}"), content)
}

fn one_box(values: &[f64], scale: &AxisScale, y: f64, paint: &str) -> Markup {
    let places: Vec<f64> = values.iter().map(|&value| scale.at(value)).collect();
    let [lower, middle, upper] = [0.25, 0.5, 0.75].map(|share| quantile(&places, share));
    let reach = 1.5 * (upper - lower);
    let is_near = |x: &f64| (lower - reach..=upper + reach).contains(x);
    let whiskers = DataRange::of(places.iter().copied().filter(is_near)).with(lower).with(upper);
    let mut marked: Vec<f64> =
        places.iter().filter(|x| places.len() <= FEW || !is_near(x)).map(|&x| pixel(x)).collect();
    marked.sort_by(f64::total_cmp);
    marked.dedup();
    html! {
        (rule((whiskers.low, y), (lower, y), paint))
        (rule((upper, y), (whiskers.high, y), paint))
        rect x=(pixel(lower)) y=(y - 9.0) width=(pixel(upper - lower)) height="18" rx="2"
            fill=(paint) fill-opacity="0.2" stroke=(paint) {}
        g stroke-width="3" { (rule((middle, y - 9.0), (middle, y + 9.0), paint)) }
        @if !marked.is_empty() { (dots(marked.into_iter().map(|x| (x, y)), 4.0, paint)) }
    }
}
