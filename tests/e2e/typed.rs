//! Every part that can be built in Rust gives the run that its recipe gives.

use std::collections::BTreeSet;

use heurikit::colony;
use heurikit::evolution::{self, Nsga2};
use heurikit::local::ParetoLocalSearch;
use heurikit::phases::{Phase, Phases};
use heurikit::prelude::*;
use heurikit::{Kind, archive};
use heurikit_framework::plugin::plugins;

fn run(algorithm: impl Spec<kind::Algorithm>) -> Result<Vec<Score>> {
    let recipe = "problem = { type = 'tsp', generate = { cities = 20, objectives = 2 } }";
    let problem = Recipe::parse(recipe)?.problem()?;
    let solver = Solver::bound(&problem, &algorithm.bind(&problem)?);
    let outcome = solver.stop(Stop::default().evaluations(200)?).run()?.completed()?;
    Ok(outcome.front.iter().map(|member| member.score().clone()).collect())
}

/// Compares each part with its recipe in the slot that `host` fills, and misses no plugin of the kind.
fn compare<K: Kind, A: Spec<kind::Algorithm>>(
    host: impl Fn(Slot<K>) -> A,
    parts: Vec<(Slot<K>, &str)>,
) -> Result<()> {
    let mut names = BTreeSet::new();
    for (typed, keys) in parts {
        let parsed = Slot::<K>::parse(&format!("{{ type = {keys} }}"))?;
        names.extend(parsed.name());
        assert_eq!(run(host(typed))?, run(host(parsed))?, "{keys}");
    }
    let registered = plugins().iter().filter(|plugin| plugin.kind() == K::NAME);
    assert_eq!(names, registered.map(|plugin| plugin.name()).collect());
    Ok(())
}

macro_rules! parts {
    ($($typed:expr => $keys:literal,)*) => { vec![$((Slot::new($typed), $keys)),*] };
}

#[test]
fn the_parts_of_an_evolution() -> Result<()> {
    use evolution::*;
    let host = Nsga2::default().population(10)?;
    compare(
        |part| host.clone().selection(part),
        parts! {
            InTurn::default() => "'in_turn'",
            Neighbours::default().size(3)?.locality(0.5)? => "'neighbours', size = 3, locality = 0.5",
            Proportional::default() => "'proportional'",
            Rank::default().pressure(1.2)? => "'rank', pressure = 1.2",
            Tournament::default().size(5)? => "'tournament', size = 5",
        },
    )?;
    compare(
        |part| host.clone().fitness(part),
        parts! {
            Category::default() => "'category'",
            Indicator::default().kappa(0.1)? => "'indicator', kappa = 0.1",
            Preference::new(vec![vec![4e3, 9e3]])? => "'preference', points = [[4e3, 9e3]]",
            Range::default() => "'range'",
            RankCrowding::default() => "'rank_crowding'",
            Strength::default() => "'strength'",
            StrengthDensity::default().neighbour(1)? => "'strength_density', neighbour = 1",
            Violation::default() => "'violation'",
            WeightedSum::default().weights(vec![1.0, 9.0])? => "'weighted_sum', weights = [1, 9]",
        },
    )?;
    compare(
        |part| host.clone().replacement(part),
        parts! {
            Decomposition::default().scalarising(Scalarising::Pbi).normalise(true)
                => "'decomposition', scalarising = 'pbi', normalise = true",
            AnglePenalty::default().alpha(1.0)? => "'angle_penalty', alpha = 1",
            Diverse::default().elites(2)? => "'diverse', elites = 2",
            OneByOne::default() => "'one_by_one'",
            Elitist::default().elites(4)? => "'elitist', elites = 4",
            Fittest::default() => "'fittest'",
            Generational::default() => "'generational'",
            Niching::default().directions(vec![vec![1.0, 2.0]])? => "'niching', directions = [[1, 2]]",
            Pairwise::default() => "'pairwise'",
            Reproduction::default().share(0.4)?.selection(Rank::default())
                => "'reproduction', share = 0.4, selection = 'rank'",
            Truncation::default() => "'truncation'",
            Contribution::default() => "'contribution'",
        },
    )
}

#[test]
fn the_archives() -> Result<()> {
    use archive::*;
    let host = Nsga2::default().population(10)?;
    compare(
        |part| host.clone().archive(part),
        parts! {
            Best::default().weights(vec![9.0, 1.0])? => "'best', weights = [9, 1]",
            Capped::default().capacity(10)? => "'capped', capacity = 10",
            Cells::new([Descriptor::objective("length_1").lower(0.0).upper(2e4)])
                => "'cells', cells = [{ objective = 'length_1', lower = 0, upper = 2e4 }]",
            Clustering::default().capacity(3)? => "'clustering', capacity = 3",
            Crowding::default().capacity(3)? => "'crowding', capacity = 3",
            Epsilon::default().epsilon(2e3)? => "'epsilon', epsilon = 2e3",
            Epsilon::default().epsilons(vec![1.0, 4e3])? => "'epsilon', epsilon = [1, 4e3]",
            Population::default() => "'population'",
            Truncation::default().capacity(3)? => "'truncation', capacity = 3",
            Unbounded::default() => "'unbounded'",
        },
    )
}

#[test]
fn the_parts_of_a_colony() -> Result<()> {
    use colony::*;
    let host = Aco::default().ants(8)?;
    compare(
        |part| host.clone().rule(part),
        parts! {
            Proportional::default().alpha(2.0)?.beta(1.0)? => "'proportional', alpha = 2, beta = 1",
            PseudoRandom::default().exploitation(0.5)? => "'pseudo_random', exploitation = 0.5",
        },
    )?;
    compare(
        |part| host.clone().deposit(part),
        parts! {
            AllAnts::default() => "'all_ants'",
            Alternating::default().every(2)? => "'alternating', every = 2",
            FromArchive::default().count(5)? => "'archive', count = 5",
            GlobalBest::default() => "'global_best'",
            IterationBest::default() => "'iteration_best'",
        },
    )?;
    compare(
        |part| host.clone().update(part),
        parts! {
            AntSystem::default().evaporation(0.9)? => "'ant_system', evaporation = 0.9",
            ColonySystem::default().evaporation(0.5)? => "'colony_system', evaporation = 0.5",
            Hypercube::default().persistence(0.5)? => "'hypercube', persistence = 0.5",
            MaxMin::default().floor(0.1)?.restart(3) => "'max_min', floor = 0.1, restart = 3",
        },
    )
}

#[test]
fn phases() -> Result<()> {
    let first = Phase::new(Nsga2::default().population(10)?).stop(Stop::default().iterations(2)?);
    let second = Phase::new(ParetoLocalSearch::default()).share(0.3)?;
    let typed = Phases::new(first).then(second);
    let keys = "type = 'phases', phases = [\
        { algorithm = { type = 'nsga2', population = 10 }, stop.iterations = 2 }, \
        { algorithm = 'pareto_local_search', share = 0.3 }]";
    assert_eq!(run(typed.clone())?, run(Slot::parse(&format!("{{ {keys} }}"))?)?);
    let parsed = Slot::parse(&format!("{{ {keys}, repeat = true, archive = 'best' }}"))?;
    assert_eq!(run(typed.repeat(true).archive(archive::Best::default()))?, run(parsed)?);
    Ok(())
}

#[test]
fn a_setter_refuses_what_a_recipe_would() {
    assert!(evolution::Tournament::default().size(0).is_err());
    assert!(evolution::Niching::default().directions(vec![vec![-1.0, 1.0]]).is_err());
    assert!(archive::Epsilon::default().epsilon(f64::NAN).is_err());
    assert!(archive::Epsilon::default().epsilons(vec![1.0, 0.0]).is_err());
    assert!(colony::Hypercube::default().persistence(1.0).is_err());
}
