//! Two samples compared: the rank-sum test (Mann and Whitney, 1947), the signed-rank test (Wilcoxon,
//! 1945), the A12 effect size (Vargha and Delaney, 2000), and Holm's correction (1979).

use heurikit_framework::elementary::erfc;

use super::order::{comparable, ranks, tie_term};
use super::significance::Significance;

/// The two-sided p-value of a `deviation` from the mean of a normal distribution.
fn normal_p(deviation: f64, variance: f64) -> f64 {
    if variance > 0.0 { erfc(deviation / (2.0 * variance).sqrt()).min(1.0) } else { 1.0 }
}

/// The two-sided p-value of `observed` in the lower half of a symmetric distribution, where
/// `ways[s]` outcomes have the statistic `s`.
fn exact_p(ways: &[f64], observed: usize) -> f64 {
    (2.0 * ways[..=observed].iter().sum::<f64>() / ways.iter().sum::<f64>()).min(1.0)
}

/// The number of pairs in which the value from `first` is the greater; a tie counts a half.
fn wins(first: &[f64], second: &[f64]) -> f64 {
    let count = first.len() as f64;
    let rank_sum: f64 = ranks(&[first, second].concat())[..first.len()].iter().sum();
    rank_sum - count * (count + 1.0) / 2.0
}

/// The chance that a value of `first` exceeds a value of `second`, ties counting a half.
pub fn a12(first: &[f64], second: &[f64]) -> f64 {
    let pairs = first.len() as f64 * second.len() as f64;
    if pairs > 0.0 { wins(first, second) / pairs } else { 0.5 }
}

/// Tests whether two independent samples differ. The statistic is the U of `first`.
///
/// The p-value is exact if a sample has at most eight values and none tie. Otherwise it comes from
/// the normal approximation, corrected for ties and continuity.
pub fn rank_sum(first: &[f64], second: &[f64]) -> Significance {
    let statistic = wins(first, second);
    let (few, many) = (first.len().min(second.len()), first.len().max(second.len()));
    let (pairs, count) = (few as f64 * many as f64, (few + many) as f64);
    let ties = tie_term(&[first, second].concat());
    let p = if few == 0 {
        1.0
    } else if few <= 8 && ties == 0.0 {
        exact_p(&orderings(few, many), statistic.min(pairs - statistic) as usize)
    } else {
        let variance = pairs / 12.0 * (count + 1.0 - ties / (count * (count - 1.0)));
        normal_p((statistic - pairs / 2.0).abs() - 0.5, variance)
    };
    Significance { statistic, p }
}

/// How many orderings of two samples give each U: the coefficients of the Gaussian binomial, the
/// product over i of (1 − q^(many + i)) / (1 − q^i).
fn orderings(few: usize, many: usize) -> Vec<f64> {
    let mut ways = vec![0.0; few * many + 1];
    ways[0] = 1.0;
    for factor in 1..=few {
        for power in (many + factor..ways.len()).rev() {
            ways[power] -= ways[power - many - factor];
        }
        for power in factor..ways.len() {
            ways[power] += ways[power - factor];
        }
    }
    ways
}

/// Tests whether the two values of each pair differ. Pairs of equal values are set aside; the
/// statistic is the lesser of the rank sums of the positive and the negative differences.
///
/// The p-value is exact for up to 50 pairs, or up to 13 if differences tie or are zero. Otherwise it
/// comes from the normal approximation, corrected for ties.
pub fn signed_rank(pairs: &[(f64, f64)]) -> Significance {
    let differences: Vec<f64> = pairs
        .iter()
        .map(|&(first, second)| (comparable(first), comparable(second)))
        .filter(|(first, second)| first != second)
        .map(|(first, second)| first - second)
        .collect();
    let sizes: Vec<f64> = differences.iter().map(|difference| difference.abs()).collect();
    let (ranks, ties, count) = (ranks(&sizes), tie_term(&sizes), sizes.len() as f64);
    let total = count * (count + 1.0) / 2.0;
    let signed = ranks.iter().zip(&differences);
    let positive = signed.filter(|(_, sign)| **sign > 0.0).fold(0.0, |sum, (rank, _)| sum + rank);
    let statistic = positive.min(total - positive);

    let untied = ties == 0.0 && sizes.len() == pairs.len();
    let p = if pairs.len() <= if untied { 50 } else { 13 } {
        // Doubled, so that shared ranks are whole numbers.
        let mut ways = vec![0.0; (2.0 * total) as usize + 1];
        ways[0] = 1.0;
        for doubled in ranks.iter().map(|rank| (2.0 * rank) as usize) {
            for sum in (doubled..ways.len()).rev() {
                ways[sum] += ways[sum - doubled];
            }
        }
        exact_p(&ways, (2.0 * statistic) as usize)
    } else {
        normal_p(total / 2.0 - statistic, total * (2.0 * count + 1.0) / 12.0 - ties / 48.0)
    };
    Significance { statistic, p }
}

/// Adjusts a family of p-values, so that comparing each with a level holds the chance of any false
/// finding below that level.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut adjusted = vec![1.0; order.len()];
    let mut floor = 0.0;
    for (place, &index) in order.iter().enumerate() {
        floor = ((order.len() - place) as f64 * p_values[index]).min(1.0).max(floor);
        adjusted[index] = floor;
    }
    adjusted
}
