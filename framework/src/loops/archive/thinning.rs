//! Ways to cut a front down to a well-spread subset. Each gives the indices to keep, rising, or
//! `None` if it is cancelled.

use super::nearest::ScaledPoints;
use super::neighbours::NearestNeighbours;
use crate::maths::pareto::Cancelled;
use crate::model::Score;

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
    let (mut neighbours, mut tied) =
        (NearestNeighbours::new(&scaled, scores.len(), cancelled)?, Vec::new());
    for _ in count.max(1)..scores.len() {
        if cancelled() {
            return None;
        }
        neighbours.most_crowded(&mut tied);
        // Copies of one point tie all the way, and there can be very many.
        tied.dedup_by(|a, b| scores[*a] == scores[*b]);
        let all_distances = |&point: &usize| {
            let squares = neighbours.left().map(|other| scaled.squared_distance(point, other));
            let mut squares: Vec<u64> = squares.map(f64::to_bits).collect();
            squares.sort_unstable();
            squares
        };
        let leaving = match tied[..] {
            [only] => only,
            _ => tied.iter().copied().take_while(|_| !cancelled()).min_by_key(all_distances)?,
        };
        neighbours.remove(leaving);
    }
    let mut kept = Vec::with_capacity(count);
    kept.extend(neighbours.left().take(count).map(|point| order[point]));
    kept.sort_unstable();
    Some(kept)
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
