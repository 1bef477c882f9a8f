//! Real vectors, and their operators.

mod crossover;
mod differential;
mod mutation;
mod powers;
mod spread;
mod steps;

use std::slice::Iter;

pub use crossover::{Blend, Sbx};
pub use differential::{Differential, DifferentialBase};
use heurikit_framework::elementary::square;
use heurikit_framework::{Axis, Capabilities, Distance, Representation, Rng};
pub use mutation::{Gaussian, Polynomial};

use crate::Bounds;
use crate::distance::measured_by;
use crate::vector::{NO_BOUND, vector};

vector! {
    /// A row of real numbers within [`Bounds`].
    ///
    /// The standard mutation is `polynomial`, and the standard crossover `sbx`.
    RealVector of f64
}

impl Representation for RealVector {
    const NAME: &'static str = "real";
    type Space = Bounds<f64>;

    fn random(bounds: &Bounds<f64>, rng: &mut Rng) -> Self {
        bounds.ranges().iter().map(|&range| draw(range, rng)).collect()
    }

    fn check(&self, bounds: &Bounds<f64>) -> Result<(), String> {
        bounds.check(self)
    }

    fn mutate(&mut self, bounds: &Bounds<f64>, rng: &mut Rng) {
        Polynomial::STANDARD.perturb(self, bounds, rng);
    }

    fn mutate_batch(batch: &mut [&mut Self], bounds: &Bounds<f64>, streams: &mut [Rng]) -> bool {
        Polynomial::STANDARD.perturb_batch(batch, bounds, streams)
    }

    fn cross(&mut self, other: &mut Self, bounds: &Bounds<f64>, rng: &mut Rng) {
        Sbx::STANDARD.mix(self, other, bounds, rng);
    }

    fn capabilities(bounds: &Bounds<f64>) -> Capabilities<Self> {
        let widths = Vec::from_iter(
            bounds.ranges().iter().map(|&range| width(0.0, range).max(f64::MIN_POSITIVE)),
        );
        Capabilities::new().distance(measured_by(move |a: &Self, b: &Self| {
            let gaps = a.iter().zip(b.iter()).zip(&widths).map(|((a, b), width)| (a - b) / width);
            gaps.map(square).sum::<f64>().sqrt().min(f64::MAX)
        }))
    }

    fn size(bounds: &Bounds<f64>) -> usize {
        bounds.ranges().len()
    }

    fn axes(bounds: &Bounds<f64>) -> Option<Vec<Axis>> {
        Some(bounds.ranges().iter().map(|&range| axis(range)).collect())
    }

    fn read_numbers(&self, _: &Bounds<f64>, numbers: &mut Vec<f64>) {
        numbers.extend_from_slice(self);
    }

    fn write_numbers(&mut self, bounds: &Bounds<f64>, numbers: &mut Iter<'_, f64>) {
        for ((value, &range), &number) in self.iter_mut().zip(bounds.ranges()).zip(numbers) {
            *value = clip(number, range);
        }
    }
}

/// The axis of a range, whose missing bounds are infinite.
pub(crate) fn axis(range: (f64, f64)) -> Axis {
    let end = |end: f64| if end.abs() == NO_BOUND { end * f64::INFINITY } else { end };
    Axis::Real { lower: end(range.0), upper: end(range.1) }
}

/// The range that a step from `value` is scaled to. If `range` lacks a bound, that is what lies within
/// the value's own size of it, or within 1.
#[inline(always)]
pub(crate) fn window(value: f64, range: (f64, f64)) -> (f64, f64) {
    if range.0 > -NO_BOUND && range.1 < NO_BOUND {
        return range;
    }
    let value = clip(value, range);
    let reach = value.abs().max(1.0);
    (clip(value - reach, range), clip(value + reach, range))
}

/// The length of the [`window`].
#[inline]
pub(crate) fn width(value: f64, range: (f64, f64)) -> f64 {
    let (lower, upper) = window(value, range);
    upper - lower
}

/// A value drawn uniformly from the range or, if that lacks a bound, from its window nearest to 0.
pub(crate) fn draw(range: (f64, f64), rng: &mut Rng) -> f64 {
    let range = window(0.0, range);
    clip(range.0 + rng.unit() * (range.1 - range.0), range)
}

/// The value of the range that is nearest to `value`; the lower bound for NaN.
#[inline(always)]
pub(crate) fn clip(value: f64, (lower, upper): (f64, f64)) -> f64 {
    let raised = if value > lower { value } else { lower };
    if raised < upper { raised } else { upper }
}

/// The straight-line distance between two real vectors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Euclidean;

impl Distance for Euclidean {
    type Solution = RealVector;

    fn between(&self, a: &RealVector, b: &RealVector) -> f64 {
        a.iter().zip(b.iter()).map(|(a, b)| square(a - b)).sum::<f64>().sqrt()
    }
}
