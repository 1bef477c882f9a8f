//! The plans for one objective that is a cost in parts.

use heurikit_parts::Profile;

use super::parts::{AlgorithmSpec, DestroySpec, OperatorSpec};
use super::traits::Traits;
use super::{Plan, single};

/// Eight chains pay where the budget gives each so many passes over the variables.
const PASSES_FOR_REPLICAS: u64 = 1000;

pub(super) fn suits(traits: &Traits) -> bool {
    traits.profile.is_some_and(|profile| profile != Profile::Numbers)
}

pub(super) fn by_profile(traits: &Traits) -> Plan {
    let replicas = !traits.has_less_than(8 * PASSES_FOR_REPLICAS * traits.size());
    let annealing = AlgorithmSpec::LagrangianAnnealing { replicas };
    let mixed = vec![
        DestroySpec::String,
        DestroySpec::Related { size: 30 },
        DestroySpec::Random { size: 6 },
    ];
    let (algorithm, what) = match traits.profile {
        Some(Profile::Routes) => {
            (alns(vec![DestroySpec::String], traits), "string removal and greedy insertion")
        }
        // Neither method is the better on all of these, and each gains little from a second half.
        Some(Profile::Sequences) => {
            let phases = [alns(mixed, traits).for_share(0.5), one_chain(traits).for_the_rest()];
            (AlgorithmSpec::phases(phases), "large neighbourhood search and then annealing")
        }
        Some(Profile::Clusters) => {
            let phases = [annealing.for_share(0.5), alns(mixed, traits).for_the_rest()];
            (AlgorithmSpec::phases(phases), "annealing and then large neighbourhood search")
        }
        Some(Profile::Feasibility) => (AlgorithmSpec::ConstraintWeighting, "constraint weighting"),
        Some(Profile::Covering) => {
            let phases =
                [AlgorithmSpec::ConstraintWeighting.for_share(0.7), annealing.for_the_rest()];
            (AlgorithmSpec::phases(phases), "constraint weighting and then annealing")
        }
        _ => (annealing, "annealing with a price on each constraint"),
    };
    match traits.parallel {
        1 => (algorithm, what.into()),
        copies => (
            AlgorithmSpec::Islands { of: vec![algorithm], copies, every: 50 },
            format!("{copies} islands of {what}"),
        ),
    }
}

/// It starts from a solution that greedy insertion has built, if the budget is sure to last for that.
fn alns(destroy: Vec<DestroySpec>, traits: &Traits) -> AlgorithmSpec {
    let initialise = OperatorSpec::DestroyAndRepair { destroy: DestroySpec::All };
    let is_affordable = !traits.has_less_than(100 * traits.size());
    AlgorithmSpec::Alns { destroy, initialise: is_affordable.then_some(initialise) }
}

/// The plain annealing of one island.
fn one_chain(traits: &Traits) -> AlgorithmSpec {
    let mut annealing = single::anneal(traits);
    if let AlgorithmSpec::Annealing { chains, .. } = &mut annealing {
        *chains = 1;
    }
    annealing
}
