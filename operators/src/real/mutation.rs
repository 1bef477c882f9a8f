//! Mutations that move real values by a random amount.

use heurikit_framework::simd::vectorised;
use heurikit_framework::{Operator, Rng, Worker, kind, plugin};

use super::steps::Steps;
use super::{RealVector, clip, width};
use crate::Bounds;
use crate::vector::{for_few, for_few_of_each, for_some};

/// A batch stays on one thread, so it suits only vectors that are too short to share out.
const MOST_BATCHED: usize = 1000;
/// The variables of a batch that move at a time.
const BLOCK: usize = 16;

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
        for_few(
            genes.len(),
            self.rate,
            rng,
            #[inline(always)]
            |at, rng| {
                let mut step = Steps::new();
                step.set(0, genes[at], bounds.ranges()[at], rng.unit());
                [genes[at]] = step.take(self.eta + 1.0);
            },
        );
    }

    /// About one variable of a vector moves, so it takes many vectors to fill the lanes.
    pub(super) fn perturb_batch(
        &self,
        batch: &mut [&mut RealVector],
        bounds: &Bounds<f64>,
        streams: &mut [Rng],
    ) -> bool {
        let ranges = bounds.ranges();
        if ranges.len() > MOST_BATCHED {
            return false;
        }
        let mut hits = Vec::with_capacity(2 * batch.len());
        for_few_of_each(
            ranges.len(),
            self.rate,
            streams,
            #[inline(always)]
            |member, at, rng| hits.push((member, at, rng.unit())),
        );
        let mut steps = Steps::<BLOCK>::new();
        for block in hits.chunks(BLOCK) {
            for (lane, &(member, at, unit)) in (0..BLOCK).zip(block) {
                steps.set(lane, batch[member][at], ranges[at], unit);
            }
            let ends = vectorised(
                #[inline(always)]
                || steps.take(self.eta + 1.0),
            );
            for (&(member, at, _), end) in block.iter().zip(ends) {
                batch[member][at] = end;
            }
        }
        true
    }
}

impl Operator for Polynomial {
    type Solution = RealVector;

    fn apply(&self, genes: &mut RealVector, bounds: &Bounds<f64>, worker: &mut Worker) {
        self.perturb(genes, bounds, worker.rng());
    }

    fn apply_batch(
        &self,
        batch: &mut [&mut RealVector],
        bounds: &Bounds<f64>,
        streams: &mut [Rng],
    ) -> bool {
        self.perturb_batch(batch, bounds, streams)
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
            genes[at] =
                clip(genes[at] + rng.normal() * self.sigma * width(genes[at], range), range);
        });
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Representation;
    use heurikit_framework::elementary::{cbrt, powi};

    use super::*;

    #[test]
    fn a_batch_ends_as_its_members_would_alone_and_so_do_its_streams() {
        let rng = &mut Rng::new(1);
        for length in [1, 7, 8, 30, 64, 65, 200] {
            // Every third variable has no room.
            let bounds = Bounds::real((0..length).map(|at| (-1.0, f64::from(at % 3 - 1)))).unwrap();
            for (eta, rate) in [(20.0, None), (2.5, None), (0.0, Some(0.1)), (1e6, Some(1.0))] {
                let mutation = Polynomial { eta, rate };
                let mut alone = Vec::from_iter((0..37).map(|_| RealVector::random(&bounds, rng)));
                let mut own = Vec::from_iter(alone.iter().map(|_| Rng::new(rng.bits())));
                let (mut together, mut streams) = (alone.clone(), own.clone());
                let mut batch = Vec::from_iter(&mut together);
                assert!(mutation.perturb_batch(&mut batch, &bounds, &mut streams));
                for ((genes, own), stream) in alone.iter_mut().zip(&mut own).zip(&mut streams) {
                    mutation.perturb(genes, &bounds, own);
                    assert_eq!((genes.check(&bounds), own.bits()), (Ok(()), stream.bits()));
                }
                assert_eq!(together, alone);
            }
        }
    }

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
                cbrt(2.0 * u + (1.0 - 2.0 * u) * powi(0.75, 3)) - 1.0
            } else {
                1.0 - cbrt(2.0 * (1.0 - u) + 2.0 * (u - 0.5) * powi(0.25, 3))
            };
            assert!((genes[0] - 4.0 * delta).abs() < 2e-6 * delta.abs());
        }
    }
}
