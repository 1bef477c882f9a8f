//! Binds typed operators and crossovers to a problem.

use crate::base::Result;
use crate::model::{BoundCrossover, BoundOperator, BoundProblem, Crossover, Operator};

impl BoundOperator {
    /// Binds `operator`; a misfit error if `problem` has another representation.
    pub fn new<O: Operator>(operator: O, problem: &BoundProblem) -> Result<Self> {
        let space = problem.space::<O::Solution>()?;
        Ok(Self::from_fn(move |draft, worker| {
            operator.apply(draft.edit().typed_mut(), &space, worker)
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
}
