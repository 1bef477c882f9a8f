//! Makes operators of plain functions on routings.

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::routing::Routing;

/// Registers a function of a routing, the instance and a random stream as an operator.
macro_rules! operator {
    ($(#[$doc:meta])* $plugin:ident $name:literal => $apply:expr) => {
        $(#[$doc])*
        #[plugin(kind::Operator, $name)]
        struct $plugin;

        impl Operator for $plugin {
            type Solution = Routing;

            fn apply(&self, routing: &mut Routing, instance: &Arc<Instance>, worker: &mut Worker) {
                $apply(routing, instance, worker.rng());
            }
        }
    };
}
pub(super) use operator;

/// A local search as an operator. `improve` spends the worker's evaluations, and gives a better
/// routing if it finds one. The start is scored first, so that it stands if they run out.
pub(super) fn local_search(
    problem: &BoundProblem,
    improve: impl Fn(&Routing, &Instance, &mut Worker) -> Option<Routing> + Send + Sync + 'static,
) -> Result<BoundOperator> {
    let instance = problem.space::<Routing>()?;
    Ok(BoundOperator::from_fn(move |draft, worker| {
        let Some(start) = worker.evaluate(draft.clone()) else { return };
        let better = start.solution().get().and_then(|routing| improve(routing, &instance, worker));
        *draft =
            better.and_then(|new| worker.evaluate(AnySolution::new(new))).unwrap_or(start).into();
    }))
}
