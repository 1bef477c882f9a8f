//! The greedy-edge tour, a start about 15% above the optimum.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use crate::instance::Tsp;
use crate::instance::costs::Costs;

/// Builds a TSP tour from the cheapest edges that fit, under the search's weights.
#[plugin(kind::Operator, "greedy_edges")]
struct GreedyEdges {
    /// Each cost is changed at random by up to this share, so that the tours differ.
    #[param(default = 0.0, min = 0, max = 1)]
    noise: f64,
}

impl Spec<kind::Operator> for GreedyEdges {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        BoundOperator::new(GreedyTour { tsp: problem.typed()?, noise: self.noise }, problem)
    }
}

struct GreedyTour {
    tsp: Arc<Tsp>,
    noise: f64,
}

impl Operator for GreedyTour {
    type Solution = Permutation;

    fn apply(&self, tour: &mut Permutation, _: &usize, worker: &mut Worker) {
        let tsp = &*self.tsp;
        let costs = Costs::new(worker.weights()).with_noise(self.noise, worker.rng().bits());
        if let Some(greedy) = tsp.greedy_tour(&costs, &|| worker.is_exhausted()) {
            *tour = greedy.into();
        }
    }
}
