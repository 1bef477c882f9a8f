use heurikit::prelude::*;
use outsider as _;

#[test]
fn thirty_jobs_are_planned_within_both_limits() -> Result<()> {
    let recipe = Recipe::read("recipes/shop.toml")?;
    heurikit::conformance::check_with_budget(&recipe, 600)?;
    let outcome = recipe.solver()?.run()?.completed()?;
    assert!(outcome.is_feasible() && outcome.front.len() > 10);

    // Energy is convex in speed, so none beats all four machines working evenly for the whole shift.
    // By seed, the search ends 3% to 15% above that.
    let work: f64 = 158.0;
    let least = work * (work / (4.0 * 40.0)).powi(2);
    let energy = outcome.front.last().unwrap().score().costs()[1];
    assert!((least..1.2 * least).contains(&energy), "{energy} {least}");
    for member in &outcome.front {
        let plan = outcome.problem.encode(member.solution());
        let speeds = plan["speed"].as_array().unwrap().iter().filter_map(|speed| speed.as_f64());
        assert!(speeds.map(|speed| speed.powi(3)).sum::<f64>() <= 9.0 + 1e-12);
    }
    Ok(())
}
