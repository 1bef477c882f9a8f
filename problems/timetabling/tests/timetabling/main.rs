//! The timetabling plugin, through the framework's public interface.

mod blocks;
mod distance;
mod formats;
mod reference;
mod rules;
mod school;
mod scoring;
mod search;
mod tiny;

use heurikit_framework::{BoundProblem, Recipe, Result};
use heurikit_text::Text;
use heurikit_timetabling as _;
use serde_json::{Map, Value};

fn bundled(name: &str) -> Recipe {
    Recipe::read(format!("{}/../../configs/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A recipe whose problem has a file for each key, and the folder that holds them.
fn with_files(
    recipe: &Recipe,
    files: &[(&str, &[u8])],
    settings: &str,
) -> (Recipe, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let mut table = String::from("type = 'timetabling'");
    for (key, content) in files {
        let path = folder.path().join(key);
        std::fs::write(&path, content).unwrap();
        table += &format!(", {key} = '{}'", path.display());
    }
    (recipe.with(&format!("problem={{{table}, {settings}}}")).unwrap(), folder)
}

fn load(files: &[(&str, &[u8])], settings: &str) -> Result<BoundProblem> {
    with_files(&bundled("timetabling-best"), files, settings).0.problem()
}

fn details(problem: &BoundProblem, solution: &str) -> Result<Map<String, Value>> {
    Ok(problem.details(&problem.read_solution(&Text::new("solution", solution))?))
}

/// The message of an input error.
fn fault<T>(result: Result<T>) -> String {
    let error = result.err().expect("the input is faulty");
    assert!(error.is_input(), "{error}");
    error.to_string()
}
