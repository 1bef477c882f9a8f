//! A tour drawn over each objective's map.

use std::f64::consts::TAU;
use std::fmt::Write;

use heurikit_framework::Figure;
use maud::{Markup, html};

use crate::instance::{Criterion, Tsp};

/// The longer side of a map, in the units of its `viewBox`.
const SIDE: f64 = 1000.0;
const MARGIN: f64 = 15.0;
/// With more cities than this, their dots would hide the tour.
const MOST_DOTS: usize = 500;

pub(crate) fn tour(tsp: &Tsp, tour: &[u32]) -> Figure {
    let maps = html! {
        div.row {
            @for (index, (criterion, length)) in tsp.criteria.iter().zip(tsp.lengths(tour)).enumerate() {
                figure {
                    figcaption {
                        (criterion.name) ": " (length)
                        @if criterion.display.is_none() { " (no coordinates: cities in a circle, by number)" }
                    }
                    (map(criterion, tour, index))
                }
            }
        }
    };
    Figure::new("Tour", maps.into_string())
}

fn map(criterion: &Criterion, tour: &[u32], colour: usize) -> Markup {
    let place = |&city: &u32| match &criterion.display {
        Some(places) => places[city as usize],
        None => <[f64; 2]>::from((TAU * f64::from(city) / tour.len() as f64).sin_cos()),
    };
    let along = |axis: usize| tour.iter().map(move |city| place(city)[axis]);
    let [least, greatest] =
        [f64::min, f64::max].map(|pick| [0, 1].map(|axis| along(axis).reduce(pick).unwrap_or(0.0)));
    let scale = SIDE / (greatest[0] - least[0]).max(greatest[1] - least[1]).max(1e-9);
    let mut points = String::new();
    for [x, y] in tour.iter().map(place) {
        let _ = write!(
            points,
            "{:.0},{:.0} ",
            (x - least[0]) * scale + MARGIN,
            (greatest[1] - y) * scale + MARGIN
        );
    }
    let [width, height] =
        [0, 1].map(|axis| ((greatest[axis] - least[axis]) * scale + 2.0 * MARGIN).ceil());
    let dots: String =
        points.split_whitespace().take(MOST_DOTS).map(|point| format!("M{point}h0")).collect();
    html! {
        svg viewBox={ "0 0 " (width) " " (height) } width=((width * 0.36).ceil()) role="img" aria-label={ "The tour over " (criterion.name) } {
            polygon points=(points.trim_end()) fill="none" stroke={ "var(--c" (colour % 10) ")" } stroke-linejoin="round"
                stroke-width={ (format!("{:.1}", (40.0 / (tour.len() as f64).sqrt()).clamp(0.8, 4.0))) } {}
            @if tour.len() <= MOST_DOTS {
                path d=(dots) stroke="var(--ink)" stroke-width="10" stroke-linecap="round" {}
            }
        }
    }
}
