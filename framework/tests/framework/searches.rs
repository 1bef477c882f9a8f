//! What has to hold for every loop.

use heurikit_framework::folder::RunFolder;
use heurikit_framework::{StoppedBy, conformance};

use crate::toys::{RANDOM_SEARCH, Sums, Switches, algorithms, costs, recipe, solve};

#[test]
fn every_loop_conforms() {
    for algorithm in &algorithms() {
        for problem in ["goals = 1", "goals = 3, least_on = 4", "violation = 1"] {
            conformance::check_with_budget(&recipe(problem, algorithm, ""), 1501)
                .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
        }
    }
}

#[test]
fn every_loop_comes_near_a_constrained_optimum_and_random_search_does_not() {
    let optimum = Sums::default()
        .switches(60)
        .and_then(|sums| sums.goals(1))
        .unwrap()
        .least_on(34)
        .true_front()[0][0];
    let is_near = |algorithm: &str| {
        let outcome =
            solve("switches = 60, goals = 1, least_on = 34", algorithm, "evaluations = 20_000");
        let found = outcome.front[0].score().costs()[0];
        assert!(outcome.is_feasible() && found >= optimum, "{algorithm}");
        // Flips alone cannot exchange two switches without passing through a violation.
        found <= 0.75 * optimum
    };
    assert!(!is_near(RANDOM_SEARCH));
    assert_eq!(
        Vec::from_iter(algorithms().iter().filter(|algorithm| !is_near(algorithm))),
        [""; 0]
    );
}

#[test]
fn loops_for_several_objectives_find_the_true_front_and_random_search_does_not() {
    let truth = Sums::default().switches(24).unwrap().true_front();
    let share_found = |algorithm: &str| {
        let found = costs(&solve("switches = 24", algorithm, "evaluations = 15_000").front);
        truth.iter().filter(|point| found.contains(point)).count() as f64 / truth.len() as f64
    };
    assert!(share_found(RANDOM_SEARCH) < 0.1);
    let missed = [
        "{ type = 'spea', immigrants = 20 }",
        "'spea2'",
        "'nsga2'",
        "{ type = 'nsga3', archive = 'unbounded' }",
        "{ type = 'moead', archive = 'unbounded' }",
        "{ type = 'aco', colonies = 4, deposit = 'archive', update = { type = 'max_min', floor = 0.05 } }",
        "{ type = 'pareto_local_search', perturbation = 'random' }",
        "{ type = 'pareto_local_search', wandering = {} }",
    ]
    .into_iter()
    .filter(|algorithm| share_found(algorithm) < 1.0);
    assert_eq!(Vec::from_iter(missed), [""; 0]);
}

#[test]
fn a_search_that_ends_by_itself_goes_on_where_its_budget_cut_it_short() {
    let sums = "{ type = 'weighted_sums', sums = 4, improve = 'descent' }";
    for algorithm in ["'pareto_local_search'", "{ type = 'descent', restart = false }", sums] {
        for (seed, budget) in (1..=6).zip([2, 2, 3, 6, 9, 14]) {
            let run = |budget: u64| {
                let stop = format!("evaluations = {budget}");
                recipe("switches = 40, goals = 1", algorithm, &stop)
                    .with(&format!("seed={seed}"))
                    .unwrap()
            };
            let (scratch, first) = (tempfile::tempdir().unwrap(), run(budget));
            let folder = RunFolder::new(scratch.path());
            folder.start(&first, first.solver().unwrap(), false).unwrap().run().unwrap();
            let resumed =
                folder.resume(&["stop.evaluations=20000".into()]).unwrap().1.run().unwrap();
            let direct = run(20_000).solver().unwrap().run().unwrap();
            assert_eq!(
                (resumed.stopped_by, costs(&resumed.front)),
                (StoppedBy::Finished, costs(&direct.front)),
                "{algorithm}"
            );
        }
    }
}

#[test]
fn maximising_is_minimising_the_negation() {
    for algorithm in &algorithms() {
        let [least, most] = ["negated = false", "negated = true"]
            .map(|problem| solve(problem, algorithm, "evaluations = 600"));
        let negated = |(solution, values): (_, Vec<f64>)| {
            (solution, values.iter().map(|value| -value).collect())
        };
        let mirrored: Vec<_> =
            most.solutions::<Switches>().unwrap().into_iter().rev().map(negated).collect();
        assert_eq!(least.solutions::<Switches>().unwrap(), mirrored, "{algorithm}");
    }
}

#[test]
fn with_nothing_feasible_the_least_violating_solution_is_kept() {
    for algorithm in &algorithms() {
        let outcome = solve("switches = 4, least_on = 6", algorithm, "evaluations = 2000");
        assert!(!outcome.is_feasible());
        assert_eq!(
            (outcome.front.len(), outcome.front[0].score().violation()),
            (1, 2.0),
            "{algorithm}"
        );
    }
}

#[test]
fn the_smallest_budgets_are_spent_exactly_and_give_a_solution() {
    for algorithm in &algorithms() {
        for budget in [1, 2, 7] {
            let outcome = solve("", algorithm, &format!("evaluations = {budget}"));
            assert_eq!(
                (outcome.evaluations, outcome.stopped_by),
                (budget, StoppedBy::Evaluations),
                "{algorithm}"
            );
            assert!(!outcome.front.is_empty(), "{algorithm}");
        }
        assert!(!solve("", algorithm, "seconds = 1e-9").front.is_empty(), "{algorithm}");
    }
}
