//! Ways to cut a front down to a well-spread subset. Each gives the indices to keep, rising, or
//! `None` if it is cancelled.

use crate::maths::pareto::Cancelled;
use crate::model::{Extent, Score};

/// Cost vectors scaled so that every objective spans 0 to 1.
pub(crate) struct ScaledPoints {
    coordinates: Vec<f64>,
    dimensions: usize,
}

impl ScaledPoints {
    pub(crate) fn new(scores: &[&Score]) -> Self {
        let dimensions = scores.first().map_or(1, |score| score.costs().len());
        let extent = Extent::of(scores.iter().copied(), dimensions);
        let scaled = |(objective, cost): (usize, &f64)| {
            let share = (cost - extent.least[objective]) / extent.range(objective);
            if share.is_finite() { share } else { 0.0 }
        };
        Self {
            coordinates: scores
                .iter()
                .flat_map(|score| score.costs().iter().enumerate().map(scaled))
                .collect(),
            dimensions,
        }
    }

    #[inline(always)]
    pub(crate) fn squared_distance(&self, a: usize, b: usize) -> f64 {
        let point = |index: usize| &self.coordinates[index * self.dimensions..][..self.dimensions];
        point(a).iter().zip(point(b)).map(|(x, y)| (x - y) * (x - y)).sum()
    }

    /// A lower bound on the squared distance, which grows along points in lexicographic order.
    #[inline]
    fn squared_lead(&self, a: usize, b: usize) -> f64 {
        (self.coordinates[a * self.dimensions] - self.coordinates[b * self.dimensions]).powi(2)
    }

    /// The distance from each point to its `k`-th nearest, if they are in lexicographic order. There
    /// are too few if it is `cancelled`.
    pub(crate) fn neighbour_distances(&self, k: usize, cancelled: Cancelled<'_>) -> Vec<f64> {
        let size = self.coordinates.len() / self.dimensions;
        let column =
            |axis| self.coordinates.iter().skip(axis).step_by(self.dimensions).copied().collect();
        let columns: Vec<Vec<f64>> = (0..self.dimensions).map(column).collect();
        let (mut distances, mut buffer) = (Vec::<f64>::with_capacity(size), vec![0.0; size]);
        for point in (0..size).take_while(|_| !cancelled()) {
            // By the triangle inequality, the neighbours of the points just before are within reach.
            let via =
                |earlier: usize| distances[earlier] + self.squared_distance(point, earlier).sqrt();
            let reach = (point.saturating_sub(3)..point).map(via).fold(f64::INFINITY, f64::min)
                * (1.0 + 1e-9)
                + 1e-15;
            let (along, own) = (&columns[0], columns[0][point]);
            let from =
                point - along[..point].iter().rev().take_while(|&&x| own - x <= reach).count();
            let squares = &mut buffer
                [from..point + along[point..].iter().take_while(|&&x| x - own <= reach).count()];
            squares.fill(0.0);
            for column in &columns {
                let own = column[point];
                squares
                    .iter_mut()
                    .zip(&column[from..])
                    .for_each(|(sum, x)| *sum += (x - own) * (x - own));
            }
            let mut within = 0;
            for at in 0..squares.len() {
                let square = squares[at];
                squares[within] = square;
                within += usize::from(square <= reach * reach);
            }
            // A point is its own nearest, at index 0.
            distances.push(nth_least(&mut squares[..within], k.min(within - 1)).sqrt());
        }
        distances
    }
}

/// The value that would stand at `index` if `values` were sorted.
fn nth_least(values: &mut [f64], index: usize) -> f64 {
    const FEW: usize = 8;
    if values.len() - index > FEW {
        return *values.select_nth_unstable_by_key(index, |value| value.to_bits()).1;
    }
    // Each value sinks through the greatest few so far, with no branch to mispredict.
    let mut greatest = [0.0; FEW];
    for mut value in values.iter().copied() {
        for kept in &mut greatest {
            (*kept, value) = (
                if *kept > value { *kept } else { value },
                if value < *kept { value } else { *kept },
            );
        }
    }
    greatest[values.len() - 1 - index]
}

/// SPEA2's truncation: drops the point nearest to another, with ties decided by the second-nearest
/// distance, then the third, and so on.
pub(crate) fn truncate(
    scores: &[&Score],
    count: usize,
    cancelled: Cancelled<'_>,
) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[a].lexical(scores[b]));
    let scores: Vec<&Score> = order.iter().map(|&index| scores[index]).collect();
    let scaled = ScaledPoints::new(&scores);
    // `kept` and `nearest` shrink together.
    let mut kept: Vec<usize> = (0..scores.len()).collect();
    let places = (0..kept.len()).take_while(|_| !cancelled());
    let mut nearest: Vec<_> = places.map(|at| two_nearest(&scaled, &kept, at)).collect();
    let mut tied = Vec::new();
    while kept.len() > count {
        if cancelled() {
            return None;
        }
        let key = |squares: [u64; 2]| u128::from(squares[0]) << 64 | u128::from(squares[1]);
        let least = nearest.iter().map(|(squares, _)| key(*squares)).min().unwrap_or_default();
        tied.clear();
        tied.extend((0..kept.len()).filter(|&at| key(nearest[at].0) == least));
        // Copies of one point tie all the way, and there can be very many.
        tied.dedup_by(|a, b| scores[kept[*a]] == scores[kept[*b]]);
        let all_distances = |&at: &usize| {
            let squares = kept.iter().map(|&other| scaled.squared_distance(kept[at], other));
            let mut squares: Vec<u64> = squares.map(f64::to_bits).collect();
            squares.sort_unstable();
            squares
        };
        let at = match tied[..] {
            [only] => only,
            _ => tied
                .iter()
                .copied()
                .take_while(|_| !cancelled())
                .min_by_key(all_distances)
                .unwrap_or(0),
        };
        let leaving = kept.remove(at);
        nearest.remove(at);
        for (at, entry) in nearest.iter_mut().enumerate() {
            if entry.1.contains(&leaving) {
                *entry = two_nearest(&scaled, &kept, at);
            }
        }
    }
    kept.iter_mut().for_each(|point| *point = order[*point]);
    kept.sort_unstable();
    Some(kept)
}

/// The two points of `kept` nearest to the one at `at`, after the bits of their squared distances.
fn two_nearest(scaled: &ScaledPoints, kept: &[usize], at: usize) -> ([u64; 2], [usize; 2]) {
    let point = kept[at];
    let (mut squares, mut points) = ([u64::MAX; 2], [point; 2]);
    let mut meet = |other: Option<&usize>| {
        let in_reach = |other: &&usize| scaled.squared_lead(point, **other).to_bits() < squares[1];
        let Some(&other) = other.filter(in_reach) else { return false };
        let square = scaled.squared_distance(point, other).to_bits();
        if square < squares[0] {
            (squares, points) = ([square, squares[0]], [other, points[0]]);
        } else if square < squares[1] {
            (squares[1], points[1]) = (square, other);
        }
        true
    };
    let (mut before, mut after) = (kept[..at].iter().rev(), kept[at + 1..].iter());
    while meet(before.next()) | meet(after.next()) {}
    (squares, points)
}

/// SPEA's clustering: average linkage down to `count` clusters, and the most central point of each.
pub(crate) fn cluster(
    scores: &[&Score],
    count: usize,
    cancelled: Cancelled<'_>,
) -> Option<Vec<usize>> {
    let (scaled, size) = (ScaledPoints::new(scores), scores.len());
    let distance = |a: usize, b: usize| scaled.squared_distance(a, b).sqrt();
    let mut linkage = Vec::with_capacity(size * size);
    for a in 0..size {
        if cancelled() {
            return None;
        }
        linkage.extend((0..size).map(|b| distance(a, b)));
    }
    let mut clusters: Vec<Vec<usize>> = (0..size).map(|point| vec![point]).collect();
    let mut open: Vec<usize> = (0..size).collect();
    let nearest_to = |a: usize, open: &[usize], linkage: &[f64]| {
        let others = open.iter().copied().filter(|&b| b != a);
        others.min_by(|&b, &c| linkage[a * size + b].total_cmp(&linkage[a * size + c])).unwrap_or(a)
    };
    let mut nearest: Vec<usize> = (0..size).map(|a| nearest_to(a, &open, &linkage)).collect();
    while open.len() > count {
        if cancelled() {
            return None;
        }
        let gap = |a: &&usize| linkage[**a * size + nearest[**a]];
        let Some(&into) = open.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))) else { break };
        let from = nearest[into];
        open.retain(|&cluster| cluster != from);
        let moved = std::mem::take(&mut clusters[from]);
        let share = moved.len() as f64 / (moved.len() + clusters[into].len()) as f64;
        clusters[into].extend(moved);
        for &other in &open {
            let average =
                (1.0 - share) * linkage[into * size + other] + share * linkage[from * size + other];
            (linkage[into * size + other], linkage[other * size + into]) = (average, average);
        }
        // An average is never below both its parts, so no other cluster's nearest can change.
        for &other in &open {
            if other == into || nearest[other] == into || nearest[other] == from {
                nearest[other] = nearest_to(other, &open, &linkage);
            }
        }
    }
    let centre = |cluster: &Vec<usize>| {
        let totals =
            cluster.iter().map(|&a| (cluster.iter().map(|&b| distance(a, b)).sum::<f64>(), a));
        totals.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    };
    let mut kept: Vec<usize> = clusters.iter().filter_map(centre).collect();
    kept.sort_unstable();
    Some(kept)
}
