//! Elementary functions that give the same bits on every system and processor. Those of the standard
//! library do not, so `clippy.toml` bars them.
//!
//! Those that searches call most are written here, so that they inline and run in vectors. They have
//! no table and no branch: each reduces its argument and sums a Taylor series. The rest are `libm`'s.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, PI};

pub use libm::{
    acos, asin, atan2, cbrt, cos, erfc, exp2, exp10, hypot, lgamma as ln_gamma, log1p as ln_1p,
    log2, log10, sin, sincos as sin_cos, tan,
};

use super::simd::{greater, lesser};

/// Adding this rounds a number below 2^51 to a whole one, which the low bits of the sum then hold.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// ln 2 in two parts, of which the first is short enough to multiply by an exponent exactly.
const LN_2_HEAD: f64 = 2_977_044_471.0 / (1u64 << 32) as f64;
const LN_2_TAIL: f64 = 1.908_214_929_270_587_7e-10;

/// e to the power `x`, to within 2 units in the last place.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    /// 1 / n! from n = 2.
    const SERIES: [f64; 12] = {
        let (mut series, mut n) = ([0.5; 12], 1);
        while n < series.len() {
            series[n] = series[n - 1] / (n + 2) as f64;
            n += 1;
        }
        series
    };
    let x = lesser(710.0, greater(-746.0, x));
    let rounded = x * LOG2_E + ROUNDER;
    let twos = rounded - ROUNDER;
    let rest = (x - twos * LN_2_HEAD) - twos * LN_2_TAIL;
    let power = 1.0 + (rest + rest * rest * polynomial(rest, &SERIES));
    // Two factors reach the subnormal numbers and infinity, where one cannot.
    let exponents = rounded.to_bits().wrapping_sub(ROUNDER.to_bits() - 2 * 1023);
    let half = exponents >> 1;
    power * f64::from_bits(half << 52) * f64::from_bits((exponents - half) << 52)
}

/// The natural logarithm, to within 2 units in the last place.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    /// 2 / n for odd n from 3: ln((1 + s) / (1 - s)) = 2s + 2s³/3 + ...
    const SERIES: [f64; 10] = {
        let (mut series, mut n) = ([0.0; 10], 0);
        while n < series.len() {
            series[n] = 2.0 / (2 * n + 3) as f64;
            n += 1;
        }
        series
    };
    let (scale, bias) =
        if x < f64::MIN_POSITIVE { ((1u64 << 54) as f64, 1077.0) } else { (1.0, 1023.0) };
    // Splits it into a power of two and a factor between √½ and √2.
    let shifted = (x * scale).to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let twos = f64::from_bits(ROUNDER.to_bits() | shifted >> 52) - (ROUNDER + bias);
    let excess = f64::from_bits((shifted & u64::MAX >> 12) + FRAC_1_SQRT_2.to_bits()) - 1.0;
    let s = excess / (2.0 + excess);
    let shortfall = s * (excess - s * s * polynomial(s * s, &SERIES));
    let finite = twos * LN_2_HEAD + (excess - (shortfall - twos * LN_2_TAIL));
    let edge = if x == 0.0 { f64::NEG_INFINITY } else { f64::NAN };
    if x > 0.0 { if x < f64::INFINITY { finite } else { x } } else { edge }
}

/// `base`, which is not negative, to the power `exponent`. The error is that of [`exp`], and as many
/// units more as twice the result's logarithm.
#[inline(always)]
pub fn pow(base: f64, exponent: f64) -> f64 {
    let power = exp(exponent * ln(base));
    if (exponent == 0.0) | (base == 1.0) { 1.0 } else { power }
}

/// `x` times itself.
#[inline(always)]
pub fn square(x: f64) -> f64 {
    x * x
}

/// `base` to a whole power, by multiplication.
#[inline(always)]
pub fn powi(base: f64, exponent: i32) -> f64 {
    let [power] = whole_powers([base], exponent.unsigned_abs());
    if exponent < 0 { 1.0 / power } else { power }
}

/// [`pow`] for an `exponent` from 0 to below 2^32. It multiplies where that is whole, and
/// `base` may then be negative.
#[inline(always)]
pub fn power(base: f64, exponent: f64) -> f64 {
    powers([base], exponent)[0]
}

/// The [`power`] of each of `bases`, in a form that runs in vectors.
#[inline(always)]
pub fn powers<const N: usize>(mut bases: [f64; N], exponent: f64) -> [f64; N] {
    let rounded = exponent + ROUNDER;
    if rounded - ROUNDER != exponent {
        for base in &mut bases {
            *base = if N == 1 { any_power(*base, exponent) } else { pow(*base, exponent) };
        }
        return bases;
    }
    whole_powers(bases, rounded.to_bits() as u32)
}

#[inline(always)]
fn whole_powers<const N: usize>(mut bases: [f64; N], mut whole: u32) -> [f64; N] {
    let mut powers = [1.0; N];
    loop {
        if whole & 1 == 1 {
            for lane in 0..N {
                powers[lane] *= bases[lane];
            }
        }
        whole >>= 1;
        if whole == 0 {
            return powers;
        }
        for base in &mut bases {
            *base *= *base;
        }
    }
}

#[inline(never)]
fn any_power(base: f64, exponent: f64) -> f64 {
    pow(base, exponent)
}

/// The sine of π times `x`, for `x` below 2^51. It is exactly 0 at whole numbers.
#[inline(always)]
pub fn sin_pi(x: f64) -> f64 {
    /// ±1 / n! for odd n from 3.
    const SERIES: [f64; 10] = {
        let (mut series, mut n) = ([-1.0 / 6.0; 10], 1);
        while n < series.len() {
            series[n] = -series[n - 1] / ((2 * n + 2) * (2 * n + 3)) as f64;
            n += 1;
        }
        series
    };
    let rounded = x + ROUNDER;
    let angle = (x - (rounded - ROUNDER)) * PI;
    let sine = angle + angle * (angle * angle) * polynomial(angle * angle, &SERIES);
    f64::from_bits(greater(-1.0, lesser(1.0, sine)).to_bits() ^ rounded.to_bits() << 63) + 0.0
}

/// The cosine of π times `x`, to within 1e-15. It is exactly 1 at even numbers.
#[inline(always)]
pub fn cos_pi(x: f64) -> f64 {
    let half = sin_pi(0.5 * x);
    1.0 - 2.0 * half * half
}

/// Horner's rule on two terms at a time, which halves the chain of operations. `N` is even.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let (mut sum, mut at) = (coefficients[N - 2] + coefficients[N - 1] * x, N - 2);
    while at > 0 {
        at -= 2;
        sum = sum * (x * x) + (coefficients[at] + coefficients[at + 1] * x);
    }
    sum
}

#[cfg(test)]
#[expect(clippy::disallowed_methods, reason = "the standard library is the reference")]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::base::simd::vectorised;

    fn units_apart(a: f64, b: f64) -> u64 {
        a.to_bits().abs_diff(b.to_bits())
    }

    #[test]
    fn they_agree_with_the_standard_library() {
        let rng = &mut Rng::new(1);
        for _ in 0..20_000 {
            let (any, unit) = (f64::from_bits(rng.bits() % f64::INFINITY.to_bits()), rng.unit());
            for x in [any, unit, 1.0 + (unit - 0.5) * 1e-6] {
                assert!(units_apart(ln(x), x.ln()) <= 2, "ln {x}");
            }
            for x in [1460.0 * unit - 748.0, unit - 0.5, unit * 1e-9] {
                assert!(units_apart(exp(x), x.exp()) <= 2, "exp {x}");
            }
            let exponent = 30.0 * rng.unit();
            let allowed = 3.0 + 4.0 * (exponent * unit.ln()).abs();
            assert!(units_apart(pow(unit, exponent), unit.powf(exponent)) as f64 <= allowed);
            for exponent in [1.0, 2.5, 21.0, 100.0] {
                assert!((power(unit, exponent) - unit.powf(exponent)).abs() < 1e-13);
            }
            let (x, turns) = ((unit * 1e6).round() / 1_048_576.0, rng.below(99) as f64 - 50.0);
            assert!((sin_pi(x + 2.0 * turns) - (PI * x).sin()).abs() < 6e-16, "sin {x}");
            assert!((cos_pi(x + 2.0 * turns) - (PI * x).cos()).abs() < 1.3e-15, "cos {x}");
        }
    }

    #[test]
    fn a_power_is_close_near_0_and_near_1_however_large_the_exponent() {
        for small in (0..400).map(|step| 0.92f64.powi(step)) {
            for exponent in [1.0, 2.5, 21.0, 1e6] {
                for base in [small, 1.0 - small] {
                    assert!((power(base, exponent) - base.powf(exponent)).abs() < 1e-9);
                }
            }
        }
    }

    #[test]
    fn the_edges_are_exact() {
        let infinity = f64::INFINITY;
        assert_eq!([-infinity, -800.0, 0.0, 800.0].map(exp), [0.0, 0.0, 1.0, infinity]);
        assert_eq!([0.0, 1.0, infinity].map(ln), [-infinity, 0.0, infinity]);
        assert!([exp(f64::NAN), ln(f64::NAN), ln(-1.0)].iter().all(|value| value.is_nan()));
        assert_eq!([pow(0.0, 0.1), pow(0.0, 0.0), pow(1.0, infinity)], [0.0, 1.0, 1.0]);
        assert_eq!([-3.0, -0.5, 0.0, 0.5, 1.0].map(sin_pi), [0.0, -1.0, 0.0, 1.0, 0.0]);
        assert_eq!([0, 3, -2].map(|exponent| powi(-2.0, exponent)), [1.0, -8.0, 0.25]);
        assert_eq!([-2.0, 0.0, 1.0].map(cos_pi), [1.0, 1.0, -1.0]);
    }

    #[test]
    fn vectors_give_the_bits_of_single_calls() {
        #[inline(always)]
        fn all(x: f64) -> f64 {
            pow(x, 0.3) + exp(-x) * cos_pi(x) - ln(x) * sin_pi(x)
        }
        let rng = &mut Rng::new(2);
        let mut values: Vec<f64> = (0..1000).map(|_| 9.0 * rng.unit()).collect();
        let single: Vec<f64> = values.iter().map(|&x| all(std::hint::black_box(x))).collect();
        vectorised(
            #[inline(always)]
            || {
                for value in &mut values {
                    *value = all(*value);
                }
            },
        );
        assert_eq!(values, single);
    }
}
