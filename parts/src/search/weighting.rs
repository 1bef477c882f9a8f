//! Local search with constraint weights, for problems that are hard because of their constraints.

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use super::mender::Mender;
use super::{Method, Walk, Walking};
use crate::analysis::Analysis;

/// Whenever it is feasible, it makes the solution cheaper than the best whatever that breaks, or closes a
/// group if only their number counts. It then mends broken constraints, and those that stay broken gain
/// weight (Morris, 1993; Gao, Yao, Weise and Li, 2015). It suits covers, packings and colourings.
/// Where nothing has a cost, it ends with the first feasible solution.
#[plugin(kind::Algorithm, "constraint_weighting")]
pub struct ConstraintWeighting {
    /// About how many moves are compared for each that is made.
    #[param(default = 1000, min = 1, max = 10_000_000, tune = [100, 5000], log)]
    pub breadth: usize,
    /// For up to how many moves a variable may not go back to its value, beyond 0.6 for each broken
    /// constraint (Galinier and Hao, 1999). If left out it is 8, or 1 where there is a cost to weigh.
    #[param(max = 100_000, tune = [1, 20])]
    pub tenure: Option<usize>,
    /// The weight that a broken constraint gains, having started at 1. If left out it is 1, or 0.01 where
    /// only clashes of labels can be broken.
    #[param(min = 0, max = 1e6, tune = [0.001, 3], log)]
    pub growth: Option<f64>,
    /// Once the constraints have gained weight so many times on average, half of it is forgotten.
    #[param(default = 50.0, above = 0, max = 1e9, tune = [1, 1000], log)]
    pub memory: f64,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for ConstraintWeighting {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Walking::bind(self, (&self.initialise, &self.archive), problem)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Weights(Vec<f64>);

impl Method for ConstraintWeighting {
    type Memory = Weights;

    const ENDS_WHEN_FEASIBLE: bool = true;

    /// Each item in a group of its own.
    fn other_start(&self, analysis: &Analysis) -> Option<Draft> {
        let domain = Some(&analysis.model.domain).filter(|domain| domain.is_uncounted())?;
        Some(domain.solution(&Vec::from_iter(0..domain.variables() as i64), Vec::new).into())
    }

    fn advance(&self, walk: &mut Walk, Weights(weights): &mut Weights, worker: &mut Worker) {
        Mender::new(self, walk, weights).run(worker);
        walk.tally.renumber(weights);
    }
}
