//! Sorts points by packing the leading bits of a coordinate and the point's index into one
//! integer, which sorts several times faster than floats behind an index, in 8 bytes a point.

use std::cmp::Ordering;
use std::hint::select_unpredictable;

use super::network;

/// Runs of tied keys up to this length are settled by comparing whole points.
const SHORT_RUN: usize = 16;

/// The indices of `points` in lexicographic order; equal points stay in their given order.
///
/// # Panics
///
/// If `dimensions` is 0, or there are more than `u32::MAX` points.
pub fn lexicographic_order(points: &[f64], dimensions: usize) -> Vec<u32> {
    order_from(points, dimensions, 0)
}

/// As [`lexicographic_order`], in more memory and less time for a population: its survivors come
/// first and in order, and many members share a first objective.
pub(crate) fn population_order(points: &[f64], dimensions: usize) -> Vec<u32> {
    #[inline(always)]
    fn key((point, index): (&[f64], usize)) -> u128 {
        let second = ordered_bits(point[usize::from(point.len() > 1)]) >> INDEX_BITS << INDEX_BITS;
        u128::from(ordered_bits(point[0])) << 64 | u128::from(second | index as u64)
    }
    const INDEX_BITS: u32 = 22;
    if let Some(order) = (dimensions == 2).then(|| network::order(points.as_chunks().0)).flatten() {
        return order;
    }
    let count = points.len() / dimensions;
    if count >= 1 << INDEX_BITS {
        return lexicographic_order(points, dimensions);
    }
    let mut keys: Vec<u128> = match dimensions {
        2 => points.chunks_exact(2).zip(0..count).map(key).collect(),
        _ => points.chunks_exact(dimensions).zip(0..count).map(key).collect(),
    };
    let ordered = keys.array_windows().position(|[a, b]| a > b).map_or(count, |last| last + 1);
    if ordered < count {
        let (before, after) = keys.split_at_mut(ordered);
        after.sort_unstable();
        keys = merged(before, after);
    }
    let index = |key: u128| key as u32 & ((1 << INDEX_BITS) - 1);
    let point = |key: u128| &points[index(key) as usize * dimensions..][..dimensions];
    for at in 1..keys.len() {
        // The keys have left out some bits, so where two tie, the points themselves may be out of order.
        if keys[at - 1] ^ keys[at] < 1 << INDEX_BITS && point(keys[at - 1]) > point(keys[at]) {
            let tied = keys[at] >> INDEX_BITS;
            let run = keys.partition_point(|key| key >> INDEX_BITS < tied)
                ..keys.partition_point(|key| key >> INDEX_BITS <= tied);
            keys[run].sort_by(|&a, &b| point(a).partial_cmp(point(b)).unwrap_or(Ordering::Equal));
        }
    }
    keys.iter().map(|&key| index(key)).collect()
}

fn merged(left: &[u128], right: &[u128]) -> Vec<u128> {
    let mut all = vec![0; left.len() + right.len()];
    let (mut from_left, mut from_right) = (0, 0);
    while let (Some(&a), Some(&b)) = (left.get(from_left), right.get(from_right)) {
        all[from_left + from_right] = select_unpredictable(a < b, a, b);
        from_left += usize::from(a < b);
        from_right += usize::from(a >= b);
    }
    let rest = if from_left < left.len() { &left[from_left..] } else { &right[from_right..] };
    all[from_left + from_right..].copy_from_slice(rest);
    all
}

/// The order by the objective `first`, with ties in lexicographic order.
pub(super) fn order_from(points: &[f64], dimensions: usize, first: usize) -> Vec<u32> {
    let count = u32::try_from(points.len() / dimensions).expect("at most u32::MAX points");
    let index_mask = u64::from(count).next_power_of_two() - 1;
    let mut entries: Vec<u64> = (0..u64::from(count)).collect();
    Sorter { points, dimensions, first, index_mask }.sort(&mut entries, 0);
    entries.iter().map(|entry| (entry & index_mask) as u32).collect()
}

struct Sorter<'a> {
    points: &'a [f64],
    dimensions: usize,
    first: usize,
    index_mask: u64,
}

impl Sorter<'_> {
    /// Pass 0 sorts by the high bits of the first objective, pass 1 its ties by the low bits, and
    /// pass 2 those by the high bits of the next objective.
    fn sort(&self, entries: &mut [u64], pass: usize) {
        let mask = self.index_mask;
        let point = |entry: u64| &self.points[(entry & mask) as usize * self.dimensions..];
        if entries.len() <= SHORT_RUN || pass == 3.min(2 * self.dimensions) {
            entries.sort_unstable_by(|&a, &b| {
                let (left, right) = (point(a), point(b));
                let mut column = self.first;
                let mut rest = 0..self.dimensions;
                while left[column] == right[column] {
                    let Some(next) = rest.next() else { return (a & mask).cmp(&(b & mask)) };
                    column = next;
                }
                left[column].total_cmp(&right[column])
            });
            return;
        }
        let column = if pass < 2 { self.first } else { usize::from(self.first == 0) };
        let shift = if pass == 1 { 32 } else { 0 };
        for entry in entries.iter_mut() {
            *entry = (ordered_bits(point(*entry)[column]) << shift) & !mask | *entry & mask;
        }
        entries.sort_unstable();
        for run in entries.chunk_by_mut(|a, b| a ^ b <= mask).filter(|run| run.len() > 1) {
            self.sort(run, pass + 1);
        }
    }
}

/// An integer that sorts as `value` does, and is the same for both zeros.
#[inline]
pub(crate) fn ordered_bits(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}
