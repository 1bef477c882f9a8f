//! The tour that is patched together from the cycles of the assignment relaxation.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use crate::instance::costs::Costs;
use crate::instance::{Tsp, edges};

/// Gives each city of an asymmetric TSP the successor that makes the least sum, and patches the
/// cycles into a tour (Karp, 1979). That takes the place of the tour if it is shorter. It does
/// nothing on a symmetric instance, where the cycles would be mere pairs.
#[plugin(kind::Operator, "cycle_patching")]
struct CyclePatching;

impl Spec<kind::Operator> for CyclePatching {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        BoundOperator::new(PatchedTour(problem.typed()?), problem)
    }
}

struct PatchedTour(Arc<Tsp>);

impl Operator for PatchedTour {
    type Solution = Permutation;

    fn apply(&self, tour: &mut Permutation, _: &usize, worker: &mut Worker) {
        let tsp = &*self.0;
        if tsp.symmetric {
            return;
        }
        let costs = Costs::new(if tsp.criteria.len() > 1 { worker.weights() } else { &[1.0] });
        let give_up = || worker.is_exhausted();
        let assignment = tsp.assignment(costs.weights(), &give_up).map(Arc::unwrap_or_clone);
        let cost = |tour: &[u32]| edges(tour).map(|(a, b)| costs.plain(tsp, a, b)).sum::<f64>();
        let patched = assignment.and_then(|it| it.patched(tsp, &costs, &give_up));
        if let Some(shorter) = patched.filter(|patched| cost(patched) < cost(tour)) {
            *tour = shorter.into();
        }
    }
}
