//! What holds for every algorithm, however odd the problem.

use std::collections::BTreeSet;

use heurikit_framework::elementary::sin;
use heurikit_framework::prelude::*;
use heurikit_framework::{Axis, Declared, StoppedBy, conformance};
use heurikit_operators::{BitVector, Permutation};

use crate::functions::*;

const ALGORITHMS: &[&str] = &[
    "bayesian, memory = 10, candidates = 8, batch = 2",
    "cma_es",
    "cma_es, diagonal = true, population = 2",
    "cma_es, screening = true",
    "de",
    "de, variant = 'classic'",
    "pso",
];

/// Those that may finish before they have seen all of a discrete space.
const OF_REALS: &[&str] = &[
    "coordinate_probe",
    "sqp",
    "portfolio, of = ['sqp', 'cma_es']",
    "near_start, algorithm = 'de'",
    "genetic, population = 3, local_search = { type = 'sqp', iterations = 2 }",
];

#[test]
fn runs_repeat_and_resume() {
    let fenced = || {
        Function::new(reals(3, -1.0, 1.0), |x| {
            Evaluation::new([x[0] + x[1]]).with_violation((x[2] - x[0] * x[1]).max(0.0))
        })
    };
    let named = || {
        Function::constrained(reals(2, -1.0, 1.0), 1, true, |x| {
            vec![x[0], x[1], x[0] - x[1] * x[1]]
        })
    };
    for algorithm in ALGORITHMS.iter().chain(OF_REALS) {
        for problem in [mixed(), fenced(), named(), rastrigin(2)] {
            conformance::check_solver(|| Ok(problem.solver(algorithm, 1)), 103)
                .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
        }
    }
}

#[test]
fn flat_huge_and_failing_functions_leave_a_state_that_can_be_saved() {
    let costs: [fn(&[f64]) -> Evaluation; 4] = [
        |_| 0.0.into(),
        |x| (x[0] * 1.7e308).into(),
        |x| Evaluation::new([x[0] * 1e-310]).with_violation(1e300 * (2.0 + x[1])),
        |x| if x[0] > -0.5 { Evaluation::skipped() } else { x[1].into() },
    ];
    for algorithm in ALGORITHMS.iter().chain(OF_REALS) {
        for (index, cost) in costs.into_iter().enumerate() {
            let problem = Function::new(reals(2, -1.0, 1.0), cost);
            conformance::check_solver(|| Ok(problem.solver(algorithm, 1)), 150)
                .unwrap_or_else(|error| panic!("{algorithm}, function {index}: {error}"));
        }
    }
}

#[test]
fn a_discrete_point_is_evaluated_once_and_a_small_space_ends() {
    let spaces = [
        (vec![], 1),
        (reals(2, 1.0, 1.0), 1),
        (vec![Axis::Choice { options: 3 }; 2], 9),
        (vec![Axis::Integer { lower: 0, upper: 3 }, Axis::Choice { options: 2 }], 8),
    ];
    for algorithm in ALGORITHMS {
        for (axes, size) in spaces.clone() {
            let problem = Function::new(axes, |x| x.iter().sum::<f64>());
            let outcome = finish(problem.solver(algorithm, 100));
            let log = problem.log.lock().unwrap();
            let distinct: BTreeSet<_> = log.iter().map(|point| format!("{point:?}")).collect();
            assert_eq!(outcome.stopped_by, StoppedBy::Finished, "{algorithm}");
            assert_eq!((log.len(), distinct.len()), (size, size), "{algorithm}");
        }
    }
}

#[test]
fn batches_are_multiples_of_what_can_run_at_once() {
    for algorithm in [
        "cma_es, batch = 7",
        "cma_es, batch = 7, screening = true",
        "de, batch = 7",
        "bayesian, batch = 7, memory = 10, candidates = 9",
    ] {
        let mut search = rastrigin(2).solver(algorithm, 700).ask_tell().unwrap();
        while !search.is_done() {
            let costs: Vec<f64> =
                search.ask::<Row>().unwrap().iter().map(|row| sin(row.0[0]) * row.0[1]).collect();
            assert!(costs.len().is_multiple_of(7), "{algorithm}: {}", costs.len());
            search.tell(costs).unwrap();
        }
    }
}

#[test]
fn what_does_not_fit_is_refused_with_the_cause() {
    let objectives = || [Objective::minimise("cost")];
    let refusal = |solver: Result<Solver<'_>>| solver.err().unwrap().to_string();
    let tours = Declared::<Permutation>::new(5, objectives());
    let message = refusal(Solver::new(tours, heurikit_algorithms::De::default()));
    assert!(message.contains("hold numbers") && message.contains("permutation"), "{message}");
    let bits = Declared::<BitVector>::new(6_000, objectives());
    let message = refusal(Solver::new(bits, heurikit_algorithms::CmaEs::default().diagonal(false)));
    assert!(message.contains("at most 5000 variables"), "{message}");
}
