//! The construction graphs of groups.

use heurikit_framework::colony::Choice;
use heurikit_framework::{ConstructionGraph, Worker};

use super::{GroupSpace, Groups};

/// For unordered groups: an ant gives each item in turn a group, and pheromone lies on that pair.
/// Without a count, a group is known by its least item.
pub(super) struct MemberGraph(pub(super) GroupSpace);

impl MemberGraph {
    fn component(&self, item: usize, index: usize, group: &[usize]) -> usize {
        match self.0.count {
            Some(count) => item * count + index,
            None => item * self.0.items + group.first().unwrap_or(&item),
        }
    }
}

impl ConstructionGraph for MemberGraph {
    type Solution = Groups;
    /// The groups, and the next item. Without a count the last group is empty.
    type Partial = (Groups, usize);

    fn components(&self) -> usize {
        self.0.items * self.0.count.unwrap_or(self.0.items)
    }

    fn start(&self, _: &mut Worker) -> Self::Partial {
        (vec![Vec::new(); self.0.count.unwrap_or(1)].into(), 0)
    }

    fn choices(&self, (groups, item): &mut Self::Partial, choices: &mut Vec<Choice>) {
        let open = groups.iter().enumerate().take_while(|_| *item < self.0.items);
        choices.extend(
            open.map(|(index, group)| Choice::new(index, self.component(*item, index, group))),
        );
    }

    fn choose(&self, (groups, item): &mut Self::Partial, index: usize) {
        if self.0.count.is_none() && groups[index].is_empty() {
            groups.push(Vec::new());
        }
        groups[index].push(*item);
        *item += 1;
    }

    fn finish(&self, (mut groups, _): Self::Partial, _: &mut Worker) -> Groups {
        groups.tidy(&self.0);
        groups
    }

    fn components_of(&self, groups: &Groups) -> Vec<usize> {
        let of_group = |(index, group): (usize, &Vec<usize>)| {
            Vec::from_iter(group.iter().map(|&item| self.component(item, index, group)))
        };
        groups.iter().enumerate().flat_map(of_group).collect()
    }
}

/// For ordered groups: an ant builds one after the other, and pheromone lies on what follows an item
/// or the start of a group. That is an item, or the group's end.
pub(super) struct RouteGraph(pub(super) GroupSpace);

impl RouteGraph {
    /// That of `next` after the items `before` in the group `index`. The end is the number of items.
    fn component(&self, index: usize, before: &[usize], next: usize) -> usize {
        let start = self.0.items + self.0.count.map_or(0, |_| index);
        before.last().unwrap_or(&start) * (self.0.items + 1) + next
    }
}

impl ConstructionGraph for RouteGraph {
    type Solution = Groups;
    /// The groups so far, and the items that are in none.
    type Partial = (Groups, Vec<usize>);

    fn components(&self) -> usize {
        (self.0.items + self.0.count.unwrap_or(1)) * (self.0.items + 1)
    }

    fn start(&self, _: &mut Worker) -> Self::Partial {
        (vec![Vec::new()].into(), (0..self.0.items).collect())
    }

    fn choices(&self, (groups, free): &mut Self::Partial, choices: &mut Vec<Choice>) {
        let (index, end) = (groups.len() - 1, self.0.items);
        let step = |value, next| Choice::new(value, self.component(index, &groups[index], next));
        choices.extend(free.iter().enumerate().map(|(at, &item)| step(at, item)));
        // An end for each group that is still to come spreads the items evenly on level pheromone.
        let ends = self.0.count.map_or(groups[index].len().min(1), |count| count - groups.len());
        choices.extend(std::iter::repeat_n(step(end, end), if free.is_empty() { 0 } else { ends }));
    }

    fn choose(&self, (groups, free): &mut Self::Partial, at: usize) {
        match groups.last_mut() {
            Some(group) if at < free.len() => group.push(free.swap_remove(at)),
            _ => groups.push(Vec::new()),
        }
    }

    fn finish(&self, (mut groups, _): Self::Partial, _: &mut Worker) -> Groups {
        groups.tidy(&self.0);
        groups
    }

    fn components_of(&self, groups: &Groups) -> Vec<usize> {
        let of_group = |(index, group): (usize, &Vec<usize>)| {
            let steps = group.iter().chain([&self.0.items]).enumerate();
            Vec::from_iter(steps.map(|(at, &next)| self.component(index, &group[..at], next)))
        };
        groups.iter().enumerate().flat_map(of_group).collect()
    }
}
