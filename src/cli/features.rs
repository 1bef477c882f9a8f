//! The applications that this build leaves out, for want of their cargo features.

use heurikit_framework::Error;

/// Each is the name of a feature and of the problem that it links.
const APPLICATIONS: [(&str, bool); 7] = [
    ("continuous", cfg!(feature = "continuous")),
    ("external", cfg!(feature = "external")),
    ("knapsack", cfg!(feature = "knapsack")),
    ("multicast", cfg!(feature = "multicast")),
    ("state-encoding", cfg!(feature = "state-encoding")),
    ("timetabling", cfg!(feature = "timetabling")),
    ("tsp", cfg!(feature = "tsp")),
];

fn left_out() -> impl Iterator<Item = &'static str> {
    APPLICATIONS.into_iter().filter(|(_, is_built)| !is_built).map(|(name, _)| name)
}

/// Whether a bundled recipe can run. It names its problem, or includes a recipe named after it.
pub(super) fn can_run(recipe: &str) -> bool {
    !left_out().any(|name| recipe.contains(&format!("\"{name}")))
}

/// Adds advice to the error for a problem that is unknown only because it is left out.
pub(super) fn hint(error: Error) -> Error {
    match error.unknown_plugin() {
        Some((kind, name)) if kind == "problem" && left_out().any(|it| it == name) => {
            error.help(format!("add \"{name}\" to the features of heurikit in Cargo.toml"))
        }
        _ => error,
    }
}
