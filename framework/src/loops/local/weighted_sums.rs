//! A front from many single-objective searches, the first phase of two-phase local search (Paquete
//! and Stützle, 2003).

use heurikit_macros::plugin;

use super::kind;
use crate::base::Result;
use crate::maths::directions::spread_shares;
use crate::model::{Algorithm, BoundOperator, Step, archive};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Search};

/// Improves a solution under one weighted sum of the objectives after another, each warm-started
/// from the archive's best for it.
///
/// The weights cover the front evenly wherever the run is cut: each objective alone, then ever
/// finer between them. With one objective, each sum goes on from the best so far.
#[plugin(kind::Algorithm, "weighted_sums")]
pub struct WeightedSums {
    /// Improves a solution under the weights.
    #[param(default = "iterated_local_search")]
    pub improve: Slot<kind::Operator>,
    /// The number of sums after which it finishes. Endless if left out.
    #[param(min = 1)]
    pub sums: Option<usize>,
    /// The sums of one iteration, which can run side by side.
    #[param(default = 4, min = 1, max = 10_000)]
    pub batch: usize,
    /// Turns a random solution into a start, which is used if it beats the archive's best.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for WeightedSums {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let (improve, initialise) =
            (self.improve.bind(problem)?, bind_some(&self.initialise, problem)?);
        Ok(BoundAlgorithm::new(WeightSweep { improve, initialise, spec: self.clone() }))
    }
}

struct WeightSweep {
    spec: WeightedSums,
    improve: BoundOperator,
    initialise: Option<BoundOperator>,
}

impl Algorithm for WeightSweep {
    /// The sums done.
    type State = usize;

    /// Starts on each objective alone, which shows the extent that later weights are scaled by.
    fn init(&self, search: &mut Search) -> Result<usize> {
        let objectives = search.problem().objectives().len();
        let ends = search.parallel(objectives, |objective, worker| {
            worker.set_shares(&spread_shares(objectives, objective));
            worker.fresh(self.initialise.as_ref())
        });
        search.offer(ends.iter().flatten());
        Ok(0)
    }

    fn step(&self, done: &mut usize, search: &mut Search) -> Result<Step> {
        let (objectives, sums) =
            (search.problem().objectives().len(), self.spec.sums.unwrap_or(usize::MAX));
        // With one objective the searches of a batch would all start from the same solution.
        let batch = if objectives == 1 { 1 } else { self.spec.batch.min(sums - *done) };
        // A sum that the budget cut short is done again in a run that is resumed with more.
        *done += search.count_finished(batch, |index, worker| {
            worker.set_shares(&spread_shares(objectives, *done + index));
            let fresh = (objectives > 1).then(|| worker.fresh(self.initialise.as_ref())).flatten();
            let known = worker.archive().members();
            let start = archive::best(known.iter().chain(&fresh), worker.weights());
            let mut draft = start.map_or_else(|| worker.random(), |start| start.draft());
            self.improve.apply(&mut draft, worker);
            worker.evaluate(draft).inspect(|improved| worker.offer(improved));
        });
        Ok(if *done < sums { Step::Continue } else { Step::Finished })
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }

    fn memory(&self, problem: &BoundProblem, _: u64) -> f64 {
        // Each sum has a current solution and a best.
        2.0 * self.spec.batch as f64 * problem.solution_bytes()
    }
}
