//! The plans for several objectives.

use heurikit_operators::RealVector;

use super::Plan;
use super::moves::{Purpose, mutation, neighbourhood};
use super::parts::OperatorSpec::{Plain, Sequence};
use super::parts::{AlgorithmSpec, ArchiveSpec, EvolutionSpec, Name, OperatorSpec, ThermostatSpec};
use super::traits::Traits;

/// From so many objectives on, two members are seldom near enough for their difference to be of use.
const MANY_OBJECTIVES: usize = 4;

/// A local search cannot fill a continuous front, nor get round one on a small budget.
pub(super) fn suits_local_search(traits: &Traits) -> bool {
    let is_short = traits.avoids_repeats() || traits.has_less_than(100 * samples(traits));
    traits.has_neighbourhood || !(traits.is_continuous() || is_short)
}

pub(super) fn evolution_alone(traits: &Traits) -> Plan {
    let (evolution, preset) = evolution(traits, Some(traits.archive));
    (evolution, format!("{preset} with adaptive variation"))
}

/// A helper takes half the children, which a short search cannot spare.
pub(super) fn suits_a_helper(traits: &Traits) -> bool {
    let is_real =
        matches!(&traits.parts[..], [whole] if whole.name.is_empty() && whole.is::<RealVector>());
    traits.objectives > 1
        && traits.is_constrained
        && is_real
        && !traits.avoids_repeats()
        && !traits.starts_as_saved
}

pub(super) fn coevolution(traits: &Traits) -> Plan {
    let (population, replacement) = (population(traits), has_many(traits).then_some(Name::Niching));
    (AlgorithmSpec::Ccmo { population, replacement, archive: traits.archive }, "ccmo".into())
}

fn has_many(traits: &Traits) -> bool {
    traits.objectives >= MANY_OBJECTIVES && traits.is_continuous() && !traits.starts_as_saved
}

pub(super) fn sums_evolution_pareto(traits: &Traits) -> Plan {
    let (evolution, preset) = evolution(traits, None);
    // Pareto local search evaluates one neighbour at a time.
    if traits.batch.is_some() {
        let phases = vec![weighted_sums(traits).for_share(0.5), evolution.for_the_rest()];
        let what = format!("annealing on weighted sums, then {preset}");
        return (AlgorithmSpec::Phases { archive: Some(traits.archive), phases }, what);
    }
    let phases = vec![
        weighted_sums(traits).for_share(0.5),
        evolution.for_share(if traits.has_neighbourhood { 0.2 } else { 0.4 }),
        pareto_local_search(traits).for_the_rest(),
    ];
    let what = format!("annealing on weighted sums, then {preset}, then Pareto local search");
    (AlgorithmSpec::Phases { archive: Some(traits.archive), phases }, what)
}

/// The neighbours that stand for a whole neighbourhood.
fn samples(traits: &Traits) -> u64 {
    (2 * traits.size()).clamp(10, 1000)
}

/// A few long coolings go deeper than many short ones, and the later phases fill in between.
fn weighted_sums(traits: &Traits) -> AlgorithmSpec {
    let (needed, batch) = (traits.cooling_moves(), traits.chains());
    let fewest = (traits.objectives + 1).next_multiple_of(batch);
    let improve = OperatorSpec::Annealing {
        moves: if traits.has_budget { 10 * needed } else { needed },
        // Sums side by side draw on the budget together.
        share: (1e4 * batch as f64 / fewest as f64).floor() / 1e4,
        thermostat: ThermostatSpec::needing(needed),
        neighbourhood: neighbourhood(traits, Purpose::Exploring, samples(traits)),
    };
    AlgorithmSpec::WeightedSums { batch, improve }
}

fn pareto_local_search(traits: &Traits) -> AlgorithmSpec {
    AlgorithmSpec::ParetoLocalSearch {
        neighbourhoods: [neighbourhood(traits, Purpose::Refining, samples(traits))],
        crossover: Name::Standard,
        perturbation: match traits.has_neighbourhood {
            true => Plain(Name::IteratedLocalSearch),
            false => mutation(traits, Purpose::Exploring),
        },
    }
}

/// The evolution, and the name of its preset.
fn evolution(traits: &Traits, archive: Option<ArchiveSpec>) -> (AlgorithmSpec, &'static str) {
    let mutation = match &traits.parts[..] {
        // Differential steps follow variables that depend on each other, which the others cannot.
        [whole] if whole.name.is_empty() && whole.is::<RealVector>() => {
            let differential = OperatorSpec::Differential { base: Name::Current };
            let differential = Sequence(vec![differential, Plain(Name::Standard)]);
            let mut of = vec![Plain(Name::Standard), Plain(Name::Nudge)];
            of.extend((!has_many(traits)).then_some(differential));
            OperatorSpec::Adaptive { exploration: 0.75, of }
        }
        _ => mutation(traits, Purpose::Refining),
    };
    let crossover = (!traits.is_continuous()).then(|| OperatorSpec::Adaptive {
        exploration: 0.6,
        of: vec![Plain(Name::Standard), Plain(Name::None)],
    });
    let population = population(traits);
    let keys = EvolutionSpec {
        population,
        offspring: None,
        replacement: None,
        mutation,
        crossover,
        archive,
    };
    match traits.objectives {
        _ if !traits.is_continuous() => (AlgorithmSpec::Moead(keys), "moead"),
        2 => (AlgorithmSpec::Nsga2(keys), "nsga2"),
        _ => (AlgorithmSpec::Nsga3(keys), "nsga3"),
    }
}

/// The archive holds the front, so the population can be small and have more generations.
fn population(traits: &Traits) -> usize {
    let most = (20 * traits.objectives).clamp(100, 300);
    let wanted = traits.evaluations.map_or(most, |budget| (0.4 * (budget as f64).sqrt()) as usize);
    let population = (wanted.min(most) >> traits.halvings).max(4 * traits.objectives).min(most);
    let filling = lattices(traits.objectives).find(|&size| size >= population);
    let filling = filling.filter(|&size| has_many(traits) && 2 * size <= 3 * population);
    filling.unwrap_or(population).next_multiple_of(traits.parallel)
}

/// The sizes of the even lattices of directions. A population just short of one has only the
/// directions of the one before, which may be half as many.
fn lattices(objectives: usize) -> impl Iterator<Item = usize> {
    (1..=300).scan(1, move |size, divisions| {
        *size = *size * (objectives + divisions - 1) / divisions;
        Some(*size)
    })
}
