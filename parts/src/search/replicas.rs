//! Annealing of bits whose cost is quadratic and which have no constraints, as in a cut or a QUBO. Eight
//! chains share each pass over the terms, one in each lane of the vector instructions.

use heurikit_framework::Worker;
use heurikit_framework::simd::vectorised;

use super::Walk;
use crate::ragged::Ragged;
use crate::tally::{Layout, Move};

pub(super) const LANES: usize = 8;
type Lanes = [f64; LANES];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Lanes);

pub(super) struct Replicas<'a> {
    links: &'a Ragged<(u32, f64)>,
    /// For each variable, its value in each chain, as the bits of a byte.
    bits: &'a mut Vec<u8>,
    /// For each variable, what it costs to be 1 and not 0.
    fields: Vec<Aligned>,
    costs: Lanes,
    /// The least cost, and the chains as they were then, with the lane that had it.
    least: f64,
    record: Option<(Vec<u8>, usize)>,
}

/// For each set of lanes, 1 in those and 0 in the others.
static MASKS: [Aligned; 1 << LANES] = {
    let (mut masks, mut at) = ([Aligned([0.0; LANES]); 1 << LANES], 0);
    while at < LANES << LANES {
        masks[at / LANES].0[at % LANES] = (((at / LANES) >> (at % LANES)) & 1) as f64;
        at += 1;
    }
    masks
};

impl<'a> Replicas<'a> {
    /// The first chain is at the values of `walk`, and so are all if there are no `bits` yet.
    pub(super) fn open(layout: &'a Layout, bits: &'a mut Vec<u8>, walk: &Walk) -> Self {
        let ((slopes, links), values) = (layout.quadratic(), walk.tally.values());
        if bits.len() != values.len() {
            *bits = values.iter().map(|&value| value as u8 * u8::MAX).collect();
        }
        bits.iter_mut().zip(values).for_each(|(bits, &value)| *bits = *bits & !1 | value as u8);
        let (mut costs, mut fields) = ([0.0; LANES], Vec::with_capacity(bits.len()));
        for (variable, &own) in bits.iter().enumerate() {
            let slope = slopes.get(variable).copied().unwrap_or(0.0);
            let mut field = [slope; LANES];
            for &(other, cost) in &links[variable] {
                let ones = &MASKS[usize::from(bits[other as usize])].0;
                (0..LANES).for_each(|lane| field[lane] += cost * (2.0 * ones[lane] - 1.0));
            }
            // Each link is counted from both ends, and up to a constant.
            let ones = &MASKS[usize::from(own)].0;
            (0..LANES)
                .for_each(|lane| costs[lane] += (ones[lane] - 0.5) * (field[lane] + slope) / 2.0);
            fields.push(Aligned(field));
        }
        let constant = walk.tally.total().cost - costs[0];
        Self {
            links,
            bits,
            fields,
            costs: costs.map(|cost| cost + constant),
            least: walk.bound(),
            record: None,
        }
    }

    /// Tries about so many `moves`, in whole passes. `rises` are what some draws accept, in temperatures.
    pub(super) fn anneal(
        &mut self,
        walk: &mut Walk,
        moves: usize,
        (temperature, rises): (f64, &[f64]),
        worker: &mut Worker,
    ) {
        let stretch = rises.len() / (2 * LANES);
        for _ in 0..moves.div_ceil(LANES * self.bits.len()) {
            for first in (0..self.bits.len()).step_by(stretch) {
                let wanted = stretch.min(self.bits.len() - first);
                let allowed = walk.spend(LANES * wanted, worker) / LANES;
                let (rises, _) = rises[worker.rng().below(rises.len() / 2)..].as_chunks();
                vectorised(
                    #[inline(always)]
                    || self.pass(first, &rises[..allowed], temperature),
                );
            }
            let best =
                (0..LANES).fold(
                    0,
                    |best, lane| if self.costs[lane] < self.costs[best] { lane } else { best },
                );
            if self.costs[best] < self.least {
                let record = self.record.get_or_insert_default();
                record.0.clone_from(self.bits);
                (self.least, record.1) = (self.costs[best], best);
            }
            if worker.is_exhausted() {
                return;
            }
        }
    }

    /// Tries to flip each variable from the `first` on, under its `rises`.
    #[inline(always)]
    fn pass(&mut self, first: usize, rises: &[Lanes], temperature: f64) {
        let (fields, bits, mut costs) = (&mut self.fields[..], &mut self.bits[..], self.costs);
        for (variable, rises) in (first..).zip(rises) {
            let (ones, field) = (&MASKS[usize::from(bits[variable])].0, fields[variable].0);
            let signs: Lanes = std::array::from_fn(|lane| 1.0 - 2.0 * ones[lane]);
            let mut flips = 0;
            for lane in 0..LANES {
                flips |= u8::from(signs[lane] * field[lane] < temperature * rises[lane]) << lane;
            }
            if flips != 0 {
                bits[variable] ^= flips;
                let steps: Lanes =
                    std::array::from_fn(|lane| signs[lane] * MASKS[usize::from(flips)].0[lane]);
                costs = std::array::from_fn(|lane| costs[lane] + steps[lane] * field[lane]);
                for &(other, cost) in &self.links[variable] {
                    let (theirs, cost) = (&mut fields[other as usize].0, 2.0 * cost);
                    *theirs = std::array::from_fn(|lane| theirs[lane] + cost * steps[lane]);
                }
            }
        }
        self.costs = costs;
    }

    /// Takes `walk` to the best values that were met, and then to those of the first chain.
    pub(super) fn finish(self, walk: &mut Walk) {
        for (bits, lane) in self.record.iter().map(|it| (&it.0, it.1)).chain([(&*self.bits, 0)]) {
            for (variable, bits) in bits.iter().enumerate() {
                let step = Move::set(variable, i64::from(bits >> lane & 1));
                if walk.tally.values()[variable] != step.first.1 {
                    let effect = walk.tally.effect(step);
                    walk.apply(step, effect);
                }
            }
        }
    }
}
