//! What an evolution carries from one generation to the next.

use serde::{Deserialize, Serialize};

use crate::model::{AnySolution, Individual};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Population {
    pub(super) members: Vec<Individual>,
    /// The members' fitness, where choosing them has found it.
    pub(super) fitness: Option<Vec<f64>>,
    /// The replacement's.
    pub(super) memory: Vec<f64>,
    /// The solutions of those that did not survive, for the next children to be copied into.
    #[serde(skip)]
    pub(super) spares: Vec<AnySolution>,
}

impl Population {
    /// Narrows the members to those at `indices`, which may repeat.
    pub(super) fn keep(&mut self, indices: &[usize]) {
        let mut uses = vec![0u32; self.members.len()];
        indices.iter().for_each(|&index| uses[index] += 1);
        let mut candidates: Vec<_> = self.members.drain(..).map(Some).collect();
        self.members.extend(indices.iter().filter_map(|&index| {
            uses[index] -= 1;
            if uses[index] == 0 { candidates[index].take() } else { candidates[index].clone() }
        }));
        self.spares.clear();
        self.spares.extend(candidates.into_iter().flatten().map(Individual::into_solution));
    }
}
