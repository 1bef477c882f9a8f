use std::f64::consts::PI;

use heurikit::evolution::Genetic;
use heurikit::prelude::*;

/// The cheapest can that holds a litre and fits on a shelf.
struct Can(Variables);

impl Problem for Can {
    type Solution = Named;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn constraints(&self) -> Vec<Constraint> {
        vec![Constraint::at_most_zero("too_small"), Constraint::at_most_zero("too_tall")]
    }

    fn space(&self) -> Variables {
        self.0.clone()
    }

    fn evaluate(&self, x: &Named) -> Evaluation {
        let (radius, height) = (x.real("radius"), x.real("height"));
        let area = 2.0 * PI * radius * (radius + height);
        let price = if x.choice("metal") == "steel" { 1.0 } else { 1.4 };
        Evaluation::new([price * area])
            .with_constraints([1e6 - PI * radius * radius * height, (height - 90.0) / 1e3])
            .with_output("area", area)
    }
}

#[test]
fn the_can_is_as_tall_as_the_shelf_allows() -> Result<()> {
    let can = Can(Variables::new([
        Variable::log("radius", 1.0, 1000.0),
        Variable::real("height", 10.0, 300.0),
        Variable::choice("metal", ["aluminium", "steel"]),
    ])?);
    let solver = Solver::new(can, Genetic::default())?.stop(Stop::default().evaluations(20_000)?);
    let outcome = solver.run()?.completed()?;
    let (x, objectives) = &outcome.solutions::<Named>()?[0];

    let radius = f64::sqrt(1e6 / (PI * 90.0));
    let least = 2.0 * PI * radius * (radius + 90.0);
    assert!(outcome.is_feasible() && x.choice("metal") == "steel");
    assert!((least..1.01 * least).contains(&objectives[0]), "{objectives:?} {least}");
    assert_eq!(outcome.front[0].score().outputs().unwrap()["area"], objectives[0]);
    Ok(())
}
