use heurikit::algorithms::Auto;
use heurikit::parts::{InParts, PerGroup};
use heurikit::prelude::*;

#[test]
fn two_vans_each_serve_one_side_of_the_depot() -> Result<()> {
    // Four stops along a road, with the depot at 0. A van takes two.
    let stops = [-3.0, 2.0, -1.0, 5.0_f64];
    let route = PerGroup::new(move |route: &[usize], _van| {
        let (mut here, mut length) = (0.0, 0.0);
        for &stop in route {
            (here, length) = (stops[stop], length + (stops[stop] - here).abs());
        }
        (length + here.abs(), route.len().saturating_sub(2) as f64)
    });
    let problem = InParts::<Groups>::new(GroupSpace::counted(4, 3)?.ordered(), route)?;
    let solver = Solver::new(problem, Auto::default())?;
    let outcome = solver.stop(Stop::default().evaluations(10_000)?).run()?.completed()?;
    assert_eq!(outcome.solutions::<Groups>()?[0].1, [16.0]);
    Ok(())
}
