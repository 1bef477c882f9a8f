//! A pool sorted into non-dominated layers, with less violation before more.

use crate::individual::costs_of;
use crate::{Individual, pareto};

/// A pool's costs, and its members in two orders.
pub(super) struct Sorted {
    objectives: usize,
    costs: Vec<f64>,
    /// In the lexicographic order of their costs.
    pub(super) by_costs: Vec<u32>,
    /// By violation first, so that none dominates an earlier one.
    pub(super) ranking: Vec<u32>,
}

impl Sorted {
    pub(super) fn of(members: &[Individual]) -> Self {
        let objectives = members.first().map_or(1, |member| member.score().costs().len());
        let costs = costs_of(members, objectives);
        let by_costs = pareto::lexicographic_order(&costs, objectives);
        let mut ranking = by_costs.clone();
        if !members.iter().all(|member| member.score().is_feasible()) {
            // No violation is negative, so its bits sort as it does.
            ranking.sort_by_key(|&member| members[member as usize].score().violation().to_bits());
        }
        Self { objectives, costs, by_costs, ranking }
    }
}

pub(super) struct Layers {
    pub(super) objectives: usize,
    /// The members' costs, row-major.
    pub(super) costs: Vec<f64>,
    /// The members by violation, then in lexicographic order.
    pub(super) order: Vec<u32>,
    /// Each member's layer, from 0.
    pub(super) ranks: Vec<u32>,
    /// How many layers there are.
    pub(super) count: usize,
}

impl Layers {
    pub(super) fn of(members: &[Individual]) -> Self {
        let Sorted { objectives, costs, ranking: order, .. } = Sorted::of(members);
        let violation = |member: &u32| members[*member as usize].score().violation();
        let (mut ranks, mut count) = (vec![0; members.len()], 0);
        for equals in order.chunk_by(|a, b| violation(a) == violation(b)) {
            let first = count as u32;
            count += pareto::rank_along(&costs, objectives, equals, usize::MAX, |member, rank| {
                ranks[member] = first + rank;
            });
        }
        Self { objectives, costs, order, ranks, count }
    }

    #[inline]
    pub(super) fn costs_of(&self, member: usize) -> &[f64] {
        &self.costs[member * self.objectives..][..self.objectives]
    }

    /// The members of the layers in `ranks`, rising.
    pub(super) fn members(&self, ranks: std::ops::Range<u32>) -> Vec<usize> {
        (0..self.ranks.len()).filter(|&member| ranks.contains(&self.ranks[member])).collect()
    }
}
