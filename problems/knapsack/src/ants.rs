//! Packing for ants: one item after another while any fits, with pheromone on the items
//! (Leguizamón and Michalewicz, 1999).

use std::sync::Arc;

use heurikit_framework::colony::Choice;
use heurikit_framework::{ConstructionGraph, Worker};
use heurikit_operators::BitVector;

use crate::instance::Knapsack;
use crate::moves::Load;

pub(crate) struct Packing(pub(crate) Arc<Knapsack>);

impl ConstructionGraph for Packing {
    type Solution = BitVector;
    /// The load so far, and the items that may still fit.
    type Partial = (Load, Vec<Choice>);

    fn components(&self) -> usize {
        self.0.item_count()
    }

    fn start(&self, worker: &mut Worker) -> Self::Partial {
        let (items, weights) = (self.0.item_count(), worker.weights());
        let choice = |item| Choice::new(item, item).with_heuristic(self.0.worth(item, weights));
        let load = Load { packed: vec![false; items].into(), room: self.0.capacities.clone() };
        (load, (0..items).map(choice).collect())
    }

    fn choices(&self, (load, open): &mut Self::Partial, choices: &mut Vec<Choice>) {
        open.retain(|choice| {
            !load.packed[choice.value()] && self.0.fits(choice.value(), &load.room)
        });
        choices.extend_from_slice(open);
    }

    fn choose(&self, (load, _): &mut Self::Partial, item: usize) {
        self.0.flip(item, &mut load.packed, &mut load.room);
    }

    fn finish(&self, (load, _): Self::Partial, _: &mut Worker) -> BitVector {
        load.packed
    }

    fn components_of(&self, packed: &BitVector) -> Vec<usize> {
        (0..packed.len()).filter(|&item| packed[item]).collect()
    }
}
