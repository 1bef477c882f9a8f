//! A study that is bound to its problem: where its solutions come from, and their distance.

use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, BoundDistance, BoundEnumeration};

pub(super) enum PopulationSource {
    /// Each search's weights are `fixed`, plus random ones that sum to `random`.
    Sampled {
        local_search: BoundOperator,
        fixed: Vec<f64>,
        random: f64,
    },
    Given(Vec<AnySolution>),
    Exhaustive(BoundEnumeration),
}

pub(super) struct Landscape {
    pub(super) source: PopulationSource,
    /// How many solutions the source is to give.
    pub(super) size: usize,
    pub(super) distance: BoundDistance,
    /// About how many features a solution has, if the distance has any.
    pub(super) features: Option<usize>,
    pub(super) csv_rows: usize,
}

impl Landscape {
    /// The solution of the member numbered `index`.
    pub(super) fn solution(&self, members: &[Individual], index: usize) -> AnySolution {
        match &self.source {
            PopulationSource::Exhaustive(all) => all.solution(index as u64),
            _ => members[index].solution().clone(),
        }
    }
}
