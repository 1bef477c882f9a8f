//! One cost per edge: the weighted sum of its distances, with optional noise.

use heurikit_framework::random::mix;

use crate::instance::Tsp;

#[derive(Clone)]
pub(crate) struct Costs {
    weights: Vec<f64>,
    /// The largest change that noise makes to a cost, as a share of it.
    noise: f64,
    key: u64,
}

impl Costs {
    pub(crate) fn new(weights: &[f64]) -> Self {
        Self { weights: weights.to_vec(), noise: 0.0, key: 0 }
    }

    pub(crate) fn with_noise(self, noise: f64, key: u64) -> Self {
        Self { noise, key, ..self }
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline]
    pub(crate) fn is_noisy(&self) -> bool {
        self.noise > 0.0
    }

    /// The cost without noise.
    #[inline(always)]
    pub(crate) fn plain(&self, tsp: &Tsp, from: u32, to: u32) -> f64 {
        let mut cost = 0.0;
        for (weight, criterion) in self.weights.iter().zip(&tsp.criteria) {
            cost += weight * criterion.scale.step * criterion.metric.distance(from, to) as f64;
        }
        cost
    }

    /// The same, for an edge with these `distances`.
    #[inline(always)]
    pub(crate) fn weighed(&self, tsp: &Tsp, distances: &[f64]) -> f64 {
        let terms = self.weights.iter().zip(&tsp.criteria).zip(distances);
        terms.fold(0.0, |cost, ((weight, it), distance)| cost + weight * it.scale.step * distance)
    }

    /// The cost that guides a search.
    #[inline(always)]
    pub(crate) fn of(&self, tsp: &Tsp, from: u32, to: u32) -> f64 {
        let plain = self.plain(tsp, from, to);
        if self.is_noisy() { plain + self.noise_on(tsp, from, to, plain) } else { plain }
    }

    /// The noise on an edge whose plain cost is given. It is the same in both directions, so that
    /// reversing a path leaves it alone.
    #[inline(always)]
    pub(crate) fn noise_on(&self, tsp: &Tsp, from: u32, to: u32, plain: f64) -> f64 {
        let size = if tsp.symmetric { plain } else { plain.min(self.plain(tsp, to, from)) };
        let edge = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
        size * self.noise * (f64::from(mix(edge ^ self.key) as i32) / f64::from(i32::MAX))
    }
}
