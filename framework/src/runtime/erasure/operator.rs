//! Binds typed operators and crossovers to a problem.

use std::sync::Arc;

use crate::base::{Result, Rng};
use crate::model::learning::{Learner, Learning};
use crate::model::operator::VaryBatch;
use crate::model::{BoundCrossover, BoundOperator, Crossover, Operator, Representation, Space};
use crate::runtime::{BoundProblem, Worker};

/// Erases `vary`, if it takes batches.
pub(super) fn batched<S: Representation>(
    vary: impl Fn(&mut [&mut S], &mut [Rng]) -> bool + Send + Sync + 'static,
) -> Option<Box<VaryBatch>> {
    vary(&mut [], &mut []).then_some(Box::new(move |drafts, streams| {
        let mut batch = Vec::from_iter(drafts.map(|draft| draft.edit().typed_mut()));
        assert!(vary(&mut batch, streams), "an operator that takes batches has refused one");
    }))
}

impl BoundOperator {
    /// Binds `operator`; a misfit error if `problem` has another representation.
    pub fn new<O: Operator>(operator: O, problem: &BoundProblem) -> Result<Self> {
        let shared = Arc::new((operator, problem.space::<O::Solution>()?));
        let own = Arc::clone(&shared);
        let vary = Self::from_fn(move |draft, worker| {
            own.0.apply(draft.edit().typed_mut(), &own.1, worker)
        });
        let batch = batched(move |batch, streams| shared.0.apply_batch(batch, &shared.1, streams));
        Ok(vary.or_batch(batch))
    }

    /// An operator that learns: `apply` changes a solution by the trial that `learner` has chosen.
    /// A misfit error if `problem` has another representation.
    pub fn learning<L: Learner, S: Representation>(
        learner: L,
        problem: &BoundProblem,
        apply: impl Fn(&L::Trial, &mut S, &Space<S>, &mut Worker) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (space, learning) = (problem.space::<S>()?, Learning::new(learner, problem));
        Ok(Self::from_fn(move |draft, worker| {
            learning.try_on([draft], worker, |trial, [draft], worker| {
                apply(trial, draft.edit().typed_mut(), &space, worker);
            });
        }))
    }

    /// As [`learning`](Self::learning), where the choice needs the solution. `apply` sees the memory
    /// in place of [`Learner::choose`], changes the solution, and gives the trial that it has made.
    pub fn learning_by_doing<L: Learner, S: Representation>(
        learner: L,
        problem: &BoundProblem,
        apply: impl Fn(&L::Memory, &mut S, &Space<S>, &mut Rng) -> L::Trial + Send + Sync + 'static,
    ) -> Result<Self> {
        let (space, learning) = (problem.space::<S>()?, Learning::new(learner, problem));
        Ok(Self::from_fn(move |draft, worker| {
            learning.watch([draft], worker, |[draft], worker| {
                let solution = draft.edit().typed_mut();
                learning.consult(worker, |memory, rng| apply(memory, solution, &space, rng))
            });
        }))
    }
}

impl BoundCrossover {
    /// Binds `crossover`; a misfit error if `problem` has another representation.
    pub fn new<C: Crossover>(crossover: C, problem: &BoundProblem) -> Result<Self> {
        let space = problem.space::<C::Solution>()?;
        Ok(Self::from_fn(move |a, b, worker| {
            crossover.cross(a.edit().typed_mut(), b.edit().typed_mut(), &space, worker)
        }))
    }

    /// A crossover that learns: `cross` mixes two parents by the trial that `learner` has chosen,
    /// which hears of each child. A misfit error if `problem` has another representation.
    pub fn learning<L: Learner, S: Representation>(
        learner: L,
        problem: &BoundProblem,
        cross: impl Fn(&L::Trial, [&mut S; 2], &Space<S>, &mut Worker) + Send + Sync + 'static,
    ) -> Result<Self> {
        let (space, learning) = (problem.space::<S>()?, Learning::new(learner, problem));
        Ok(Self::from_fn(move |a, b, worker| {
            learning.try_on([a, b], worker, |trial, parents, worker| {
                cross(trial, parents.map(|parent| parent.edit().typed_mut()), &space, worker);
            });
        }))
    }
}
