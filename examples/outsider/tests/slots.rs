use heurikit::conformance;
use heurikit::prelude::*;
use outsider as _;

/// Checks that annealing with these `keys` conforms, and gives the cost that it ends on.
fn annealed(problem: &str, keys: &str) -> Result<f64> {
    let algorithm = format!("{{ type = 'annealing', {keys} }}");
    let recipe = Recipe::parse(&format!(
        "problem = {problem}\nalgorithm = {algorithm}\nstop.evaluations = 20_000"
    ))?;
    conformance::check_with_budget(&recipe.with("algorithm.moves=500")?, 3_000)?;
    Ok(recipe.solver()?.run()?.completed()?.front[0].score().costs()[0])
}

#[test]
fn an_operator_that_learns_its_step_beats_a_fixed_one() -> Result<()> {
    let cost = |operator: &str| {
        let keys = format!(
            "acceptance = 'improving', neighbourhood = {{ type = 'mutation', operator = '{operator}' }}"
        );
        annealed("{ type = 'continuous', function = 'sphere', variables = 10 }", &keys)
    };
    assert!(cost("one_fifth")? < 1e-12 && cost("standard")? > 1e-8);
    Ok(())
}

#[test]
fn a_new_rule_of_acceptance_beats_taking_only_gains() -> Result<()> {
    let cost = |rule: &str| {
        annealed(
            "{ type = 'tsp', generate = { cities = 40, objectives = 1 } }",
            &format!("neighbourhood = 'mutation', acceptance = '{rule}'"),
        )
    };
    assert!(cost("deluge")? < cost("improving")?);
    Ok(())
}
