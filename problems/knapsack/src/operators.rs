//! Greedy repair of an overfull packing.

use std::sync::Arc;

use heurikit_framework::{
    BoundOperator, BoundProblem, Operator, Result, Spec, Worker, kind, plugin,
};
use heurikit_operators::BitVector;

use crate::instance::Knapsack;

/// Unpacks items until every knapsack holds its load, first those whose best ratio of profit to
/// weight is lowest (Zitzler and Thiele, 1999).
#[plugin(kind::Operator, "greedy_repair")]
struct GreedyRepair {
    /// Rank the items under the task's weights on the objectives instead (Jaszkiewicz, 2002),
    /// which reaches further towards the ends of the front.
    #[param(default = false)]
    weighted: bool,
    /// Then pack whatever still fits, best first.
    #[param(default = false)]
    fill: bool,
}

impl Spec<kind::Operator> for GreedyRepair {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let knapsack = problem.typed::<Knapsack>()?;
        let best_ratio = |item| {
            let each = knapsack.item(item).iter();
            each.map(|item| f64::from(item.profit) / f64::from(item.weight)).fold(0.0, f64::max)
        };
        let order = (!self.weighted).then(|| worst_first(knapsack.item_count(), best_ratio));
        BoundOperator::new(Repair { knapsack, order, fill: self.fill }, problem)
    }
}

fn worst_first(items: usize, worth: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..items).collect();
    // No worth is negative, so its bits sort as it does.
    order.sort_by_cached_key(|&item| worth(item).to_bits());
    order
}

struct Repair {
    knapsack: Arc<Knapsack>,
    /// The items from the worst to the best, unless that depends on the task.
    order: Option<Vec<usize>>,
    fill: bool,
}

impl Operator for Repair {
    type Solution = BitVector;

    fn apply(&self, packed: &mut BitVector, &items: &usize, worker: &mut Worker) {
        let knapsack = &self.knapsack;
        let order = match &self.order {
            Some(order) => order,
            None => {
                let weights = worker.weights();
                &worst_first(items, |item| knapsack.worth(item, weights))
            }
        };
        let mut room = knapsack.room(packed);
        for &item in order {
            if room.iter().all(|&room| room >= 0.0) {
                break;
            }
            if packed[item] {
                knapsack.flip(item, packed, &mut room);
            }
        }
        for &item in order.iter().rev().take_while(|_| self.fill) {
            if !packed[item] && knapsack.fits(item, &room) {
                knapsack.flip(item, packed, &mut room);
            }
        }
    }
}
