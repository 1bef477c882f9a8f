//! What an archive is, and the unbounded one that the engine itself uses.

mod bitmaps;
mod front;
mod nd_tree;

pub(crate) use front::Front;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::base::Result;
use crate::model::Score;
use crate::runtime::Individual;

/// Keeps some of the solutions that it is offered. It goes by their scores, which have their
/// [outputs](Score::outputs), so it suits every problem.
///
/// The engine offers solutions in a fixed order, one thread at a time; what an archive keeps must
/// depend on nothing else.
pub trait Archive: Send + Sync + 'static {
    /// Offers `individual`, which [`accepts`](Self::accepts) has passed; true if it is kept.
    fn insert(&mut self, individual: Individual) -> bool;

    /// As [`insert`](Self::insert), with a copy of `individual` that has this `serial`. It is for
    /// an archive that has to see a solution to turn it down, and so is spared the copy.
    #[doc(hidden)]
    #[inline]
    fn insert_copy(&mut self, individual: &Individual, serial: u64) -> bool {
        self.insert(individual.entered(serial))
    }

    /// The solutions kept.
    fn members(&self) -> &[Individual];

    /// Whether a solution with `score` is worth offering. Local searches ask before they build a
    /// neighbour, so this should be quick. By default, whether no member covers it.
    fn accepts(&self, score: &Score) -> bool {
        !self.members().iter().any(|member| member.score().covers(score))
    }

    /// Ends a batch of offers. An archive of bounded size cuts itself back here.
    fn settle(&mut self) {}

    /// As [`settle`](Self::settle), for an archive whose cut can take long: once `cancelled` says
    /// so, the run is over, and any quick cut will do. The engine calls this one.
    fn settle_unless(&mut self, _cancelled: &(dyn Fn() -> bool + Sync)) {
        self.settle();
    }

    /// Whether no member ever covers another, so that the engine need not sift them for the result.
    fn is_front(&self) -> bool {
        false
    }

    /// Whether it wants solutions that others dominate, as one that keeps them apart by their
    /// outputs does. Tasks then pass on all that it accepts, and the result lists its members as
    /// `cells`. A score that is a sum of deltas has no outputs, and should be accepted to get them.
    fn keeps_dominated(&self) -> bool {
        false
    }

    /// The axes of the grid that its cells lie on, if they do.
    fn grid(&self) -> Vec<GridAxis> {
        Vec::new()
    }

    /// The place on each axis of the cell of the member at `index`; `None` leaves it out of the
    /// result's cells. By default, that index.
    fn cell(&self, index: usize) -> Option<Vec<usize>> {
        Some(vec![index])
    }

    /// Ends the run with an error, if a `score` that it has accepted lacks what it goes by.
    fn check(&self, _score: &Score) -> Result<()> {
        Ok(())
    }

    /// Members among which all the non-dominated ones are. The engine looks at them after each step.
    #[doc(hidden)]
    fn leaders(&self) -> &[Individual] {
        self.members()
    }

    /// Whatever a checkpoint has to hold besides the members.
    fn memory(&self) -> Value {
        Value::Null
    }

    /// Takes the members and the memory of a checkpoint. By default, the members are offered in
    /// their order to the archive, which is new.
    fn restore(&mut self, members: Vec<Individual>, _memory: Value) {
        for member in members {
            self.insert(member);
        }
    }

    /// Whether it holds what an evolution's population holds now, and not the best that was ever
    /// bred. An evolution then calls [`follow`](Self::follow), and does not offer it the children.
    fn follows_population(&self) -> bool {
        false
    }

    /// Takes the non-dominated members of a new population, in the order of their costs; true if
    /// that is progress, for the `stagnation` rule.
    fn follow(&mut self, _front: Vec<Individual>) -> bool {
        false
    }
}

/// One axis of an archive's grid: a range, cut into equal cells.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GridAxis {
    /// What is measured along it.
    pub name: String,
    /// Where the first cell begins.
    pub lower: f64,
    /// Where the last cell ends.
    pub upper: f64,
    /// The number of cells.
    pub count: usize,
}

impl GridAxis {
    /// An axis of `count` cells from `lower` to `upper`.
    pub fn new(name: impl Into<String>, lower: f64, upper: f64, count: usize) -> Self {
        Self { name: name.into(), lower, upper, count }
    }

    /// The cell of `value`, from 0. One beyond the range is in the cell at that end.
    #[inline]
    pub fn place(&self, value: f64) -> usize {
        let cells = (value - self.lower) * self.count as f64 / (self.upper - self.lower);
        // A value on a border, such as 0.29 of 100 cells from 0 to 1, may be rounded to just below it.
        ((cells + 1e-9) as usize).min(self.count.saturating_sub(1))
    }
}

/// The best of `individuals` under `weights`; the first, if several tie.
pub(crate) fn best<'a>(
    individuals: impl IntoIterator<Item = &'a Individual>,
    weights: &[f64],
) -> Option<&'a Individual> {
    individuals.into_iter().min_by(|a, b| a.score().compare(b.score(), weights))
}

/// Up to `count` evenly spaced indices below `length`, with both ends among them.
pub fn spread(length: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(length);
    (0..count)
        .map(move |index| if count == 1 { length / 2 } else { index * (length - 1) / (count - 1) })
}

/// The cut for when there is no time for another: the best in each objective and in their sum, then
/// an even spread. It keeps at most `count` of `scores`, which need not be a front.
pub(crate) fn sample(scores: &[&Score], count: usize) -> Vec<usize> {
    let objectives = scores.first().map_or(0, |score| score.costs().len());
    let sums: Vec<f64> = scores.iter().map(|score| score.costs().iter().sum()).collect();
    let mut best = vec![0; objectives + 1];
    for (index, score) in scores.iter().enumerate() {
        for (objective, best) in best.iter_mut().enumerate() {
            let key = |score: &Score, sum: f64| {
                (score.violation(), *score.costs().get(objective).unwrap_or(&sum), sum)
            };
            if key(score, sums[index]) < key(scores[*best], sums[*best]) {
                *best = index;
            }
        }
    }
    let mut taken = vec![false; scores.len()];
    best.into_iter().take(count.min(scores.len())).for_each(|index| taken[index] = true);
    let (mut kept, others): (Vec<_>, Vec<_>) = (0..scores.len()).partition(|&index| taken[index]);
    kept.extend(spread(others.len(), count - kept.len()).map(|at| others[at]));
    kept.sort_unstable();
    kept
}
