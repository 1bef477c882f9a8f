use crate_name as _;

/// Operators keep solutions valid, deltas are exact, and runs repeat and resume.
#[test]
fn the_recipe_conforms() -> heurikit::Result<()> {
    heurikit::conformance::check(&heurikit::Recipe::read("recipe.toml")?)
}
