//! The manual agrees with the code.

use std::fs;
use std::path::{Path, PathBuf};

use heurikit::text::Text;
use heurikit::{Recipe, Result};
use heurikit_framework::recipe::Document;
use heurikit_lab::{bench, tune};

use crate::sandbox::Sandbox;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn files(folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(Path::new(ROOT).join(folder)).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.to_string_lossy().ends_with(ending)).collect()
}

pub fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let paths = files("docs", ".md").into_iter().chain([Path::new(ROOT).join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

pub fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn rust_in_the_manual_is_code_that_is_built_and_tested() {
    let folders = [
        "examples/outsider/src",
        "examples/outsider/tests",
        "templates/crate/src",
        "templates/crate/tests",
        "src",
    ];
    let sources = folders
        .iter()
        .flat_map(|folder| files(folder, ".rs"))
        .map(|path| fs::read_to_string(path).unwrap());
    let squeezed = |code: &str| code.replace("//!", "").split_whitespace().collect::<String>();
    let code = squeezed(&sources.collect::<String>());
    for (path, page) in pages() {
        blocks(&page, "rust")
            .for_each(|block| assert!(code.contains(&squeezed(block)), "{path:?}:\n{block}"));
    }
}

/// Checks the keys of a recipe, or of some of its tables, against those that the plugins declare.
fn check_keys(toml: &str) -> Result<()> {
    let mut document = Document::parse(Text::new("recipe", toml))?;
    for field in [bench::fields(), tune::fields()].concat() {
        document.take(field.name()).map_or(Ok(()), |table| table.check_as(&field))?;
    }
    if !document.contains("problem") {
        document.set("problem=tsp")?;
    } else if document.contains("problem.synthesiser") && !document.contains("problem.type") {
        document.put(&["problem", "type"], document.instead("state-encoding")?)?;
    }
    Recipe::new(document).map(drop)
}

#[test]
fn recipes_and_parts_of_recipes_in_the_manual_are_valid() {
    for (path, page) in pages() {
        for block in blocks(&page, "toml") {
            check_keys(block).unwrap_or_else(|error| panic!("{path:?}: {error}"));
        }
    }
    assert!(check_keys("bench.sedes = 3").is_err() && check_keys("stop.secs = 3").is_err());
}

#[test]
fn the_recipe_in_the_readme_runs_as_pasted() {
    let readme = fs::read_to_string(Path::new(ROOT).join("README.md")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("tours.toml", blocks(&readme, "toml").next().unwrap());
    assert!(!sandbox.json(&["run", "tours.toml"])["front"].as_array().unwrap().is_empty());
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.starts_with("http") || path.with_file_name(link).exists() || link.is_empty(),
                "{path:?}: {link}"
            );
        }
    }
}

#[test]
fn the_scaffold_never_overwrites() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["new", "my-jobs", "--path", ROOT]);
    assert!(sandbox.read("my-jobs/src/main.rs").contains("use my_jobs as _;"));
    let manifest = sandbox.read("my-jobs/Cargo.toml");
    assert!(manifest.contains("default-features = false") && manifest.contains("\nserde = "));
    sandbox.refuses(&["new", "my-jobs"], &["is there already"]);
    sandbox.refuses(&["new", "9 lives"], &["cannot name a crate"]);
    sandbox.refuses(&["new", "other", "--path", "nowhere"], &["--path"]);
}

#[test]
fn a_plain_scaffold_has_the_source_of_every_crate_that_it_depends_on() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["new", "my-jobs"]);
    let mut cargo = std::process::Command::new(env!("CARGO"));
    cargo.args(["tree", "--offline", "--prefix", "none"]).current_dir(sandbox.path("my-jobs"));
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    let ours = Vec::from_iter(tree.lines().filter(|line| line.starts_with("heurikit")));
    assert!(ours.len() > 5 && ours.iter().all(|line| line.contains("vendor")), "{tree}");
}
