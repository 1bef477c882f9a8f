//! Operators, which vary one solution, and crossovers, which mix two.

use crate::model::{Draft, Representation, Space, Worker};

/// Changes one solution: a mutation, a repair, a way to build a start.
pub trait Operator: Send + Sync + 'static {
    /// The representation that it works on.
    type Solution: Representation;

    /// Changes `solution`, which has to stay well-formed in `space`.
    fn apply(
        &self,
        solution: &mut Self::Solution,
        space: &Space<Self::Solution>,
        worker: &mut Worker,
    );
}

/// Turns two parents into two children, in place.
pub trait Crossover: Send + Sync + 'static {
    /// The representation that it works on.
    type Solution: Representation;

    /// Replaces the parents `a` and `b` with their children.
    fn cross(
        &self,
        a: &mut Self::Solution,
        b: &mut Self::Solution,
        space: &Space<Self::Solution>,
        worker: &mut Worker,
    );
}

type Vary = dyn Fn(&mut Draft, &mut Worker) + Send + Sync;
type Mix = dyn Fn(&mut Draft, &mut Draft, &mut Worker) + Send + Sync;

/// An operator bound to a problem, as loops hold it.
pub struct BoundOperator(Box<Vary>);

impl BoundOperator {
    /// An operator for any representation, such as one that is made of others.
    pub fn from_fn(apply: impl Fn(&mut Draft, &mut Worker) + Send + Sync + 'static) -> Self {
        Self(Box::new(apply))
    }

    /// Applies the operator to `draft`.
    #[inline]
    pub fn apply(&self, draft: &mut Draft, worker: &mut Worker) {
        if draft.lineage == 0 {
            (self.0)(draft, worker);
        } else {
            worker.vary_awaited([draft], |[draft], worker| (self.0)(draft, worker));
        }
    }

    pub(crate) fn sometimes(self, probability: f64) -> Self {
        Self::from_fn(move |draft, worker| {
            if worker.rng().chance(probability) {
                self.apply(draft, worker);
            }
        })
    }
}

/// A crossover bound to a problem, as loops hold it.
pub struct BoundCrossover(Box<Mix>);

impl BoundCrossover {
    /// A crossover for any representation, such as one that is made of others.
    pub fn from_fn(
        cross: impl Fn(&mut Draft, &mut Draft, &mut Worker) + Send + Sync + 'static,
    ) -> Self {
        Self(Box::new(cross))
    }

    /// Replaces the parents `a` and `b` with their children.
    #[inline]
    pub fn cross(&self, a: &mut Draft, b: &mut Draft, worker: &mut Worker) {
        if a.lineage | b.lineage == 0 {
            (self.0)(a, b, worker);
        } else {
            worker.vary_awaited([a, b], |[a, b], worker| (self.0)(a, b, worker));
        }
    }

    pub(crate) fn sometimes(self, probability: f64) -> Self {
        Self::from_fn(move |a, b, worker| {
            if worker.rng().chance(probability) {
                self.cross(a, b, worker);
            }
        })
    }
}
