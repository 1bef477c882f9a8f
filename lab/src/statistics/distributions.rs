//! Distributions with whole degrees of freedom, as the finite sums of Abramowitz and Stegun (26.4,
//! 26.7). Races turn on them, so they have the same bits on every system.

use std::f64::consts::{FRAC_2_PI, LN_2};

use heurikit_framework::elementary::{atan2, erfc, exp, ln, ln_gamma, sin_cos};

/// The chance that a chi-squared variable is above `x`.
pub(super) fn chi_squared_above(x: f64, freedom: usize) -> f64 {
    if x <= 0.0 {
        return 1.0;
    }
    let half = x / 2.0;
    let term = |lower: usize| {
        let order = lower as f64 / 2.0;
        exp(order * ln(half) - half - ln_gamma(order + 1.0))
    };
    let first = if freedom % 2 == 1 { erfc(half.sqrt()) } else { 0.0 };
    (first + (freedom % 2..freedom).step_by(2).map(term).sum::<f64>()).min(1.0)
}

/// The chance that Student's t lies between `-t` and `t`.
pub(crate) fn student_within(t: f64, freedom: usize) -> f64 {
    let angle = atan2(t, (freedom as f64).sqrt());
    let ((sine, cosine), is_odd) = (sin_cos(angle), freedom % 2 == 1);
    let (mut sum, mut term) = (0.0, if is_odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd { FRAC_2_PI * (angle + sine * sum) } else { sine * sum }
}

/// The chance of at most `heads` in so many `tosses` of a fair coin.
pub(super) fn heads_up_to(heads: usize, tosses: usize) -> f64 {
    let ln_factorial = |count: usize| ln_gamma(count as f64 + 1.0);
    let common = ln_factorial(tosses) - tosses as f64 * LN_2;
    (0..=heads).map(|count| exp(common - ln_factorial(count) - ln_factorial(tosses - count))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_give_the_tabulated_levels() {
        for (freedom, chi_squared, t) in [
            (1, 3.841_459, 12.706_205),
            (2, 5.991_465, 4.302_653),
            (5, 11.070_498, 2.570_582),
            (100, 124.342_113, 1.983_972),
        ] {
            assert!((chi_squared_above(chi_squared, freedom) - 0.05).abs() < 1e-6);
            assert!((student_within(t, freedom) - 0.95).abs() < 1e-6);
        }
        assert!((heads_up_to(2, 10) - 56.0 / 1024.0).abs() < 1e-14);
    }
}
