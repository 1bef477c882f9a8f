//! The construction graph of a subset: an ant chooses a size, and then so many items.

use heurikit_framework::colony::Choice;
use heurikit_framework::{ConstructionGraph, Worker};

use super::{Subset, SubsetSpace};

/// Pheromone lies on each item, and on each size.
pub(super) struct ItemGraph(pub(super) SubsetSpace);

pub(super) struct Selection {
    size: Option<usize>,
    /// All the items, with those that are chosen at the front.
    items: Vec<usize>,
    chosen: usize,
}

impl ItemGraph {
    fn of_size(&self, size: usize) -> usize {
        self.0.items + size - self.0.least
    }
}

impl ConstructionGraph for ItemGraph {
    type Solution = Subset;
    type Partial = Selection;

    fn components(&self) -> usize {
        self.of_size(self.0.most) + 1
    }

    fn start(&self, _: &mut Worker) -> Selection {
        Selection { size: None, items: (0..self.0.items).collect(), chosen: 0 }
    }

    fn choices(
        &self,
        Selection { size, items, chosen }: &mut Selection,
        choices: &mut Vec<Choice>,
    ) {
        let SubsetSpace { least, most, .. } = self.0;
        match *size {
            None => {
                choices.extend((least..=most).map(|size| Choice::new(size, self.of_size(size))))
            }
            Some(size) if size == *chosen => {}
            Some(_) => choices.extend((*chosen..items.len()).map(|at| Choice::new(at, items[at]))),
        }
    }

    fn choose(&self, selection: &mut Selection, value: usize) {
        if selection.size.is_none() {
            selection.size = Some(value);
        } else {
            selection.items.swap(selection.chosen, value);
            selection.chosen += 1;
        }
    }

    fn finish(&self, selection: Selection, _: &mut Worker) -> Subset {
        selection.items[..selection.chosen].to_vec().into()
    }

    fn components_of(&self, subset: &Subset) -> Vec<usize> {
        subset.iter().copied().chain([self.of_size(subset.len())]).collect()
    }
}
