//! The operators on routings: the paper's three, and those that `multicast-best` adds.

mod exchange;
mod flow_search;
mod greedy;
mod minimum_hop;
mod random_growth;
mod rewiring;
mod split;
mod steiner;
mod weights;

pub(crate) use exchange::path_exchange;
pub(crate) use greedy::fork_tree;
use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;
pub(crate) use random_growth::{common_links, prim_rst};
pub(crate) use split::{shift_flow, split_exactly};

use crate::{Instance, Routing};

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
use operator;

/// A local search as an operator. `improve` spends the worker's evaluations, and gives a better
/// routing if it finds one. The start is scored first, so that it stands if they run out.
fn local_search(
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
