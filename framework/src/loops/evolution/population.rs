//! What an evolution carries from one generation to the next.

use serde::{Deserialize, Serialize};

use super::children::Children;
use crate::runtime::Individual;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Population {
    pub(super) members: Vec<Individual>,
    /// The members' fitness, where choosing them has found it.
    pub(super) fitness: Option<Vec<f64>>,
    /// The replacement's.
    pub(super) memory: Vec<f64>,
    #[serde(skip)]
    pub(super) children: Children,
    /// For [`keep`](Self::keep).
    #[serde(skip)]
    pub(super) places: Vec<u32>,
}

impl Population {
    /// Narrows the members to those at `indices`, which may repeat.
    pub(super) fn keep(&mut self, indices: &[usize]) {
        let members = &mut self.members;
        // Where each member now stands, and who stands in each place. A repeat is one more member.
        let count = (members.len() + indices.len()) as u32;
        self.places.clear();
        self.places.extend(0..count);
        self.places.extend_from_within(..);
        let (places, holders) = self.places.split_at_mut(count as usize);
        for (place, mut index) in indices.iter().copied().enumerate() {
            if (places[index] as usize) < place {
                members.push(members[places[index] as usize].clone());
                index = members.len() - 1;
            }
            let (from, moved) = (places[index], holders[place]);
            members.swap(place, from as usize);
            (places[moved as usize], holders[from as usize]) = (from, moved);
            places[index] = place as u32;
        }
        self.children.spares.truncate(self.children.is_born.len());
        self.children.spares.extend(members.drain(indices.len()..).map(Individual::into_solution));
    }
}
