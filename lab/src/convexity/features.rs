//! Distances without pairs. Where a distance counts the features that two solutions do not share,
//! a mean distance follows from how often each feature occurs.

use std::collections::HashMap;
use std::ops::Range;

/// Features below this get their numbers from a plain table.
const TABULATED: u64 = 1 << 22;
/// How many front members a solution is compared with at once.
pub(super) const LANES: usize = 32;

/// The features of every member, renumbered from 1 in order of appearance.
#[derive(Default)]
pub(super) struct FeatureTable {
    numbers: Vec<u32>,
    /// Where each member's features start, and after the last one the end.
    starts: Vec<u32>,
    distinct: u32,
    low: Vec<u32>,
    high: HashMap<u64, u32>,
}

/// Up to [`LANES`] members, arranged so that one pass over a solution compares it with them all.
pub(super) struct Targets {
    /// For each feature its row, or 0 if no target has it.
    row_of: Vec<u32>,
    /// 1 where a target has the feature.
    rows: Vec<[f32; LANES]>,
    /// Half of each target's number of features; infinite for an empty lane.
    halves: [f32; LANES],
}

impl FeatureTable {
    pub(super) fn with_capacity(members: usize, features: usize) -> Self {
        let mut starts = Vec::with_capacity(members + 1);
        starts.push(0);
        Self { numbers: Vec::with_capacity(members * features), starts, ..Self::default() }
    }

    /// Adds members whose `features` lie end to end.
    pub(super) fn extend(&mut self, features: &[u64], ends: &[usize]) {
        let before = self.numbers.len();
        self.starts.extend(ends.iter().map(|end| (before + end) as u32));
        for &feature in features {
            let number = if feature < TABULATED {
                if self.low.len() <= feature as usize {
                    self.low.resize(feature as usize + 1, 0);
                }
                &mut self.low[feature as usize]
            } else {
                self.high.entry(feature).or_default()
            };
            if *number == 0 {
                self.distinct += 1;
                *number = self.distinct;
            }
            self.numbers.push(*number);
        }
    }

    #[inline]
    fn of(&self, member: usize) -> &[u32] {
        &self.numbers[self.starts[member] as usize..self.starts[member + 1] as usize]
    }

    /// Writes the mean distance from each of `members` to the others of them. The sums are whole
    /// numbers, so means that are equal in theory come out equal.
    pub(super) fn mean_distances(
        &self,
        members: impl Iterator<Item = usize> + Clone,
        means: &mut [f64],
    ) {
        let (mut frequency, mut count) = (vec![0u64; self.distinct as usize + 1], 0u64);
        for member in members.clone() {
            self.of(member).iter().for_each(|&feature| frequency[feature as usize] += 1);
            count += 1;
        }
        let total: u64 = frequency.iter().sum();
        for member in members {
            let own = self.of(member);
            let shared: u64 = own.iter().map(|&feature| frequency[feature as usize]).sum();
            let unshared = count * own.len() as u64 + total - 2 * shared;
            means[member] = unshared as f64 / (2 * (count - 1)) as f64;
        }
    }

    pub(super) fn targets(&self, members: &[usize]) -> Targets {
        let mut row_of = vec![0; self.distinct as usize + 1];
        let (mut rows, mut halves) = (vec![[0.0; LANES]], [f32::INFINITY; LANES]);
        for (lane, &member) in members.iter().enumerate() {
            halves[lane] = self.of(member).len() as f32 / 2.0;
            for &feature in self.of(member) {
                let row = &mut row_of[feature as usize];
                if *row == 0 {
                    *row = rows.len() as u32;
                    rows.push([0.0; LANES]);
                }
                rows[*row as usize][lane] = 1.0;
            }
        }
        Targets { row_of, rows, halves }
    }

    /// The distance from each of `members` to the nearest of `targets`.
    pub(super) fn nearest(&self, members: Range<usize>, targets: &Targets) -> Vec<f32> {
        let nearest = |member| {
            let (own, mut lanes) = (self.of(member), targets.halves);
            for &feature in own {
                let row = &targets.rows[targets.row_of[feature as usize] as usize];
                lanes.iter_mut().zip(row).for_each(|(lane, shared)| *lane -= shared);
            }
            // Folding in halves keeps the comparisons in vector registers.
            for width in [16, 8, 4, 2, 1] {
                for lane in 0..width {
                    let other = lanes[lane + width];
                    lanes[lane] = if other < lanes[lane] { other } else { lanes[lane] };
                }
            }
            lanes[0] + own.len() as f32 / 2.0
        };
        members.map(nearest).collect()
    }
}
