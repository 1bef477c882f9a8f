//! A shrinking tolerance for constraints: the ε-constrained method of Takahama and Sakai (2006).
//!
//! A violation within the tolerance counts as none. A population can so move along an equality,
//! where a strict order would leave it at the first feasible point that it meets.

use std::cmp::Ordering;

use heurikit_framework::elementary::pow;
use serde::{Deserialize, Serialize};

use super::{Reading, Sample, quantile};

/// The share of the budget after which nothing is tolerated.
const STRICT_FROM: f64 = 0.8;
/// The tolerance falls to this share of its first value before that.
const LAST_SHARE: f64 = 1e-7;
/// The generations that stand for the whole budget, where there is none.
const OPEN_GENERATIONS: f64 = 500.0;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Tolerance {
    first: f64,
    level: f64,
    /// The progress at which it began.
    since: f64,
    generations: u64,
}

impl Tolerance {
    /// Tolerates at first the least violating fifth of `population`.
    pub(crate) fn new(population: &[Sample], progress: Option<f64>) -> Self {
        let readings = population.iter().map(|sample| &sample.reading);
        let first = quantile(readings.filter(|r| !r.is_failed()).map(|r| r.violation), 0.2);
        Self { first, level: first, since: progress.unwrap_or(0.0), generations: 0 }
    }

    /// Ends a generation.
    pub(crate) fn shrink(&mut self, progress: Option<f64>) {
        self.generations += 1;
        let spent = progress.map_or(self.generations as f64 / OPEN_GENERATIONS, |progress| {
            (progress - self.since) / (1.0 - self.since)
        });
        let share = if spent < STRICT_FROM { pow(LAST_SHARE, spent / STRICT_FROM) } else { 0.0 };
        self.level = self.level.min(self.first * share);
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.level == 0.0
    }

    /// The better reading is the lesser.
    pub(crate) fn compare(&self, a: &Reading, b: &Reading) -> Ordering {
        self.excess(a).total_cmp(&self.excess(b)).then(a.cost.total_cmp(&b.cost))
    }

    /// By how much `new` beats `old`, in what decides between them.
    pub(crate) fn gain(&self, old: &Reading, new: &Reading) -> f64 {
        match self.excess(old) - self.excess(new) {
            _ if old.is_failed() => 0.0,
            0.0 => old.cost - new.cost,
            less => less,
        }
    }

    fn excess(&self, reading: &Reading) -> f64 {
        if reading.violation > self.level { reading.violation } else { 0.0 }
    }
}
