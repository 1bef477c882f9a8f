//! An operator for state encoding.

use heurikit::prelude::*;
use heurikit::state_encoding::{Encoding, Instance};

/// Gives two successors of one state codes that differ in a single bit.
#[plugin(kind::Operator, "adjacent_codes")]
struct AdjacentCodes;

impl Operator for AdjacentCodes {
    type Solution = Encoding;

    fn apply(&self, encoding: &mut Encoding, instance: &Arc<Instance>, worker: &mut Worker) {
        let (sets, rng) = (Vec::from_iter(instance.successor_sets()), worker.rng());
        let Some(&(members, _)) = rng.pick(&sets) else { return };
        let (stays, moves) = rng.two_below(members.len());
        let beside = encoding.codes(members[stays])[0] ^ (1 << rng.below(instance.bits() as usize));
        encoding.swap_codes(encoding.codes(members[moves])[0], beside);
    }
}
