use heurikit::prelude::*;

/// Exchanges items that stand side by side. It works on every problem of permutations.
#[plugin(kind::Operator, "my_adjacent_swap")]
struct AdjacentSwap {
    /// How many exchanges to make.
    #[param(default = 1, min = 1, max = 1000)]
    swaps: usize,
}

impl Operator for AdjacentSwap {
    type Solution = Permutation;

    fn apply(&self, items: &mut Permutation, &length: &usize, worker: &mut Worker) {
        for _ in 0..self.swaps {
            let place = worker.rng().below(length);
            items.swap(place, (place + 1) % length);
        }
    }
}
