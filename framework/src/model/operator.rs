//! Operators, which vary one solution, and crossovers, which mix two.

use std::iter::StepBy;
use std::slice::IterMut;

use crate::base::{Error, Rng};
use crate::model::{Representation, Space};
use crate::runtime::{Draft, Worker};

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

    /// Changes each of `batch` just as [`apply`](Self::apply) would, with the random stream at the
    /// same place in `streams`. It is for an operator that needs no more of a worker than that, is
    /// too quick to share among threads, and gains from doing many at once, as by vector instructions.
    ///
    /// Each stream has to end where `apply` would leave it, since the next child goes on with it.
    ///
    /// A batch may be empty, and the first is. The answer says whether the operator takes batches,
    /// and has to be the same every time: after false, the default, it is not asked again.
    fn apply_batch(
        &self,
        _batch: &mut [&mut Self::Solution],
        _space: &Space<Self::Solution>,
        _streams: &mut [Rng],
    ) -> bool {
        false
    }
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
/// Varies drafts, each with its own stream.
pub(crate) type VaryBatch = dyn Fn(StepBy<IterMut<'_, Draft>>, &mut [Rng]) + Send + Sync;
type Mix = dyn Fn(&mut Draft, &mut Draft, &mut Worker) + Send + Sync;

/// An operator bound to a problem, as loops hold it.
pub struct BoundOperator {
    vary: Box<Vary>,
    pub(crate) batch: Option<Box<VaryBatch>>,
}

impl BoundOperator {
    /// An operator for any representation, such as one that is made of others.
    pub fn from_fn(apply: impl Fn(&mut Draft, &mut Worker) + Send + Sync + 'static) -> Self {
        Self { vary: Box::new(apply), batch: None }
    }

    /// The same operator, which `batch` stands in for on many drafts.
    pub(crate) fn or_batch(self, batch: Option<Box<VaryBatch>>) -> Self {
        Self { batch, ..self }
    }

    /// Applies the operator to `draft`.
    #[inline]
    pub fn apply(&self, draft: &mut Draft, worker: &mut Worker) {
        if draft.lineage == 0 {
            (self.vary)(draft, worker);
        } else {
            worker.vary_awaited([draft], |[draft], worker| (self.vary)(draft, worker));
        }
    }

    pub(crate) fn sometimes(self, probability: f64) -> Self {
        Self::from_fn(move |draft, worker| {
            if worker.rng().chance(probability) {
                self.apply(draft, worker);
            }
        })
    }

    pub(crate) fn scheduled(stages: Vec<Self>, chances: Vec<f64>) -> Self {
        Self::from_fn(move |draft, worker| {
            due(&stages, &chances, worker).inspect(|stage| stage.apply(draft, worker));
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

    pub(crate) fn scheduled(stages: Vec<Self>, chances: Vec<f64>) -> Self {
        Self::from_fn(move |a, b, worker| {
            due(&stages, &chances, worker).inspect(|stage| stage.cross(a, b, worker));
        })
    }
}

/// The one of `stages` whose turn it is, unless the one of any `chances` says to apply none.
fn due<'a, T>(stages: &'a [T], chances: &[f64], worker: &mut Worker) -> Option<&'a T> {
    let Some(progress) = worker.progress_or_iterations() else {
        let help = "set `evaluations`, `seconds` or `iterations` under [stop]";
        worker.fail(Error::input("a schedule needs a budget to run over").help(help));
        return None;
    };
    let now = |count: usize| (progress * count.saturating_sub(1) as f64 + 0.5) as usize;
    let is_applied = chances.get(now(chances.len())).is_none_or(|&it| worker.rng().chance(it));
    stages.get(now(stages.len())).filter(|_| is_applied)
}
