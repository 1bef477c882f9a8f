//! Mutations that move real values by a random amount.

use heurikit_framework::elementary::power;
use heurikit_framework::{Operator, Rng, Worker, kind, plugin};

use super::powers::root_short_of_one;
use super::{RealVector, clip};
use crate::Bounds;
use crate::vector::{for_few, for_some};

/// Polynomial mutation (Deb and Goyal, 1996), in the form that scales each move to the room left
/// before the bound.
#[plugin(kind::Operator, "polynomial")]
pub struct Polynomial {
    /// The distribution index (η). The larger, the shorter the moves.
    #[param(default = 20, min = 0, max = 1e6, tune = [1, 100], log)]
    pub eta: f64,
    /// The chance that a variable moves. One over their number if left out.
    #[param(min = 0, max = 1, tune = [0.005, 0.5], log)]
    pub rate: Option<f64>,
}

impl Polynomial {
    pub(super) const STANDARD: Self = Self { eta: 20.0, rate: None };

    pub(super) fn perturb(&self, genes: &mut [f64], bounds: &Bounds<f64>, rng: &mut Rng) {
        let order = self.eta + 1.0;
        for_few(
            genes.len(),
            self.rate,
            rng,
            #[inline(always)]
            |at, rng| {
                let (value, (lower, upper)) = (genes[at], bounds.ranges()[at]);
                let (width, drawn) = (upper - lower, 2.0 * rng.unit() - 1.0);
                if width > 0.0 {
                    let behind = [value - lower, upper - value][usize::from(drawn < 0.0)];
                    let tail = power(behind / width, order);
                    let share = root_short_of_one(1.0 - drawn.abs() * (1.0 - tail), order);
                    genes[at] = clip(value + (share * width).copysign(drawn), (lower, upper));
                }
            },
        );
    }
}

impl Operator for Polynomial {
    type Solution = RealVector;

    fn apply(&self, genes: &mut RealVector, bounds: &Bounds<f64>, worker: &mut Worker) {
        self.perturb(genes, bounds, worker.rng());
    }
}

/// Adds normal noise to some variables of a real vector. A value that passes a bound is set to it.
#[plugin(kind::Operator, "gaussian")]
pub struct Gaussian {
    /// The standard deviation (σ), as a share of the variable's range.
    #[param(default = 0.1, above = 0, max = 10, tune = [0.005, 0.5], log)]
    pub sigma: f64,
    /// The chance that a variable moves. One over their number if left out.
    #[param(min = 0, max = 1, tune = [0.005, 0.5], log)]
    pub rate: Option<f64>,
}

impl Operator for Gaussian {
    type Solution = RealVector;

    fn apply(&self, genes: &mut RealVector, bounds: &Bounds<f64>, worker: &mut Worker) {
        for_some(genes.len(), self.rate, worker.rng(), |at, rng| {
            let range = bounds.ranges()[at];
            genes[at] = clip(genes[at] + rng.normal() * self.sigma * (range.1 - range.0), range);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polynomial_moves_are_those_of_the_published_formula() {
        let bounds = Bounds::real([(-1.0, 3.0)]).unwrap();
        for seed in 0..200 {
            let (mut genes, mut twin) = ([0.0], Rng::new(seed));
            Polynomial { eta: 2.0, rate: Some(1.0) }.perturb(
                &mut genes,
                &bounds,
                &mut twin.clone(),
            );
            let u = twin.unit();
            let delta = if u < 0.5 {
                (2.0 * u + (1.0 - 2.0 * u) * 0.75f64.powi(3)).cbrt() - 1.0
            } else {
                1.0 - (2.0 * (1.0 - u) + 2.0 * (u - 0.5) * 0.25f64.powi(3)).cbrt()
            };
            assert!((genes[0] - 4.0 * delta).abs() < 2e-6 * delta.abs());
        }
    }
}
