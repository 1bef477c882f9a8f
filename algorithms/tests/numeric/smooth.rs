//! `sqp`, searches near a start, and the plan that `auto` makes of them.

use heurikit_framework::elementary::{exp, ln, sin, square};
use heurikit_framework::prelude::*;
use heurikit_framework::random::mix;
use heurikit_framework::{AnySolution, Axis, Outcome, StoppedBy, conformance};

use crate::functions::*;

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * square(x[1] - x[0] * x[0]) + square(1.0 - x[0])).sum()
}

fn bowl(x: &[f64]) -> f64 {
    x.windows(2).map(|x| square(x[0] - 1.0) + square(x[0] - x[1])).sum()
}

fn from(start: &[f64], solver: Solver<'_>) -> Outcome {
    finish(solver.warm_start(vec![AnySolution::new(Row(start.to_vec()))]))
}

#[test]
fn it_follows_a_valley_and_a_turned_ellipsoid_to_the_bottom() {
    let valley = Function::new(reals(10, -5.0, 5.0), rosenbrock);
    assert!(valley.least("sqp", 2000, 1) < 1e-9 && valley.least("auto", 2000, 1) < 1e-9);
    assert!(ellipsoid(30, true).least("sqp, restarts = 0", 3000, 1) < 1e-9);
    let slope = Function::new(reals(4, 1.0, 3.0), |x| x[0] - x[1] + x[2] + square(x[3] - 2.0));
    assert!(slope.least("sqp", 60, 1) + 1.0 < 1e-12);
}

#[test]
fn it_finds_the_published_optimum_of_hock_and_schittkowski_71() {
    let problem = Function::constrained(reals(4, 1.0, 5.0), 1, true, |x| {
        let (product, squares) = (x.iter().product::<f64>(), x.iter().map(|x| x * x).sum::<f64>());
        vec![x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], 25.0 - product, squares - 40.0]
    });
    for (algorithm, seed) in [("sqp", 1), ("sqp", 2), ("auto", 3)] {
        assert!((problem.least(algorithm, 300, seed) - 17.014_017).abs() < 1e-4, "{algorithm}");
    }
}

#[test]
fn constraints_on_many_variables_need_no_full_matrix() {
    // By Lagrange's rule each variable is 1 over its weight, times what makes their sum 1.
    let problem = Function::constrained(reals(80, -1.0, 1.0), 0, true, |x| {
        let cost = x.iter().zip(1..).map(|(x, weight)| f64::from(weight) * x * x).sum();
        vec![cost, 1.0 - x.iter().sum::<f64>()]
    });
    let optimum = (1..=80).map(|weight| f64::from(weight).recip()).sum::<f64>().recip();
    assert!((problem.least("sqp, restarts = 0", 6000, 1) - optimum).abs() < 1e-6);
}

#[test]
fn a_cost_that_fails_on_a_bound_is_searched_beside_it() {
    let entropy = || {
        Function::new(reals(4, 0.0, 1.0), |x| match x.contains(&0.0) {
            true => Evaluation::skipped(),
            false => x.iter().map(|&x| x * (ln(x) + 8.0)).sum::<f64>().into(),
        })
    };
    assert!(entropy().least("sqp", 500, 1) + 4.0 * exp(-9.0) < 1e-8);
    assert!(finish(entropy().solver("bayesian, memory = 15, candidates = 30", 80)).failures < 8);
}

fn noise(x: &[f64]) -> f64 {
    Rng::new(x.iter().fold(0, |hash, x| mix(hash ^ x.to_bits()))).unit()
}

#[test]
fn where_there_are_no_slopes_it_soon_gives_up_and_auto_goes_on() {
    let costs: [fn(&[f64]) -> Evaluation; 4] = [
        |x| bowl(x).floor().into(),
        |x| (bowl(x) * (1.0 + 0.1 * noise(x))).into(),
        |x| if x[0] < 0.9 { 1e12 } else { bowl(x) }.into(),
        |x| if x[0] < 0.9 { Evaluation::skipped() } else { bowl(x).into() },
    ];
    for (index, cost) in costs.into_iter().enumerate() {
        let problem = Function::new(reals(5, -5.0, 5.0), cost);
        assert!(problem.least("auto", 5000, 1) < 1e-6, "{index}");
        if index < 2 {
            let outcome = finish(problem.solver("sqp", 5000));
            assert_eq!((outcome.stopped_by, outcome.evaluations), (StoppedBy::Finished, 14));
        }
    }
    let rounded = Function::new(reals(5, -5.0, 5.0), |x| f64::from((1.0 + bowl(x)) as f32));
    assert!(rounded.least("sqp, restarts = 0", 300, 1) < 1.0001);
}

#[test]
fn as_a_local_search_it_takes_children_to_the_bottom() {
    let algorithm = "genetic, population = 4, local_search = 'sqp'";
    assert!(ellipsoid(5, true).least(algorithm, 1500, 1) < 1e-8);
    let whole = Function::new(vec![Axis::Integer { lower: 0, upper: 9 }], |x| x[0]);
    let refusal = Solver::new(whole, heurikit_algorithms::Sqp::default()).err().unwrap();
    assert!(refusal.to_string().contains("real variables"));
}

#[test]
fn a_start_is_searched_at_its_own_scale_however_wide_the_bounds() {
    let curve = |p: &[f64], time: f64| p[0] * exp(-p[1] * time) * sin(p[2] * time + p[3]) + p[4];
    for width in [1e3, 1e12, f64::INFINITY] {
        let fit = Function::new(reals(5, -width, width), move |p| {
            let times = (0..40).map(|step| f64::from(step) / 4.0);
            let miss = |time| square(curve(p, time) - curve(&[2e-6, 0.3, 2.0, 0.7, 5e-7], time));
            (1e12 * times.map(miss).sum::<f64>()).min(1e100)
        });
        let outcome = from(&[2.3e-6, 0.25, 2.1, 0.6, 4e-7], fit.solver("auto", 300));
        assert!(feasible_cost(&outcome) < 1e-10, "{width}");
    }
}

#[test]
fn a_search_that_is_stuck_near_its_start_takes_in_the_whole_bounds() {
    let wells = Function::new(reals(2, -1e3, 1e3), |x| {
        (1.0 + square(x[0] - 1.0) + square(x[1] - 1.0))
            .min(1e-4 * (square(x[0] - 700.0) + square(x[1])))
    });
    assert!(feasible_cost(&from(&[1.2, 0.9], wells.solver("auto", 4000))) < 1e-8);
}

#[test]
fn every_algorithm_reaches_an_optimum_far_out_on_unbounded_variables() {
    let axes = [reals(1, f64::NEG_INFINITY, f64::INFINITY), reals(1, 3.0, f64::INFINITY)].concat();
    let far = Function::new(axes.clone(), |x| square(x[0] + 5e4) + square(x[1] - 40.0));
    let bayesian = "bayesian, memory = 12, candidates = 20";
    for algorithm in ["auto", "sqp", "cma_es", "de", "pso", "coordinate_probe", bayesian] {
        let solver = |budget| far.solver(algorithm, budget);
        let (budget, near) = if algorithm == bayesian { (600, 1e5) } else { (8000, 1.0) };
        assert!(feasible_cost(&from(&[1.0, 4.0], solver(budget))) < near, "{algorithm}");
        let start = || vec![AnySolution::new(Row(vec![1.0, 4.0]))];
        conformance::check_solver(|| Ok(solver(1).warm_start(start())), 150).unwrap();
    }
    let endless = Function::new(axes, |x| x[0]);
    assert!(feasible_cost(&from(&[1.0, 4.0], endless.solver("auto", 20_000))) < -1e100);
}

#[test]
fn a_portfolio_favours_the_algorithm_that_gains() {
    let least = |favour| {
        let algorithm = format!("portfolio, of = ['sqp', 'pso'], favour = {favour}");
        Function::new(reals(10, -5.0, 5.0), rosenbrock).least(&algorithm, 1300, 1)
    };
    assert!(least(10) < 1e-3 * least(1));
}

#[test]
fn wide_whole_numbers_are_searched_beyond_the_window_of_their_start() {
    let whole = |upper| vec![Axis::Integer { lower: 0, upper }];
    let wells = Function::new(whole(10_000), |x| {
        (square(x[0] - 5.0) + 1.0).min((x[0] - 7000.0).abs() / 10.0)
    });
    assert!(feasible_cost(&from(&[5.0], wells.solver("auto", 1000))) < 1.0);
}

#[test]
fn equalities_in_large_units_are_met_on_a_curved_surface() {
    // Each variable fixes the next, and 0.6 of the first one's range leads to ln(1.4096) of the last.
    let chain = Function::constrained(reals(5, 0.0, 1e7), 4, true, |x| {
        let u = Vec::from_iter(x.iter().map(|x| x / 1e7));
        let next = [u[0] * u[0], 1.0 - u[1], u[2] * u[2], ln(1.0 + u[3])];
        let cost = square(u[0] - 0.6) + square(u[4] - ln(1.4096));
        [cost].into_iter().chain((0..4).map(|at| x[at + 1] - 1e7 * next[at])).collect()
    });
    for seed in 1..=5 {
        assert!(chain.least("sqp, restarts = 0", 400, seed) < 1e-9, "{seed}");
    }
}

#[test]
fn the_first_descent_is_from_the_start_even_if_that_breaks_a_constraint() {
    // Almost any random solution is feasible, and leads to the wide well at 0.
    let wells = Function::constrained(reals(2, -10.0, 10.0), 0, true, |x| {
        let cost = (1.0 + square(x[0])).min(1e3 * square(x[0] - 9.0)) + square(x[1]);
        vec![cost, x[0] - 9.05, x[1] - 20.0]
    });
    assert!(feasible_cost(&from(&[9.1, 0.3], wells.solver("sqp, restarts = 0", 200))) < 1e-9);
}

#[test]
fn a_window_holds_a_plan_that_auto_has_chosen() {
    let wide = Function::new(reals(3, -1e6, 1e6), bowl);
    let inner = "{ type = 'phases', phases = [{ algorithm = 'de', stop.iterations = 0 }, { algorithm = 'auto' }] }";
    from(&[1.5; 3], wide.solver(&format!("near_start, algorithm = {inner}"), 5000));
    assert!(wide.log.lock().unwrap()[..600].iter().flatten().all(|x| (0.0..=3.0).contains(x)));
}

#[test]
fn a_plan_that_begins_again_still_reaches_its_last_phase() {
    // Nothing gains, so the window opens. The particles fly, and then the samples stay by the start.
    let level = Function::new(reals(2, -1e3, 1e3), |x| f64::from(x != [1.0, 1.0]));
    let last = "{ type = 'cma_es', step = 1e-9, restarts = 'never' }";
    let plan = format!("[{{ algorithm = 'pso', share = 0.9 }}, {{ algorithm = {last} }}]");
    let algorithm = format!("near_start, algorithm = {{ type = 'phases', phases = {plan} }}");
    from(&[1.0; 2], level.solver(&algorithm, 2000));
    assert!(level.log.lock().unwrap().last().unwrap().iter().all(|x| (x - 1.0).abs() < 1e-3));
}
