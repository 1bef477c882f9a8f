//! A tour drawn over each objective's map.

use std::f64::consts::TAU;
use std::fmt::Write;

use heurikit_framework::Figure;
use heurikit_framework::elementary::sin_cos;
use maud::{Markup, html};

use crate::instance::{LengthObjective, Tsp};

/// The longer side of a map, in the units of its `viewBox`.
const SIDE: f64 = 1000.0;
const MARGIN: f64 = 15.0;
/// With more cities than this, their dots would hide the tour.
const MOST_DOTS: usize = 500;
/// With more places than this, their names would hide one another; the dots then show them.
const MOST_LABELS: usize = 80;
/// The size of a label's letters, and how many are shown.
const LETTER: f64 = 19.0;
const MOST_LETTERS: usize = 24;

pub(crate) fn tour(tsp: &Tsp, tour: &[u32]) -> Figure {
    let route = tsp.route(tour);
    let maps = html! {
        div.row {
            @for (index, (criterion, length)) in tsp.criteria.iter().zip(tsp.lengths(tour)).enumerate() {
                figure {
                    figcaption {
                        (criterion.name) ": " (shown(length))
                        @if criterion.display.is_none() { " (no coordinates: cities in a circle, by number)" }
                    }
                    (map(tsp, criterion, &route, index))
                }
            }
        }
        @if tsp.places.are_tabulated && route.len() <= MOST_DOTS { (legs(tsp, &route)) }
    };
    Figure::new(if tsp.ends.gap.is_some() { "Path" } else { "Tour" }, maps.into_string())
}

/// A length with at most six digits after its first, unless they are whole.
fn shown(length: f64) -> f64 {
    if length.abs() >= 1e6 {
        length.round()
    } else {
        format!("{length:.6e}").parse().unwrap_or(length)
    }
}

fn legs(tsp: &Tsp, route: &[u32]) -> Markup {
    html! {
        details open[route.len() <= MOST_LABELS] {
            summary { "The legs" }
            table {
                thead { tr { th { "Leg" } th.text { "From" } th.text { "To" } @for criterion in &tsp.criteria { th { (criterion.name) } } } }
                @for (index, (from, to)) in tsp.legs(route).enumerate() {
                    tr {
                        td { (index + 1) } td.text { (tsp.name(from)) } td.text { (tsp.name(to)) }
                        @for length in tsp.distances(from, to) {
                            @if length.is_finite() { td { (shown(length)) } } @else { td.bad { "forbidden" } }
                        }
                    }
                }
            }
        }
    }
}

fn map(tsp: &Tsp, criterion: &LengthObjective, route: &[u32], colour: usize) -> Markup {
    let place = |&city: &u32| match &criterion.display {
        Some(places) => places[city as usize],
        None => <[f64; 2]>::from(sin_cos(TAU * f64::from(city) / route.len() as f64)),
    };
    let is_named = tsp.places.are_tabulated;
    let has_labels = is_named && route.len() <= MOST_LABELS;
    let margin = if has_labels { MARGIN + 1.5 * LETTER } else { MARGIN };
    let along = |axis: usize| route.iter().map(move |city| place(city)[axis]);
    let [least, greatest] =
        [f64::min, f64::max].map(|pick| [0, 1].map(|axis| along(axis).reduce(pick).unwrap_or(0.0)));
    let scale = SIDE / (greatest[0] - least[0]).max(greatest[1] - least[1]).max(1e-9);
    let [width, height] =
        [0, 1].map(|axis| ((greatest[axis] - least[axis]) * scale + 2.0 * margin).ceil());
    // A narrow map still needs room for its labels.
    let padding = if has_labels { (SIDE / 2.0 - width).max(0.0) / 2.0 } else { 0.0 };
    let width = width + 2.0 * padding;
    let drawn = |city: &u32| {
        let [x, y] = place(city);
        [
            ((x - least[0]) * scale + margin + padding).round(),
            ((greatest[1] - y) * scale + margin).round(),
        ]
    };
    // What does not depend on the tour goes by the cities' numbers, so a report holds it only once.
    let cities = || 0..route.len() as u32;
    let (mut pairs, mut ends) = (String::new(), vec![0]);
    for [x, y] in cities().map(|city| drawn(&city)) {
        let _ = write!(pairs, "{},{} ", x as u32, y as u32);
        ends.push(pairs.len());
    }
    let pair = |city: u32| &pairs[ends[city as usize]..ends[city as usize + 1]];
    let points = String::from_iter(route.iter().map(|&city| pair(city)));
    let dots = || String::from_iter(cities().flat_map(|city| ["M", pair(city).trim_end(), "h0"]));
    let stroke = format!("var(--c{})", colour % 10);
    let thickness = format!("{:.1}", (40.0 / (route.len() as f64).sqrt()).clamp(0.8, 4.0));
    let shrinking = if is_named && tsp.criteria.len() == 1 {
        0.64
    } else if is_named {
        0.48
    } else {
        0.36
    };
    html! {
        svg viewBox={ "0 0 " (width) " " (height) } width=((width * shrinking).ceil()) role="img" aria-label={ "The tour over " (criterion.name) } {
            @if tsp.ends.gap.is_some() {
                polyline points=(points.trim_end()) fill="none" stroke=(stroke) stroke-linejoin="round" stroke-width=(thickness) {}
            } @else {
                polygon points=(points.trim_end()) fill="none" stroke=(stroke) stroke-linejoin="round" stroke-width=(thickness) {}
            }
            @if route.len() <= MOST_DOTS && is_named {
                @for (stop, city) in route.iter().enumerate() {
                    @let [x, y] = drawn(city);
                    circle cx=(x) cy=(y) r=(if stop == 0 { 10 } else { 5 }) fill="var(--ink)" { title { (stop + 1) ". " (tsp.name(*city)) } }
                }
            } @else if route.len() <= MOST_DOTS {
                path d=(dots()) stroke="var(--ink)" stroke-width="10" stroke-linecap="round" {}
            }
            @if has_labels { (labels(cities().map(|city| (drawn(&city), tsp.name(city))), width)) }
        }
    }
}

/// Each name above its place, or below if it would cover an earlier one there.
fn labels(places: impl Iterator<Item = ([f64; 2], String)>, width: f64) -> Markup {
    let mut taken: Vec<(f64, f64, f64, String)> = Vec::new();
    for ([x, y], name) in places {
        let mut shown: String = name.chars().take(MOST_LETTERS).collect();
        shown.extend((shown != name).then_some('…'));
        let half = 0.3 * LETTER * shown.chars().count() as f64;
        let x = x.max(half).min(width - half).round();
        let is_free = |y: &f64| {
            taken
                .iter()
                .all(|other| (other.0 - x).abs() > other.2 + half || (other.1 - y).abs() > LETTER)
        };
        let heights = [y - 13.0, y + 7.0 + LETTER];
        let y = heights.into_iter().find(is_free).unwrap_or(heights[0]);
        taken.push((x, y, half, shown));
    }
    html! {
        g font-size=(LETTER) text-anchor="middle" fill="var(--ink)" stroke="#fff" stroke-width="5" stroke-linejoin="round" paint-order="stroke" {
            @for (x, y, _, name) in taken { text x=(x) y=(y) { (name) } }
        }
    }
}
