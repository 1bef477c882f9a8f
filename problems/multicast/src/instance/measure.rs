//! What a request may ask to minimise, and to what precision.

use heurikit_framework::prelude::*;

/// What can be minimised.
#[parameters]
pub(crate) enum RoutingObjective {
    /// The highest share of its capacity that a link of the trees carries, earlier traffic included.
    MaxUtilisation,
    /// The delay from the source to a destination, averaged over destinations and trees.
    MeanDelay,
    /// The longest delay from the source to a destination.
    MaxDelay,
    /// The links from the source to a destination, averaged over destinations and trees.
    MeanHops,
    /// The sum over trees of the flow times the number of links.
    Bandwidth,
    /// The sum over trees of the flow times the costs of the links.
    Cost,
}

impl RoutingObjective {
    pub const ALL: [Self; 6] = [
        Self::MaxUtilisation,
        Self::MeanDelay,
        Self::MaxDelay,
        Self::MeanHops,
        Self::Bandwidth,
        Self::Cost,
    ];

    pub fn name(self) -> &'static str {
        ["max_utilisation", "mean_delay", "max_delay", "mean_hops", "bandwidth", "cost"]
            [self as usize]
    }
}

/// `value`, which is not negative, to about 13 significant digits. Sums that are equal on paper then
/// tie, where their last bits would let one solution dominate the other.
#[inline]
pub(crate) fn tidy(value: f64) -> f64 {
    const POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let binary_exponent = (value.to_bits() >> 52) as i64 - 1023;
    // 77 / 256 is the logarithm of 2, near enough.
    let decimals = 12 - ((binary_exponent * 77) >> 8);
    match POWERS.get(decimals as usize) {
        Some(scale) => (value * scale + 0.5) as i64 as f64 / scale,
        None => value,
    }
}
