//! What passes from a destroy to a repair: the solution, and the items that are out of it.

use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::{BoundInsertions, Cheapest, Destroy, GreedyInsertion, PartialSolution, Repair};
use crate::base::{Error, Rng};
use crate::loops::local::Change;
use crate::runtime::{AnySolution, Worker};

/// A solution that is being destroyed and repaired. Its items count from 0.
pub struct Rebuild<'a> {
    pub(super) partial: Box<dyn PartialSolution + 'a>,
    pub(super) removed: Vec<usize>,
    is_removed: Vec<bool>,
    /// The removals and insertions so far. Each outdates the places found before it.
    changes: u64,
}

/// Where a removed item could go. It holds until the next removal or insertion.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The item.
    pub item: usize,
    /// What putting it there would change.
    pub change: Change,
    number: usize,
    found_for: (usize, u64),
}

impl<'a> Rebuild<'a> {
    pub(super) fn open(
        insertions: &'a BoundInsertions,
        solution: &AnySolution,
        worker: &mut Worker,
    ) -> Self {
        let partial = insertions.open(solution, worker);
        Self { is_removed: vec![false; partial.items()], partial, removed: Vec::new(), changes: 0 }
    }

    /// Destroys and repairs. False, with the solution as it was, if the worker ran out on the way.
    pub(super) fn renew(
        &mut self,
        (destroy, repair): (&dyn Destroy, &dyn Repair),
        worker: &mut Worker,
    ) -> bool {
        if self.items() > 0 {
            destroy.destroy(self, worker);
            repair.repair(self, worker);
        }
        if !self.removed.is_empty() {
            GreedyInsertion { blink: 0.0 }.repair(self, worker);
        }
        let is_whole = self.removed.is_empty() && !self.has_failed(worker);
        if !is_whole {
            self.removed.drain(..).for_each(|item| self.is_removed[item] = false);
            self.partial.undo();
        }
        is_whole
    }

    /// Ends the run if the problem has met an error.
    pub(super) fn has_failed(&self, worker: &Worker) -> bool {
        self.partial.failure().map(|error| worker.fail(error)).is_some()
    }

    /// How many items there are, in place or not.
    pub fn items(&self) -> usize {
        self.is_removed.len()
    }

    /// The items that are out.
    pub fn removed(&self) -> &[usize] {
        &self.removed
    }

    /// Whether `item` is one of the items, and not removed.
    pub fn is_in_place(&self, item: usize) -> bool {
        self.is_removed.get(item) == Some(&false)
    }

    /// A random item of those in place.
    pub fn any_in_place(&self, rng: &mut Rng) -> Option<usize> {
        let draws = std::iter::repeat_with(|| rng.below(self.items()));
        draws.take_while(|_| self.removed.len() < self.items()).find(|&item| self.is_in_place(item))
    }

    /// The items nearest to `item`, from the nearest on; none if the problem has no such notion.
    pub fn related(&self, item: usize) -> impl Iterator<Item = usize> {
        let ranks = 0..if item < self.items() { self.items() } else { 0 };
        ranks.map_while(move |rank| self.partial.related(item, rank))
    }

    /// Of the items in place that are [`related`](Self::related) to `item`, the one at `rank`, or else the last.
    pub(super) fn related_in_place(&self, item: usize, rank: usize) -> Option<usize> {
        let (mut found, mut left) = (usize::MAX, rank + 1);
        for other in self.related(item) {
            let is_in_place = self.is_in_place(other);
            found = select_unpredictable(is_in_place, other, found);
            left -= usize::from(is_in_place);
            if left == 0 {
                break;
            }
        }
        (found < usize::MAX).then_some(found)
    }

    /// See [`PartialSolution::sequence`]; `None` unless `item` is in place.
    pub fn sequence(&self, item: usize, reach: usize, items: &mut Vec<usize>) -> Option<usize> {
        self.is_in_place(item).then(|| self.partial.sequence(item, reach, items))
    }

    /// What taking `item` out would change, to compare with other items. `None` unless it is in place
    /// and the worker can afford an evaluation.
    pub fn removal(&mut self, item: usize, worker: &mut Worker) -> Option<Change> {
        self.is_in_place(item).then(|| self.partial.removal(item, worker))?
    }

    /// Takes `item` out, if it is in place.
    pub fn remove(&mut self, item: usize, worker: &mut Worker) {
        if self.is_in_place(item) {
            self.partial.remove(item, worker);
            self.removed.push(item);
            (self.is_removed[item], self.changes) = (true, self.changes + 1);
        }
    }

    /// Puts the [`removed`](Self::removed) items in an order that suits the problem, by chance in part.
    pub fn order(&mut self, rng: &mut Rng) {
        self.partial.order(&mut self.removed, rng);
    }

    /// Up to `wanted` of the cheapest places for the removed `item`, from the cheapest on. There is at
    /// least one, unless the worker is exhausted.
    #[inline]
    pub fn places(
        &mut self,
        item: usize,
        wanted: usize,
        worker: &mut Worker,
    ) -> impl ExactSizeIterator<Item = Place> + use<> {
        let mut cheapest = Cheapest::new(wanted);
        if self.is_removed.get(item) == Some(&true) {
            self.partial.places(item, &mut cheapest, worker);
        }
        let found_for = (item, self.changes);
        let place = move |(number, change)| Place { item, change, number, found_for };
        SmallVec::into_iter(cheapest.places).map(place)
    }

    /// Puts an item in its `place`.
    pub fn insert(&mut self, place: Place, worker: &mut Worker) {
        if place.found_for != (place.item, self.changes) {
            let cause = "a repair used a place that was found before the last removal or insertion";
            return worker.fail(Error::failure(cause));
        }
        self.partial.insert(place.item, place.number, worker);
        if self.removed.pop_if(|last| *last == place.item).is_none() {
            self.removed.retain(|&item| item != place.item);
        }
        (self.is_removed[place.item], self.changes) = (false, self.changes + 1);
    }

    /// The whole solution, while no item is out.
    pub fn solution(&self) -> Option<AnySolution> {
        self.removed.is_empty().then(|| self.partial.solution().solution().clone())
    }
}
