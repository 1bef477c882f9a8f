//! The arithmetic of polynomial mutation, on several variables at a time and without a branch.

use heurikit_framework::elementary::powers;

use super::powers::root_short_of_one;
use super::{clip, window};

/// `N` variables that are to move.
pub(super) struct Steps<const N: usize> {
    values: [f64; N],
    lower: [f64; N],
    upper: [f64; N],
    /// Uniform from 0 to 1: the quantile of each step.
    units: [f64; N],
}

impl<const N: usize> Steps<N> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { values: [0.0; N], lower: [0.0; N], upper: [1.0; N], units: [0.5; N] }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, value: f64, range: (f64, f64), unit: f64) {
        (self.values[lane], self.units[lane]) = (value, unit);
        (self.lower[lane], self.upper[lane]) = window(value, range);
    }

    /// Where the variables end. `order` is the distribution index plus 1.
    #[inline(always)]
    pub(super) fn take(&self, order: f64) -> [f64; N] {
        let Self { values, lower, upper, units } = self;
        let (mut behind, mut ends) = ([0.0; N], [0.0; N]);
        for lane in 0..N {
            let (below, above) = (values[lane] - lower[lane], upper[lane] - values[lane]);
            let room = std::hint::select_unpredictable(units[lane] < 0.5, above, below);
            behind[lane] = room / (upper[lane] - lower[lane]);
        }
        let tails = powers(behind, order);
        for lane in 0..N {
            let (width, drawn) = (upper[lane] - lower[lane], 2.0 * units[lane] - 1.0);
            let share = root_short_of_one(1.0 - drawn.abs() * (1.0 - tails[lane]), order);
            // A variable with no room comes to NaN, which is clipped to its one value.
            let end = values[lane] + (share * width).copysign(drawn);
            ends[lane] = clip(end, (lower[lane], upper[lane]));
        }
        ends
    }
}
