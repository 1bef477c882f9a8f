//! The recipes of `docs/methods.md`. The mechanisms under them have a module each.

mod cells;
mod evolutions;
mod members;
mod schedules;
mod steady_state;

use std::sync::Mutex;

use heurikit::prelude::*;
use heurikit::{Outcome, conformance};

use crate::docs::blocks;
use crate::golden::PROBLEMS;
use crate::sandbox::{Sandbox, data};

const PAGE: &str = include_str!("../../../docs/methods.md");
const SPHERE: &str = "{ type = 'continuous', function = 'sphere', variables = 8 }";

fn recipe(problem: &str, algorithm: &str, evaluations: u64) -> String {
    format!("problem = {problem}\nalgorithm = {algorithm}\nstop.evaluations = {evaluations}\n")
}

fn run(problem: &str, algorithm: &str, evaluations: u64) -> Outcome {
    let recipe = Recipe::parse(&recipe(problem, algorithm, evaluations)).unwrap();
    recipe.solver().unwrap().run().unwrap().completed().unwrap()
}

/// The recipe under the heading `method`.
fn from_the_page(method: &str) -> Recipe {
    let (_, section) = PAGE.split_once(&format!("\n## {method}\n")).unwrap();
    Recipe::parse(blocks(section, "toml").next().unwrap()).unwrap()
}

/// A function of two numbers from 0 to 1, which notes all that it is asked.
#[derive(Clone)]
struct Noted {
    function: fn(f64, f64) -> Evaluation,
    objectives: usize,
    asked: Arc<Mutex<Vec<[f64; 2]>>>,
}

impl Noted {
    fn new(objectives: usize, function: fn(f64, f64) -> Evaluation) -> Self {
        Self { function, objectives, asked: Arc::default() }
    }

    fn bowl() -> Self {
        Self::new(1, |x, y| ((x - 0.5).abs() + (y - 0.5).abs()).into())
    }

    fn solve(&self, algorithm: impl Spec<kind::Algorithm>, evaluations: u64) -> Outcome {
        let solver = Solver::new(self.clone(), algorithm).unwrap().threads(1);
        solver.stop(Stop::default().evaluations(evaluations).unwrap()).run().unwrap()
    }

    /// What `algorithm` asks for, in its order.
    fn asked_by(&self, algorithm: &str, evaluations: u64) -> Vec<[f64; 2]> {
        self.solve(Slot::parse(algorithm).unwrap(), evaluations).completed().unwrap();
        std::mem::take(&mut self.asked.lock().unwrap())
    }
}

impl Problem for Noted {
    type Solution = RealVector;

    fn objectives(&self) -> Vec<Objective> {
        (0..self.objectives).map(|index| Objective::minimise(format!("cost_{index}"))).collect()
    }

    fn space(&self) -> Bounds<f64> {
        Bounds::unit(2)
    }

    fn evaluate(&self, point: &RealVector) -> Evaluation {
        self.asked.lock().unwrap().push([point[0], point[1]]);
        (self.function)(point[0], point[1])
    }
}

#[test]
fn the_page_has_thirteen_short_recipes_that_run() {
    assert_eq!(blocks(PAGE, "toml").count(), 13);
    for block in blocks(PAGE, "toml") {
        assert!(block.lines().count() <= 10, "{block}");
        let recipe = Recipe::parse(block).unwrap();
        conformance::check_with_budget(&recipe, 3001).unwrap_or_else(|it| panic!("{block}{it}"));
    }
}

#[test]
fn each_method_conforms_on_every_problem_that_it_fits() {
    for block in blocks(PAGE, "toml") {
        let mut fitting = 0;
        for (label, problem) in PROBLEMS {
            let mut recipe =
                Recipe::parse(block).unwrap().with(&format!("problem={problem}")).unwrap();
            // Smaller populations go through several generations in a short run.
            for setting in ["population=8", "starts=8", "offspring=8", "every=1"] {
                recipe = recipe.with(&format!("algorithm.{setting}")).unwrap_or(recipe);
            }
            if recipe.solver().is_ok() {
                conformance::check_with_budget(&recipe, 401)
                    .unwrap_or_else(|error| panic!("{block}on {label}: {error}"));
                fitting += 1;
            }
        }
        assert!(fitting > 0, "{block}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn alns_and_vns_come_within_a_percent_on_kroa100() {
    let problem =
        format!("problem={{ type = 'tsp', instances = ['{}'] }}", data("tsp/tsplib/kroA100.tsp"));
    for method in ["ALNS", "VNS"] {
        let outcome =
            from_the_page(method).with(&problem).unwrap().solver().unwrap().run().unwrap();
        assert!(outcome.front[0].score().costs()[0] <= 1.01 * 21_282.0, "{method}");
    }
}

#[test]
fn faults_in_methods_are_named() {
    let sandbox = Sandbox::new();
    let eta = |schedule| {
        format!("{{ type = 'genetic', mutation = {{ type = 'polynomial', eta = {schedule} }} }}")
    };
    let cells = |axis| format!("{{ type = 'map_elites', cells = [{axis}] }}");
    for (algorithm, expected) in [
        (eta("{ start = 5 }"), ["mutation.eta.end", "missing"]),
        (eta("{ start = 5, end = -1 }"), ["mutation.eta.end", "out of range"]),
        (eta("{ start = 5, stop = 9 }"), ["mutation.eta.stop", "unknown key"]),
        (eta("{ start = 0, end = 9, log = true }"), ["mutation.eta.log", "above 0"]),
        (cells("{ variable = 8 }"), ["cells.0.variable", "8 numbers"]),
        (cells("{ output = 'a', lower = 1 }"), ["cells.0.upper", "missing"]),
        (cells("{ output = 'a', lower = 1, upper = 1 }"), ["cells.0.upper", "above `lower`"]),
        (cells("{ output = 'a', variable = 0 }"), ["cells.0", "one of"]),
        (
            "{ type = 'r_nsga2', points = [[1, 2]] }".into(),
            ["points.0", "2 values for 1 objective"],
        ),
        (
            "{ type = 'islands', of = ['de', 'de'], copies = 501 }".into(),
            ["copies", "1002 islands"],
        ),
        ("{ type = 'islands', of = ['de', 'eda'] }".into(), ["of.1", "bits and labels"]),
    ] {
        sandbox.write("faulty.toml", recipe(SPHERE, &algorithm, 100));
        sandbox.refuses(&["check", "faulty.toml"], &[expected[0], expected[1], "faulty.toml"]);
    }
    let endless = format!(
        "problem = {SPHERE}\nalgorithm = {}\nstop.stagnation = 5",
        eta("{ start = 5, end = 9 }")
    );
    let outcome = Recipe::parse(&endless).unwrap().solver().unwrap().run().unwrap();
    assert!(outcome.error.unwrap().message().contains("needs a budget"));
}
