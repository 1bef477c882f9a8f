//! `de` and `pso` in an asynchronous search, and with results that are known.

use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Axis, Outcome, StoppedBy};

use crate::functions::*;

const POPULATIONS: [&str; 3] = ["de", "de, variant = 'classic', population = 20", "pso"];

/// Keeps so many `workers` busy, of which a random one answers next.
fn out_of_order(problem: &Function, solver: Solver<'static>, workers: usize) -> Outcome {
    let (mut search, rng) = (solver.asynchronous(true).ask_tell().unwrap(), &mut Rng::new(1));
    while !search.is_done() {
        search.ask_more(workers.saturating_sub(search.ask_any().len())).unwrap();
        let asked = search.ask::<Row>().unwrap();
        if asked.is_empty() {
            break;
        }
        let place = rng.below(asked.len());
        search.tell_some([(place, problem.evaluate(asked[place]))]).unwrap();
    }
    search.finish().unwrap()
}

fn bowl(axes: Vec<Axis>) -> Function {
    Function::new(axes, |x| x.iter().map(|x| square(x - 1.0)).sum::<f64>())
}

fn known(problem: &Function, rows: Vec<Vec<f64>>) -> Vec<(AnySolution, Evaluation)> {
    let result = |row: Row| (AnySolution::new(row.clone()), problem.evaluate(&row));
    rows.into_iter().map(Row).map(result).collect()
}

#[test]
fn answers_in_any_order_lead_to_the_optimum() {
    // The least of x + y on the unit disc is at a distance of 1 along the diagonal.
    let disc = Function::constrained(reals(2, -2.0, 2.0), 0, true, |x| {
        vec![x[0] + x[1], x[0] * x[0] + x[1] * x[1] - 1.0]
    });
    for algorithm in POPULATIONS {
        for (problem, least, workers) in [(&mixed(), 0.0, 8), (&disc, -2f64.sqrt(), 50)] {
            let outcome = out_of_order(problem, problem.solver(algorithm, 2500), workers);
            assert_eq!(outcome.evaluations, 2500);
            assert!(feasible_cost(&outcome) - least < 0.02, "{algorithm}, {workers} workers");
        }
    }
}

#[test]
fn a_small_space_is_evaluated_once_but_for_what_is_known() {
    for algorithm in ["de, population = 4", "pso, population = 2"] {
        for is_asynchronous in [true, false] {
            let problem = bowl(vec![Axis::Integer { lower: 0, upper: 4 }; 2]);
            let rows = (0..10).map(|at| vec![f64::from(at / 5 + 3), f64::from(at % 5)]).collect();
            let solver = problem.solver(algorithm, 100).known(known(&problem, rows)).unwrap();
            let outcome =
                if is_asynchronous { out_of_order(&problem, solver, 3) } else { finish(solver) };
            let mut log = problem.log.lock().unwrap().clone();
            log.sort_by(|a, b| a.partial_cmp(b).unwrap());
            assert!(log.windows(2).all(|pair| pair[0] != pair[1]), "{algorithm}");
            if is_asynchronous {
                assert_eq!((outcome.stopped_by, outcome.evaluations), (StoppedBy::Finished, 15));
            }
        }
    }
}

#[test]
fn a_short_budget_breeds_from_what_is_known() {
    let (problem, rng) = (bowl(reals(6, -100.0, 100.0)), &mut Rng::new(1));
    let rows = (0..12).map(|_| (0..6).map(|_| 1.0 + rng.normal()).collect()).collect();
    let known = known(&problem, rows);
    for is_asynchronous in [true, false] {
        problem.log.lock().unwrap().clear();
        let solver = problem.solver("de", 40).known(known.clone()).unwrap();
        _ = if is_asynchronous { out_of_order(&problem, solver, 4) } else { finish(solver) };
        let log = problem.log.lock().unwrap();
        let near = log.iter().filter(|row| row.iter().all(|x| x.abs() < 10.0)).count();
        assert!(near >= 12, "{near} of 40");
    }
}

#[test]
fn a_resumed_search_asks_for_what_it_would_have() {
    for algorithm in POPULATIONS {
        let problem = bowl(reals(2, f64::NEG_INFINITY, f64::INFINITY));
        let build = || Ok(problem.solver(algorithm, 1).asynchronous(true).parallel(1));
        heurikit_framework::conformance::check_solver(build, 150).unwrap();
    }
}
