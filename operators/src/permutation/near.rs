//! Moves over a short distance, which change a schedule or an order least.

use std::ops::Range;

use heurikit_framework::elementary::pow;
use heurikit_framework::prelude::*;

use super::Permutation;

/// A run whose ends are up to a third of `count` items apart, with each order of magnitude of that
/// distance equally likely.
pub(crate) fn short_span(count: usize, rng: &mut Rng) -> Range<usize> {
    let farthest = (count as f64 / 3.0).max(1.0);
    let length = (pow(farthest, rng.unit()) as usize + 1).min(count);
    let start = rng.below(count - length + 1);
    start..start + length
}

fn short_run<'a>(items: &'a mut [u32], rng: &mut Rng) -> &'a mut [u32] {
    let span = short_span(items.len(), rng);
    &mut items[span]
}

/// Exchanges two items of a permutation that stand near each other.
#[plugin(kind::Operator, "near_swap")]
#[non_exhaustive]
pub struct NearSwap;

impl Operator for NearSwap {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, _: &usize, worker: &mut Worker) {
        if let [first, .., last] = short_run(items, worker.rng()) {
            std::mem::swap(first, last);
        }
    }
}

/// Moves one item of a permutation to a place nearby.
#[plugin(kind::Operator, "near_insertion")]
#[non_exhaustive]
pub struct NearInsertion;

impl Operator for NearInsertion {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, _: &usize, worker: &mut Worker) {
        let run = short_run(items, worker.rng());
        let by = run.len().min(1);
        if worker.rng().chance(0.5) { run.rotate_left(by) } else { run.rotate_right(by) }
    }
}
