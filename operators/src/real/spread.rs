//! SBX's spread factor, which is the children's gap over the parents'. Its powers are most of what
//! the crossover costs, so they are taken for many children at once, in single precision. A factor
//! scales a gap, so the children keep their full precision however close the parents are.

use std::array::from_fn;

type Quad = [f32; 4];

/// Too small to matter beside 1, and large enough that a product of two is not subnormal, and slow.
const NEGLIGIBLE: f32 = 1e-15;

/// Turns the uniform draws in `factors` into spread factors for the distribution index `eta`.
///
/// A reach is 1 over the factor that would put the child on its bound; the tail of the distribution
/// beyond that is cut off.
#[inline(always)]
pub(super) fn spread_factors(eta: f32, factors: &mut [Quad], reaches: &mut [Quad]) {
    let order = eta + 1.0;
    // A whole order, as nearly every recipe has, needs no logarithm.
    let whole = Some(order as u32).filter(|&whole| whole as f32 == order);
    for reaches in reaches.iter_mut() {
        *reaches = match whole {
            Some(whole) => power(reaches.map(floored), whole),
            None => reaches.map(|reach| floored(reach).powf(order)),
        };
    }
    for (factors, tails) in factors.iter_mut().zip(reaches) {
        *factors = from_fn(|lane| {
            let drawn = factors[lane] * (2.0 - tails[lane]);
            if drawn < 1.0 { drawn } else { 1.0 / (2.0 - drawn) }
        });
    }
    match whole.filter(|whole| whole.is_power_of_two()) {
        Some(whole) => {
            for _ in 0..whole.ilog2() {
                factors.iter_mut().for_each(|quad| *quad = quad.map(f32::sqrt));
            }
        }
        None => factors.iter_mut().for_each(|quad| *quad = quad.map(|x| x.powf(order.recip()))),
    }
}

#[inline(always)]
fn power(bases: Quad, exponent: u32) -> Quad {
    (0..exponent.ilog2()).rev().fold(bases, |powers, digit| {
        let squares = powers.map(|power| floored(power * power));
        if exponent >> digit & 1 == 1 {
            from_fn(|lane| floored(squares[lane] * bases[lane]))
        } else {
            squares
        }
    })
}

/// This also takes the NaN of equal parents on a bound, whose factor multiplies a gap of 0.
#[inline(always)]
fn floored(value: f32) -> f32 {
    if value > NEGLIGIBLE { value } else { NEGLIGIBLE }
}
