//! The plans of an asynchronous search in which no model is fitted. Phases and local searches wait
//! for their answers, so one population has the whole budget.

use super::moves::{Purpose, mutation};
use super::parts::OperatorSpec::{Adaptive, Plain};
use super::parts::{AlgorithmSpec, EvolutionSpec, Name};
use super::traits::Traits;
use super::{Plan, front, numbers};

/// The evaluations for each variable that one member of a population needs.
const FOR_A_MEMBER: u64 = 100;
/// With fewer members than this, a climb from one solution gets further.
const FEWEST_MEMBERS: usize = 4;
const MOST_MEMBERS: u64 = 100;

pub(super) fn plan(traits: &Traits) -> Plan {
    if traits.objectives > 1 {
        front::evolution_alone(traits)
    } else if numbers::suits(traits) {
        numbers::near_start(traits, (numbers::de(traits), "de".into()))
    } else {
        steady_state(traits)
    }
}

fn steady_state(traits: &Traits) -> Plan {
    let affordable = traits.evaluations.map_or(1, |it| it / (FOR_A_MEMBER * traits.size().max(1)));
    let members = affordable.min(MOST_MEMBERS) as usize >> traits.halvings;
    let climbs = members < FEWEST_MEMBERS;
    let crossover =
        Adaptive { exploration: 0.6, of: vec![Plain(Name::Standard), Plain(Name::None)] };
    let evolution = EvolutionSpec {
        population: if climbs { 1 } else { members },
        offspring: Some(1),
        replacement: Some(Name::Pairwise),
        mutation: mutation(traits, Purpose::Refining),
        crossover: Some(if climbs { Plain(Name::None) } else { crossover }),
        archive: None,
    };
    let what = if climbs { "a climb by adaptive moves" } else { "a steady-state evolution" };
    (AlgorithmSpec::Genetic(evolution), what.into())
}
