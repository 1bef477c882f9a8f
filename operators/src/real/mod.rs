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
use heurikit_framework::{Axis, Distance, Representation, Rng};
pub use mutation::{Gaussian, Polynomial};

use crate::Bounds;
use crate::vector::vector;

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

    fn size(bounds: &Bounds<f64>) -> usize {
        bounds.ranges().len()
    }

    fn axes(bounds: &Bounds<f64>) -> Option<Vec<Axis>> {
        Some(bounds.ranges().iter().map(|&(lower, upper)| Axis::Real { lower, upper }).collect())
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

/// A value drawn uniformly from the range.
pub(crate) fn draw(range: (f64, f64), rng: &mut Rng) -> f64 {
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
