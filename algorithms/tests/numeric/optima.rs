//! Each algorithm reaches what it is made for.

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
    let slope = Function::new(reals(4, 1.0, 3.0), |x| x[0] - x[1] + x[2] + (x[3] - 2.0).powi(2));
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
        x.iter().map(|x| (x - 3.0).powi(2)).sum::<f64>().min(1.0)
    });
    for algorithm in ["cma_es, step = 0.01", "pso"] {
        let start = AnySolution::new(Row(vec![3.2; 6]));
        let outcome = finish(well.solver(algorithm, 6_000).warm_start(vec![start]));
        assert!(feasible_cost(&outcome) < 0.01, "{algorithm}");
    }
}

/// Lagrange's rule gives shares in proportion to 1, 1/2, 1/3 and 1/4, and a cost of 12/25.
#[test]
fn an_equality_is_followed_through_a_plain_violation() {
    let shares = Function::new(reals(4, 0.0, 1.0), |x| {
        let cost: f64 = x.iter().zip(1..).map(|(x, weight)| f64::from(weight) * x * x).sum();
        let missed = (x.iter().sum::<f64>() - 1.0).abs();
        Evaluation::new([cost]).with_violation((missed - 1e-4).max(0.0))
    });
    for algorithm in ["cma_es", "de"] {
        for seed in 1..=10 {
            let least = shares.least(algorithm, 10_000, seed);
            assert!((least / 0.48 - 1.0).abs() < 1e-3, "{algorithm}, seed {seed}: {least}");
        }
    }
}
