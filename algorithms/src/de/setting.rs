//! The scale and the crossover rate of a trial, and how L-SHADE learns them.

use std::f64::consts::PI;

use heurikit_framework::Rng;
use heurikit_framework::elementary::{powi, tan};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Setting {
    pub(super) scale: f64,
    pub(super) crossover_rate: f64,
}

impl Setting {
    pub(super) fn vary(self, rng: &mut Rng) -> Self {
        let mut cauchy = std::iter::repeat_with(|| self.scale + 0.1 * tan(PI * (rng.unit() - 0.5)));
        let scale = cauchy.find(|&scale| scale > 0.0).unwrap_or(self.scale).min(1.0);
        Self { scale, crossover_rate: (self.crossover_rate + 0.1 * rng.normal()).clamp(0.0, 1.0) }
    }

    /// The Lehmer mean of settings, each weighted by its gain. It leans to the larger values.
    pub(super) fn mean(successes: &[(f64, Self)]) -> Self {
        let mean = |part: fn(&Self) -> f64| {
            let sum =
                |power| successes.iter().map(move |(gain, each)| gain * powi(part(each), power));
            sum(2).sum::<f64>() / sum(1).sum::<f64>().max(f64::MIN_POSITIVE)
        };
        Self { scale: mean(|each| each.scale), crossover_rate: mean(|each| each.crossover_rate) }
    }
}
