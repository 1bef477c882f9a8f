use heurikit::algorithms::Auto;
use heurikit::prelude::*;

struct Booth;

impl Problem for Booth {
    type Solution = RealVector;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("error")]
    }

    fn space(&self) -> Bounds<f64> {
        Bounds::real([(-10.0, 10.0); 2]).unwrap()
    }

    fn evaluate(&self, x: &RealVector) -> Evaluation {
        ((x[0] + 2.0 * x[1] - 7.0).powi(2) + (2.0 * x[0] + x[1] - 5.0).powi(2)).into()
    }
}

#[test]
fn a_plain_function_is_minimised() -> Result<()> {
    let solver = Solver::new(Booth, Auto::default())?;
    let outcome = solver.stop(Stop::default().evaluations(10_000)?).run()?.completed()?;
    let (x, objectives) = &outcome.solutions::<RealVector>()?[0];
    assert!(objectives[0] < 1e-9 && (x[0] - 1.0).hypot(x[1] - 3.0) < 1e-4);
    Ok(())
}
