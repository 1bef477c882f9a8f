//! The standard operators, which make a routing a representation.

use heurikit_framework::prelude::*;
use heurikit_text::counted;

use super::exchange::path_exchange;
use super::greedy::fork_tree;
use super::random_growth::{common_links, prim_rst};
use super::split::shift_flow;
use crate::instance::Instance;
use crate::routing::tree::Tree;
use crate::routing::{Routing, Subflow};

/// How far the flows of a solution file may be from the demand, as a share of it.
const SUM_TOLERANCE: f64 = 1e-6;

impl Representation for Routing {
    const NAME: &'static str = "multicast routing";
    type Space = Arc<Instance>;

    fn random(instance: &Arc<Instance>, rng: &mut Rng) -> Self {
        prim_rst(instance, None, rng)
    }

    fn check(&self, instance: &Arc<Instance>) -> Result<(), String> {
        if self.subflows.len() != instance.trees {
            let trees = counted(self.subflows.len(), "tree");
            return Err(format!("it has {trees}, and `trees` is {}", instance.trees));
        }
        for (Subflow { flow, tree }, number) in self.subflows.iter().zip(1..) {
            let fault = match Tree::new(instance, tree.links()) {
                Err(cause) => cause,
                Ok(rebuilt) if rebuilt != *tree => "it was built for another request".to_owned(),
                Ok(_) if *flow >= 0.0 => continue,
                Ok(_) => format!("its flow, {flow}, is negative"),
            };
            return Err(format!("tree {number}: {fault}"));
        }
        let total: f64 = self.subflows.iter().map(|subflow| subflow.flow).sum();
        let demand = instance.request.demand;
        if (total - demand).abs() > SUM_TOLERANCE * demand {
            return Err(format!("the flows sum to {total}, and the demand is {demand}"));
        }
        Ok(())
    }

    fn mutate(&mut self, instance: &Arc<Instance>, rng: &mut Rng) {
        match rng.below(8) {
            0 if instance.trees > 1 => fork_tree(self, instance, rng),
            1 | 2 if self.gather() > 1 => shift_flow(self, instance, rng),
            _ => path_exchange(self, instance, rng),
        }
    }

    fn cross(&mut self, other: &mut Self, instance: &Arc<Instance>, rng: &mut Rng) {
        common_links([self, other], instance, None, rng);
    }
}
