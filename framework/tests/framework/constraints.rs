//! Named constraints and outputs.

use std::time::Duration;

use heurikit_framework::Outcome;
use heurikit_framework::elementary::powi;
use heurikit_framework::evolution::Genetic;
use heurikit_framework::folder::RunResult;
use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

/// A point of the unit square.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point(pub [f64; 2]);

impl Representation for Point {
    const NAME: &'static str = "point";
    type Space = ();

    fn random(_: &(), rng: &mut Rng) -> Self {
        Self([rng.unit(), rng.unit()])
    }

    fn check(&self, _: &()) -> Result<(), String> {
        Ok(())
    }

    fn mutate(&mut self, _: &(), rng: &mut Rng) {
        self.0 = self.0.map(|x| (x + 0.05 * rng.normal()).clamp(0.0, 1.0));
    }
}

/// The least x + y with x at least 0.6, in some `unit`, and y at least `floor`.
struct Corner {
    unit: f64,
    floor: f64,
    reported: usize,
}

const CORNER: Corner = Corner { unit: 1.0, floor: 0.99, reported: 2 };

impl Problem for Corner {
    type Solution = Point;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("sum")]
    }

    fn constraints(&self) -> Vec<Constraint> {
        vec![Constraint::at_most_zero("right"), Constraint::at_most_zero("high")]
    }

    fn space(&self) {}

    fn evaluate(&self, &Point([x, y]): &Point) -> Evaluation {
        let values = [(0.6 - x) * self.unit, self.floor - y].into_iter().take(self.reported);
        Evaluation::new([x + y]).with_constraints(values).with_output("area", x * y)
    }
}

fn solver(problem: Corner, iterations: u64) -> Solver<'static> {
    let solver = Solver::new(problem, Genetic::default().population(20).unwrap()).unwrap();
    solver.stop(Stop::default().iterations(iterations).unwrap())
}

fn point(outcome: &Outcome) -> [f64; 2] {
    outcome.solutions::<Point>().unwrap()[0].0.0
}

#[test]
fn units_do_not_change_the_search() {
    // Powers of two change no rounding, so the runs agree to the last bit.
    let [plain, large, small] = [1.0, powi(2.0, 40), powi(2.0, -40)]
        .map(|unit| solver(Corner { unit, ..CORNER }, 60).run().unwrap());
    let [x, y] = point(&plain);
    assert!(plain.is_feasible() && x + y < 1.6, "{x} {y}");
    assert_eq!([point(&large), point(&small)], [[x, y]; 2]);
    let score = plain.front[0].score();
    assert_eq!(score.constraints(), [0.6 - x, 0.99 - y]);
    assert_eq!(score.outputs().unwrap()["area"], x * y);
}

#[test]
fn an_infeasible_result_names_what_fails_and_resumes_under_the_same_scales() {
    let (impossible, folder) = (|| Corner { floor: 1.5, ..CORNER }, tempfile::tempdir().unwrap());
    let (whole, path) = (solver(impossible(), 40).run().unwrap(), folder.path().join("saved"));
    assert_eq!(RunResult::new(&whole).violated, ["high"]);
    assert_eq!(whole.violated()[0].1, 0.5);

    solver(impossible(), 1).checkpoint(&path, Duration::ZERO).run().unwrap();
    let resumed = solver(impossible(), 40).resume(&path).unwrap().run().unwrap();
    assert_eq!(
        (point(&resumed), resumed.front[0].score()),
        (point(&whole), whole.front[0].score())
    );
    assert_eq!(resumed.problem.constraints(), whole.problem.constraints());
}

#[test]
fn a_constraint_holds_within_its_tolerance_and_fails_by_however_little() {
    let equal = Constraint::zero_within("mix", 0.25);
    assert_eq!([-1.0, -0.25, 0.25, 0.5].map(|value| equal.excess(value)), [0.75, 0.0, 0.0, 0.25]);
    assert!(Constraint::at_most_zero("a").with_scale(1e300).violation(1e-300) > 0.0);
}

#[test]
fn a_wrong_number_of_values_or_nan_ends_the_run() {
    for (problem, expected) in [
        (Corner { reported: 1, ..CORNER }, "reported 1 constraint, and declares 2"),
        (Corner { floor: f64::NAN, ..CORNER }, "NaN for the constraint `high`"),
    ] {
        let error = solver(problem, 1).run().unwrap().error.unwrap();
        assert!(error.message().contains(expected), "{error}");
    }
}
