//! Binds typed operators and crossovers to a problem.

use crate::base::Result;
use crate::model::learning::{Learner, Learning};
use crate::model::{
    BoundCrossover, BoundOperator, BoundProblem, Crossover, Operator, Representation, Space, Worker,
};

impl BoundOperator {
    /// Binds `operator`; a misfit error if `problem` has another representation.
    pub fn new<O: Operator>(operator: O, problem: &BoundProblem) -> Result<Self> {
        let space = problem.space::<O::Solution>()?;
        Ok(Self::from_fn(move |draft, worker| {
            operator.apply(draft.edit().typed_mut(), &space, worker)
        }))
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
