//! The distance from a point to its k-th nearest, for a large k.

use super::nearest::{RUN, ScaledPoints};
use crate::base::simd::{greater, lesser, vectorised};
use crate::maths::pareto::{Cancelled, ordered_bits};

/// More than the rounding of a distance: as a share of it, and in all.
const SLACK: (f64, f64) = (1e-9, 1e-15);
/// The square of a greater distance may have overflowed.
const FURTHEST: f64 = 1e150;

/// Points in strips along the first objective, and within each in the order of the second. Those
/// near a point then lie in a few short runs, and a point is near the one before it.
pub(super) struct Strips<'a> {
    /// The first objective in its own order, which rises.
    along: &'a [f64],
    points: ScaledPoints,
    /// Which point stands in each place.
    order: Vec<usize>,
    /// The points of a strip.
    width: usize,
    k: usize,
}

impl<'a> Strips<'a> {
    /// For `points` in lexicographic order, which are more than `k`.
    pub(super) fn new(points: &'a ScaledPoints, k: usize) -> Self {
        // If they fill a square, a point's neighbours lie in about three strips.
        let (width, across) = (((k * points.size).isqrt() / 2).max(RUN), Self::across(points));
        let mut order = Vec::from_iter(0..points.size);
        for strip in order.chunks_mut(width) {
            strip.sort_unstable_by_key(|&point| ordered_bits(across[point]));
        }
        let along = &points.column(0)[..points.size];
        Self { along, points: points.reordered(&order), order, width, k }
    }

    fn across(points: &ScaledPoints) -> &[f64] {
        &points.column(1.min(points.dimensions - 1))[..points.size]
    }

    /// The distance from each of the `wanted` points to its k-th nearest.
    pub(super) fn neighbour_distances(
        &self,
        wanted: &[usize],
        cancelled: Cancelled<'_>,
    ) -> Vec<f64> {
        let mut distances = vec![None; self.order.len()];
        wanted.iter().for_each(|&point| distances[point] = Some(0.0));
        let (mut done, mut squares) = (Vec::<(usize, f64)>::new(), Vec::new());
        for (place, &point) in self.order.iter().enumerate() {
            let Some(distance) = &mut distances[point] else { continue };
            if cancelled() {
                break;
            }
            // By the triangle inequality, it differs little from those of the points just before.
            let (mut least, mut most) = (0.0, f64::INFINITY);
            for &(earlier, distance) in done.iter().rev().take(3) {
                let apart = self.points.squared_distance(place, earlier).sqrt();
                let margin = apart + SLACK.0 * (apart + distance) + SLACK.1;
                least = greater(lesser(distance, FURTHEST) - margin, least);
                most = lesser(distance + margin, most);
            }
            let square = vectorised(
                #[inline(always)]
                || self.square(place, (least, most), &mut squares),
            );
            *distance = square.sqrt();
            done.push((place, *distance));
        }
        wanted.iter().filter_map(|&point| distances[point]).collect()
    }

    /// The squared distance from the point at `place` to its k-th nearest, which is from `least` to `most` away.
    #[inline(always)]
    fn square(&self, place: usize, (least, most): (f64, f64), squares: &mut Vec<f64>) -> f64 {
        let across = Self::across(&self.points);
        let (from, to) = within(self.along, self.points.column(0)[place], most);
        squares.clear();
        for start in (from - from % self.width..to).step_by(self.width) {
            let strip = &across[start..across.len().min(start + self.width)];
            let ((first, end), before) = (within(strip, across[place], most), squares.len());
            for run in (start + first..start + end).step_by(RUN) {
                squares.extend_from_slice(&self.points.squares::<RUN>(place, run));
            }
            squares.truncate(before + end - first);
        }
        let nth =
            |squares: &mut [f64], n| *squares.select_nth_unstable_by_key(n, |it| it.to_bits()).1;
        // With many objectives, nearly all are in reach. The least of each of some groups are
        // different points, so the k-th of those is a bound too, and a close one.
        let (groups, mut ceiling) = ((2 * self.k).next_multiple_of(RUN), most * most);
        if squares.len() > 3 * groups {
            let mut minima = squares[..groups].to_vec();
            for squares in squares[groups..].chunks(groups) {
                for (minimum, &square) in minima.iter_mut().zip(squares) {
                    *minimum = lesser(*minimum, square);
                }
            }
            ceiling = lesser(ceiling, nth(&mut minima, self.k));
        }
        let (squares, floor) = (&mut squares[..], least * least);
        let (mut nearer, mut between) = (0, 0);
        for at in 0..squares.len() {
            let square = squares[at];
            squares[between] = square;
            nearer += usize::from(square < floor);
            between += usize::from((floor <= square) & (square <= ceiling));
        }
        nth(&mut squares[..between], self.k - nearer)
    }
}

/// Where those of the rising `values` begin and end that are within `reach` of `centre`.
#[inline(always)]
fn within(values: &[f64], centre: f64, reach: f64) -> (usize, usize) {
    let from = values.partition_point(|&value| centre - value > reach);
    (from, values.partition_point(|&value| value - centre <= reach))
}
