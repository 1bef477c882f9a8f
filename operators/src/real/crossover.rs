//! Crossovers that make new real values between and around those of the parents.

use heurikit_framework::{Crossover, Rng, Worker, kind, plugin};

use super::index::Index;
use super::{RealVector, clip, draw};
use crate::Bounds;
use crate::vector::for_many;

/// Simulated binary crossover (Deb and Agrawal, 1995), in the form whose spread is cut off at the
/// bounds.
#[plugin(kind::Crossover, "sbx")]
pub struct Sbx {
    /// The distribution index (η). The larger, the nearer the children stay to their parents.
    #[param(default = 15, min = 0, max = 1e6)]
    pub eta: f64,
    /// The chance that a variable is crossed.
    #[param(default = 0.5, min = 0, max = 1)]
    pub rate: f64,
}

impl Sbx {
    pub(super) const STANDARD: Self = Self { eta: 15.0, rate: 0.5 };

    pub(super) fn mix(&self, a: &mut [f64], b: &mut [f64], bounds: &Bounds<f64>, rng: &mut Rng) {
        let index = Index::new(self.eta);
        for_many(a.len(), self.rate, rng, |at, rng| {
            let range = bounds.ranges()[at];
            let (low, high) = if a[at] < b[at] { (a[at], b[at]) } else { (b[at], a[at]) };
            let (gap, bits) = (high - low, rng.bits());
            if gap == 0.0 {
                return;
            }
            // Each side loses the tail of the distribution that lies beyond its bound.
            let tails =
                index.power([low - range.0, range.1 - high].map(|room| gap / (gap + 2.0 * room)));
            let unit = (bits >> 11) as f64 / (1u64 << 53) as f64;
            let spreads = index.root(tails.map(|tail| {
                let drawn = unit * (2.0 - tail);
                // This is `drawn` up to 1 and 1 / (2 - drawn) above, with no branch to mispredict.
                let (below, above) = if drawn < 1.0 { (drawn, 1.0) } else { (1.0, drawn) };
                below / (2.0 - above)
            }));
            let (middle, half) = (low + 0.5 * gap, 0.5 * gap);
            let children = [middle - half * spreads[0], middle + half * spreads[1]];
            let first = (bits & 1) as usize;
            (a[at], b[at]) = (clip(children[first], range), clip(children[1 - first], range));
        });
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
    #[param(default = 0.5, min = 0, max = 100)]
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
    use super::*;

    /// The paper's distribution of the spread factor, which is the children's gap over the parents'.
    fn cumulative(spread: f64, eta: f64) -> f64 {
        if spread <= 1.0 {
            0.5 * spread.powf(eta + 1.0)
        } else {
            1.0 - 0.5 / spread.powf(eta + 1.0)
        }
    }

    #[test]
    fn the_spread_follows_the_published_distribution_up_to_the_bound() {
        let (bounds, rng) = (Bounds::unit(1), &mut Rng::new(1));
        for eta in [1.0, 2.5, 15.0] {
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
