//! `ccmo`, on a front that lies behind an infeasible region.

use heurikit_framework::conformance;
use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;
use heurikit_operators::{Bounds, RealVector};

use crate::functions::{finish, solver};

/// The front is the line on which the costs sum to 1. Sums from 1.2 to 21 are infeasible.
struct Moat;

impl Problem for Moat {
    type Solution = RealVector;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("first"), Objective::minimise("second")]
    }

    fn constraints(&self) -> Vec<Constraint> {
        vec![Constraint::at_most_zero("moat")]
    }

    fn space(&self) -> Bounds<f64> {
        Bounds::unit(12)
    }

    fn evaluate(&self, x: &RealVector) -> Evaluation {
        let height = 30.0 * x[1..].iter().map(|x| square(x - 0.3)).sum::<f64>();
        Evaluation::new([x[0] + height, 1.0 - x[0] + height])
            .with_constraints([(height - 0.1) * (10.0 - height)])
    }
}

#[test]
fn the_helper_leads_across_an_infeasible_region() {
    let nearest = |algorithm| {
        let front = finish(solver(Moat, algorithm, 8000)).front;
        front.iter().map(|it| it.score().costs().iter().sum()).fold(f64::MAX, f64::min)
    };
    assert!(nearest("nsga2") > 20.0);
    assert!(nearest("ccmo, population = 40") < 1.05 && nearest("auto") < 1.05);
}

#[test]
fn runs_repeat_and_resume() {
    for algorithm in ["ccmo, population = 2", "ccmo, population = 9, replacement = 'niching'"] {
        conformance::check_solver(|| Ok(solver(Moat, algorithm, 1)), 200).unwrap();
    }
}
