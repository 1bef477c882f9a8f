//! The sizes and first steps of the runs after the first.

use heurikit_framework::elementary::{pow, powi, square};
use heurikit_framework::{Rng, parameters};
use serde::{Deserialize, Serialize};

use super::CmaEs;

/// Restarts raise a population until a generation holds this many numbers.
const LARGEST_GENERATION: usize = 500_000;

/// What follows a run of `cma_es`.
#[parameters]
#[non_exhaustive]
pub enum Restarts {
    /// Nothing: the algorithm has finished.
    Never,
    /// Runs from random points, each with a larger population (Auger and Hansen, 2005).
    Ipop,
    /// Such runs in turn with small, local ones, on equal budgets (Hansen, 2009).
    Bipop,
}

#[derive(Clone, Copy)]
pub(super) struct Launch {
    pub(super) population: usize,
    pub(super) step: f64,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct RestartSchedule {
    /// How often the population has been raised.
    raised: i32,
    /// The samples of the large runs and of the small ones, which include the first.
    large: u64,
    small: u64,
    is_large: bool,
}

impl RestartSchedule {
    /// The run that follows one of `spent` samples.
    pub(super) fn next(
        &mut self,
        spec: &CmaEs,
        first: Launch,
        spent: u64,
        variables: usize,
        rng: &mut Rng,
    ) -> Option<Launch> {
        *(if self.is_large { &mut self.large } else { &mut self.small }) += spent;
        self.is_large = match spec.restarts {
            Restarts::Never => return None,
            Restarts::Ipop => true,
            Restarts::Bipop => self.large <= self.small,
        };
        self.raised += i32::from(self.is_large);
        let most = (LARGEST_GENERATION / variables.max(50)).max(first.population) as f64;
        let factor = powi(spec.growth, self.raised).min(most / first.population as f64);
        // A small first step suits a known start, and no random one.
        let step = first.step.max(0.2);
        let (factor, step) = match self.is_large {
            true => (factor, step),
            false => {
                let factor = pow((factor / 2.0).max(1.0), square(rng.unit()));
                (factor, step * pow(0.01, rng.unit()))
            }
        };
        Some(Launch { population: (first.population as f64 * factor) as usize, step })
    }
}
