//! A construction graph: an ant gives each facility in turn a free place.

use heurikit::prelude::*;

pub(crate) struct Placing(pub(crate) usize);

impl ConstructionGraph for Placing {
    type Solution = Permutation;
    type Partial = Vec<u32>;

    fn components(&self) -> usize {
        self.0 * self.0
    }

    fn start(&self, _: &mut Worker) -> Vec<u32> {
        Vec::new()
    }

    fn choices(&self, taken: &mut Vec<u32>, choices: &mut Vec<Choice>) {
        let free = (0..self.0).filter(|&place| !taken.contains(&(place as u32)));
        choices.extend(free.map(|place| Choice::new(place, taken.len() * self.0 + place)));
    }

    fn choose(&self, taken: &mut Vec<u32>, place: usize) {
        taken.push(place as u32);
    }

    fn finish(&self, taken: Vec<u32>, _: &mut Worker) -> Permutation {
        taken.into()
    }

    fn components_of(&self, places: &Permutation) -> Vec<usize> {
        (0..self.0).map(|facility| facility * self.0 + places[facility] as usize).collect()
    }
}
