//! The chances of the options of a choice, which are learnt beside the normal distribution.

use heurikit_framework::Rng;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Categorical(Vec<f64>);

impl Categorical {
    /// Equal chances, but that the option at `start` has half of all.
    pub(super) fn new(count: usize, start: Option<f64>) -> Self {
        let mut options = Self(vec![1.0 / count as f64; count]);
        if let Some(start) = start {
            options.learn([(1.0, start)].into_iter(), 0.5, 0.0);
        }
        options
    }

    /// The place of an option on its side of the cube.
    pub(super) fn draw(&self, rng: &mut Rng) -> f64 {
        (rng.weighted(&self.0) as f64 + 0.5) / self.0.len() as f64
    }

    /// Moves at `rate` towards the places that were `chosen`, whose weights sum to 1. The options
    /// other than the likeliest keep a chance of about `margin` between them.
    pub(super) fn learn(
        &mut self,
        chosen: impl Iterator<Item = (f64, f64)>,
        rate: f64,
        margin: f64,
    ) {
        let count = self.0.len() as f64;
        self.0.iter_mut().for_each(|chance| *chance *= 1.0 - rate);
        chosen.for_each(|(weight, place)| self.0[(place * count) as usize] += rate * weight);
        self.0.iter_mut().for_each(|chance| *chance = chance.max(margin / (count - 1.0)));
        let total: f64 = self.0.iter().sum();
        self.0.iter_mut().for_each(|chance| *chance /= total);
    }
}
