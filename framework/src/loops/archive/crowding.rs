//! Thins a front by crowding distance, one point at a time (Kukkonen and Deb, 2006). Cutting by the
//! distances as they first stand would take a dense stretch of the front away whole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::maths::pareto::Cancelled;
use crate::model::Score;

/// The points in order of one objective, as a linked list.
struct SortedObjective {
    /// Each point's cost as a share of the range.
    shares: Vec<f64>,
    /// The points before and after each.
    beside: Vec<[Option<usize>; 2]>,
}

impl SortedObjective {
    /// `None` if all the points have the same cost.
    fn new(scores: &[&Score], objective: usize) -> Option<Self> {
        let cost = |point: usize| scores[point].costs()[objective];
        let mut order: Vec<usize> = (0..scores.len()).collect();
        order.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        let range =
            Some(cost(*order.last()?) - cost(order[0])).filter(|range| range.is_normal())?;
        let mut beside = vec![[None; 2]; order.len()];
        for pair in order.windows(2) {
            (beside[pair[0]][1], beside[pair[1]][0]) = (Some(pair[1]), Some(pair[0]));
        }
        Some(Self { shares: (0..order.len()).map(|point| cost(point) / range).collect(), beside })
    }

    fn gap(&self, point: usize) -> f64 {
        let [before, after] = self.beside[point];
        before
            .zip(after)
            .map_or(f64::INFINITY, |(before, after)| self.shares[after] - self.shares[before])
    }

    fn remove(&mut self, point: usize) {
        let [before, after] = self.beside[point];
        before.inspect(|&before| self.beside[before][1] = after);
        after.inspect(|&after| self.beside[after][0] = before);
    }
}

/// The indices of `count` points to keep, rising.
pub(super) fn least_crowded(
    scores: &[&Score],
    count: usize,
    cancelled: Cancelled<'_>,
) -> Option<Vec<usize>> {
    let objectives = scores.first().map_or(0, |score| score.costs().len());
    let mut axes: Vec<SortedObjective> = (0..objectives)
        .take_while(|_| !cancelled())
        .filter_map(|objective| SortedObjective::new(scores, objective))
        .collect();
    // The bits of numbers that are not negative sort as the numbers do.
    let distance = |axes: &[SortedObjective], point| {
        axes.iter().map(|axis| axis.gap(point)).sum::<f64>().abs().to_bits()
    };
    let mut kept: BinaryHeap<_> =
        (0..scores.len()).map(|point| Reverse((distance(&axes, point), point))).collect();
    // A distance only grows, so an entry that is out of date can wait until it comes to the top.
    while kept.len() > count
        && let Some(Reverse((was, point))) = kept.pop()
    {
        if cancelled() {
            return None;
        }
        match distance(&axes, point) {
            now if now == was => axes.iter_mut().for_each(|axis| axis.remove(point)),
            now => kept.push(Reverse((now, point))),
        }
    }
    let mut kept: Vec<usize> = kept.into_iter().map(|Reverse((_, point))| point).collect();
    kept.sort_unstable();
    Some(kept)
}
