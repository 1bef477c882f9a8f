//! Directions in objective space, as shares of the objectives that sum to 1.

use crate::base::elementary::{ln, powi};
use crate::base::{Rng, Values, normalised};

/// A point drawn uniformly from the simplex.
pub(crate) fn random_shares(objectives: usize, rng: &mut Rng) -> Values {
    normalised((0..objectives).map(|_| -ln(1.0 - rng.unit())))
}

/// The point numbered `index` of a sequence that covers the simplex evenly however early it is
/// cut: the corners, then a Halton sequence.
pub(crate) fn spread_shares(objectives: usize, index: usize) -> Values {
    /// Keeps a corner from being blind to the other objectives, so that its ties break well.
    const TIE_BREAK: f64 = 1e-4;
    let Some(inner) = index.checked_sub(objectives) else {
        return normalised(
            (0..objectives).map(|objective| if objective == index { 1.0 } else { TIE_BREAK }),
        );
    };
    let radical_inverse = |base: usize| {
        let digits = std::iter::successors(Some(inner + 1), |rest| {
            Some(rest / base).filter(|&rest| rest > 0)
        });
        digits
            .zip(1..)
            .map(|(rest, place)| (rest % base) as f64 / powi(base as f64, place))
            .sum::<f64>()
    };
    let primes = (2..).filter(|number| (2..*number).all(|divisor| number % divisor != 0));
    let mut cuts: Vec<f64> =
        primes.take(objectives - 1).map(radical_inverse).chain([0.0, 1.0]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
