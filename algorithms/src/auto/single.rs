//! The plans for one objective that is searched by moves.

use heurikit_framework::Part;

use super::Plan;
use super::moves::{Purpose, blind, mutation, neighbourhood, screened};
use super::parts::{AlgorithmSpec, EvolutionSpec, Name, OperatorSpec, ThermostatSpec};
use super::traits::{Traits, VariableKind};

/// The lengths of the permutations for which a short cooling is quick beside the whole budget.
const RACED: std::ops::RangeInclusive<usize> = 8..=80;
/// A temperature below any difference in cost.
const FROZEN: f64 = 1e-30;

pub(super) fn annealing(traits: &Traits) -> Plan {
    (anneal(traits), "annealing with adaptive moves".into())
}

pub(super) fn suits_merging(traits: &Traits) -> bool {
    traits.has_many_labels && traits.has_budget && screens(traits)
}

/// A cost that counts the labels in use is level almost everywhere, and beside a large penalty its steps
/// are lost in the heat. So the search ends with a long walk on the level.
pub(super) fn annealing_then_merging(traits: &Traits) -> Plan {
    let walk = AlgorithmSpec::Quench {
        start_temperature: FROZEN,
        end_temperature: FROZEN,
        chains: traits.chains(),
        neighbourhood: neighbourhood(traits, Purpose::Merging, 100),
    };
    let what = "annealing with adaptive moves, and then a walk that merges labels";
    (AlgorithmSpec::phases([anneal(traits).for_share(0.7), walk.for_the_rest()]), what.into())
}

pub(super) fn suits_restarts(traits: &Traits) -> bool {
    let is_short = |part: &Part| {
        VariableKind::of(part) == VariableKind::Permutation && RACED.contains(&part.size)
    };
    let has_time = traits.has_budget && !traits.has_less_than(12 * traits.cooling_moves());
    matches!(&traits.parts[..], [only] if is_short(only) && only.name.is_empty())
        && has_time
        && !traits.has_warm_start
        && screens(traits)
        && traits.parallel == 1
}

/// Where a few items weigh far more than the rest, a cooling settles them early and by chance. The best
/// of several short ones has them right, and the long one does not melt them again.
pub(super) fn restarts_then_annealing(traits: &Traits) -> Plan {
    let moves = traits.cooling_moves() / 2;
    let (restart, neighbourhood) = (true, blind());
    let short = AlgorithmSpec::Restarts {
        moves,
        restart,
        thermostat: ThermostatSpec::needing(moves),
        neighbourhood,
    };
    let thermostat = thermostat(traits);
    let long = anneal_by(ThermostatSpec { melt: thermostat.start, ..thermostat }, traits);
    let what = "short coolings, and then annealing from the best with adaptive moves";
    (AlgorithmSpec::phases([short.for_share(0.25), long.for_the_rest()]), what.into())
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

/// Whether annealing screens moves. With few evaluations a surrogate has no time to learn.
fn screens(traits: &Traits) -> bool {
    !traits.has_neighbourhood
        && !traits.can_remember()
        && !traits.starts_as_saved
        && traits.parts.iter().any(|part| screened(part).is_some())
}

/// Screened moves are better than random ones, so the same temperature accepts more of them. The
/// swaps of a subset are so many that a budget seldom pays for any heat.
fn thermostat(traits: &Traits) -> ThermostatSpec {
    let moves = traits.cooling_moves();
    if !screens(traits) {
        ThermostatSpec::needing(moves)
    } else if traits.parts.iter().all(|part| VariableKind::of(part) == VariableKind::Subset) {
        ThermostatSpec { melt: Some(0.02), start: Some(0.02), end: Some(0.001), moves }
    } else {
        ThermostatSpec { melt: None, start: Some(0.07), end: Some(0.003), moves: moves / 2 }
    }
}

pub(super) fn anneal(traits: &Traits) -> AlgorithmSpec {
    anneal_by(thermostat(traits), traits)
}

fn anneal_by(thermostat: ThermostatSpec, traits: &Traits) -> AlgorithmSpec {
    let purpose = if screens(traits) { Purpose::Screening } else { Purpose::Exploring };
    AlgorithmSpec::Annealing {
        thermostat,
        chains: traits.chains(),
        neighbourhood: neighbourhood(traits, purpose, 100),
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
