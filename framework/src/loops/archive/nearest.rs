//! Distances between cost vectors, for SPEA2's density and truncation, taken several at a time.

use super::strips::Strips;
use crate::base::simd::{LANES, greater, lesser, vectorised};
use crate::maths::pareto::Cancelled;
use crate::model::Score;

/// How many distances a long scan takes at once.
pub(super) const RUN: usize = 4 * LANES;
/// The most neighbours that are kept in order in the processor's registers.
const FEW: usize = 16;

/// Cost vectors scaled so that every objective spans 0 to 1.
pub(crate) struct ScaledPoints {
    /// A column for each objective, which [`RUN`] points at infinity end.
    columns: Vec<f64>,
    pub(super) size: usize,
    pub(super) dimensions: usize,
}

impl ScaledPoints {
    pub(crate) fn new(scores: &[&Score]) -> Self {
        let (size, dimensions) = (scores.len(), scores.first().map_or(1, |it| it.costs().len()));
        let mut columns = vec![f64::INFINITY; dimensions * (size + RUN)];
        for (objective, column) in columns.chunks_exact_mut(size + RUN).enumerate() {
            let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
            for (cost, score) in column.iter_mut().zip(scores) {
                *cost = score.costs()[objective];
                if !score.is_failed() {
                    (least, greatest) = (lesser(least, *cost), greater(greatest, *cost));
                }
            }
            for cost in &mut column[..size] {
                let share = (*cost - least) / (greatest - least);
                *cost = if share.abs() < f64::INFINITY { share } else { 0.0 };
            }
        }
        Self { columns, size, dimensions }
    }

    /// The same points, in this `order`.
    pub(super) fn reordered(&self, order: &[usize]) -> Self {
        let mut columns = Vec::with_capacity(self.columns.len());
        for column in self.columns.chunks_exact(self.size + RUN) {
            columns.extend(order.iter().map(|&point| column[point]));
            columns.extend(&column[self.size..]);
        }
        Self { columns, ..*self }
    }

    #[inline(always)]
    pub(super) fn column(&self, objective: usize) -> &[f64] {
        &self.columns[objective * (self.size + RUN)..][..self.size + RUN]
    }

    /// Whether they lie along a rising and falling line, so that the distance from each grows with
    /// the number of points between.
    pub(super) fn is_staircase(&self) -> bool {
        let column = |objective: usize| &self.column(objective)[..self.size];
        self.dimensions == 2 && column(0).is_sorted() && column(1).is_sorted_by(|a, b| a >= b)
    }

    #[inline(always)]
    pub(crate) fn squared_distance(&self, a: usize, b: usize) -> f64 {
        self.squares::<1>(a, b)[0]
    }

    /// The squared distances from `point` to `N` points in a row, of which `from` is the first.
    #[inline(always)]
    pub(super) fn squares<const N: usize>(&self, point: usize, from: usize) -> [f64; N] {
        let mut squares = [0.0; N];
        for objective in 0..self.dimensions {
            let column = self.column(objective);
            let (own, others) = (column[point], &column[from..][..N]);
            for lane in 0..N {
                squares[lane] += (others[lane] - own) * (others[lane] - own);
            }
        }
        squares
    }

    /// The distance from each of `points`, which rise, to its `k`-th nearest, if all are in
    /// lexicographic order. They mean nothing if it is `cancelled`.
    pub(crate) fn neighbour_distances(
        &self,
        points: &[usize],
        k: usize,
        cancelled: Cancelled<'_>,
    ) -> Vec<f64> {
        // A point is its own nearest, at index 0.
        let k = k.min(self.size.max(1) - 1);
        if k >= FEW {
            return Strips::new(self, k).neighbour_distances(points, cancelled);
        }
        let (mut own, mut distances) =
            (vec![[0.0; LANES]; self.dimensions], Vec::with_capacity(points.len()));
        for group in points.chunks(LANES).take_while(|_| !cancelled()) {
            let squares = vectorised(
                #[inline(always)]
                || self.near_squares(group, k, &mut own),
            );
            distances.extend(squares[..group.len()].iter().map(|square| square.sqrt()));
        }
        distances
    }

    /// The squared distance from each of `group` to its `k`-th nearest, for a `k` below [`FEW`].
    /// Each lane keeps the least squares of one point, and all meet the same others.
    #[inline(always)]
    fn near_squares(&self, group: &[usize], k: usize, own: &mut [[f64; LANES]]) -> [f64; LANES] {
        for (objective, own) in own.iter_mut().enumerate() {
            for lane in 0..LANES {
                own[lane] = self.column(objective)[group[lane.min(group.len() - 1)]];
            }
        }
        // The places that are not needed are taken from the start, so the answer is in the last.
        let mut least = [[0.0; LANES]; FEW];
        for (place, least) in least.iter_mut().enumerate() {
            *least = [if place + k + 1 < FEW { -1.0 } else { f64::INFINITY }; LANES];
        }
        let (along, first, last) = (self.column(0), group[0], group[group.len() - 1]);
        let (mut from, mut to) = (first.saturating_sub(k / 2), (last + 1 + k / 2).min(self.size));
        let mut others = from..to;
        loop {
            for other in others {
                let mut squares = [0.0; LANES];
                for (objective, own) in own.iter().enumerate() {
                    let cost = self.column(objective)[other];
                    for lane in 0..LANES {
                        squares[lane] += (cost - own[lane]) * (cost - own[lane]);
                    }
                }
                for least in &mut least {
                    for lane in 0..LANES {
                        let (kept, square) = (least[lane], squares[lane]);
                        (least[lane], squares[lane]) =
                            (lesser(kept, square), greater(square, kept));
                    }
                }
            }
            // The first objective alone puts a bound on the distance of all that lie further out.
            let (before, after) = (along[from.saturating_sub(1)], along[to]);
            let (mut looks_back, mut looks_on) = (false, false);
            for lane in 0..LANES {
                let (place, reach) = (own[0][lane], least[FEW - 1][lane]);
                looks_back |= (before - place) * (before - place) < reach;
                looks_on |= (after - place) * (after - place) < reach;
            }
            if looks_back && from > 0 && !(looks_on && to - last < first - from) {
                others = from.saturating_sub(4)..from;
                from = others.start;
            } else if looks_on {
                others = to..(to + 4).min(self.size);
                to = others.end;
            } else {
                return least[FEW - 1];
            }
        }
    }
}
