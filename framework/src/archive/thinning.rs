//! Ways to cut a front down to a well-spread subset. Each gives the indices to keep, rising.

use crate::Score;
use crate::score::Extent;

/// Cost vectors scaled so that every objective spans 0 to 1.
pub(crate) struct Cloud {
    coordinates: Vec<f64>,
    dimensions: usize,
}

impl Cloud {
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

    #[inline]
    pub(crate) fn squared_distance(&self, a: usize, b: usize) -> f64 {
        let point = |index: usize| &self.coordinates[index * self.dimensions..][..self.dimensions];
        point(a).iter().zip(point(b)).map(|(x, y)| (x - y) * (x - y)).sum()
    }
}

/// NSGA-II's crowding distance: the size of the gap around each point, infinite at the ends.
pub(crate) fn crowding_distances(scores: &[&Score]) -> Vec<f64> {
    let mut distances = vec![0.0; scores.len()];
    let mut order: Vec<(f64, usize)> = Vec::with_capacity(scores.len());
    for objective in 0..scores.first().map_or(0, |score| score.costs().len()) {
        order.clear();
        order.extend(
            scores.iter().enumerate().map(|(index, score)| (score.costs()[objective], index)),
        );
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (first, last) = (order[0], order[order.len() - 1]);
        let range = last.0 - first.0;
        if range > 0.0 && range.is_finite() {
            order
                .windows(3)
                .for_each(|three| distances[three[1].1] += (three[2].0 - three[0].0) / range);
            (distances[first.1], distances[last.1]) = (f64::INFINITY, f64::INFINITY);
        }
    }
    distances
}

pub(crate) fn least_crowded(scores: &[&Score], count: usize) -> Vec<usize> {
    let distances = crowding_distances(scores);
    let mut kept: Vec<usize> = (0..scores.len()).collect();
    kept.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
    kept.truncate(count);
    kept.sort_unstable();
    kept
}

/// SPEA2's truncation: drops the point nearest to another, with ties decided by the second-nearest
/// distance, then the third, and so on.
pub(crate) fn truncate(scores: &[&Score], count: usize) -> Vec<usize> {
    let cloud = Cloud::new(scores);
    let mut kept: Vec<usize> = (0..scores.len()).collect();
    let two_nearest = |point: usize, kept: &[usize]| {
        let mut nearest = [(f64::INFINITY, point); 2];
        for &other in kept.iter().filter(|&&other| other != point) {
            let found = (cloud.squared_distance(point, other), other);
            if found.0 < nearest[1].0 {
                nearest =
                    if found.0 < nearest[0].0 { [found, nearest[0]] } else { [nearest[0], found] };
            }
        }
        nearest
    };
    let all_distances = |point: usize, kept: &[usize]| {
        let mut distances: Vec<f64> =
            kept.iter().map(|&other| cloud.squared_distance(point, other)).collect();
        distances.sort_unstable_by(f64::total_cmp);
        distances
    };
    let mut nearest: Vec<_> = kept.iter().map(|&point| two_nearest(point, &kept)).collect();
    while kept.len() > count {
        let key = |point: usize| (nearest[point][0].0, nearest[point][1].0);
        let least = kept
            .iter()
            .map(|&point| key(point))
            .fold((f64::INFINITY, f64::INFINITY), |a, b| if b < a { b } else { a });
        let mut tied: Vec<usize> =
            kept.iter().copied().filter(|&point| key(point) == least).collect();
        // Copies of one point tie all the way, and there can be very many.
        tied.sort_by(|&a, &b| scores[a].lexical(scores[b]));
        tied.dedup_by(|a, b| scores[*a] == scores[*b]);
        let mut leaving = tied[0];
        if tied.len() > 1 {
            let lists = tied.iter().map(|&point| (all_distances(point, &kept), point));
            leaving = lists
                .reduce(|a, b| if b.0 < a.0 { b } else { a })
                .map_or(leaving, |(_, point)| point);
        }
        kept.retain(|&point| point != leaving);
        for &point in &kept {
            if nearest[point].iter().any(|&(_, other)| other == leaving) {
                nearest[point] = two_nearest(point, &kept);
            }
        }
    }
    kept
}

/// SPEA's clustering: average linkage down to `count` clusters, and the most central point of each.
pub(crate) fn cluster(scores: &[&Score], count: usize) -> Vec<usize> {
    let (cloud, size) = (Cloud::new(scores), scores.len());
    let distance = |a: usize, b: usize| cloud.squared_distance(a, b).sqrt();
    let mut linkage: Vec<f64> =
        (0..size * size).map(|pair| distance(pair / size, pair % size)).collect();
    let mut clusters: Vec<Vec<usize>> = (0..size).map(|point| vec![point]).collect();
    let mut open: Vec<usize> = (0..size).collect();
    let nearest_to = |a: usize, open: &[usize], linkage: &[f64]| {
        let others = open.iter().copied().filter(|&b| b != a);
        others.min_by(|&b, &c| linkage[a * size + b].total_cmp(&linkage[a * size + c])).unwrap_or(a)
    };
    let mut nearest: Vec<usize> = (0..size).map(|a| nearest_to(a, &open, &linkage)).collect();
    while open.len() > count {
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
    kept
}
