//! A penalty for constraints, whose weight follows a sampled population.

use serde::{Deserialize, Serialize};

use super::{Reading, moments};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Penalty {
    weight: f64,
}

impl Penalty {
    /// The cost with its penalty; less is better.
    pub(crate) fn merit(&self, reading: &Reading) -> f64 {
        if reading.is_failed() { f64::MAX } else { reading.cost + self.weight * reading.violation }
    }

    /// Raises the weight while a generation lies off the feasible region by more than its own
    /// spread, and lowers it while the generation straddles the border.
    pub(crate) fn adapt(&mut self, readings: &[Reading], dimensions: usize) {
        let readings = readings.iter().filter(|reading| !reading.is_failed());
        let (mean, spread) = moments(readings.clone().map(|reading| reading.violation));
        if spread == 0.0 {
            return;
        }
        if self.weight == 0.0 {
            let costs = moments(readings.map(|reading| reading.cost)).1;
            self.weight = if costs > 0.0 { costs / spread } else { 1.0 };
        }
        let change = (mean / spread - 1.2).clamp(-0.3, 1.0) / (dimensions as f64).sqrt();
        self.weight = (self.weight * change.exp()).clamp(1e-140, 1e140);
    }
}
