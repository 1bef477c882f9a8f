//! The scalable functions of Deb, Thiele, Laumanns and Zitzler (2005).

use heurikit_framework::Evaluation;
use heurikit_framework::elementary::{cos_pi, pow, power, sin_pi, square};
use heurikit_framework::simd::sum;

/// The variables that set the place on the front, one fewer than there are objectives, and those
/// that set `g`, the distance from it.
type Variables<'a> = (&'a [f64], &'a [f64]);

fn bowl(distance: &[f64]) -> f64 {
    sum(distance, |x| square(x - 0.5))
}

fn ripples(distance: &[f64]) -> f64 {
    100.0
        * sum(
            distance,
            #[inline(always)]
            |x| 1.0 + square(x - 0.5) - cos_pi(20.0 * (x - 0.5)),
        )
}

/// Shares `size` out among the objectives, from the last to the first: each pair of `factors` is
/// what the next objective takes of it, and what is left for the others.
pub(super) fn share_out(
    mut size: f64,
    factors: impl ExactSizeIterator<Item = (f64, f64)>,
) -> Evaluation {
    let mut objectives = smallvec::SmallVec::<[f64; 8]>::from_elem(0.0, factors.len() + 1);
    for (objective, (taken, left)) in objectives.iter_mut().rev().zip(factors) {
        *objective = size * taken;
        size *= left;
    }
    objectives[0] = size;
    Evaluation::new(objectives.iter().copied())
}

/// The point of a sphere at `angles`, which are in right angles.
fn sphere(g: f64, angles: impl ExactSizeIterator<Item = f64>) -> Evaluation {
    share_out(1.0 + g, angles.map(sine_and_cosine))
}

/// Of an `angle` in right angles.
#[inline]
pub(super) fn sine_and_cosine(angle: f64) -> (f64, f64) {
    (sin_pi(0.5 * angle), sin_pi(0.5 - 0.5 * angle))
}

/// A sphere on which all angles but the first close in on 45° as `g` falls.
fn curve(g: f64, position: &[f64]) -> Evaluation {
    let angle = |(index, &x)| if index == 0 { x } else { (0.5 + g * x) / (1.0 + g) };
    sphere(g, position.iter().enumerate().map(angle))
}

pub(crate) fn dtlz1((position, distance): Variables) -> Evaluation {
    share_out(0.5 * (1.0 + ripples(distance)), position.iter().map(|&x| (1.0 - x, x)))
}

pub(crate) fn dtlz2((position, distance): Variables) -> Evaluation {
    sphere(bowl(distance), position.iter().copied())
}

pub(crate) fn dtlz3((position, distance): Variables) -> Evaluation {
    sphere(ripples(distance), position.iter().copied())
}

pub(crate) fn dtlz4((position, distance): Variables) -> Evaluation {
    sphere(bowl(distance), position.iter().map(|&x| power(x, 100.0)))
}

pub(crate) fn dtlz5((position, distance): Variables) -> Evaluation {
    curve(bowl(distance), position)
}

pub(crate) fn dtlz6((position, distance): Variables) -> Evaluation {
    curve(
        sum(
            distance,
            #[inline(always)]
            |x| pow(x, 0.1),
        ),
        position,
    )
}

pub(crate) fn dtlz7((position, distance): Variables) -> Evaluation {
    let g = 1.0 + 9.0 * sum(distance, |x| x) / distance.len() as f64;
    let waves = sum(
        position,
        #[inline(always)]
        |x| x * (1.0 + sin_pi(3.0 * x)),
    );
    let last = (1.0 + g) * (position.len() + 1) as f64 - waves;
    Evaluation::new(position.iter().copied().chain([last]))
}
