//! The flow-split search of Figure 4 in Prieto, Barán and Crichigno.

use heurikit_framework::prelude::*;

use super::wrap::local_search;
use crate::instance::Instance;
use crate::routing::Routing;
use crate::routing::measures::Measures;

/// Moves flow from one multicast tree to the next while the result dominates, halving the step
/// whenever it does not; then the other way.
#[plugin(kind::Operator, "flow_search")]
struct FlowSearch {
    /// The first step, as a share of the demand (delta 0).
    #[param(default = 0.5, above = 0, max = 1)]
    step: f64,
    /// The search ends once the step is no larger than this (epsilon).
    #[param(default = 0.02, min = 1e-9, below = 1)]
    least_step: f64,
}

impl Spec<kind::Operator> for FlowSearch {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        if self.step <= self.least_step {
            return Err(Error::parameter("step", "the first step must be above `least_step`"));
        }
        let search = self.clone();
        local_search(problem, move |start, instance, worker| search.run(start, instance, worker))
    }
}

impl FlowSearch {
    fn run(&self, start: &Routing, instance: &Instance, worker: &mut Worker) -> Option<Routing> {
        if start.subflows.iter().all(|subflow| subflow.tree == start.subflows[0].tree) {
            return None;
        }
        let (mut routing, demand) = (start.clone(), instance.request.demand);
        let (mut best, mut improved) = (Measures::of(start, instance), false);
        for (to, from) in (1..instance.trees).flat_map(|next| [(next - 1, next), (next, next - 1)])
        {
            let mut step = self.step;
            while step > self.least_step {
                let before = [to, from].map(|index| routing.subflows[index].flow);
                let mut set = |flows: [f64; 2]| {
                    [routing.subflows[to].flow, routing.subflows[from].flow] = flows;
                    Measures::of(&routing, instance)
                };
                let left = before[1] - step * demand;
                // A step that should empty a tree may miss by a rounding.
                let left = if left.abs() < 1e-9 * demand { 0.0 } else { left };
                if left >= 0.0 && worker.spend() {
                    let moved = set([before[0] + before[1] - left, left]);
                    if moved.dominate(&best, &instance.objectives) {
                        (best, improved) = (moved, true);
                        continue;
                    }
                    [routing.subflows[to].flow, routing.subflows[from].flow] = before;
                }
                step /= 2.0;
            }
        }
        improved.then_some(routing)
    }
}
