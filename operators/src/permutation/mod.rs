//! Permutations, such as tours and assignments.

mod crossover;
mod graph;
pub(crate) mod join;
mod mutation;
mod near;
mod ruin;

pub use crossover::{Cycle, EdgeRecombination, Order, PartiallyMapped};
use heurikit_framework::text::counted;
use heurikit_framework::{Capabilities, Representation, Rng};
pub use mutation::{DoubleBridge, Insertion, Inversion, OrMove, Scramble, Swap};
pub(crate) use near::short_span;
pub use near::{NearInsertion, NearSwap};
pub use ruin::{Recreate, Ruin, RuinAndRecreate};

use crate::distance::hamming;
use crate::trials::{Orders, Trials};
use crate::vector::{check_items, vector};

vector! {
    /// The numbers from 0 to n - 1 in some order. Its space is the length n, and it derefs to a slice.
    /// The items are not checked when it is built, but wherever a solution enters a search from outside.
    ///
    /// The standard mutation is `inversion` and the standard crossover is `order`.
    #[derive(Eq, Hash)]
    #[serde(transparent)]
    Permutation of u32
}

impl Permutation {
    /// The numbers below `length`, rising.
    pub fn identity(length: usize) -> Self {
        Self((0..length as u32).collect())
    }

    /// The place of each number: the inverse permutation.
    pub fn positions(&self) -> Vec<u32> {
        let mut positions = vec![0; self.len()];
        self.iter().zip(0..).for_each(|(&item, place)| positions[item as usize] = place);
        positions
    }
}

impl Representation for Permutation {
    const NAME: &'static str = "permutation";
    type Space = usize;

    fn random(&length: &usize, rng: &mut Rng) -> Self {
        let mut permutation = Self::identity(length);
        rng.shuffle(&mut permutation);
        permutation
    }

    fn check(&self, &length: &usize) -> Result<(), String> {
        if self.len() != length {
            return Err(format!(
                "the permutation has {}, and should have {length}",
                counted(self.len(), "item")
            ));
        }
        check_items(self.iter().map(|&item| item as usize), length).map(drop)
    }

    fn capabilities(&length: &usize) -> Capabilities<Self> {
        let trials = Trials::of(Orders(length, Recreate::Either));
        Capabilities::new().distance(hamming()).graph(graph::PlaceGraph(length)).insertions(trials)
    }

    fn size(&length: &usize) -> usize {
        length
    }

    fn bytes(&length: &usize) -> usize {
        length * size_of::<u32>()
    }

    fn mutate(&mut self, _: &usize, rng: &mut Rng) {
        segment(self, rng).reverse();
    }

    fn cross(&mut self, other: &mut Self, _: &usize, rng: &mut Rng) {
        crossover::order(self, other, rng);
    }
}

/// A random run of at least two items, where there are two.
fn segment<'a>(items: &'a mut [u32], rng: &mut Rng) -> &'a mut [u32] {
    let span = span(items.len(), rng);
    &mut items[span]
}

fn span(length: usize, rng: &mut Rng) -> std::ops::Range<usize> {
    let (a, b) = rng.two_below(length);
    a.min(b)..(a.max(b) + 1).min(length)
}
