//! Mutations of a permutation.

use heurikit_framework::prelude::*;

use super::{Permutation, segment};

/// Exchanges two items of a permutation.
#[plugin(kind::Operator, "swap")]
#[non_exhaustive]
pub struct Swap;

impl Operator for Swap {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, _: &usize, worker: &mut Worker) {
        if let [first, .., last] = segment(items, worker.rng()) {
            std::mem::swap(first, last);
        }
    }
}

/// Moves one item of a permutation to another place.
#[plugin(kind::Operator, "insertion")]
#[non_exhaustive]
pub struct Insertion;

impl Operator for Insertion {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, _: &usize, worker: &mut Worker) {
        let between = segment(items, worker.rng());
        let by = between.len().min(1);
        if worker.rng().chance(0.5) { between.rotate_left(by) } else { between.rotate_right(by) }
    }
}

/// Moves a short run of a permutation to another place (Or, 1976).
#[plugin(kind::Operator, "or_move")]
pub struct OrMove {
    /// The most items in the run. Their number is drawn from 1 up to this.
    #[param(default = 3, min = 1, tune = [1, 8])]
    pub length: usize,
    /// Whether the run is reversed half of the time.
    #[param(default = true, tune)]
    pub reverse: bool,
}

impl Operator for OrMove {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, &length: &usize, worker: &mut Worker) {
        if length < 2 {
            return;
        }
        let rng = worker.rng();
        let run = 1 + rng.below(self.length.min(length - 1));
        let (from, to) = rng.two_below(length - run + 1);
        if self.reverse && rng.chance(0.5) {
            items[from..from + run].reverse();
        }
        if from < to {
            items[from..to + run].rotate_left(run)
        } else {
            items[to..from + run].rotate_right(run)
        }
    }
}

/// Reverses a run of a permutation: a random 2-opt move, on a tour.
#[plugin(kind::Operator, "inversion")]
#[non_exhaustive]
pub struct Inversion;

impl Operator for Inversion {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, _: &usize, worker: &mut Worker) {
        segment(items, worker.rng()).reverse();
    }
}

/// Shuffles a run of a permutation.
#[plugin(kind::Operator, "scramble")]
#[non_exhaustive]
pub struct Scramble;

impl Operator for Scramble {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, _: &usize, worker: &mut Worker) {
        let run = segment(items, worker.rng());
        worker.rng().shuffle(run);
    }
}

/// Cuts a permutation into four runs A B C D and joins them as A D C B, which changes four edges of
/// a tour (Martin, Otto and Felten, 1991).
#[plugin(kind::Operator, "double_bridge")]
#[non_exhaustive]
pub struct DoubleBridge;

impl Operator for DoubleBridge {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, &length: &usize, worker: &mut Worker) {
        if length < 4 {
            return;
        }
        let mut cuts = [0; 3].map(|_| worker.rng().below(length - 3));
        cuts.sort_unstable();
        let [b, c, d] = [cuts[0] + 1, cuts[1] + 2, cuts[2] + 3];
        *items = [&items[..b], &items[d..], &items[c..d], &items[b..c]].concat().into();
    }
}
