//! The plans for one objective that is searched by moves.

use super::Plan;
use super::moves::{Purpose, mutation, neighbourhood};
use super::parts::{AlgorithmSpec, EvolutionSpec, Name, OperatorSpec, ThermostatSpec};
use super::traits::Traits;

pub(super) fn annealing(traits: &Traits) -> Plan {
    (anneal(traits), "annealing with adaptive moves".into())
}

pub(super) fn annealing_then_iterated(traits: &Traits) -> Plan {
    let phases =
        [anneal(traits).for_share(0.75), AlgorithmSpec::IteratedLocalSearch.for_the_rest()];
    let what = "annealing and then iterated local search, with the problem's own moves";
    (AlgorithmSpec::phases(phases), what.into())
}

pub(super) fn annealing_then_climbing(traits: &Traits) -> Plan {
    let phases = [anneal(traits).for_share(0.85), climb(traits).for_the_rest()];
    (AlgorithmSpec::phases(phases), "annealing with adaptive moves, and then finer steps".into())
}

/// Whether chains side by side would repeat each other, or have so few moves each that all end far
/// from the bottom.
pub(super) fn suits_climbing(traits: &Traits) -> bool {
    let needed = traits.cooling_moves() * traits.chains() as u64 / 4;
    traits.parallel > 1 && (traits.avoids_repeats() || traits.has_less_than(needed))
}

pub(super) fn climbing_alone(traits: &Traits) -> Plan {
    (climb(traits), format!("a climb by the best of {} adaptive moves", traits.parallel))
}

fn anneal(traits: &Traits) -> AlgorithmSpec {
    AlgorithmSpec::Annealing {
        thermostat: ThermostatSpec { moves: traits.cooling_moves() },
        chains: traits.chains(),
        neighbourhood: neighbourhood(traits, Purpose::Exploring, 100),
    }
}

fn climb(traits: &Traits) -> AlgorithmSpec {
    AlgorithmSpec::Genetic(EvolutionSpec {
        population: 1,
        offspring: Some(traits.parallel),
        replacement: Some(Name::Pairwise),
        mutation: mutation(traits, Purpose::Refining),
        crossover: Some(OperatorSpec::Plain(Name::None)),
        archive: None,
    })
}
