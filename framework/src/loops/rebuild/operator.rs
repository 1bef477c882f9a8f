//! One destroy and one repair, as an operator for any loop.

use heurikit_macros::plugin;

use super::{BoundInsertions, Rebuild, kind};
use crate::base::Result;
use crate::model::BoundOperator;
use crate::plugin::{Slot, Spec};
use crate::runtime::BoundProblem;

/// Takes some items out of the solution and puts them back. Each place that is tried is an evaluation.
///
/// The result may be worse than the start, and is for the loop to accept or not. With several objectives
/// it uses the weights of the loop that it is in, or random ones.
#[plugin(kind::Operator, "destroy_and_repair")]
pub struct DestroyAndRepair {
    /// Takes the items out.
    #[param(default = "random", tune)]
    pub destroy: Slot<kind::Destroy>,
    /// Puts them back.
    #[param(default = "greedy", tune)]
    pub repair: Slot<kind::Repair>,
}

impl DestroyAndRepair {
    /// The operator, with these `insertions` in place of the problem's.
    pub fn by(&self, insertions: BoundInsertions, problem: &BoundProblem) -> Result<BoundOperator> {
        let (destroy, repair) = (self.destroy.bind(problem)?, self.repair.bind(problem)?);
        Ok(BoundOperator::from_fn(move |draft, worker| {
            let mut rebuild = Rebuild::open(&insertions, draft.solution(), worker);
            if rebuild.renew((&*destroy, &*repair), worker) {
                *draft = rebuild.partial.solution();
            }
        }))
    }
}

impl Spec<kind::Operator> for DestroyAndRepair {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        self.by(problem.insertions()?, problem)
    }
}
