//! The standard mutation and crossover of named variables.

use heurikit_framework::elementary::{exp10, square};
use heurikit_framework::{Representation, Rng};

use super::range::{scaled, set_all};
use super::{Kind, Layout, Named};
use crate::vector::exchange_uniformly;
use crate::{Sbx, choice, integer};

/// The chance that a mutation goes on to change one more value.
const ANOTHER_VALUE: f64 = 0.2;
/// The steps of a real span so many orders of magnitude below its range, the long ones more often.
const DECADES: f64 = 4.0;

pub(super) fn mutate(named: &mut Named, layout: &Layout, rng: &mut Rng) {
    let lone = matches!(&layout.variables[..], [variable] if variable.len() == 1);
    loop {
        let index = rng.weighted(&layout.odds);
        let place = layout.places[index].clone();
        let at = place.start + rng.below(place.len());
        match &layout.variables[index].kind {
            Kind::Real { .. } => {
                let (scale, (lower, upper)) = (layout.scales[at], layout.scaled.ranges()[at]);
                let size = 0.3 * (upper - lower) * exp10(-DECADES * square(rng.unit()));
                let (from, step) = (scale.scaled(named.reals[at]), size * rng.normal());
                // At a bound, only a step inwards changes anything.
                let is_blocked = from <= lower && step < 0.0 || from >= upper && step > 0.0;
                scale.set(&mut named.reals[at], if is_blocked { from - step } else { from + step });
            }
            Kind::Integer(_) => {
                integer::creep(&mut named.integers[at], layout.integers[at], None, rng)
            }
            Kind::Choice(options) => {
                choice::change(&mut named.choices[place], |_| options.len(), rng)
            }
            Kind::Bits => named.bits[at] ^= true,
            Kind::Permutation => rearrange(&mut named.permutations[at], rng),
        }
        if lone || !rng.chance(ANOTHER_VALUE) {
            return;
        }
    }
}

/// A swap, an insertion or an inversion, since it is unknown whether places, order or neighbours count.
fn rearrange(items: &mut [u32], rng: &mut Rng) {
    let (from, to) = rng.two_below(items.len());
    let run = &mut items[from.min(to)..=from.max(to)];
    match rng.below(3) {
        0 => run.swap(0, run.len() - 1),
        1 if from < to => run.rotate_left(1),
        1 => run.rotate_right(1),
        _ => run.reverse(),
    }
}

pub(super) fn cross(a: &mut Named, b: &mut Named, layout: &Layout, rng: &mut Rng) {
    let [mut one, mut other] = [&a.reals, &b.reals].map(|reals| scaled(reals, &layout.scales));
    Sbx::STANDARD.mix(&mut one, &mut other, &layout.scaled, rng);
    set_all(&mut a.reals, &layout.scales, &one);
    set_all(&mut b.reals, &layout.scales, &other);
    exchange_uniformly(&mut a.integers, &mut b.integers, 0.5, rng);
    exchange_uniformly(&mut a.choices, &mut b.choices, 0.5, rng);
    exchange_uniformly(&mut a.bits, &mut b.bits, 0.5, rng);
    for (one, other) in a.permutations.iter_mut().zip(&mut b.permutations) {
        let length = one.len();
        one.cross(other, &length, rng);
    }
}
