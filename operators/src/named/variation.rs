//! The standard mutation and crossover of named variables.

use heurikit_framework::Rng;

use super::range::{scaled, set_all};
use super::{Kind, Layout, Named, Structure};
use crate::vector::exchange_uniformly;
use crate::{Sbx, choice};

/// The chance that a mutation goes on to change one more value.
const ANOTHER_VALUE: f64 = 0.2;

pub(super) fn mutate(named: &mut Named, layout: &Layout, rng: &mut Rng) {
    let lone = matches!(&layout.variables[..], [variable] if variable.len() == 1);
    loop {
        let index = if named.has_conditions() {
            let odds = layout.odds.iter().zip(&named.inactive);
            let odds =
                Vec::from_iter(odds.map(|(&odds, &inactive)| if inactive { 0.0 } else { odds }));
            rng.weighted(&odds)
        } else {
            rng.weighted(&layout.odds)
        };
        let place = layout.places[index].clone();
        let at = place.start + rng.below(place.len());
        match &layout.variables[index].kind {
            Kind::Real(_) => layout.scales[at].mutate(&mut named.reals[at], rng),
            Kind::Integer(_) => layout.integers[at].mutate(&mut named.integers[at], rng),
            Kind::Choice(options) => {
                choice::change(&mut named.choices[place], |_| options.len(), rng)
            }
            Kind::Bits => named.bits[at] ^= true,
            Kind::Structure(space) => match &mut named.structures[at] {
                Structure::Permutation(items) => rearrange(items, rng),
                other => space.mutate(other, rng),
            },
        }
        if matches!(layout.variables[index].kind, Kind::Choice(_) | Kind::Bits) {
            named.settle_at_random(layout, rng);
        }
        if lone || !rng.chance(ANOTHER_VALUE) {
            return named.settle(layout);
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
    a.borrow_from(b, layout);
    b.borrow_from(a, layout);
    let [mut one, mut other] = [&a.reals, &b.reals].map(|reals| scaled(reals, &layout.scales));
    Sbx::STANDARD.mix(&mut one, &mut other, &layout.scaled, rng);
    set_all(&mut a.reals, &layout.scales, one);
    set_all(&mut b.reals, &layout.scales, other);
    exchange_uniformly(&mut a.integers, &mut b.integers, 0.5, rng);
    exchange_uniformly(&mut a.choices, &mut b.choices, 0.5, rng);
    exchange_uniformly(&mut a.bits, &mut b.bits, 0.5, rng);
    for (variable, place) in layout.placed() {
        if let Kind::Structure(space) = &variable.kind {
            space.cross(&mut a.structures[place.start], &mut b.structures[place.start], rng);
        }
    }
    a.settle(layout);
    b.settle(layout);
}
