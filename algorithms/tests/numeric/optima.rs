//! Each algorithm reaches what it is made for.

use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Axis, StoppedBy};

use crate::functions::*;

#[test]
fn cma_es_learns_a_turned_ellipsoid_and_the_active_update_hastens_that() {
    let needed = |keys: &str| {
        let stop = Stop::default().evaluations(9_000).unwrap();
        let stop = stop.target(heurikit_framework::plugin::Either::First(1e-9));
        let outcome = finish(ellipsoid(10, true).solver(keys, 1).stop(stop));
        assert_eq!(outcome.stopped_by, StoppedBy::Target);
        outcome.evaluations
    };
    let (active, passive) = (needed("cma_es"), needed("cma_es, active = false"));
    assert!(active < 5_500 && active < passive, "{active} and {passive}");
}

#[test]
fn the_diagonal_form_learns_scales_sooner_than_the_full_one() {
    let least = |keys| ellipsoid(30, false).least(keys, 10_000, 1);
    assert!(least("cma_es, diagonal = true") < 1e-9 && least("cma_es") > 1.0);
}

#[test]
fn restarts_leave_local_minima() {
    let once = finish(rastrigin(4).solver("cma_es, restarts = 'never', step = 0.01", 30_000));
    assert!(once.stopped_by == StoppedBy::Finished && feasible_cost(&once) > 0.9);
    for algorithm in ["cma_es, restarts = 'ipop'", "cma_es", "de"] {
        assert!(rastrigin(3).least(algorithm, 30_000, 1) < 1e-8, "{algorithm}");
    }
}

#[test]
fn optima_on_the_bounds_are_reached() {
    let slope = Function::new(reals(4, 1.0, 3.0), |x| x[0] - x[1] + x[2] + square(x[3] - 2.0));
    for algorithm in ["cma_es", "de", "de, variant = 'classic'", "pso", "pso, neighbours = 99"] {
        assert!(slope.least(algorithm, 8_000, 1) + 1.0 < 1e-7, "{algorithm}");
    }
}

#[test]
fn every_kind_of_variable_is_searched() {
    for algorithm in ["cma_es", "de", "de, variant = 'classic'", "pso"] {
        assert!(mixed().least(algorithm, 8_000, 1) < 1e-6, "{algorithm}");
    }
}

#[test]
fn the_margin_frees_integers_from_a_step_that_is_too_small() {
    let axes = [vec![Axis::Integer { lower: 0, upper: 9 }; 3], reals(2, -1.0, 1.0)].concat();
    let bowl = Function::new(axes, |x| x.iter().map(|x| x * x).sum::<f64>());
    let least = |keys: &str| {
        let solver = bowl.solver(&format!("cma_es, restarts = 'never', step = 1e-4{keys}"), 5_000);
        let start = AnySolution::new(Row(vec![2.0, 1.0, 0.0, 0.0, 0.0]));
        feasible_cost(&finish(solver.warm_start(vec![start])))
    };
    assert!(least(", margin = 0.1") < 1e-6 && least(", margin = 1e-30") == 5.0);
}

#[test]
fn a_warm_start_is_searched_from() {
    // Nothing outside the well tells where it is.
    let well = Function::new(reals(6, -5.0, 5.0), |x| {
        x.iter().map(|x| square(x - 3.0)).sum::<f64>().min(1.0)
    });
    for algorithm in ["cma_es, step = 0.01", "pso"] {
        let start = AnySolution::new(Row(vec![3.2; 6]));
        let outcome = finish(well.solver(algorithm, 6_000).warm_start(vec![start]));
        assert!(feasible_cost(&outcome) < 0.01, "{algorithm}");
    }
}

/// Lagrange's rule gives shares in proportion to 1, 1/2, 1/3 and 1/4, and a cost of 12/25.
fn shares(is_named: bool) -> Function {
    Function::constrained(reals(4, 0.0, 1.0), 1, is_named, |x| {
        let cost = x.iter().zip(1..).map(|(x, weight)| f64::from(weight) * x * x).sum();
        vec![cost, x.iter().sum::<f64>() - 1.0]
    })
}

#[test]
fn an_equality_is_followed_whether_it_is_named_or_a_plain_violation() {
    for (algorithm, is_named) in
        [("auto", true), ("auto", false), ("cma_es", true), ("cma_es", false), ("de", false)]
    {
        for seed in 1..=10 {
            let least = shares(is_named).least(algorithm, 10_000, seed);
            assert!((least / 0.48 - 1.0).abs() < 1e-3, "{algorithm}, seed {seed}: {least}");
        }
    }
}

/// The unit circle and the line x = 0.6 meet at (0.6, 0.8).
#[test]
fn the_corner_of_constraints_in_different_units_is_found() {
    let corner = Function::constrained(reals(2, -2.0, 2.0), 0, true, |x| {
        vec![-x[0] - x[1], 1e6 * (x[0] * x[0] + x[1] * x[1] - 1.0), 1e-6 * (x[0] - 0.6)]
    });
    assert!(corner.least("cma_es", 3_000, 1) + 1.4 < 1e-6);
    assert!(corner.least("bayesian", 50, 1) + 1.4 < 2e-2);
}

#[test]
fn integers_at_their_ends_do_not_keep_the_reals_from_converging() {
    let axes = [vec![Axis::Integer { lower: 0, upper: 1 }; 8], reals(2, -1.0, 1.0)].concat();
    let bowl = Function::new(axes, |x| x.iter().map(|x| x * x).sum::<f64>());
    assert!(bowl.least("cma_es", 3_000, 1) < 1e-9);
}

#[test]
fn screening_solves_a_quadratic_in_a_few_times_the_evaluations_that_define_it() {
    let least = |keys| ellipsoid(5, true).least(keys, 150, 1);
    assert!(least("cma_es, screening = true") < 1e-6 && least("cma_es") > 1.0);
}

#[test]
fn the_probe_solves_a_rugged_sum_and_leaves_at_once_what_is_none() {
    assert!(rastrigin(8).least("coordinate_probe", 1_500, 1) < 1e-9);
    let outcome = finish(ellipsoid(8, true).solver("coordinate_probe", 1_000));
    assert_eq!((outcome.stopped_by, outcome.evaluations), (StoppedBy::Finished, 4));
}

#[test]
fn a_model_gets_near_the_optimum_of_mixed_variables_in_few_evaluations() {
    let total = |algorithm| (1..=3).map(|seed| mixed().least(algorithm, 70, seed)).sum::<f64>();
    let (modelled, sampled) = (total("bayesian"), total("cma_es"));
    assert!(modelled < sampled / 3.0, "{modelled} and {sampled}");
}
