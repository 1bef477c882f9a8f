//! The plans in which a model chooses every evaluation: of fronts, of searches that are given many
//! results, and of asynchronous ones.

use super::traits::Traits;
use super::{Plan, numbers};

/// The most evaluations that a model of a front chooses, unless the search is asynchronous.
const MOST_ON_A_FRONT: u64 = 500;

pub(super) fn suits(traits: &Traits) -> bool {
    let is_scarce = match traits.objectives {
        // An asynchronous search is for a costly model, and one with no budget is seldom long.
        _ if traits.is_asynchronous => {
            !traits.has_budget || traits.has_less_than(numbers::MOST_BAYESIAN + 1)
        }
        1 => numbers::is_scarce(traits) && traits.given > traits.cube.dimensions() + 2,
        _ => traits.has_less_than(MOST_ON_A_FRONT + 1),
    };
    is_scarce
        && numbers::suits(traits)
        && numbers::can_model(traits)
        && !traits.has_neighbourhood
        && !traits.starts_as_saved
}

pub(super) fn model_alone(traits: &Traits) -> Plan {
    let plan = (numbers::bayesian(traits), "bayesian".into());
    if traits.objectives == 1 { numbers::near_start(traits, plan) } else { plan }
}
