//! The capability that destroy and repair need: what it costs to take an item out, and to put it in.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::{Error, Result, Rng};
use crate::loops::local::Change;
use crate::model::Representation;
use crate::runtime::{AnySolution, BoundProblem, Capabilities, Draft, SolutionType, Worker};

/// Opens solutions, so that their items can be taken out and put back.
pub trait Insertions: Send + Sync + 'static {
    /// The representation that it opens.
    type Solution: SolutionType;

    /// `solution`, with every item in place. The worker has the weights that the search will use.
    fn open(&self, solution: &Self::Solution, worker: &mut Worker)
    -> Box<dyn PartialSolution + '_>;
}

/// A solution from which items may be missing. Items count from 0, and costs are weighted sums to be
/// minimised. Each removal or place that is priced is one evaluation: ask [`Worker::spend`] first.
pub trait PartialSolution {
    /// How many items there are.
    fn items(&self) -> usize;

    /// The item that is `rank` places from the nearest to `item`, whether or not it is in place. By
    /// default, and beyond the last that is known, `None`.
    fn related(&self, _item: usize, _rank: usize) -> Option<usize> {
        None
    }

    /// Appends `item`, with up to `reach` of the items in place before it and after it, in their
    /// order. It gives a number for their route or group, which a removal ruins only once. By
    /// default, each item stands alone.
    fn sequence(&self, item: usize, _reach: usize, items: &mut Vec<usize>) -> usize {
        items.push(item);
        item
    }

    /// Puts `items` in an order in which to insert them. By default, a random one.
    fn order(&self, items: &mut [usize], rng: &mut Rng) {
        rng.shuffle(items);
    }

    /// What taking `item` out would change. It is only compared with the same for other items.
    fn removal(&mut self, item: usize, worker: &mut Worker) -> Option<Change>;

    /// Takes `item` out.
    fn remove(&mut self, item: usize, worker: &mut Worker);

    /// Offers `cheapest` the places for the missing `item`, each under a number of its own choosing.
    /// There is at least one, unless the worker is exhausted.
    fn places(&mut self, item: usize, cheapest: &mut Cheapest, worker: &mut Worker);

    /// Puts `item` at a `place` that has been offered for it since the last change.
    fn insert(&mut self, item: usize, place: usize, worker: &mut Worker);

    /// The cost and the violation, with every item in place; `None` if the worker cannot afford them.
    fn total(&mut self, worker: &mut Worker) -> Option<Change>;

    /// What to add to that cost in steering the search, as for a smoother cost. By default, 0.
    fn bias(&self) -> f64 {
        0.0
    }

    /// Makes this the solution that [`undo`](Self::undo) goes back to.
    fn keep(&mut self);

    /// Goes back to the solution that was last kept, or opened.
    fn undo(&mut self);

    /// The solution, with every item in place.
    fn solution(&self) -> Draft;

    /// An error that it has met in pricing, which ends the run.
    fn failure(&self) -> Option<Error> {
        None
    }
}

/// The few cheapest of the places that are offered for an item. Of equal ones, the first stay.
pub struct Cheapest {
    wanted: usize,
    pub(super) places: SmallVec<[(usize, Change); 4]>,
}

impl Cheapest {
    pub(super) fn new(wanted: usize) -> Self {
        Self { wanted: wanted.max(1), places: SmallVec::new() }
    }

    /// Offers `place`, where the item would bring about `change`; true if it is among the cheapest.
    #[inline]
    pub fn offer(&mut self, place: usize, change: Change) -> bool {
        let is_wanted = self.wants(change);
        if is_wanted {
            self.places.truncate(self.wanted - 1);
            let is_cheaper = |other: &(usize, Change)| change.less(other.1).is_below(0.0);
            if self.places.last().is_some_and(is_cheaper) {
                self.places
                    .insert(self.places.partition_point(|it| !is_cheaper(it)), (place, change));
            } else {
                self.places.push((place, change));
            }
        }
        is_wanted
    }

    /// How many places it keeps. A problem that can rank its places quickly need offer no more.
    #[inline]
    pub fn wanted(&self) -> usize {
        self.wanted
    }

    /// Whether no place has been offered.
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Whether a place with `change` would be among the cheapest so far.
    #[inline]
    pub fn wants(&self, change: Change) -> bool {
        self.places.get(self.wanted - 1).is_none_or(|last| change.less(last.1).is_below(0.0))
    }
}

/// A problem's insertion costs, as loops hold them.
#[derive(Clone)]
pub struct BoundInsertions(Arc<dyn Opener>);

impl BoundInsertions {
    /// Binds `insertions`; a misfit error if `problem` has another representation.
    pub fn new<I: Insertions>(insertions: I, problem: &BoundProblem) -> Result<Self> {
        problem.takes::<I::Solution>().map(|()| Self(Arc::new(insertions)))
    }

    /// `insertions` that take their solutions as they come, whatever their representation.
    pub fn on_any(insertions: impl Insertions<Solution = AnySolution>) -> Self {
        Self(Arc::new(insertions))
    }

    pub(super) fn open(
        &self,
        solution: &AnySolution,
        worker: &mut Worker,
    ) -> Box<dyn PartialSolution + '_> {
        self.0.open(solution, worker)
    }
}

trait Opener: Send + Sync {
    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> Box<dyn PartialSolution + '_>;
}

impl<I: Insertions> Opener for I {
    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> Box<dyn PartialSolution + '_> {
        Insertions::open(self, solution.view(), worker)
    }
}

impl<S: Representation> Capabilities<S> {
    /// Lets destroy and repair work on the problem's solutions.
    #[must_use]
    pub fn insertions(self, insertions: impl Insertions<Solution = S>) -> Self {
        self.offer(BoundInsertions(Arc::new(insertions)))
    }
}

impl BoundProblem {
    /// The insertion costs of the problem or its representation; a misfit error if there are none.
    pub fn insertions(&self) -> Result<BoundInsertions> {
        self.offered().cloned().ok_or_else(|| {
            Error::misfit("it takes items out and puts them back, and the problem offers no way to")
        })
    }
}
