//! The reference direction that a point lies nearest to, as NSGA-III and RVEA ask for every member.

use std::array::from_fn;
use std::hint::select_unpredictable;

use crate::base::Values;

/// Directions of length 1, in blocks that a point meets at once.
pub(super) struct Directions {
    pub(super) count: usize,
    /// Block by block, and within a block objective by objective. The last is filled up with zeros.
    blocks: Vec<[f64; BLOCK]>,
}

const BLOCK: usize = 8;

impl Directions {
    pub(super) fn new(units: &[Values]) -> Self {
        let mut blocks = Vec::new();
        for block in units.chunks(BLOCK) {
            let lanes = |objective: usize| {
                from_fn(|lane| block.get(lane).map_or(0.0, |unit| unit[objective]))
            };
            blocks.extend((0..units[0].len()).map(lanes));
        }
        Self { count: units.len(), blocks }
    }

    /// The direction whose line passes nearest to `point`, and the squared distance from it.
    pub(super) fn nearest(&self, point: &[f64]) -> (usize, f64) {
        let lengths = |block: &[[f64; BLOCK]]| {
            let add = |sums: [f64; BLOCK], (lanes, x): (&[f64; BLOCK], &f64)| {
                from_fn(|lane| sums[lane] + x * lanes[lane])
            };
            block.iter().zip(point).fold([0.0; BLOCK], add)
        };
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let (mut longest, mut found) = (0.0, 0);
        for (index, block) in self.blocks.chunks_exact(point.len()).enumerate() {
            let lengths = lengths(block);
            let halves: [f64; BLOCK / 2] =
                from_fn(|lane| larger(lengths[lane], lengths[lane + BLOCK / 2]));
            let length = larger(larger(halves[0], halves[2]), larger(halves[1], halves[3]));
            found = select_unpredictable(length > longest, index, found);
            longest = larger(length, longest);
        }
        let lengths = lengths(&self.blocks[found * point.len()..][..point.len()]);
        let lane = (0..BLOCK)
            .rev()
            .fold(0, |first, lane| select_unpredictable(lengths[lane] == longest, lane, first));
        let nearest = (found * BLOCK + lane).min(self.count - 1);
        (nearest, point.iter().map(|x| x * x).sum::<f64>() - longest * longest)
    }
}
