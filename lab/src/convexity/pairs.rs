//! Distances pair by pair, for a problem with no features. Members are taken best first, each
//! against those before it, so one pass serves the front and every subset.

use heurikit_framework::elementary::square;
use heurikit_framework::{AnySolution, BoundDistance, Error, Result, Search};
use serde::{Deserialize, Serialize};

use super::analysis::each;
use super::correlation::DistanceFindings;
use super::population::AnalysedPopulation;

/// About how many pairs a step takes.
const PAIRS_PER_STEP: usize = 20_000;

/// The sums so far. They are slow to make and small, so a checkpoint holds them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct PairSums {
    /// By place, each member's distances to the others that have been taken.
    sums: Vec<f64>,
    pub(super) measured: DistanceFindings,
}

impl PairSums {
    /// The share of the pairs that is done.
    pub(super) fn progress(&self, size: usize) -> f64 {
        square(self.sums.len() as f64 / size.max(1) as f64)
    }

    /// Takes in a few more members, or records a subset once it has all of its own.
    pub(super) fn advance(
        &mut self,
        population: &AnalysedPopulation,
        solution: impl Fn(usize) -> AnySolution,
        distance: &BoundDistance,
        search: &mut Search,
    ) -> Result<()> {
        let Some(size) = self.measured.next_size(population) else { return Ok(()) };
        self.measured.front.resize(population.size, 0.0);
        let done = self.sums.len();
        if done >= size {
            let mean = |&place: &u32| self.sums.get(place as usize).map_or(0.0, |sum| *sum);
            let others = size.saturating_sub(1).max(1) as f64;
            let means = population.place.iter().map(|place| mean(place) / others).collect();
            self.measured.record(population, size, means);
            return Ok(());
        }
        let end = size.min(done + (PAIRS_PER_STEP / done.max(200)).max(8));
        let members = population.in_order(|place| place < end);
        let solutions: Vec<_> = members.iter().map(|&member| solution(member)).collect();
        let rows = each(search, end - done, |row| -> Vec<f64> {
            let (earlier, own) = (&solutions[..done + row], &solutions[done + row]);
            earlier.iter().map(|other| distance.between(other, own)).collect()
        });
        if let Some(bad) = rows.iter().flatten().find(|apart| !(0.0..1e150).contains(*apart)) {
            return Err(Error::failure(format!("the problem gave a distance of {bad}")));
        }
        for (row, &member) in rows.iter().zip(&members[done..]) {
            self.sums.iter_mut().zip(row).for_each(|(sum, apart)| *sum += apart);
            self.sums.push(row.iter().sum());
            if let Some(to_front) = row.get(..population.front) {
                self.measured.front[member] = to_front.iter().copied().fold(f64::MAX, f64::min);
            }
        }
        Ok(())
    }
}
