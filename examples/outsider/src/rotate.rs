//! An operator for every problem of permutations.

use heurikit::prelude::*;

/// Turns a random run of a permutation by a random amount.
#[plugin(kind::Operator, "rotate")]
struct Rotate;

impl Operator for Rotate {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, &length: &usize, worker: &mut Worker) {
        let (a, b) = worker.rng().two_below(length);
        let run = &mut items[a.min(b)..=a.max(b)];
        run.rotate_left(worker.rng().below(run.len()));
    }
}
