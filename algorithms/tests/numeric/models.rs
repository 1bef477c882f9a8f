//! `bayesian` on fronts, in asynchronous searches, after known results and on conditional variables.

use std::collections::BTreeSet;
use std::f64::consts::FRAC_PI_4;
use std::sync::Mutex;

use heurikit_framework::elementary::{log10, sin_cos, square};
use heurikit_framework::pareto::hypervolume;
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Axis, Declared, Outcome, conformance};
use heurikit_operators::{Named, Variable, Variables};

use crate::functions::*;

const SMALL: &str = "bayesian, memory = 10, candidates = 8";

fn two_costs(
    axes: Vec<Axis>,
    costs: impl Fn(&[f64]) -> Evaluation + Send + Sync + 'static,
) -> Declared<Row> {
    let objectives = [Objective::minimise("first"), Objective::minimise("second")];
    Declared::<Row>::new(axes, objectives).evaluated_with(move |row| costs(&row.0))
}

/// The front is a quarter of the unit circle, in which no weighted sum finds more than the ends.
fn arc(x: &[f64]) -> Evaluation {
    let radius = 1.0 + square(x[1] - 0.3) + square(x[2] - 0.6);
    let (sine, cosine) = sin_cos(2.0 * FRAC_PI_4 * x[0]);
    Evaluation::new([radius * cosine, radius * sine])
}

fn volume(outcome: &Outcome) -> f64 {
    let costs = outcome.front.iter().flat_map(|it| it.score().costs()).copied();
    hypervolume(&Vec::from_iter(costs), &[1.1, 1.1])
}

/// Keeps so many `workers` busy, whose answers come in a random order. It gives the outcome and what
/// was asked.
fn out_of_order(
    solver: Solver<'static>,
    workers: usize,
    model: impl Fn(&[f64]) -> Evaluation,
) -> (Outcome, Vec<Vec<f64>>) {
    let mut search = solver.asynchronous(true).ask_tell().unwrap();
    let (rng, mut log) = (&mut Rng::new(1), Vec::new());
    loop {
        search.ask_more(workers - search.ask_any().len()).unwrap();
        let asked = search.ask::<Row>().unwrap();
        if asked.is_empty() {
            return (search.finish().unwrap(), log);
        }
        let place = rng.below(asked.len());
        log.push(asked[place].0.clone());
        search.tell_some([(place, model(&log[log.len() - 1]))]).unwrap();
    }
}

fn distinct(log: &[Vec<f64>]) -> usize {
    BTreeSet::from_iter(log.iter().map(|point| format!("{point:?}"))).len()
}

#[test]
fn a_concave_front_is_filled_one_by_one_in_batches_and_out_of_order() {
    let search = |algorithm| solver(two_costs(reals(3, 0.0, 1.0), arc), algorithm, 48);
    let outcomes = [
        finish(search("auto")),
        finish(search("bayesian, batch = 8")),
        out_of_order(search("auto"), 6, arc).0,
    ];
    for outcome in outcomes {
        assert!(volume(&outcome) > 0.88 * (1.21 - FRAC_PI_4), "{}", volume(&outcome));
    }
}

#[test]
fn weights_ask_for_one_point_of_the_front() {
    let bowls = |x: &[f64]| Evaluation::new([square(x[0]), square(x[0] - 1.0)]);
    let problem = two_costs(reals(1, -2.0, 2.0), bowls);
    let front = finish(solver(problem, "bayesian, weights = [3, 1]", 25)).front;
    let near = front.iter().filter(|it| (it.score().costs()[0].sqrt() - 0.25).abs() < 0.02);
    assert!(near.count() > 10);
}

#[test]
fn a_front_is_found_along_a_violation_and_beside_failures() {
    let fenced = |x: &[f64]| match x[2] {
        0.8.. => Evaluation::skipped(),
        _ => Evaluation::new([x[0], x[1]]).with_violation((1.0 - x[0] - x[1]).max(0.0)),
    };
    let outcome = finish(solver(two_costs(reals(3, 0.0, 1.0), fenced), "bayesian", 50));
    assert!(
        outcome.front[0].score().is_feasible() && outcome.failures < 10,
        "{}",
        outcome.failures
    );
    assert!(volume(&outcome) > 0.8 * (1.21 - 0.5), "{}", volume(&outcome));
}

#[test]
fn odd_fronts_repeat_and_resume() {
    let costs: [fn(&[f64]) -> Evaluation; 5] = [
        |x| Evaluation::new([x[0], square(x[1]) - x[0]]),
        |_| Evaluation::new([0.0, 1.0]),
        |x| Evaluation::new([x[0] * 1.7e308, -x[0] * 1e-310]),
        |x| Evaluation::new([x[0], x[0]]).with_violation(1e300 * (2.0 + x[1])),
        |x| if x[0] > -0.8 { Evaluation::skipped() } else { Evaluation::new([x[1], -x[1]]) },
    ];
    for (index, cost) in costs.into_iter().enumerate() {
        let build = || Ok(solver(two_costs(reals(2, -1.0, 1.0), cost), SMALL, 1));
        conformance::check_solver(build, 40).unwrap_or_else(|error| panic!("{index}: {error}"));
        let (_, log) =
            out_of_order(solver(two_costs(reals(2, -1.0, 1.0), cost), SMALL, 40), 5, cost);
        assert_eq!(distinct(&log), 40, "{index}");
    }
}

#[test]
fn a_small_space_is_used_up_without_repeats() {
    let axes = || vec![Axis::Integer { lower: 0, upper: 7 }, Axis::Choice { options: 3 }];
    let both = |x: &[f64]| Evaluation::new([x[0], x[1] - x[0]]);
    assert_eq!(finish(solver(two_costs(axes(), both), SMALL, 99)).evaluations, 24);
    let one = Function::new(axes(), |x| x[0]).solver(SMALL, 99);
    for (_, log) in [
        out_of_order(solver(two_costs(axes(), both), SMALL, 99), 7, both),
        out_of_order(one, 7, |x| x[0].into()),
    ] {
        assert_eq!((log.len(), distinct(&log)), (24, 24));
    }
}

fn bowl(x: &[f64]) -> Evaluation {
    x.iter().map(|x| square(x - 0.3)).sum::<f64>().into()
}

#[test]
fn answers_out_of_order_lead_to_the_optimum_with_or_without_bounds() {
    for (bound, near) in [(1.0, 1e-4), (f64::INFINITY, 1e-2)] {
        let problem = Function::new(reals(3, -bound, bound), bowl);
        let (outcome, log) = out_of_order(problem.solver("auto", 90), 6, bowl);
        assert!(feasible_cost(&outcome) < near && distinct(&log) == 90, "{:?}", outcome.front);
    }
}

#[test]
fn all_known_results_and_all_of_a_warm_start_take_the_place_of_the_design() {
    let rng = &mut Rng::new(1);
    let mut rows = Vec::from_iter((0..40).map(|_| Vec::from_iter((0..4).map(|_| rng.unit()))));
    // A window at the scale of this start would hold neither the other rows nor the optimum.
    rows.push(vec![0.3, 0.3, 0.3, 0.2]);
    let solutions = || rows.iter().map(|row| AnySolution::new(Row(row.clone())));
    let problem = Function::new(reals(4, -10.0, 10.0), bowl);
    let table = solutions().zip(rows.iter().map(|row| bowl(row))).collect();
    assert!(feasible_cost(&finish(problem.solver("auto", 8).known(table).unwrap())) < 2e-3);
    assert_eq!(distinct(&[rows.clone(), problem.log.lock().unwrap().clone()].concat()), 49);
    let warm = problem.solver("auto", 49).warm_start(solutions().collect());
    assert!(feasible_cost(&finish(warm)) < 2e-3);
}

/// A search of `variables`, and the solutions that it has evaluated.
fn logged(variables: Variables, budget: u64, loss: fn(&Named) -> f64) -> (Outcome, Vec<String>) {
    let log = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&log);
    let problem = Declared::<Named>::new(variables, [Objective::minimise("loss")]);
    let problem = problem.evaluated_with(move |x| {
        noted.lock().unwrap().push(format!("{x:?}"));
        loss(x).into()
    });
    let outcome = finish(solver(problem, "bayesian", budget));
    (outcome, log.lock().unwrap().clone())
}

#[test]
fn the_best_branch_is_found_and_no_trial_repeats() {
    let variables = Variables::new([
        Variable::choice("model", ["svm", "tree", "mean"]),
        Variable::log("c", 1e-3, 1e3).when("model", ["svm"]),
        Variable::log("gamma", 1e-4, 1.0).when("model", ["svm"]),
        Variable::integer("depth", 1, 6).when("model", ["tree"]),
    ]);
    let (outcome, log) = logged(variables.unwrap(), 50, |x| match (x.get("c"), x.get("depth")) {
        (Some(_), _) => square(log10(x.real("c")) - 2.0) + square(log10(x.real("gamma")) + 3.0),
        (_, Some(_)) => 0.4 + 0.1 * x.integer("depth") as f64,
        _ => 1.0,
    });
    assert!(feasible_cost(&outcome) < 0.05, "{:?}", outcome.front);
    assert_eq!(BTreeSet::from_iter(log).len(), 50);
}

#[test]
fn whole_numbers_on_a_log_scale_are_tried_once_each() {
    let variables = Variables::new([Variable::integer("width", 1, 20).log_scale()]).unwrap();
    let (_, log) = logged(variables, 99, |x| square(x.integer("width") as f64 - 3.0));
    assert_eq!((log.len(), BTreeSet::from_iter(log.iter()).len()), (20, 20));
}
