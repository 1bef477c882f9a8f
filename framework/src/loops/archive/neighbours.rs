//! The two nearest neighbours of each point of a set that loses one point after another.

use std::hint::select_unpredictable;

use super::nearest::ScaledPoints;
use crate::base::elementary::square;
use crate::base::simd::{LANES, greater, lesser, vectorised};
use crate::maths::pareto::Cancelled;

/// So many points share a floor, which spares a large front a look at each for every removal.
const GROUP: usize = 256;

/// Distances only grow, so those of a point are renewed only when they are the least of all.
pub(super) struct NearestNeighbours<'a> {
    points: &'a ScaledPoints,
    is_staircase: bool,
    /// The squared distance from each point to its nearest; infinity for one that is gone, and up to
    /// a whole number of vectors.
    nearest: Vec<f64>,
    /// For each [`GROUP`] of those, a number that none is below; also up to a whole number of vectors.
    floors: Vec<f64>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The squared distance to the second nearest.
    second: f64,
    /// The nearest and the second nearest.
    neighbours: [usize; 2],
    /// The points that are left before it and after it. Past either end lies one at infinity.
    beside: [usize; 2],
    is_gone: bool,
}

/// The two least squared distances so far, and their points.
struct Pair([f64; 2], [usize; 2]);

impl Pair {
    #[inline(always)]
    fn meet(&mut self, square: f64, point: usize) {
        let Self([first, second], [nearest, next]) = *self;
        let next = select_unpredictable(square < second, point, next);
        self.0 = [lesser(square, first), lesser(greater(square, first), second)];
        self.1[0] = select_unpredictable(square < first, point, nearest);
        self.1[1] = select_unpredictable(square < first, nearest, next);
    }
}

impl<'a> NearestNeighbours<'a> {
    /// For `size` points in lexicographic order; `None` if it is `cancelled`.
    pub(super) fn new(
        points: &'a ScaledPoints,
        size: usize,
        cancelled: Cancelled<'_>,
    ) -> Option<Self> {
        let entry = |point: usize| Entry {
            second: 0.0,
            neighbours: [point; 2],
            beside: [point.wrapping_sub(1).min(size), (point + 1).min(size)],
            is_gone: false,
        };
        let mut floors = vec![0.0; size.div_ceil(GROUP)];
        floors.resize(floors.len().next_multiple_of(LANES), f64::INFINITY);
        let mut this = Self {
            floors,
            points,
            is_staircase: points.is_staircase(),
            nearest: vec![f64::INFINITY; size.next_multiple_of(LANES)],
            entries: (0..=size).map(entry).collect(),
        };
        for point in 0..size {
            if point % LANES == 0 && cancelled() {
                return None;
            }
            this.renew(point);
        }
        Some(this)
    }

    /// The points that are left, rising.
    pub(super) fn left(&self) -> impl Iterator<Item = usize> {
        (0..self.entries.len() - 1).filter(|&point| !self.entries[point].is_gone)
    }

    /// Sets `tied` to the points with the least nearest distance and, of those, the least second
    /// one. At least two points have to be left.
    pub(super) fn most_crowded(&mut self, tied: &mut Vec<usize>) {
        tied.clear();
        while tied.is_empty() {
            let least = vectorised(
                #[inline(always)]
                || self.least(tied),
            );
            tied.retain(|&point| {
                let neighbours = self.entries[point].neighbours;
                if neighbours.iter().any(|&other| self.entries[other].is_gone) {
                    self.renew(point);
                }
                self.nearest[point] == least
            });
        }
        let second = |point: &usize| self.entries[*point].second;
        let least = tied.iter().map(second).fold(f64::INFINITY, lesser);
        tied.retain(|point| second(point) == least);
    }

    /// The least nearest distance, with its points added to `tied`; or a lesser number, with none.
    #[inline(always)]
    fn least(&mut self, tied: &mut Vec<usize>) -> f64 {
        if self.nearest.len() <= GROUP {
            return least_of(&self.nearest, 0, tied);
        }
        let least = least_of(&self.floors, 0, tied);
        let groups = tied.len();
        for at in 0..groups {
            let (group, before) = (tied[at], tied.len());
            let nearest = self.nearest.chunks(GROUP).nth(group).unwrap_or_default();
            self.floors[group] = least_of(nearest, group * GROUP, tied);
            if self.floors[group] > least {
                tied.truncate(before);
            }
        }
        tied.drain(..groups);
        least
    }

    pub(super) fn remove(&mut self, point: usize) {
        let Entry { beside: [before, after], neighbours: [nearest, _], .. } = self.entries[point];
        (self.entries[point].is_gone, self.nearest[point]) = (true, f64::INFINITY);
        (self.entries[before].beside[1], self.entries[after].beside[0]) = (after, before);
        if nearest != point {
            self.renew(nearest);
        }
    }

    fn renew(&mut self, point: usize) {
        let mut pair = Pair([f64::INFINITY; 2], [point; 2]);
        if self.is_staircase {
            let (end, [x, y]) =
                (self.entries.len() - 1, [0, 1].map(|axis| self.points.column(axis)));
            for side in 0..2 {
                let next = self.entries[point].beside[side];
                for other in [next, if next == end { end } else { self.entries[next].beside[side] }]
                {
                    pair.meet(square(x[other] - x[point]) + square(y[other] - y[point]), other);
                }
            }
        } else {
            vectorised(
                #[inline(always)]
                || self.scan(point, &mut pair),
            );
        }
        // Infinity is kept for the points that are gone.
        (self.nearest[point], self.entries[point].second) =
            (lesser(pair.0[0], f64::MAX), pair.0[1]);
        self.entries[point].neighbours = pair.1;
    }

    /// Meets blocks of points outwards from `point`, until the first objective alone rules the rest out.
    #[inline(always)]
    fn scan(&self, point: usize, pair: &mut Pair) {
        const BLOCK: usize = 2 * LANES;
        let (along, end) = (self.points.column(0), self.entries.len() - 1);
        let (mut from, mut to) = (point, point + 1);
        loop {
            let is_in_reach = |other: usize| square(along[other] - along[point]) < pair.0[1];
            let (looks_back, looks_on) = (from > 0 && is_in_reach(from - 1), is_in_reach(to));
            let others = if looks_back && !(looks_on && to - point < point - from) {
                let last = from;
                from = last.saturating_sub(BLOCK);
                from..last
            } else if looks_on {
                let first = to;
                to = (to + BLOCK).min(end);
                first..to
            } else {
                return;
            };
            let (squares, mut is_near) = (self.points.squares::<BLOCK>(point, others.start), false);
            for square in squares {
                is_near |= square < pair.0[1];
            }
            if is_near {
                for (other, square) in others.zip(squares) {
                    pair.meet(
                        if self.entries[other].is_gone { f64::INFINITY } else { square },
                        other,
                    );
                }
            }
        }
    }
}

/// The least of `values`, which fill whole vectors. Its places, counted from `first`, are added to `places`.
#[inline(always)]
fn least_of(values: &[f64], first: usize, places: &mut Vec<usize>) -> f64 {
    let (blocks, mut lanes) = (values.as_chunks::<LANES>().0, [f64::INFINITY; LANES]);
    for block in blocks {
        for lane in 0..LANES {
            lanes[lane] = lesser(lanes[lane], block[lane]);
        }
    }
    let least = lanes.into_iter().fold(f64::INFINITY, lesser);
    for (index, block) in blocks.iter().enumerate() {
        if block.iter().fold(false, |is_found, &value| is_found | (value == least)) {
            // Neighbours tie, and lie side by side, so a branch for each lane would mispredict.
            let (mut found, mut count) = ([0; LANES + 1], 0);
            for (lane, &value) in block.iter().enumerate() {
                found[count] = first + index * LANES + lane;
                count += usize::from(value == least);
            }
            found[..count].iter().for_each(|&place| places.push(place));
        }
    }
    least
}
