//! A bitmap index of non-dominated points (after Tan, Eng and Ooi, 2001), for many objectives, where
//! the boxes of a tree overlap too much to rule anything out.
//!
//! Each objective is cut into levels that hold equally many points, and each level has a bit for
//! every point that lies below it. A dominance test intersects one such row for each objective, 512
//! points at a time, and looks at the few that remain.

use smallvec::SmallVec;

use crate::base::simd::{LANES, vectorised};
use crate::model::archive::spread;
use crate::model::covers;

const LEVELS: usize = 32;
/// The most points that the levels are measured on.
const SAMPLE: usize = 1024;
/// The rows that are intersected before it pays to ask whether anything is left.
const SURE_ROWS: usize = 4;

type Block = [u64; LANES];
const BITS: usize = 64 * LANES;

/// Mirrors a list of points that grows by `push` and shrinks by `swap_remove`.
///
/// A point takes the next free slot. When none is left, the index is built anew.
pub(super) struct Bitmaps {
    /// For each objective, the costs at which the levels after the first begin.
    edges: Vec<[f64; LEVELS - 1]>,
    /// For each objective and each level up to `LEVELS`, a row with the slots that lie below it.
    rows: Vec<Block>,
    /// The slots whose points are still in the list. Its length is that of a row.
    held: Vec<Block>,
    /// By slot.
    costs: Vec<f64>,
    index_of: Vec<usize>,
    slot_at: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    NoWorse,
    NoBetter,
}

impl Bitmaps {
    /// The index of a list of points, which is not empty, and of which none covers another.
    pub(super) fn of(list: &[&[f64]]) -> Self {
        let edges = |objective: usize| {
            let sample = spread(list.len(), SAMPLE).map(|index| list[index][objective]);
            let mut costs: Vec<f64> = sample.collect();
            costs.sort_unstable_by(f64::total_cmp);
            std::array::from_fn(|edge| costs[(edge + 1) * costs.len() / LEVELS])
        };
        // Rows of an odd length do not fall on the same lines of a cache.
        let (objectives, blocks) = (list[0].len(), (2 * list.len()).div_ceil(BITS) | 1);
        let mut index = Self {
            edges: (0..objectives).map(edges).collect(),
            rows: vec![[0; LANES]; objectives * (LEVELS + 1) * blocks],
            held: vec![[0; LANES]; blocks],
            costs: Vec::new(),
            index_of: Vec::new(),
            slot_at: Vec::new(),
        };
        list.iter().for_each(|costs| index.push(costs));
        index
    }

    pub(super) fn covers(&self, costs: &[f64]) -> bool {
        self.any(Side::NoWorse, costs, &mut |slot| covers(self.point(slot), costs))
    }

    pub(super) fn yields_to(&self, costs: &[f64]) -> bool {
        self.any(Side::NoBetter, costs, &mut |slot| covers(costs, self.point(slot)))
    }

    /// As [`NdTree::insert`](super::nd_tree::NdTree::insert).
    pub(super) fn insert(&mut self, costs: &[f64]) -> Vec<usize> {
        let mut beaten = Vec::new();
        self.any(Side::NoBetter, costs, &mut |slot| {
            beaten.extend(covers(costs, self.point(slot)).then(|| self.index_of[slot]));
            false
        });
        beaten.sort_unstable_by(|a, b| b.cmp(a));
        for &index in &beaten {
            let slot = self.slot_at.swap_remove(index);
            self.held.as_flattened_mut()[slot / 64] &= !(1 << (slot % 64));
            if let Some(&moved) = self.slot_at.get(index) {
                self.index_of[moved] = index;
            }
        }
        if self.index_of.len() < self.held.len() * BITS {
            self.push(costs);
        } else {
            let list = self.slot_at.iter().map(|&slot| self.point(slot)).chain([costs]);
            *self = Self::of(&list.collect::<Vec<_>>());
        }
        beaten
    }

    fn point(&self, slot: usize) -> &[f64] {
        &self.costs[slot * self.edges.len()..][..self.edges.len()]
    }

    #[inline]
    fn level(&self, objective: usize, cost: f64) -> usize {
        self.edges[objective].partition_point(|&edge| edge <= cost)
    }

    /// Where a row begins.
    #[inline]
    fn row(&self, objective: usize, level: usize) -> usize {
        (objective * (LEVELS + 1) + level) * self.held.len()
    }

    fn push(&mut self, costs: &[f64]) {
        let slot = self.index_of.len();
        let (word, bit) = (slot / 64, 1 << (slot % 64));
        for (objective, &cost) in costs.iter().enumerate() {
            for level in self.level(objective, cost) + 1..=LEVELS {
                let row = self.row(objective, level);
                self.rows.as_flattened_mut()[row * LANES + word] |= bit;
            }
        }
        self.held.as_flattened_mut()[word] |= bit;
        self.costs.extend_from_slice(costs);
        self.index_of.push(self.slot_at.len());
        self.slot_at.push(slot);
    }

    /// Whether `is_found` holds for one of the slots whose levels are on that `side` of those of
    /// `costs`. The latest come first, since a newcomer's parent is likely among them.
    fn any(&self, side: Side, costs: &[f64], is_found: &mut dyn FnMut(usize) -> bool) -> bool {
        let used = self.index_of.len().div_ceil(BITS);
        let row = |(objective, &cost): (usize, &f64)| {
            let level = self.level(objective, cost) + usize::from(side == Side::NoWorse);
            let passed = if side == Side::NoWorse { level } else { LEVELS - level };
            (passed, &self.rows[self.row(objective, level)..][..used])
        };
        let mut rows: SmallVec<[_; 16]> = costs.iter().enumerate().map(row).collect();
        rows.sort_unstable_by_key(|&(passed, _)| passed);
        let (rows, flip) = (&rows[..], if side == Side::NoWorse { 0 } else { u64::MAX });
        vectorised(
            #[inline(always)]
            || {
                'blocks: for block in (0..used).rev() {
                    let mut left = self.held[block];
                    for (done, (_, row)) in rows.iter().enumerate() {
                        for (left, word) in left.iter_mut().zip(&row[block]) {
                            *left &= word ^ flip;
                        }
                        if done + 1 >= SURE_ROWS && left.iter().fold(0, |any, word| any | word) == 0
                        {
                            continue 'blocks;
                        }
                    }
                    for (word, mut bits) in left.into_iter().enumerate() {
                        while bits != 0 {
                            if is_found(block * BITS + word * 64 + bits.trailing_zeros() as usize) {
                                return true;
                            }
                            bits &= bits - 1;
                        }
                    }
                }
                false
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;

    #[test]
    fn it_answers_as_a_scan_of_the_list_does() {
        for (objectives, values) in [(6, 6), (8, 1000)] {
            let rng = &mut Rng::new(1);
            let mut list = vec![vec![f64::from(values); objectives]];
            let mut index = Bitmaps::of(&[&list[0]]);
            for step in 0..700 {
                // Points on a plane, which sinks slowly, so that many enter and some leave.
                let mut costs =
                    Vec::from_iter((1..objectives).map(|_| rng.below(values as usize) as f64));
                costs.push(-costs.iter().sum::<f64>() - f64::from(step * values / 1500));
                let is_covered = list.iter().any(|old| covers(old, &costs));
                let beaten = (0..list.len()).rev().filter(|&old| covers(&costs, &list[old]));
                let beaten: Vec<usize> = beaten.collect();
                assert_eq!(
                    (index.covers(&costs), index.yields_to(&costs)),
                    (is_covered, !beaten.is_empty())
                );
                if !is_covered {
                    assert_eq!(index.insert(&costs), beaten);
                    beaten.iter().for_each(|&old| drop(list.swap_remove(old)));
                    list.push(costs);
                }
            }
            assert!(index.held.len() > 1, "it has been built anew");
        }
    }
}
