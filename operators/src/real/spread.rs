//! The arithmetic of SBX, on a block of variables at a time and without a branch.
//!
//! The spread factor is the children's gap over the parents'. Its powers are most of what the
//! crossover costs, so they are taken in single precision. A factor scales a gap, so the children
//! keep their full precision however close the parents are.

use heurikit_framework::simd::{greater, lesser};

use super::powers::{exp2, log2};

/// The most variables of a block.
pub(super) const BLOCK: usize = 32;

/// About so many halvings make a tail too small to matter beside 1. Nothing smaller is worked out,
/// since subnormal numbers are slow.
const NEGLIGIBLE: f32 = 48.0;

/// All that is random about a block.
#[derive(Clone, Copy)]
pub(super) struct Draws {
    /// A bit for each lane that is crossed.
    pub(super) crossed: u32,
    /// What each lane's own draws derive from.
    pub(super) key: u64,
}

impl Draws {
    #[inline(always)]
    fn of_lane(self, lane: usize) -> u32 {
        // Two rounds of multiplying, with the constants of Wellons's hash `lowbias32`.
        let bits = (self.key as u32).wrapping_add((lane as u32).wrapping_mul(0x9e37_79b9));
        let bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d) ^ (self.key >> 32) as u32;
        let bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
        bits ^ bits >> 16
    }
}

/// A number strictly between 0 and 1, from a lane's bits.
#[inline(always)]
fn unit(bits: u32) -> f32 {
    (bits >> 8 | 1) as i32 as f32 / (1 << 24) as f32
}

/// Crosses a block of 1 to [`BLOCK`] variables. `order` is the distribution index plus 1.
#[inline(always)]
pub(super) fn cross(order: f32, draws: Draws, a: &mut [f64], b: &mut [f64], ranges: &[(f64, f64)]) {
    match a.len() {
        17.. => cross_ends::<16>(order, draws, a, b, ranges),
        9.. => cross_ends::<8>(order, draws, a, b, ranges),
        4.. => cross_ends::<4>(order, draws, a, b, ranges),
        2.. => cross_ends::<2>(order, draws, a, b, ranges),
        _ => cross_ends::<1>(order, draws, a, b, ranges),
    }
}

/// The lanes are the first `N` variables and the last `N`, which may overlap. That fills whole
/// vectors at any length.
#[inline(always)]
fn cross_ends<const N: usize>(
    order: f32,
    draws: Draws,
    a: &mut [f64],
    b: &mut [f64],
    ranges: &[(f64, f64)],
) {
    let last = a.len() - N;
    // A number's bits are nearly its logarithm.
    let least = f32::from_bits(1f32.to_bits() - (NEGLIGIBLE * (1 << 23) as f32 / order) as u32);
    let head = Parents::<N>::of(&a[..N], &b[..N], &ranges[..N]);
    let tail = Parents::<N>::of(&a[last..], &b[last..][..N], &ranges[last..][..N]);
    let tails = powers([head.reaches(least), tail.reaches(least)], order);

    let (mut bits, mut factors) = ([[0; N]; 2], [[[0.0; N]; 2]; 2]);
    for end in 0..2 {
        for lane in 0..N {
            bits[end][lane] = draws.of_lane(end * N + lane);
            factors[end][0][lane] = log_factor(unit(bits[end][lane]), tails[end][0][lane], order);
            factors[end][1][lane] = log_factor(unit(bits[end][lane]), tails[end][1][lane], order);
        }
    }
    for factor in factors.as_flattened_mut().as_flattened_mut() {
        *factor = exp2(*factor);
    }
    // Where they overlap, the head has the last word.
    tail.breed(&factors[1], &bits[1], draws.crossed >> N, &mut a[last..], &mut b[last..]);
    head.breed(&factors[0], &bits[0], draws.crossed, a, b);
}

/// The binary logarithm of the spread factor at the quantile `unit`. The distribution is cut off at
/// the bound, beyond which lies half of `tail`.
#[inline(always)]
fn log_factor(unit: f32, tail: f32, order: f32) -> f32 {
    let drawn = unit * (2.0 - tail);
    let logarithm = log2(lesser(drawn, 2.0 - drawn)) * order.recip();
    if drawn < 1.0 { logarithm } else { -logarithm }
}

/// `N` variables of two parents.
#[repr(align(64))]
struct Parents<const N: usize> {
    a: [f64; N],
    b: [f64; N],
    lower: [f64; N],
    upper: [f64; N],
}

impl<const N: usize> Parents<N> {
    #[inline(always)]
    fn of(a: &[f64], b: &[f64], ranges: &[(f64, f64)]) -> Self {
        let mut this = Self { a: [0.0; N], b: [0.0; N], lower: [0.0; N], upper: [0.0; N] };
        for lane in 0..N {
            (this.a[lane], this.b[lane]) = (a[lane], b[lane]);
            (this.lower[lane], this.upper[lane]) = ranges[lane];
        }
        this
    }

    /// Their middle, and half of their gap.
    #[inline(always)]
    fn centre(&self, lane: usize) -> (f64, f64) {
        (0.5 * (self.a[lane] + self.b[lane]), 0.5 * (self.a[lane] - self.b[lane]).abs())
    }

    /// For the child below the middle and the one above: 1 over the factor that would put it on its
    /// bound, but no less than `least`. That also takes the NaN of equal parents on a bound.
    #[inline(always)]
    fn reaches(&self, least: f32) -> [[f32; N]; 2] {
        let [mut down, mut up] = [[0.0; N]; 2];
        for lane in 0..N {
            let (middle, half) = self.centre(lane);
            down[lane] = lesser(greater((half / (middle - self.lower[lane])) as f32, least), 1.0);
            up[lane] = lesser(greater((half / (self.upper[lane] - middle)) as f32, least), 1.0);
        }
        [down, up]
    }

    /// The lowest of a lane's `bits` says whether its children change places.
    #[inline(always)]
    fn breed(
        &self,
        factors: &[[f32; N]; 2],
        bits: &[u32; N],
        crossed: u32,
        a: &mut [f64],
        b: &mut [f64],
    ) {
        let (mut one, mut other) = ([0.0; N], [0.0; N]);
        for lane in 0..N {
            let ((middle, half), range) = (self.centre(lane), (self.lower[lane], self.upper[lane]));
            let low = greater(middle - half * f64::from(factors[0][lane]), range.0);
            let high = lesser(middle + half * f64::from(factors[1][lane]), range.1);
            let (swapped, crossed) = (bits[lane].into(), u64::from(crossed) >> lane);
            one[lane] = blend(crossed, blend(swapped, low, high), self.a[lane]);
            other[lane] = blend(crossed, blend(swapped, high, low), self.b[lane]);
        }
        a[..N].copy_from_slice(&one);
        b[..N].copy_from_slice(&other);
    }
}

/// `set` if the lowest of `bits` is, and else `clear`. An `if` becomes a branch in short blocks.
#[inline(always)]
fn blend(bits: u64, set: f64, clear: f64) -> f64 {
    let mask = ((bits << 63) as i64 >> 63) as u64;
    f64::from_bits(set.to_bits() & mask | clear.to_bits() & !mask)
}

/// For each end of a block and each child, a number for each lane.
type Lanes<const N: usize> = [[[f32; N]; 2]; 2];

#[inline(always)]
fn powers<const N: usize>(bases: Lanes<N>, exponent: f32) -> Lanes<N> {
    let (mut powers, whole) = (bases, exponent as u32);
    let (lanes, bases) =
        (powers.as_flattened_mut().as_flattened_mut(), bases.as_flattened().as_flattened());
    if whole as f32 != exponent {
        for power in lanes {
            *power = exp2(exponent * log2(*power));
        }
        return powers;
    }
    for digit in (0..whole.ilog2()).rev() {
        for power in &mut *lanes {
            *power *= *power;
        }
        if whole >> digit & 1 == 1 {
            for lane in 0..4 * N {
                lanes[lane] *= bases[lane];
            }
        }
    }
    powers
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;
    use heurikit_framework::elementary::{pow, square};
    use heurikit_framework::simd::vectorised;

    use super::*;

    fn is_swapped(bits: u32) -> bool {
        bits & 1 == 1
    }

    /// The children below and above the middle, by the formula of Deb's own code.
    fn plain(order: f64, unit: f64, (a, b): (f64, f64), (lower, upper): (f64, f64)) -> [f64; 2] {
        let (low, high) = (a.min(b), a.max(b));
        let factor = |room: f64| {
            let drawn = unit * (2.0 - pow(1.0 + 2.0 * room / (high - low), -order));
            pow(if drawn <= 1.0 { drawn } else { 1.0 / (2.0 - drawn) }, order.recip())
        };
        [-factor(low - lower), factor(upper - high)].map(|it| (a + b + it * (high - low)) / 2.0)
    }

    #[test]
    fn blocks_of_every_length_follow_the_formula_with_the_same_bits_in_vectors() {
        let rng = &mut Rng::new(1);
        for length in 1..=BLOCK {
            for order in [1.0, 3.5, 16.0, 21.0, 1001.0] {
                let ranges: Vec<_> = (0..length).map(|at| (-(at as f64), 1.0)).collect();
                let mut parent =
                    || Vec::from_iter(ranges.iter().map(|&it| super::super::draw(it, rng)));
                let (a, b) = (parent(), parent());
                let draws = Draws { crossed: rng.bits() as u32, key: rng.bits() };
                let ([mut one, mut other], mut wide) =
                    ([a.clone(), b.clone()], (a.clone(), b.clone()));
                cross(order, draws, &mut one, &mut other, &ranges);
                vectorised(
                    #[inline(always)]
                    || cross(order, draws, &mut wide.0, &mut wide.1, &ranges),
                );
                assert_eq!((&one, &other), (&wide.0, &wide.1));

                let end =
                    [(17, 16), (9, 8), (4, 4), (2, 2), (1, 1)].iter().find(|it| length >= it.0);
                let end = end.unwrap().1;
                for at in 0..length {
                    let lane = if at < end { at } else { at + 2 * end - length };
                    let bits = draws.of_lane(lane);
                    let mut expected =
                        plain(order.into(), unit(bits).into(), (a[at], b[at]), ranges[at]);
                    expected.rotate_left(usize::from(!is_swapped(bits)));
                    if draws.crossed >> lane & 1 == 0 {
                        assert_eq!((one[at], other[at]), (a[at], b[at]));
                        continue;
                    }
                    let error = (one[at] - expected[0]).abs() + (other[at] - expected[1]).abs();
                    assert!(error < 1e-4 * (a[at] - b[at]).abs(), "{length} {order} {error}");
                }
            }
        }
    }

    #[test]
    fn the_lanes_of_a_block_are_independent() {
        let (rng, mut counts) = (&mut Rng::new(2), [[0.0f64; 64]; 4]);
        for _ in 0..12_800 {
            let draws = Draws { crossed: 0, key: rng.bits() };
            let cell = |bits| (unit(bits) * 4.0) as usize * 2 + usize::from(is_swapped(bits));
            for (counts, lane) in counts.iter_mut().zip([1, 2, 16, 31]) {
                counts[cell(draws.of_lane(0)) * 8 + cell(draws.of_lane(lane))] += 1.0;
            }
        }
        for counts in counts {
            // Chi-squared with 63 degrees of freedom passes 104 once in a thousand.
            assert!(counts.iter().map(|count| square(count - 200.0) / 200.0).sum::<f64>() < 104.0);
        }
    }
}
