//! What the history says of a run.

use std::sync::Mutex;

use heurikit_framework::HistoryRow;
use heurikit_framework::elementary::square;
use heurikit_framework::pareto::{estimate_hypervolume, hypervolume};
use heurikit_framework::prelude::*;

use crate::toys::{Custom, Switches, solve};

/// Every cost in the order of its evaluation.
static SEEN: Mutex<Vec<f64>> = Mutex::new(Vec::new());

fn logged(solution: &Switches) -> Evaluation {
    let cost = (1..).zip(&solution.0).map(|(weight, &on)| f64::from(weight * u32::from(on))).sum();
    SEEN.lock().unwrap().push(cost);
    Evaluation::new([cost])
}

#[test]
fn an_improvement_has_its_row_at_the_evaluation_that_found_it() {
    let algorithm = Slot::parse("{ type = 'genetic', population = 500 }").unwrap();
    let solver = Solver::new(Custom(60, logged), algorithm).unwrap().threads(1);
    let history = solver.stop(Stop::default().evaluations(2000).unwrap()).run().unwrap().history;
    let seen = SEEN.lock().unwrap();
    let best_of = |count: u64| seen[..count as usize].iter().copied().fold(f64::MAX, f64::min);
    assert!(history.iter().all(|row| row.best == [best_of(row.evaluations)]));
    for count in 1..1900 {
        let known = history.iter().rfind(|row| row.evaluations as f64 <= count as f64 * 1.03);
        assert!(known.unwrap().best[0] <= best_of(count), "{count}");
    }
}

#[test]
fn an_improvement_just_after_another_is_not_put_off_to_the_end_of_the_iteration() {
    static COUNT: Mutex<u32> = Mutex::new(0);
    fn stepped(_: &Switches) -> Evaluation {
        let mut count = COUNT.lock().unwrap();
        *count += 1;
        Evaluation::new([f64::from(*count < 511) + f64::from(*count < 513)])
    }
    let algorithm = Slot::parse("{ type = 'genetic', population = 2000 }").unwrap();
    let solver = Solver::new(Custom(60, stepped), algorithm).unwrap().threads(1);
    let history = solver.stop(Stop::default().evaluations(2000).unwrap()).run().unwrap().history;
    assert_eq!(history.iter().find(|row| row.best == [0.0]).unwrap().evaluations, 513);
}

#[test]
fn a_walk_is_followed_within_its_iteration() {
    for algorithm in ["'annealing'", "'tabu_search'", "'iterated_local_search'"] {
        let outcome = solve("goals = 1, switches = 40, least_on = 7", algorithm, "iterations = 1");
        let rows = &outcome.history;
        let level = |row: &HistoryRow| (row.violation, row.best[0]);
        assert!(rows.len() > 5, "{algorithm}");
        assert!(rows.is_sorted_by(|a, b| a.evaluations < b.evaluations && level(a) >= level(b)));
        assert_eq!(rows[rows.len() - 1].best, outcome.front[0].score().costs());
    }
}

#[test]
fn the_hypervolume_of_a_run_rises_to_that_of_its_scaled_front() {
    let algorithm = "{ type = 'nsga2', population = 10, archive = 'unbounded' }";
    let outcome = solve("goals = 2, negated = true", algorithm, "evaluations = 500");
    let volumes = HistoryRow::hypervolumes(&outcome.history, outcome.problem.objectives());
    let volumes: Vec<f64> = volumes.into_iter().flatten().collect();
    assert!(volumes.len() > 8 && volumes.is_sorted() && volumes[0] < volumes[volumes.len() - 1]);
    assert!((0.21..1.21).contains(&volumes[volumes.len() - 1]));
}

#[test]
fn the_estimate_of_a_hypervolume_is_as_close_as_its_error_says() {
    let rng = &mut Rng::new(1);
    let mut squares = 0.0;
    for dimensions in (2..8).cycle().take(60) {
        let points: Vec<f64> = (0..12 * dimensions).map(|_| rng.unit()).collect();
        let corner = vec![1.0; dimensions];
        let (estimate, error) = estimate_hypervolume(&points, &corner, 400, rng);
        squares += square((estimate - hypervolume(&points, &corner)) / error);
    }
    assert!((0.5..1.6).contains(&(squares / 60.0)), "{squares}");
}
