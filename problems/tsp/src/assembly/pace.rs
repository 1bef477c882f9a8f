//! Fits a population to the budget, so that it converges just within it.

use heurikit_framework::Search;
use serde::{Deserialize, Serialize};

/// A smaller population does worse than iterated local search.
pub(super) const FEWEST: usize = 8;
/// The first population where there is no budget to go by. Each later one is twice the last.
const FIRST_UNPACED: usize = 30;
/// The share of the budget left that a population is planned to take.
const PLANNED: f64 = 0.85;

/// What the search has cost so far, in evaluations.
#[derive(Serialize, Deserialize)]
pub(super) struct CostMeter {
    /// The evaluations of the run before this search.
    began: u64,
    /// The cost of all starts, and their number.
    starts: (u64, usize),
    /// The cost of breeding, for each tour: that of the last population, or at first a guess.
    breeding: f64,
    unpaced: usize,
}

impl CostMeter {
    pub(super) fn new(cities: usize, children: usize, search: &Search) -> Self {
        // This follows the costs on 400 to 13,000 cities within a factor of two.
        let guess =
            0.03 * (children + 10) as f64 * (cities as f64 + 100.0) * (cities as f64).sqrt();
        Self {
            began: search.evaluations(),
            starts: (0, 0),
            breeding: guess,
            unpaced: FIRST_UNPACED,
        }
    }

    pub(super) fn note_starts(&mut self, evaluations: u64, starts: usize) {
        self.starts = (self.starts.0 + evaluations, self.starts.1 + starts);
    }

    pub(super) fn note_breeding(&mut self, evaluations_each: f64) {
        (self.breeding, self.unpaced) = (evaluations_each, self.unpaced.saturating_mul(2));
    }

    /// The evaluations that are left; under a limit on time, at the speed so far.
    fn left(&self, search: &Search) -> Option<f64> {
        let spent = search.evaluations().saturating_sub(self.began) as f64;
        search.progress().map(|share| spent * (1.0 - share) / share.max(f64::MIN_POSITIVE))
    }

    /// How large a population that `has` some tours already can be.
    pub(super) fn affordable(&self, has: usize, search: &Search) -> usize {
        let start = self.starts.0 as f64 / self.starts.1.max(1) as f64;
        self.left(search).map_or(self.unpaced, |left| {
            ((PLANNED * left + has as f64 * start) / (start + self.breeding)) as usize
        })
    }

    /// How many tours can go on to the end, if each has cost `evaluations_each` so far.
    pub(super) fn sustainable(&self, evaluations_each: f64, search: &Search) -> usize {
        let needed = (0.8 * self.breeding - evaluations_each).max(0.15 * evaluations_each);
        self.left(search).map_or(usize::MAX, |left| ((left / needed) as usize).max(FEWEST))
    }
}
