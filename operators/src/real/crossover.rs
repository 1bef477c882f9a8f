//! Crossovers that make new real values between and around those of the parents.

use heurikit_framework::simd::vectorised;
use heurikit_framework::{Crossover, Rng, Worker, kind, plugin};

use super::spread::{self, BLOCK, Draws};
use super::{RealVector, clip, draw};
use crate::Bounds;
use crate::vector::choose;

/// Simulated binary crossover (Deb and Agrawal, 1995), in the form whose spread is cut off at the
/// bounds.
#[plugin(kind::Crossover, "sbx")]
pub struct Sbx {
    /// The distribution index (η). The larger, the nearer the children stay to their parents.
    #[param(default = 15, min = 0, max = 1_000, tune = [1, 100], log)]
    pub eta: f64,
    /// The chance that a variable is crossed.
    #[param(default = 0.5, min = 0, max = 1, tune = [0.1, 1])]
    pub rate: f64,
}

impl Sbx {
    pub(crate) const STANDARD: Self = Self { eta: 15.0, rate: 0.5 };

    #[inline]
    pub(crate) fn mix(&self, a: &mut [f64], b: &mut [f64], bounds: &Bounds<f64>, rng: &mut Rng) {
        let (order, ranges) = (self.eta as f32 + 1.0, bounds.ranges());
        let mut start = 0;
        while start < a.len() {
            let end = a.len().min(start + BLOCK);
            let (a, b, ranges) = (&mut a[start..end], &mut b[start..end], &ranges[start..end]);
            let crossed =
                if self.rate == 0.5 { rng.bits() } else { choose(u32::MAX.into(), self.rate, rng) };
            let draws = Draws { crossed: crossed as u32, key: rng.bits() };
            if draws.crossed != 0 {
                vectorised(
                    #[inline(always)]
                    || spread::cross(order, draws, a, b, ranges),
                );
            }
            start = end;
        }
    }
}

impl Crossover for Sbx {
    type Solution = RealVector;

    fn cross(
        &self,
        a: &mut RealVector,
        b: &mut RealVector,
        bounds: &Bounds<f64>,
        worker: &mut Worker,
    ) {
        self.mix(a, b, bounds, worker.rng());
    }
}

/// Blend crossover, BLX-α (Eshelman and Schaffer, 1993): each variable is drawn uniformly from the
/// parents' interval, widened on both sides.
#[plugin(kind::Crossover, "blend")]
pub struct Blend {
    /// How far the interval is widened on each side, as a share of its length (α).
    #[param(default = 0.5, min = 0, max = 100, tune = [0, 1])]
    pub alpha: f64,
}

impl Crossover for Blend {
    type Solution = RealVector;

    fn cross(
        &self,
        a: &mut RealVector,
        b: &mut RealVector,
        bounds: &Bounds<f64>,
        worker: &mut Worker,
    ) {
        for ((a, b), &range) in a.iter_mut().zip(b.iter_mut()).zip(bounds.ranges()) {
            let margin = self.alpha * (*a - *b).abs();
            let interval = (clip(a.min(*b) - margin, range), clip(a.max(*b) + margin, range));
            (*a, *b) = (draw(interval, worker.rng()), draw(interval, worker.rng()));
        }
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::elementary::pow;

    use super::*;

    /// The paper's distribution of the spread factor, which is the children's gap over the parents'.
    fn cumulative(spread: f64, eta: f64) -> f64 {
        if spread <= 1.0 {
            0.5 * pow(spread, eta + 1.0)
        } else {
            1.0 - 0.5 / pow(spread, eta + 1.0)
        }
    }

    #[test]
    fn the_spread_follows_the_published_distribution_up_to_the_bound() {
        let (bounds, rng) = (Bounds::unit(1), &mut Rng::new(1));
        for eta in [1.0, 2.5, 4.0, 15.0] {
            let lower_child = |_| {
                let (mut a, mut b) = ([0.1], [0.5]);
                Sbx { eta, rate: 1.0 }.mix(&mut a, &mut b, &bounds, rng);
                (0.3 - a[0].min(b[0])) / 0.2
            };
            let spreads: Vec<f64> = (0..20_000).map(lower_child).collect();
            for limit in [0.5, 0.9, 1.0, 1.1, 1.4] {
                let share = spreads.iter().filter(|&&spread| spread <= limit).count() as f64 / 2e4;
                assert!((share - cumulative(limit, eta) / cumulative(1.5, eta)).abs() < 0.012);
            }
        }
    }
}
