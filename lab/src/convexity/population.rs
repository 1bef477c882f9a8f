//! The population as columns of numbers, and each member's standing by dominance.

use heurikit_framework::{AnySolution, BoundDistance, Score, pareto};

use super::features::FeatureTable;

/// Some members on their way into a [`AnalysedPopulation`], as one task makes them.
#[derive(Default)]
pub(super) struct MemberBatch {
    costs: Vec<f64>,
    violations: Vec<f64>,
    features: Vec<u64>,
    /// Where the features of each member end.
    ends: Vec<usize>,
}

impl MemberBatch {
    pub(super) fn push(&mut self, solution: &AnySolution, score: &Score, distance: &BoundDistance) {
        self.costs.extend_from_slice(score.costs());
        self.violations.push(score.violation());
        distance.features(solution, &mut self.features);
        self.ends.push(self.features.len());
    }
}

#[derive(Default)]
pub(super) struct AnalysedPopulation {
    pub(super) size: usize,
    objectives: usize,
    costs: Vec<f64>,
    /// Empty while all members are feasible.
    pub(super) violations: Vec<f64>,
    pub(super) features: FeatureTable,
    /// How many members dominate each.
    pub(super) category: Vec<u32>,
    /// The non-dominated layer of each.
    pub(super) range: Vec<u32>,
    /// The place of each, from 0, by category and then by index. Every subset is a prefix of this
    /// order, and since it holds all that dominates its members, they keep their category and range.
    pub(super) place: Vec<u32>,
    /// How many members are non-dominated.
    pub(super) front: usize,
}

impl AnalysedPopulation {
    /// Room for `size` members of about `features` features, so that no column grows by doubling.
    pub(super) fn with_capacity(size: usize, objectives: usize, features: usize) -> Self {
        Self {
            objectives,
            costs: Vec::with_capacity(size * objectives),
            features: FeatureTable::with_capacity(size, features),
            ..Self::default()
        }
    }

    pub(super) fn extend(&mut self, batch: MemberBatch) {
        if !self.violations.is_empty() || batch.violations.iter().any(|&amount| amount > 0.0) {
            self.violations.resize(self.size, 0.0);
            self.violations.extend(&batch.violations);
        }
        self.size += batch.ends.len();
        self.costs.extend(batch.costs);
        self.features.extend(&batch.features, &batch.ends);
    }

    pub(super) fn costs(&self, member: usize) -> &[f64] {
        &self.costs[member * self.objectives..][..self.objectives]
    }

    pub(super) fn find_categories(&mut self) {
        self.category =
            pareto::constrained_dominator_counts(&self.costs, self.objectives, &self.violations);
    }

    pub(super) fn find_ranges(&mut self) {
        self.range = pareto::constrained_ranks(&self.costs, self.objectives, &self.violations);
    }

    /// A counting sort by category.
    pub(super) fn find_places(&mut self) {
        let mut next = vec![0u32; self.size + 1];
        self.category.iter().for_each(|&category| next[category as usize] += 1);
        self.front = next[0] as usize;
        let mut before = 0;
        for count in &mut next {
            before += std::mem::replace(count, before);
        }
        let take = |&category: &u32| {
            next[category as usize] += 1;
            next[category as usize] - 1
        };
        self.place = self.category.iter().map(take).collect();
    }

    /// The members whose places are below `size`, by index.
    pub(super) fn best(&self, size: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.size).filter(move |&member| (self.place[member] as usize) < size)
    }

    /// The members whose places are `wanted`, the best first.
    pub(super) fn in_order(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut members: Vec<_> =
            (0..self.size).filter(|&member| wanted(self.place[member] as usize)).collect();
        members.sort_unstable_by_key(|&member| self.place[member]);
        members
    }
}
