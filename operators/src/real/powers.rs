//! The powers that SBX and polynomial mutation draw their steps with. A step is random, so seven
//! digits of it are enough, and short series give those with the same bits on every system.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::f64::consts as wide;

/// For positive, normal numbers.
#[inline(always)]
pub(super) fn log2(x: f32) -> f32 {
    const UNIT: f32 = 2.0 * LOG2_E;
    let twos = x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let factor = f32::from_bits(x.to_bits().wrapping_sub((twos << 23) as u32));
    let s = (factor - 1.0) / (factor + 1.0);
    let square = s * s;
    let series =
        (UNIT + UNIT / 3.0 * square) + square * square * (UNIT / 5.0 + UNIT / 7.0 * square);
    twos as f32 + s * series
}

/// For results that are normal numbers.
#[inline(always)]
pub(super) fn exp2(x: f32) -> f32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    let rounded = x + ROUNDER;
    let rest = (x - (rounded - ROUNDER)) * LN_2;
    let square = rest * rest;
    let high = (1.0 / 24.0 + rest * (1.0 / 120.0)) + square * (1.0 / 720.0);
    let power = (1.0 + rest) + square * ((0.5 + rest * (1.0 / 6.0)) + square * high);
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// 1 less the root of `x`, which is from 0 to 1, for an `order` of at least 1. It has seven digits
/// however small it is, so that a variable can close in on its bound.
#[inline(always)]
pub(super) fn root_short_of_one(x: f64, order: f64) -> f64 {
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let twos = x.to_bits().wrapping_sub(wide::FRAC_1_SQRT_2.to_bits()) as i64 >> 52;
    let factor = f64::from_bits(x.to_bits().wrapping_sub((twos << 52) as u64));
    let (s, inverse) = ((factor - 1.0) / (factor + 1.0), order.recip());
    let square = s * s;
    let series =
        (1.0 + square * (1.0 / 3.0)) + square * square * (1.0 / 5.0 + square * (1.0 / 7.0));
    let logarithm = twos as f64 * inverse + s * (2.0 * wide::LOG2_E * inverse) * series;

    let rounded = logarithm + ROUNDER;
    let rest = (logarithm - (rounded - ROUNDER)) * wide::LN_2;
    let square = rest * rest;
    let high = (1.0 / 24.0 + rest * (1.0 / 120.0)) + square * (1.0 / 720.0);
    let excess = (rest + square * (0.5 + rest * (1.0 / 6.0))) + square * square * high;
    let scale = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    (1.0 - scale) - scale * excess
}

#[cfg(test)]
#[expect(clippy::disallowed_methods, reason = "the standard library is the reference")]
mod tests {
    use super::*;

    #[test]
    fn single_precision_powers_are_good_to_its_last_digits() {
        for step in 1..4000 {
            let x = step as f32 / 100.0;
            assert!((exp2(-x) / (-x).exp2() - 1.0).abs() < 4e-7);
            assert!((log2(x) - x.log2()).abs() < 6e-7);
        }
    }

    #[test]
    fn a_root_falls_short_of_one_by_what_the_standard_library_says() {
        for order in [1.0, 2.5, 21.0, 1e6] {
            for step in 0..400 {
                let small = 0.92f64.powi(step);
                for x in [small, 1.0 - small] {
                    let exact = -(x.ln() / order).exp_m1();
                    let error = (root_short_of_one(x, order) - exact).abs();
                    assert!(error <= 1e-6 * exact || x == 0.0 && order > 100.0, "{x} {order}");
                }
            }
        }
    }
}
