//! A set of mutually non-dominated solutions, with a quick dominance test.

use serde_json::Value;

use super::bitmaps::Bitmaps;
use super::nd_tree::NdTree;
use crate::model::{Archive, Score};
use crate::runtime::Individual;

/// The members all have the same violation, the least seen.
#[derive(Default)]
pub(crate) struct Front {
    members: Vec<Individual>,
    /// With one or two objectives: the members' costs, the first rising and the second falling.
    stairs: Vec<[f64; 2]>,
    /// With more.
    tree: NdTree,
    /// In place of the tree, once many members have many objectives.
    bitmaps: Option<Box<Bitmaps>>,
}

/// The objectives, and the members, from which bitmaps are quicker than the tree.
const MANY_OBJECTIVES: usize = 5;
const MANY_MEMBERS: usize = 256;

#[inline]
fn stair(costs: &[f64]) -> Option<[f64; 2]> {
    match *costs {
        [only] => Some([only, 0.0]),
        [first, second] => Some([first, second]),
        _ => None,
    }
}

impl Front {
    /// The front of `members`, none of which covers another. With many objectives this is far
    /// quicker than inserting them.
    pub(crate) fn of(members: Vec<Individual>) -> Self {
        let mut front = Self::default();
        if members.first().is_some_and(|first| stair(first.score().costs()).is_none()) {
            front.members = members;
            if !front.take_to_bitmaps() {
                front.tree = NdTree::of(front.members.iter().map(|member| member.score().costs()));
            }
        } else {
            members.into_iter().for_each(|member| _ = front.insert(member));
        }
        front
    }

    /// Changes from the tree to bitmaps, if it is time to.
    fn take_to_bitmaps(&mut self) -> bool {
        let costs = self.members.iter().map(|member| member.score().costs());
        let is_time = self.bitmaps.is_none()
            && self.members.len() >= MANY_MEMBERS
            && self.members[0].score().costs().len() >= MANY_OBJECTIVES;
        if is_time {
            self.bitmaps = Some(Box::new(Bitmaps::of(&costs.collect::<Vec<_>>())));
            self.tree = NdTree::default();
        }
        is_time
    }

    /// The members of `archive` and the `others` that none covers.
    pub(crate) fn sifted(archive: &dyn Archive, others: &[Individual]) -> Vec<Individual> {
        let members = archive.members();
        if archive.is_front() && others.is_empty() {
            return members.to_vec();
        }
        let (known, unknown) = members.split_at(if archive.is_front() { members.len() } else { 0 });
        let mut front = Self::of(known.to_vec());
        unknown.iter().chain(others).for_each(|member| _ = front.insert(member.clone()));
        front.members
    }

    #[inline]
    pub(crate) fn violation(&self) -> f64 {
        self.members.first().map_or(f64::INFINITY, |member| member.score().violation())
    }

    /// Whether some member is no worse than `costs` in every one.
    #[inline]
    pub(crate) fn covers(&self, costs: &[f64]) -> bool {
        let Some([first, second]) = stair(costs) else {
            return self
                .bitmaps
                .as_ref()
                .map_or_else(|| self.tree.covers(costs), |it| it.covers(costs));
        };
        let after = self.stairs.partition_point(|stair| stair[0] <= first);
        after > 0 && self.stairs[after - 1][1] <= second
    }

    /// Whether `costs` are no worse in every one than those of some member.
    #[inline]
    pub(crate) fn yields_to(&self, costs: &[f64]) -> bool {
        let Some([first, second]) = stair(costs) else {
            return self
                .bitmaps
                .as_ref()
                .map_or_else(|| self.tree.yields_to(costs), |it| it.yields_to(costs));
        };
        self.stairs
            .get(self.stairs.partition_point(|stair| stair[0] < first))
            .is_some_and(|stair| stair[1] >= second)
    }

    /// Keeps the members at `indices`, which rise.
    pub(crate) fn keep(&mut self, indices: &[usize]) {
        *self = Self::of(indices.iter().map(|&index| self.members[index].clone()).collect());
    }

    fn clear(&mut self) {
        self.members.clear();
        self.stairs.clear();
        (self.tree, self.bitmaps) = (NdTree::default(), None);
    }
}

impl Archive for Front {
    #[inline]
    fn accepts(&self, score: &Score) -> bool {
        let violation = self.violation();
        score.violation() < violation
            || (score.violation() == violation && !self.covers(score.costs()))
    }

    fn insert(&mut self, individual: Individual) -> bool {
        let score = individual.score();
        if !self.accepts(score) {
            return false;
        }
        if score.violation() < self.violation() {
            self.clear();
        }
        if let Some(new) = stair(score.costs()) {
            let from = self.stairs.partition_point(|stair| stair[0] < new[0]);
            let beaten = self.stairs[from..].iter().take_while(|stair| stair[1] >= new[1]).count();
            replace(&mut self.stairs, from, beaten, new);
            replace(&mut self.members, from, beaten, individual);
        } else {
            let beaten = match &mut self.bitmaps {
                Some(bitmaps) => bitmaps.insert(score.costs()),
                None => self.tree.insert(score.costs()),
            };
            for index in beaten {
                self.members.swap_remove(index);
            }
            self.members.push(individual);
            self.take_to_bitmaps();
        }
        true
    }

    fn is_front(&self) -> bool {
        true
    }

    fn members(&self) -> &[Individual] {
        &self.members
    }

    fn restore(&mut self, members: Vec<Individual>, _: Value) {
        *self = Self::of(members);
    }
}

/// Puts `new` in place of the `count` items at `from`.
#[inline]
fn replace<T>(items: &mut Vec<T>, from: usize, count: usize, new: T) {
    if count == 0 {
        items.insert(from, new);
    } else {
        items[from] = new;
        items.drain(from + 1..from + count);
    }
}
