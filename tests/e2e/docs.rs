//! The manual agrees with the code.

use std::fs;
use std::path::{Path, PathBuf};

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

#[test]
fn whole_recipes_in_the_manual_are_valid() {
    let whole = |block: &&str| {
        block.contains("[problem]") && block.contains("[algorithm]") && !block.contains("[bench")
    };
    let mut checked = 0;
    for (path, page) in pages() {
        for block in blocks(&page, "toml").filter(whole) {
            checked += 1;
            heurikit::Recipe::parse(block)
                .map(drop)
                .unwrap_or_else(|error| panic!("{path:?}: {error}"));
        }
    }
    assert!(checked > 0);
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
fn the_scaffold_is_small_and_never_overwrites() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["new", "my-jobs", "--path", ROOT]);
    assert!(sandbox.read("my-jobs/src/problem.rs").lines().count() <= 30);
    assert!(sandbox.read("my-jobs/src/operator.rs").lines().count() <= 20);
    assert!(sandbox.read("my-jobs/src/main.rs").contains("use my_jobs as _;"));
    let manifest = sandbox.read("my-jobs/Cargo.toml");
    assert!(manifest.contains("default-features = false") && manifest.contains("\nserde = "));
    sandbox.refuses(&["new", "my-jobs"], &["is there already"]);
    sandbox.refuses(&["new", "9 lives"], &["cannot name a crate"]);
    sandbox.refuses(&["new", "other", "--path", "nowhere"], &["--path"]);
}
