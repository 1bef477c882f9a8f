//! What has to hold for every loop.

use heurikit_framework::{StoppedBy, conformance};

use crate::toys::{ALGORITHMS, Switches, brute_force, costs, recipe, solve};

#[test]
fn every_loop_conforms() {
    for algorithm in ALGORITHMS {
        for problem in ["goals = 1", "goals = 3, least_on = 4", "violation = 1"] {
            conformance::check_with_budget(&recipe(problem, algorithm, ""), 1501)
                .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
        }
    }
}

#[test]
fn every_loop_finds_a_constrained_optimum() {
    for algorithm in ALGORITHMS {
        let outcome = solve("goals = 1, least_on = 8", algorithm, "evaluations = 20_000");
        // Flips alone cannot exchange two switches without passing through a violation.
        let (found, optimum) =
            (outcome.front[0].score().costs()[0], brute_force(&outcome.problem)[0][0]);
        assert!(
            outcome.is_feasible() && found >= optimum && found <= optimum + 15.0,
            "{algorithm}: {found} for {optimum}"
        );
    }
}

#[test]
fn loops_for_several_objectives_find_the_true_front() {
    for algorithm in [
        "{ type = 'spea', immigrants = 20 }",
        "'spea2'",
        "'nsga2'",
        "{ type = 'aco', colonies = 4, deposit = 'archive', update = { type = 'max_min', floor = 0.2 } }",
        "{ type = 'pareto_local_search', perturbation = 'random' }",
    ] {
        let outcome = solve("", algorithm, "evaluations = 15_000");
        assert_eq!(costs(&outcome.front), brute_force(&outcome.problem), "{algorithm}");
    }
}

#[test]
fn maximising_is_minimising_the_negation() {
    for algorithm in ALGORITHMS {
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
    for algorithm in ALGORITHMS {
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
    for algorithm in ALGORITHMS {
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
