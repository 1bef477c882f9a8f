//! Ranks, quantiles, and the median with its distribution-free confidence interval.

use super::distributions::heads_up_to;

/// `value` in a form that `total_cmp` and `==` agree on: NaN as infinity, and one zero.
pub(super) fn comparable(value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { value + 0.0 }
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<f64> = values.iter().copied().map(comparable).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// The rank of each value, from 1 for the least. Equal values share the mean of their ranks.
pub fn ranks_of<T: PartialOrd + Copy>(values: &[T]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let rank = |value: &T| {
        let below = sorted.partition_point(|other| other < value);
        (below + 1 + sorted.partition_point(|other| other <= value)) as f64 / 2.0
    };
    values.iter().map(rank).collect()
}

/// As [`ranks_of`], with NaN last.
pub fn ranks(values: &[f64]) -> Vec<f64> {
    ranks_of(&Vec::from_iter(values.iter().copied().map(comparable)))
}

/// The sum of t³ − t over groups of t equal values, by which ties shrink the variance of ranks.
pub(super) fn tie_term(values: &[f64]) -> f64 {
    let sorted = sorted(values);
    sorted.chunk_by(|a, b| a == b).map(|group| group.len() as f64).map(|t| t * t * t - t).sum()
}

/// The value that a `share` of `values` lie below, interpolated linearly; NaN if there are none.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let sorted = sorted(values);
    let position = share.clamp(0.0, 1.0) * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    if below == above || above.is_infinite() {
        above
    } else if below.is_infinite() {
        below
    } else {
        below + (above - below) * position.fract()
    }
}

/// The middle value; NaN if there is none.
pub fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// A confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The chance that the interval holds the true value.
    pub confidence: f64,
}

/// The narrowest pair of order statistics, equally far from the ends, that holds the true median
/// with the given `confidence`. With too few values (under six, for 95%) it is their whole range,
/// and reports the lower confidence that this has.
pub fn median_interval(values: &[f64], confidence: f64) -> Interval {
    let sorted = sorted(values);
    let count = sorted.len();
    if count == 0 {
        return Interval { low: f64::NAN, high: f64::NAN, confidence: 0.0 };
    }
    let coverage = |cut: usize| 1.0 - 2.0 * heads_up_to(cut, count);
    let cut = (1..count.div_ceil(2)).take_while(|&cut| coverage(cut) >= confidence).count();
    Interval { low: sorted[cut], high: sorted[count - 1 - cut], confidence: coverage(cut).max(0.0) }
}
