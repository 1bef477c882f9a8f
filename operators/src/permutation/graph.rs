//! The construction graph of any permutation: an ant gives each place in turn a free item.

use heurikit_framework::colony::Choice;
use heurikit_framework::{ConstructionGraph, Worker};

use super::Permutation;

/// Pheromone lies on each item in each of so many places.
pub(super) struct PlaceGraph(pub(super) usize);

impl ConstructionGraph for PlaceGraph {
    type Solution = Permutation;
    /// The items, and how many at the front are placed.
    type Partial = (Permutation, usize);

    fn components(&self) -> usize {
        self.0.saturating_mul(self.0)
    }

    fn start(&self, _: &mut Worker) -> Self::Partial {
        (Permutation::identity(self.0), 0)
    }

    fn choices(&self, (items, placed): &mut Self::Partial, choices: &mut Vec<Choice>) {
        let free = *placed..self.0;
        choices.extend(free.map(|at| Choice::new(at, *placed * self.0 + items[at] as usize)));
    }

    fn choose(&self, (items, placed): &mut Self::Partial, at: usize) {
        items.swap(*placed, at);
        *placed += 1;
    }

    fn finish(&self, (items, _): Self::Partial, _: &mut Worker) -> Permutation {
        items
    }

    fn components_of(&self, items: &Permutation) -> Vec<usize> {
        items.iter().enumerate().map(|(place, &item)| place * self.0 + item as usize).collect()
    }
}
