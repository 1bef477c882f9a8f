//! Sorts a population of two objectives with a bitonic network (Batcher, 1968). It makes more
//! comparisons than other sorts, but eight at a time, and has no branch to mispredict.

use crate::base::simd::{LANES, greater, lesser, vectorised};

/// With fewer points the padding costs too much, and with more the extra comparisons do.
const FEWEST: usize = 24;
const MOST: usize = 1 << 13;
/// The rows that are worked on in registers.
const HELD: usize = 8;

/// Keys are in order down each lane, and then from lane to lane.
type Row = [f64; LANES];

/// The indices of `points` in lexicographic order, with equal points in their given order. `None`
/// if their number does not suit, or they lie too close together for the keys to tell apart.
pub(super) fn order(points: &[[f64; 2]]) -> Option<Vec<u32>> {
    (FEWEST..=MOST).contains(&points.len()).then_some(())?;
    let places = points.len().next_power_of_two().max(HELD * LANES);
    let mut keys = vec![f64::MAX; places + LANES];
    // A row that lies across two cache lines takes twice as long.
    let unaligned = keys.as_ptr().align_offset(size_of::<Row>()).min(LANES);
    let keys = &mut keys[unaligned..][..places];
    vectorised(
        #[inline(always)]
        || {
            fill(keys, points);
            sort(keys.as_chunks_mut().0);
        },
    );
    let (rows, mut order) = (keys.as_chunks::<LANES>().0, Vec::with_capacity(places));
    for lane in 0..LANES {
        order.extend(rows.iter().map(|row| row[lane].to_bits() as u32 & (places as u32 - 1)));
    }
    order.truncate(points.len());
    finish(&mut order, points).then_some(order)
}

/// Packs a rough copy of each point, and its index, into a key.
#[inline(always)]
fn fill(keys: &mut [f64], points: &[[f64; 2]]) {
    /// Keys are compared as numbers, since every processor has vectors for that. This leading bit
    /// makes them normal ones.
    const NORMAL: u64 = 1 << 61;
    let rough = |value: f64| {
        let bits = (value as f32 + 0.0).to_bits();
        u64::from(bits ^ ((bits as i32 >> 31) as u32 | 1 << 31))
    };
    // Counting from one of the points keeps the digits in which they differ.
    let (origin, index_mask) = (points[0][0], keys.len() as u64 - 1);
    for (index, (key, &[first, second])) in keys.iter_mut().zip(points).enumerate() {
        let values = rough(first - origin) << 29 | rough(second) >> 3;
        *key = f64::from_bits(NORMAL | values & !index_mask | index as u64);
    }
}

/// Merges sorted runs two by two: down the lanes, and then across them.
#[inline(always)]
fn sort(rows: &mut [Row]) {
    for chunk in rows.as_chunks_mut::<HELD>().0 {
        let mut held = *chunk;
        compare_held::<1>(&mut held);
        compare_held::<3>(&mut held);
        compare_held::<1>(&mut held);
        compare_held::<7>(&mut held);
        compare_held::<2>(&mut held);
        compare_held::<1>(&mut held);
        *chunk = whole(held);
    }
    for doublings in HELD.ilog2()..rows.len().ilog2() {
        for run in rows.chunks_exact_mut(2 << doublings) {
            let (low, high) = run.split_at_mut(1 << doublings);
            for (a, b) in low.iter_mut().zip(high.iter_mut().rev()) {
                (*a, *b) = whole(ordered(*a, *b));
            }
        }
        merge(rows, 1 << doublings);
    }
    fold_lanes::<1>(rows);
    fold_lanes::<3>(rows);
    fold_lanes::<7>(rows);
}

/// Sorts each run of `length` rows, which rises and falls at most once.
#[inline(always)]
fn merge(rows: &mut [Row], mut length: usize) {
    while length > HELD {
        for run in rows.chunks_exact_mut(length) {
            let (low, high) = run.split_at_mut(length / 2);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = whole(ordered(*a, *b));
            }
        }
        length /= 2;
    }
    for chunk in rows.as_chunks_mut::<HELD>().0 {
        let mut held = *chunk;
        compare_held::<4>(&mut held);
        compare_held::<2>(&mut held);
        compare_held::<1>(&mut held);
        *chunk = whole(held);
    }
}

/// Merges the two sorted halves of each group of `MIRROR + 1` lanes.
#[inline(always)]
fn fold_lanes<const MIRROR: usize>(rows: &mut [Row]) {
    let (low, high) = rows.split_at_mut(rows.len() / 2);
    for (a, b) in low.iter_mut().zip(high.iter_mut().rev()) {
        let mut pair = [across::<MIRROR>(*a, *b), across::<MIRROR>(*b, *a)];
        for row in &mut pair {
            if MIRROR > 3 {
                *row = across::<2>(*row, *row);
            }
            if MIRROR > 1 {
                *row = across::<1>(*row, *row);
            }
        }
        [*a, *b] = whole(pair);
    }
    merge(rows, rows.len());
}

/// Orders each two rows whose numbers differ in the bits of `APART`.
#[inline(always)]
fn compare_held<const APART: usize>(rows: &mut [Row; HELD]) {
    for row in 0..HELD {
        if row < row ^ APART {
            (rows[row], rows[row ^ APART]) = ordered(rows[row], rows[row ^ APART]);
        }
    }
}

#[inline(always)]
fn ordered(a: Row, b: Row) -> (Row, Row) {
    let (mut low, mut high) = (a, b);
    for lane in 0..LANES {
        (low[lane], high[lane]) = (lesser(a[lane], b[lane]), greater(a[lane], b[lane]));
    }
    (low, high)
}

/// What each lane of `own` keeps, when it meets the lane of `other` that differs in the bits of `APART`.
#[inline(always)]
fn across<const APART: usize>(mut own: Row, other: Row) -> Row {
    for lane in 0..LANES {
        let (a, b) = (own[lane], other[lane ^ APART]);
        own[lane] = if lane < lane ^ APART { lesser(a, b) } else { greater(a, b) };
    }
    own
}

/// Passes on rows that a loop is about to store. Without this barrier the compiler makes each
/// vector from one lane of eight rows, by gathers, or stores under a mask; both are far slower.
#[inline(always)]
fn whole<T>(rows: T) -> T {
    std::hint::black_box(());
    rows
}

/// An insertion sort puts right what the rough keys got wrong; false if that is much.
fn finish(order: &mut [u32], points: &[[f64; 2]]) -> bool {
    let is_before = |[a, b]: [f64; 2], [c, d]: [f64; 2]| (a < c) | (a == c) & (b < d);
    let (mut last, mut moves) = (points[order[0] as usize], 0);
    for next in 1..order.len() {
        let (index, mut at) = (order[next], next);
        let point = points[index as usize];
        if !is_before(point, last) {
            last = point;
            continue;
        }
        while at > 0 && is_before(point, points[order[at - 1] as usize]) {
            order[at] = order[at - 1];
            at -= 1;
        }
        order[at] = index;
        moves += next - at;
        if moves > 8 * order.len() {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::base::elementary::powi;

    #[test]
    fn the_network_alone_sorts_any_keys() {
        let rng = &mut Rng::new(1);
        for count in [8, 16, 64, 512] {
            let mut row = |_| -> Row { std::array::from_fn(|_| rng.below(4 * count) as f64) };
            let mut rows = Vec::from_iter((0..count).map(&mut row));
            let mut expected = Vec::from_iter(rows.iter().flatten().copied());
            expected.sort_by(f64::total_cmp);
            vectorised(
                #[inline(always)]
                || sort(&mut rows),
            );
            let down = (0..LANES).flat_map(|lane| rows.iter().map(move |row| row[lane]));
            assert_eq!(Vec::from_iter(down), expected);
        }
    }

    #[test]
    fn the_order_is_that_of_a_stable_sort_at_any_scale() {
        let draws: [fn(&mut Rng) -> f64; 7] = [
            |rng| rng.unit(),
            |rng| rng.below(9) as f64 - 4.0,
            |rng| powi(rng.unit(), 20),
            |rng| (rng.unit() - 0.5) * f64::MAX * 2.0,
            |rng| rng.unit() * 1e-310,
            |rng| rng.below(40) as f64 + rng.unit() * 1e-12,
            |_| 3.0,
        ];
        let rng = &mut Rng::new(2);
        for count in [FEWEST, 63, 64, 65, 200, 2000, MOST] {
            for (kind, first) in draws.iter().enumerate() {
                for (other_kind, second) in draws.iter().enumerate() {
                    let points = Vec::from_iter((0..count).map(|_| [first(rng), second(rng)]));
                    let mut expected = Vec::from_iter(0..count as u32);
                    let point = |index: &u32| points[*index as usize];
                    expected.sort_by(|a, b| point(a).partial_cmp(&point(b)).unwrap());
                    match order(&points) {
                        Some(order) => assert_eq!(order, expected),
                        None => assert!(kind.max(other_kind) > 1, "plain points are refused"),
                    }
                }
            }
        }
    }
}
