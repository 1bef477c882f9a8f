//! Every bundled recipe passes the conformance suite.

use heurikit::{Recipe, conformance};

use crate::sandbox::{Sandbox, config};

/// The bundled recipes of one search or study whose names start with `prefix`.
pub fn bundled(prefix: &str) -> Vec<String> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap();
    let names = files.filter_map(|file| {
        Some(file.unwrap().file_name().to_str()?.strip_suffix(".toml")?.to_owned())
    });
    let mut names: Vec<_> =
        names.filter(|name| name.starts_with(prefix) && !name.starts_with("bench-")).collect();
    names.sort();
    names
}

#[test]
fn every_bundled_search_conforms() {
    for name in bundled("") {
        let recipe = Recipe::read(config(&name)).unwrap();
        if !recipe.is_study() {
            conformance::check(&recipe).unwrap_or_else(|error| panic!("{name}: {error}"));
        }
    }
}

#[test]
fn init_writes_all_that_a_recipe_needs() {
    for name in bundled("") {
        let sandbox = Sandbox::new();
        sandbox.ok(&["init", &name, "folder"]);
        sandbox.ok(&["check", &format!("folder/{name}.toml")]);
    }
}
