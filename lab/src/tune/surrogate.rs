//! The forest of a tuning: its keys as features, and its candidates as samples.

use heurikit_framework::Rng;

use super::candidates::RacedCandidates;
use super::space::{Domain, ParameterSpace};
use crate::forest::{self, Features, Forest, TrainingSample};

const TREES: usize = 60;
/// More runs than these do not make a candidate count for more, or the elites would be all there is.
const HEAVIEST: usize = 8;

impl Features for ParameterSpace {
    fn count(&self) -> usize {
        self.keys.len()
    }

    fn is_choice(&self, key: usize) -> bool {
        matches!(self.keys[key].domain, Domain::Options(_))
    }

    fn between(&self, key: usize, (low, high): (f64, f64), share: f64) -> f64 {
        match self.keys[key].domain {
            Domain::Numbers(it) => it.at(it.share(low) + share * (it.share(high) - it.share(low))),
            Domain::Options(_) => low,
        }
    }

    fn deactivate(&self, setting: &mut [Option<f64>]) {
        for (index, key) in self.keys.iter().enumerate() {
            setting[index] = setting[index].filter(|_| key.is_active(setting));
        }
    }
}

impl RacedCandidates {
    pub(super) fn forest(&self, space: &ParameterSpace, rng: &mut Rng) -> Forest {
        Forest::grow(space, &self.samples(space), TREES, rng)
    }

    /// Each key's share of the variance of the scores.
    pub(super) fn importance(&self, space: &ParameterSpace, rng: &mut Rng) -> Vec<f64> {
        forest::importance(space, self.samples(space), TREES, rng)
    }

    /// Those that have run.
    fn samples(&self, space: &ParameterSpace) -> Vec<TrainingSample<'_>> {
        let scored = self.all.iter().zip(self.scores()).map(|(candidate, score)| TrainingSample {
            setting: &candidate.setting,
            score,
            weight: candidate.costs.len().min(HEAVIEST) as f64,
        });
        // The starting recipe may leave a key unset.
        let is_whole = |it: &TrainingSample| {
            let mut keys = space.keys.iter().zip(it.setting);
            keys.all(|(key, value)| value.is_some() == key.is_active(it.setting))
        };
        scored.filter(|sample| sample.weight > 0.0).filter(is_whole).collect()
    }
}
