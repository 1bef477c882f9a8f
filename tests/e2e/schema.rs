//! `heurikit schema`, as a real validator reads it.

use std::process::Command;

use crate::docs::{blocks, files, pages};
use crate::sandbox::Sandbox;

/// Prints a verdict for each TOML file among its arguments.
const VALIDATOR: &str = "
import json, sys, tomllib, jsonschema
schema = json.load(open('schema.json'))
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
for path in sys.argv[1:]:
    print(validator.is_valid(tomllib.load(open(path, 'rb'))))
";

const TSP: &str = "problem = { type = 'tsp', generate = {} }\nstop.iterations = 1\n";

#[track_caller]
fn assert_verdicts(recipes: &[String], valid: bool) {
    let sandbox = Sandbox::new();
    sandbox.write("schema.json", sandbox.ok(&["schema"]));
    // Debian's package is for the system's Python, which need not be the first on the PATH.
    let mut python = Command::new("/usr/bin/python3");
    python.current_dir(sandbox.path("")).args(["-c", VALIDATOR]);
    for (index, recipe) in recipes.iter().enumerate() {
        sandbox.write(&index.to_string(), recipe);
        python.arg(index.to_string());
    }
    let output = python.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let verdicts = String::from_utf8(output.stdout).unwrap();
    assert_eq!(verdicts.lines().count(), recipes.len());
    let misjudged = recipes.iter().zip(verdicts.lines()).filter(|(_, it)| (*it == "True") != valid);
    let misjudged: Vec<&str> = misjudged.map(|(recipe, _)| recipe.as_str()).collect();
    assert!(misjudged.is_empty(), "{}", misjudged.join("\n----\n"));
}

#[test]
#[ignore = "needs python3-jsonschema"]
fn every_bundled_and_documented_recipe_is_valid() {
    let paths = [files("configs", ".toml"), files("examples/external", ".toml")].concat();
    let mut recipes: Vec<_> =
        paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    for (_, page) in pages() {
        for block in blocks(&page, "toml").filter(|block| !block.contains("dependencies]")) {
            // An excerpt is valid as a layer over some other recipe.
            let is_whole = block.contains("[problem]") || block.starts_with("include");
            recipes.push(format!("{}{block}", if is_whole { "" } else { "include = 'a.toml'\n" }));
        }
    }
    recipes.extend(
        [
            "algorithm = { type = 'genetic', selection = { size = 4 }, population = 1e2 }",
            "algorithm = { type = 'nsga2', mutation = ['swap', { type = 'inversion' }] }",
        ]
        .map(|algorithm| format!("{TSP}{algorithm}")),
    );
    recipes.extend(
        [
            "algorithm.mutation = { probability = 0.5 }\nproblem.generate.cities = 9",
            "algorithm.phases.0.share = 0.2",
            "bench.seeds = 3",
        ]
        .map(|layer| format!("include = 'base.toml'\n{layer}")),
    );
    assert_verdicts(&recipes, true);
}

#[test]
#[ignore = "needs python3-jsonschema"]
fn wrong_recipes_are_invalid() {
    let whole = [
        "algorithm = 'nsga9'",
        "algorithm = 'phases'",
        "algorithm = { population = 10 }",
        "algorithm = { type = 'nsga2', populaton = 10 }",
        "algorithm = { type = 'nsga2', population = 0 }",
        "algorithm = { type = 'nsga2', mutation = 'order' }",
        "algorithm = { type = 'nsga2', mutation = { type = 'choice' } }",
        "algorithm = { type = 'genetic', selection = { sise = 4 } }",
        "algorithm = 'nsga2'\nsead = 1",
        "algorithm = 'nsga2'\nbench.seads = 2",
        "algorithm = 'nsga2'\nbench.scenarios = [{ stop.seconds = 1 }]",
    ];
    let layers = [
        "algorithm.populaton = 10",
        "algorithm.mutation.probability = 2",
        "algorithm = { type = 'annealing', population = 10 }",
        "algorithm.phases.first.share = 0.2",
        "stop.seconds = 'ten'",
    ];
    let mut recipes = vec!["algorithm = 'nsga2'".to_owned(), "problem = 'continuous'".to_owned()];
    recipes.extend(whole.map(|rest| format!("{TSP}{rest}")));
    recipes.extend(layers.map(|layer| format!("include = 'base.toml'\n{layer}")));
    assert_verdicts(&recipes, false);
}
