//! The archive of cells, and MAP-Elites.

use std::collections::BTreeMap;

use heurikit::archive::{Cells, Descriptor};
use heurikit::evolution::{Genetic, MapElites};
use heurikit::islands::Islands;
use heurikit::prelude::*;

use super::{Noted, SPHERE, recipe};
use crate::sandbox::Sandbox;

#[test]
fn cells_hold_the_best_of_all_that_was_evaluated_in_each() {
    let model = |x: f64, y: f64| Evaluation::from(x + y * y).with_output("lean", x - y);
    let axes = || {
        [
            Descriptor::output("lean").lower(-0.5).upper(0.5).count(4).unwrap(),
            Descriptor::variable(1),
        ]
    };
    let solve = |problem: &Noted, index| match index {
        0 => problem.solve(MapElites::new(axes()).unwrap(), 3000),
        1 => problem.solve(Islands::new(MapElites::new(axes()).unwrap()).copies(2).unwrap(), 3000),
        _ => problem.solve(Genetic::default().archive(Cells::new(axes())), 3000),
    };
    for index in 0..3 {
        let (problem, mut best) = (Noted::new(1, model), BTreeMap::new());
        let outcome = solve(&problem, index).completed().unwrap();
        for &[x, y] in problem.asked.lock().unwrap().iter() {
            let cell = vec![(((x - y + 0.5) * 4.0) as usize).min(3), ((y * 10.0) as usize).min(9)];
            let least = best.entry(cell).or_insert(f64::MAX);
            *least = least.min(x + y * y);
        }
        let found = outcome.cells.iter().map(|it| (it.cell.clone(), it.member.score().costs()[0]));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(best));
        assert_eq!((outcome.front.len(), &*outcome.grid[0].name), (1, "lean"));
    }
}

#[test]
fn cells_reach_the_result_the_table_the_report_and_a_warm_start() {
    let sandbox = Sandbox::new();
    let elites = "{ type = 'map_elites', cells = [{ variable = 0, count = 4 }, { variable = 1, count = 3 }] }";
    let phases = format!(
        "{{ type = 'phases', phases = [{{ share = 0.2, algorithm = 'de' }}, {{ algorithm = {elites} }}] }}"
    );
    sandbox.write("run.toml", recipe(SPHERE, &phases, 2000));
    let result = sandbox.json(&["run", "run.toml", "--out", "first"]);
    assert_eq!(result["cells"].as_array().unwrap().len(), 12);
    assert_eq!(result["cells"][5]["cell"], serde_json::json!([1, 2]));
    let table = sandbox.read("first/cells.csv");
    assert!(
        table.lines().count() == 13 && table.lines().nth(6).unwrap().ends_with(",1,2"),
        "{table}"
    );
    assert!(sandbox.read("first/report.html").contains("12 of 12 cells are filled"));
    let again = sandbox.json(&[
        "run",
        "run.toml",
        "--set",
        "warm_start=first",
        "--set",
        "stop.evaluations=12",
    ]);
    assert_eq!(again["cells"], result["cells"]);
}

/// The first of some named variables, which is `x`, as a cost.
struct FirstVariable(Variables);

impl Problem for FirstVariable {
    type Solution = (Named, BitVector);

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("x")]
    }

    fn space(&self) -> (Variables, usize) {
        (self.0.clone(), 1)
    }

    fn evaluate(&self, (named, _): &Self::Solution) -> Evaluation {
        serde_json::to_value(named).unwrap()["x"].as_f64().unwrap().into()
    }
}

#[test]
fn cells_go_by_the_values_and_bounds_of_variables_with_steps_or_a_log_scale() {
    let hundredths = Vec::from_iter((0..100).map(|step| f64::from(step) / 100.0));
    for (variable, bounds, least) in [
        (Variable::real("x", 0.0, 1.0).step(0.05), (0.0, 1.0), vec![0.0, 0.2, 0.4, 0.6, 0.8]),
        (Variable::real("x", 0.0, 1.0).step(0.01), (0.0, 1.0), hundredths),
        (Variable::integer("x", 10, 50).step(5.0), (10.0, 50.0), vec![10.0, 20.0, 30.0, 40.0]),
        (Variable::integer("x", 1, 9).log_scale(), (1.0, 9.0), vec![1.0, 3.0, 5.0, 7.0]),
    ] {
        let problem = FirstVariable(Variables::new([variable]).unwrap());
        let axis = Descriptor::variable(0).count(least.len()).unwrap();
        let solver = Solver::new(problem, MapElites::new([axis]).unwrap()).unwrap();
        let outcome = solver.stop(Stop::default().evaluations(4000).unwrap()).run().unwrap();
        assert_eq!((outcome.grid[0].lower, outcome.grid[0].upper), bounds);
        let found = outcome.cells.iter().map(|it| it.member.score().costs()[0]);
        assert_eq!(Vec::from_iter(found), least);
    }
}
