//! Non-dominated sorting and dominance counts. Sorting sweeps the points in lexicographic order
//! and finds each one's layer by binary search (Jensen, 2003; Zhang et al., 2015).

use std::hint::select_unpredictable;

use super::counts::{Marks, earlier_in_three};
use super::layer::{Layer, Staircase, Tree};
use super::order::{lexicographic_order, order_from, ordered_bits};
use super::{Cancelled, NEVER};

/// The non-dominated layer of each point, from 0. Equal points share a layer.
///
/// Takes O(N log N) time in two objectives and O(N log² N) in three.
///
/// ```
/// # use heurikit_framework::pareto::ranks;
/// assert_eq!(ranks(&[1.0, 2.0, 2.0, 1.0, 2.0, 2.0], 2), [0, 0, 1]);
/// ```
///
/// # Panics
///
/// If `dimensions` is 0.
pub fn ranks(points: &[f64], dimensions: usize) -> Vec<u32> {
    ranks_up_to(points, dimensions, usize::MAX)
}

/// The indices of the points that no other dominates, rising. Equal points all count.
///
/// # Panics
///
/// If `dimensions` is 0.
pub fn non_dominated(points: &[f64], dimensions: usize) -> Vec<usize> {
    let ranks = ranks_up_to(points, dimensions, 1);
    (0..ranks.len()).filter(|&index| ranks[index] == 0).collect()
}

/// The ranks, with every layer from `last` on counted as `last`.
fn ranks_up_to(points: &[f64], dimensions: usize, last: usize) -> Vec<u32> {
    let order = lexicographic_order(points, dimensions);
    let mut ranks = vec![0; order.len()];
    rank_along(points, dimensions, &order, last, NEVER, |index, rank, _| ranks[index] = rank);
    ranks
}

/// Ranks the points at `order`, which is lexicographic, and gives the number of layers before `last`.
/// `assign` gets each index, its rank, and whether the point repeats the one before it.
/// If it is `cancelled`, some get none.
pub(crate) fn rank_along(
    points: &[f64],
    dimensions: usize,
    order: &[u32],
    last: usize,
    cancelled: Cancelled<'_>,
    assign: impl FnMut(usize, u32, bool),
) -> usize {
    match dimensions {
        1 | 2 => sweep_plane(points, dimensions, order, last, assign),
        3 => sweep::<Staircase>(points, 3, order, last, cancelled, assign),
        _ => sweep::<Tree>(points, dimensions, order, last, cancelled, assign),
    }
}

/// Points are fetched this many at a time, so that their cache misses overlap.
const FETCHED: usize = 256;

/// In two objectives a layer is just its least second value so far, and those rise from layer to
/// layer. The first few, where most of a population lies, are updated without a search or a branch.
pub(crate) struct Floors {
    first: [u64; FIRST],
    later: Vec<u64>,
}

const FIRST: usize = 4;

impl Default for Floors {
    /// An empty layer's floor is above every number.
    fn default() -> Self {
        Self { first: [u64::MAX; FIRST], later: Vec::new() }
    }
}

impl Floors {
    /// Puts the next point, by its `second` value, in the first layer that does not cover it, and
    /// gives its rank. Layers from `last` on need not be told apart.
    #[inline(always)]
    pub(crate) fn place(&mut self, second: f64, last: usize) -> usize {
        let (own, mut rank) = (ordered_bits(second), 0);
        let mut offered = own;
        for floor in &mut self.first {
            let is_covered = *floor <= own;
            *floor = offered.min(*floor);
            offered = select_unpredictable(is_covered, offered, u64::MAX);
            rank += usize::from(is_covered);
        }
        if rank == FIRST && rank < last {
            let layer = self.later.partition_point(|&floor| floor <= own);
            match self.later.get_mut(layer) {
                Some(floor) => *floor = own,
                None => self.later.push(own),
            }
            rank += layer;
        }
        rank
    }
}

fn sweep_plane(
    points: &[f64],
    dimensions: usize,
    order: &[u32],
    last: usize,
    mut assign: impl FnMut(usize, u32, bool),
) -> usize {
    let mut floors = Floors::default();
    let (mut previous, mut rank, mut layers) = ([f64::NAN; 2], 0, 0);
    let mut fetched = Vec::with_capacity(FETCHED.min(order.len()));
    for indices in order.chunks(FETCHED) {
        fetched.clear();
        // A lone objective stands in for the second one too.
        let rows = indices.iter().map(|&index| row(points, dimensions, index));
        fetched.extend(rows.map(|row| [row[0], row[dimensions - 1]]));
        for (&index, &[x, y]) in indices.iter().zip(&fetched) {
            let repeats = (x == previous[0]) & (y == previous[1]);
            if !repeats {
                rank = floors.place(y, last);
                (previous, layers) = ([x, y], layers.max(rank + 1));
            }
            assign(index as usize, rank.min(last) as u32, repeats);
        }
    }
    layers.min(last)
}

#[inline(always)]
fn sweep<L: Layer>(
    points: &[f64],
    dimensions: usize,
    order: &[u32],
    last: usize,
    cancelled: Cancelled<'_>,
    mut assign: impl FnMut(usize, u32, bool),
) -> usize {
    let mut layers: Vec<L> = Vec::new();
    let (mut previous, mut rank) = (None, 0);
    let mut fetched = Vec::with_capacity(FETCHED.min(order.len()) * dimensions);
    for indices in order.chunks(FETCHED).take_while(|_| !cancelled()) {
        fetched.clear();
        for &index in indices {
            fetched.extend_from_slice(row(points, dimensions, index));
        }
        for (&index, point) in indices.iter().zip(fetched.chunks_exact(dimensions)) {
            let repeats =
                previous.is_some_and(|previous| row(points, dimensions, previous) == point);
            if !repeats {
                let rest = &point[1..];
                rank = layers.partition_point(|layer| layer.covers(rest));
                if rank < last {
                    if rank == layers.len() {
                        layers.push(L::default());
                    }
                    layers[rank].insert(rest);
                }
            }
            assign(index as usize, rank as u32, repeats);
            previous = Some(index);
        }
    }
    layers.len()
}

#[inline(always)]
fn row(points: &[f64], dimensions: usize, index: u32) -> &[f64] {
    &points[index as usize * dimensions..][..dimensions]
}

/// How many points dominate each point. Equal points do not dominate each other.
///
/// Takes O(N log N) time up to two objectives and O(N log² N) in three; above, it compares 256 pairs at a time.
pub(super) fn count_dominators(
    points: &[f64],
    dimensions: usize,
    cancelled: Cancelled<'_>,
) -> Vec<u32> {
    // With ties in lexicographic order, a point comes earlier in every objective's order just when
    // it dominates, or is an earlier copy.
    let order = lexicographic_order(points, dimensions);
    let mut counts = if dimensions <= 2 {
        earlier_in_both(&order, order_from(points, dimensions, dimensions - 1))
    } else {
        let others = (1..dimensions).map(|first| order_from(points, dimensions, first));
        match &others.collect::<Vec<_>>()[..] {
            [second, third] => earlier_in_three(&order, second, third),
            others => earlier_in_all(&order, others, cancelled),
        }
    };
    for pair in order.windows(2) {
        if row(points, dimensions, pair[0]) == row(points, dimensions, pair[1]) {
            counts[pair[1] as usize] = counts[pair[0] as usize];
        }
    }
    counts
}

/// For each point, how many come before it in both orders.
fn earlier_in_both(first: &[u32], mut second: Vec<u32>) -> Vec<u32> {
    let mut by_point = vec![0; first.len()];
    for (place, &index) in second.iter().enumerate() {
        by_point[index as usize] = place as u32;
    }
    for (place, &index) in second.iter_mut().zip(first) {
        *place = by_point[index as usize];
    }
    let mut marks = Marks::new(first.len());
    for entry in &mut second {
        let earlier = marks.below(*entry);
        marks.flip(std::mem::replace(entry, earlier), 1);
    }
    for (&count, &index) in second.iter().zip(first) {
        by_point[index as usize] = count;
    }
    by_point
}

/// Intersects, for a block of candidates at a time, the sets of those that come earlier.
fn earlier_in_all(first: &[u32], others: &[Vec<u32>], cancelled: Cancelled<'_>) -> Vec<u32> {
    const WORDS: usize = 4;
    let mut counts = vec![0; first.len()];
    let mut earlier = vec![[0u64; WORDS]; first.len()];
    for block in (0..first.len()).step_by(64 * WORDS).take_while(|_| !cancelled()) {
        earlier.fill([u64::MAX; WORDS]);
        for order in std::iter::once(first).chain(others.iter().map(Vec::as_slice)) {
            let mut seen = [0u64; WORDS];
            for &index in order {
                let set = &mut earlier[index as usize];
                *set = std::array::from_fn(|word| set[word] & seen[word]);
                let bit = (index as usize).wrapping_sub(block);
                if let Some(word) = seen.get_mut(bit / 64) {
                    *word |= 1 << (bit % 64);
                }
            }
        }
        for (count, set) in counts.iter_mut().zip(&earlier) {
            *count += set.iter().map(|word| word.count_ones()).sum::<u32>();
        }
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;

    fn check(points: &[f64], dimensions: usize) {
        let rows: Vec<&[f64]> = points.chunks(dimensions).collect();
        let dominates = |a: &[f64], b: &[f64]| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
        let dominators: Vec<Vec<usize>> = (rows.iter())
            .map(|row| (0..rows.len()).filter(|&other| dominates(rows[other], row)).collect())
            .collect();
        let (ranks, counts) =
            (ranks(points, dimensions), count_dominators(points, dimensions, NEVER));
        for (index, above) in dominators.iter().enumerate() {
            assert_eq!(counts[index] as usize, above.len());
            assert_eq!(ranks[index], above.iter().map(|&i| ranks[i] + 1).max().unwrap_or(0));
        }
        let best: Vec<usize> = (0..rows.len()).filter(|&i| dominators[i].is_empty()).collect();
        let order = super::super::population_order(points, dimensions);
        assert_eq!(order, lexicographic_order(points, dimensions));
        assert_eq!(non_dominated(points, dimensions), best);
    }

    #[test]
    fn ranks_and_counts_equal_brute_force_on_doubled_and_tied_points() {
        let rng = &mut Rng::new(1);
        let odd = [0.0, -0.0, -1.0, 1.0, 1.0 + f64::EPSILON, f64::INFINITY, f64::NEG_INFINITY];
        for dimensions in 1..=6 {
            for count in [0, 1, 2, 9, 40, 300] {
                for kind in 0..4 {
                    let value = |_| match kind {
                        0 => rng.unit() - 0.5,
                        1 => rng.below(5) as f64,
                        2 => 1.0 + rng.below(50) as f64 * f64::EPSILON,
                        _ => odd[rng.below(odd.len())],
                    };
                    let points: Vec<f64> = (0..count * dimensions).map(value).collect();
                    check(&points, dimensions);
                    check(&points.repeat(2), dimensions);
                }
            }
        }
    }

    #[test]
    fn a_staircase_of_many_chunks_is_cut_by_later_points() {
        let rng = &mut Rng::new(2);
        let point = |index: usize| {
            let (along, lead) = (rng.unit(), if index < 1800 { 0.0 } else { rng.unit() - 0.7 });
            [index as f64, along, 1.0 - along - lead]
        };
        check(&(0..2000).flat_map(point).collect::<Vec<_>>(), 3);
    }
}
