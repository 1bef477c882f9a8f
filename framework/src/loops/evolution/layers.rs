//! A pool sorted into non-dominated layers, with less violation before more.

use std::borrow::Cow;

use super::{Pool, Survivors};
use crate::maths::pareto;
use crate::maths::pareto::Cancelled;
use crate::runtime::{Individual, costs_of};

#[derive(Clone)]
pub(super) struct Layers {
    pub(super) objectives: usize,
    /// The members' costs, row-major.
    pub(super) costs: Vec<f64>,
    /// The members in the lexicographic order of their costs.
    pub(super) by_costs: Vec<u32>,
    /// The same, but by violation first, so that none dominates an earlier one.
    pub(super) order: Vec<u32>,
    /// `order` without the members that repeat a score.
    pub(super) distinct: Vec<u32>,
    /// Each member's layer, from 0.
    pub(super) ranks: Vec<u32>,
    /// How many layers there are.
    pub(super) count: usize,
}

impl<'a> Pool<'a> {
    /// The pool with `layers` that the replacement needs too, so that they are found once.
    pub(super) fn layered(self, layers: &'a Layers) -> Self {
        Self { layers: Some(layers), ..self }
    }

    pub(super) fn layers(&self) -> Option<Cow<'a, Layers>> {
        let found = || Layers::of(self.members, self.cancelled).map(Cow::Owned);
        self.layers.map(Cow::Borrowed).or_else(found)
    }
}

impl Layers {
    /// `None` if it is `cancelled`.
    pub(super) fn of(members: &[Individual], cancelled: Cancelled<'_>) -> Option<Self> {
        let objectives = members.first().map_or(1, |member| member.score().costs().len());
        let costs = costs_of(members, objectives);
        let by_costs = pareto::population_order(&costs, objectives);
        let mut order = by_costs.clone();
        // No violation is negative, so its bits sort as it does.
        let violation = |member: &u32| members[*member as usize].score().violation().to_bits();
        let feasible = members.iter().all(|member| member.score().is_feasible());
        if !feasible {
            order.sort_by_key(violation);
        }
        let (mut ranks, mut count) = (vec![0; members.len()], 0);
        let (mut distinct, mut scores) = (vec![0; members.len()], 0);
        for equals in order.chunk_by(|a, b| feasible || violation(a) == violation(b)) {
            let first = count as u32;
            count += pareto::rank_along(
                &costs,
                objectives,
                equals,
                usize::MAX,
                cancelled,
                |member, rank, repeats| {
                    ranks[member] = first + rank;
                    distinct[scores] = member as u32;
                    scores += usize::from(!repeats);
                },
            );
        }
        distinct.truncate(scores);
        (!cancelled()).then_some(Self {
            objectives,
            costs,
            by_costs,
            order,
            distinct,
            ranks,
            count,
        })
    }

    /// The front: the members of the first layer in lexicographic order, one for each score.
    pub(super) fn leaders(&self) -> Vec<usize> {
        self.distinct
            .iter()
            .map(|&member| member as usize)
            .filter(|&member| self.ranks[member] == 0)
            .collect()
    }

    /// `chosen`, which are different members, in the order of their costs. A population that is
    /// kept in this order is quick to sort again.
    pub(super) fn survivors(&self, mut chosen: Vec<usize>) -> Survivors {
        let (mut is_chosen, mut count) = (vec![false; self.ranks.len()], 0);
        chosen.iter().for_each(|&member| is_chosen[member] = true);
        chosen.push(0);
        for &member in &self.by_costs {
            chosen[count] = member as usize;
            count += usize::from(is_chosen[member as usize]);
        }
        chosen.truncate(count);

        let (mut leaders, mut found, mut leading) = (vec![0; count], 0, 0);
        let mut last: &[f64] = &[];
        for (place, &member) in chosen.iter().enumerate() {
            leaders[leading] = place;
            leading += usize::from(self.ranks[member] == 0);
        }
        for at in 0..leading {
            let costs = self.costs_of(chosen[leaders[at]]);
            leaders[found] = leaders[at];
            found +=
                usize::from(costs.iter().zip(last).fold(at == 0, |new, (a, b)| new | (a != b)));
            last = costs;
        }
        leaders.truncate(found);
        // A member of a later layer joins the front only if all that dominate it are gone.
        let whole =
            self.distinct.iter().filter(|&&member| self.ranks[member as usize] == 0).count();
        let is_front = leading == count || found == whole;
        Survivors { leaders: is_front.then_some(leaders), ..Survivors::new(chosen) }
    }

    #[inline]
    pub(super) fn costs_of(&self, member: usize) -> &[f64] {
        &self.costs[member * self.objectives..][..self.objectives]
    }

    /// The members of the layers in `ranks`, as they stand in `order`.
    pub(super) fn in_order(&self, ranks: std::ops::Range<u32>) -> Vec<usize> {
        let order = self.order.iter().map(|&member| member as usize);
        sift(order, |member| ranks.contains(&self.ranks[member]))
    }

    /// The members of the layers in `ranks`, rising.
    pub(super) fn members(&self, ranks: std::ops::Range<u32>) -> Vec<usize> {
        (0..self.ranks.len()).filter(|&member| ranks.contains(&self.ranks[member])).collect()
    }
}

/// `filter`, with no branch to mispredict.
#[inline]
pub(super) fn sift(
    items: impl Iterator<Item = usize>,
    mut is_kept: impl FnMut(usize) -> bool,
) -> Vec<usize> {
    let mut kept: Vec<usize> = items.collect();
    let (items, mut count) = (&mut kept[..], 0);
    for at in 0..items.len() {
        let item = items[at];
        items[count] = item;
        count += usize::from(is_kept(item));
    }
    kept.truncate(count);
    kept
}
