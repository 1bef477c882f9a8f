//! The functions of the Walking Fish Group (Huband, Hingston, Barone and While, 2006). Each passes
//! its variables through some transformations, reduces them to a place on the front and a distance
//! from it, and gives the front a shape.

use std::f64::consts::PI;

use heurikit_framework::Evaluation;
use heurikit_framework::elementary::{cos_pi, pow, sin_pi, square};

use super::dtlz::{share_out, sine_and_cosine};
use crate::instance::Function::{self, *};

/// Where every shift puts the optimum of a variable.
const OPTIMUM: f64 = 0.35;

/// How many of the variables set the place on the front.
pub(crate) fn position_variables(objectives: usize) -> usize {
    2 * (objectives - 1).max(2)
}

pub(crate) fn evaluate(function: Function, objectives: usize, x: &[f64]) -> Evaluation {
    let count = position_variables(objectives);
    let mut y: Vec<f64> = x.iter().zip(1..).map(|(x, place)| x / f64::from(2 * place)).collect();
    transform(function, &mut y, count);
    let reduce = |group: &[f64], first: usize| match function {
        Wfg1 => {
            let weights = (first + 1..=first + group.len()).map(|place| place as f64);
            group.iter().zip(weights.clone()).map(|(y, weight)| y * weight).sum::<f64>()
                / weights.sum::<f64>()
        }
        Wfg6 | Wfg9 => non_separable(group),
        _ => group.iter().sum::<f64>() / group.len() as f64,
    };
    let (distance, size) = (reduce(&y[count..], count), count / (objectives - 1));
    let place = |(index, group): (usize, &[f64])| match reduce(group, index * size) {
        place if function == Wfg3 && index > 0 => distance * (place - 0.5) + 0.5,
        place => place,
    };
    let position: Vec<f64> = y[..count].chunks(size).enumerate().map(place).collect();
    Evaluation::new(shape(function, &position).into_iter().map(|value| value + distance))
}

/// `count` is that of the position variables.
fn transform(function: Function, y: &mut Vec<f64>, count: usize) {
    let each = |y: &mut [f64], change: fn(f64) -> f64| {
        y.iter_mut().for_each(|y| *y = change(*y).clamp(0.0, 1.0));
    };
    match function {
        Wfg7 => bias_by_others(y.iter().sum(), y.len(), y[..count].iter_mut()),
        Wfg8 => bias_by_others(y.iter().sum(), y.len(), y[count..].iter_mut().rev()),
        Wfg9 => bias_by_others(y.iter().sum(), y.len(), y.iter_mut().rev().skip(1).rev()),
        _ => {}
    }
    match function {
        Wfg4 => each(y, |y| multimodal(y, 10.0)),
        Wfg5 => each(y, deceptive),
        Wfg9 => {
            each(&mut y[..count], deceptive);
            each(&mut y[count..], |y| multimodal(y, 95.0));
        }
        _ => each(&mut y[count..], linear),
    }
    match function {
        Wfg1 => {
            each(&mut y[count..], flat);
            each(y, |y| pow(y, 0.02));
        }
        Wfg2 | Wfg3 => {
            let pairs = y.split_off(count);
            y.extend(pairs.chunks(2).map(non_separable));
        }
        _ => {}
    }
}

/// The point of the front at `position`, whose values are from 0 to 1.
pub(super) fn shape(function: Function, position: &[f64]) -> Vec<f64> {
    let factors = |(index, &x): (usize, &f64)| {
        let (sine, cosine) = sine_and_cosine(x);
        match (function, index) {
            (Wfg1, 0) => (1.0 - x + sin_pi(10.0 * x) / (10.0 * PI), 1.0 - cosine),
            (Wfg2, 0) => (1.0 - x * square(cos_pi(5.0 * x)), 1.0 - cosine),
            (Wfg1 | Wfg2, _) => (1.0 - sine, 1.0 - cosine),
            (Wfg3, _) => (1.0 - x, x),
            _ => (cosine, sine),
        }
    };
    stretched(share_out(1.0, position.iter().enumerate().map(factors)).objectives())
}

/// The objectives have the ranges 2, 4, 6 and so on.
pub(super) fn stretched(point: &[f64]) -> Vec<f64> {
    point.iter().zip(1..).map(|(value, place)| value * f64::from(2 * place)).collect()
}

/// How far `y` is from the optimum, as a share of the way to the bound on its side.
fn linear(y: f64) -> f64 {
    if y > OPTIMUM { (y - OPTIMUM) / (1.0 - OPTIMUM) } else { (OPTIMUM - y) / OPTIMUM }
}

/// A narrow well at the optimum, and slopes that lead away from it to 0.05 at both bounds.
fn deceptive(y: f64) -> f64 {
    const WELL: f64 = 0.001;
    let (distance, room) = ((y - OPTIMUM).abs(), if y > OPTIMUM { 1.0 - OPTIMUM } else { OPTIMUM });
    if distance <= WELL { distance / WELL } else { 1.0 - 0.95 * (distance - WELL) / (room - WELL) }
}

/// Thirty local minima on either side, in a bowl of this `depth`.
fn multimodal(y: f64, depth: f64) -> f64 {
    let share = linear(y);
    (1.0 - cos_pi(61.0 * share) + depth * share * share) / (depth + 2.0)
}

/// A plateau at 0.8, from 0.75 to 0.85.
fn flat(y: f64) -> f64 {
    if y < 0.75 { 0.8 * y / 0.75 } else { 0.8 + 0.2 * (y - 0.85).max(0.0) / 0.15 }
}

/// Raises each of `biased` to a power that depends on the mean of the variables yet to be biased or
/// left alone. At first there are `count` of those, with this `sum`.
fn bias_by_others<'a>(mut sum: f64, mut count: usize, biased: impl Iterator<Item = &'a mut f64>) {
    for y in biased {
        (sum, count) = (sum - *y, count - 1);
        let mean = (sum / count as f64).clamp(0.0, 1.0);
        *y = pow(*y, if mean <= 0.5 { 0.02 + 1.96 * mean } else { 1.0 + 98.0 * (mean - 0.5) });
    }
}

/// The sum of the values and of the differences of all ordered pairs, scaled to at most 1.
fn non_separable(group: &[f64]) -> f64 {
    let mut sorted = group.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let (count, half) = (group.len() as f64, group.len().div_ceil(2) as f64);
    let part = |(rank, y): (usize, &f64)| y * (1.0 + 2.0 * (2.0 * rank as f64 + 1.0 - count));
    sorted.iter().enumerate().map(part).sum::<f64>() / (half * (1.0 + 2.0 * (count - half)))
}
