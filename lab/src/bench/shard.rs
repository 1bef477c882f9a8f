//! Deals the runs of a grid to shards, so that each gets its share of every algorithm and instance.

use std::str::FromStr;

use heurikit_framework::{Error, Result};

/// One of several equal parts of a benchmark, written `I/N` with `I` from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = text.split_once('/').map(|(index, count)| (index.parse(), count.parse()));
        match parsed {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err(Error::input("expected I/N with I from 1 to N, such as 2/8")),
        }
    }
}

impl Shard {
    /// Whether the run at `place` among so many `runs` is this shard's.
    pub(super) fn holds(self, place: usize, runs: usize) -> bool {
        shard_of(place, runs, self.count) == self.index
    }
}

/// The shard, from 1, of the run at `place`. Each is a stretch of the [`RunOrder`].
pub(super) fn shard_of(place: usize, runs: usize, shards: usize) -> usize {
    (place as u64 * shards.min(runs) as u64 / runs as u64) as usize + 1
}

/// An order of the runs that goes through the grid along its diagonals, seed after seed. Any
/// stretch of it holds each algorithm and each cell equally often to within one run, and each
/// instance to within two.
pub(super) struct RunOrder {
    algorithms: usize,
    /// The place of each cell within a seed.
    places: Vec<usize>,
}

impl RunOrder {
    pub fn new(instances: usize, algorithms: usize) -> Self {
        let cells = instances * algorithms;
        let diagonal = cells / gcd(instances, algorithms);
        // Instances are often listed by size. Steps of the golden ratio mix small and large.
        let stride = (instances * 618 / 1000..).find(|&step| gcd(step, instances) == 1);
        let mut places = vec![0; cells];
        for place in 0..cells {
            let instance = (place + place / diagonal) % instances * stride.unwrap_or(1) % instances;
            places[instance * algorithms + place % algorithms] = place;
        }
        Self { algorithms, places }
    }

    /// The place of a run, given the indices of its instance, its algorithm and its seed.
    pub fn place(&self, instance: usize, algorithm: usize, seed: usize) -> usize {
        seed * self.places.len() + self.places[instance * self.algorithms + algorithm]
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    #[test]
    fn every_shard_gets_its_share_whatever_the_counts() {
        let rng = &mut Rng::new(1);
        let drawn = (0..3000).map(|_| [12, 8, 12, 40].map(|most| 1 + rng.below(most)));
        for counts in drawn.chain([[1, 2, 10, 20], [5, 2, 10, 20], [2, 4, 10, 21]]) {
            let [instances, algorithms, seeds, shards] = counts;
            let (order, runs) =
                (RunOrder::new(instances, algorithms), instances * algorithms * seeds);
            let mut dealt = vec![(vec![0; instances], vec![0; algorithms]); shards];
            for run in 0..runs {
                let (instance, algorithm) = (run % instances, run / instances % algorithms);
                let place = order.place(instance, algorithm, run / instances / algorithms);
                let shard = &mut dealt[shard_of(place, runs, shards) - 1];
                shard.0[instance] += 1;
                shard.1[algorithm] += 1;
            }
            let range = |of: &[usize]| of.iter().max().unwrap() - of.iter().min().unwrap();
            let sizes: Vec<usize> = dealt.iter().map(|shard| shard.0.iter().sum()).collect();
            assert!(range(&sizes) <= 1, "{counts:?}");
            for (by_instance, by_algorithm) in &dealt {
                assert!(range(by_instance) <= 2 && range(by_algorithm) <= 1, "{counts:?}");
            }
        }
    }
}
