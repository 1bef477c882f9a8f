use heurikit::conformance;
use heurikit::prelude::*;
use outsider as _;

/// Checks that a search with `mutation` as its only variation conforms and improves on its start.
fn improves(problem: &str, mutation: &str) -> Result<()> {
    let recipe = Recipe::parse(&format!(
        "problem = {problem}
         algorithm = {{ type = 'genetic', population = 10, mutation = '{mutation}' }}
         stop.evaluations = 1_000"
    ))?;
    let recipe = recipe.with("algorithm.crossover.probability=0")?;
    conformance::check_with_budget(&recipe, 500)?;
    let best = |recipe: &Recipe| -> Result<Score> {
        Ok(recipe.solver()?.run()?.completed()?.front[0].score().clone())
    };
    assert!(best(&recipe)?.dominates(&best(&recipe.with("stop={iterations=0}")?)?));
    Ok(())
}

#[test]
fn a_new_operator_improves_timetables() -> Result<()> {
    improves("{ type = 'timetabling', generate = { events = 60 } }", "swap_slots")
}

#[test]
fn a_new_operator_improves_encodings() -> Result<()> {
    improves("{ type = 'state-encoding', generate = { states = 24 } }", "adjacent_codes")
}
