//! Layers and dominance counts under constraints, where less violation beats more (Deb, 2000).

use super::sort::count_dominators;
use super::{Cancelled, NEVER, ranks};

/// As [`ranks`], with a violation for each point, or none at all if every point is feasible.
///
/// # Panics
///
/// If `dimensions` is 0, or `violations` is neither empty nor one per point.
pub fn constrained_ranks(points: &[f64], dimensions: usize, violations: &[f64]) -> Vec<u32> {
    let layers = |ranks: &[u32]| ranks.iter().max().map_or(0, |last| last + 1);
    by_violation(points, dimensions, violations, ranks, layers)
}

/// How many points dominate each point, with a violation for each, or none at all if every point is
/// feasible.
///
/// # Panics
///
/// If `dimensions` is 0, or `violations` is neither empty nor one per point.
pub fn constrained_dominator_counts(
    points: &[f64],
    dimensions: usize,
    violations: &[f64],
) -> Vec<u32> {
    cancellable_dominator_counts(points, dimensions, violations, NEVER)
}

/// As [`constrained_dominator_counts`], but the counts are too low if it is `cancelled`.
pub(crate) fn cancellable_dominator_counts(
    points: &[f64],
    dimensions: usize,
    violations: &[f64],
    cancelled: Cancelled<'_>,
) -> Vec<u32> {
    let count = |points: &[f64], dimensions| count_dominators(points, dimensions, cancelled);
    by_violation(points, dimensions, violations, count, |counts| counts.len() as u32)
}

/// Applies `measure` to each group of equal violation, and adds the `extent` of the groups before.
fn by_violation(
    points: &[f64],
    dimensions: usize,
    violations: &[f64],
    measure: impl Fn(&[f64], usize) -> Vec<u32>,
    extent: fn(&[u32]) -> u32,
) -> Vec<u32> {
    assert!(violations.is_empty() || violations.len() * dimensions == points.len());
    if violations.iter().all(|&amount| amount == violations[0]) {
        return measure(points, dimensions);
    }
    let mut order: Vec<usize> = (0..violations.len()).collect();
    order.sort_by(|&a, &b| violations[a].total_cmp(&violations[b]));
    let (mut values, mut before) = (vec![0; order.len()], 0);
    for group in order.chunk_by(|&a, &b| violations[a] == violations[b]) {
        let row = |&index: &usize| &points[index * dimensions..][..dimensions];
        let own = measure(&group.iter().flat_map(row).copied().collect::<Vec<_>>(), dimensions);
        group.iter().zip(&own).for_each(|(&index, value)| values[index] = before + value);
        before += extent(&own);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn less_violation_dominates_whatever_the_objectives() {
        let points = [0.0, 0.0, 5.0, 6.0, 6.0, 5.0, 7.0, 7.0, 1.0, 1.0, 0.0, 0.0];
        let violations = [2.0, 0.0, 0.0, 0.0, 1.0, 1.0];
        assert_eq!(constrained_dominator_counts(&points, 2, &violations), [5, 0, 0, 2, 4, 3]);
        assert_eq!(constrained_ranks(&points, 2, &violations), [4, 0, 0, 1, 3, 2]);
        assert_eq!(constrained_ranks(&points, 2, &[]), ranks(&points, 2));
    }
}
