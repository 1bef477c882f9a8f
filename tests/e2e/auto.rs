//! A recipe that names no algorithm.

use crate::sandbox::Sandbox;

const RECIPE: &str = "problem = { type = 'knapsack', items = 30 }\nstop.evaluations = 3000\n";

#[test]
fn the_run_says_what_it_chose_and_leaves_a_recipe_that_repeats_it() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.toml", RECIPE);
    let ran = sandbox.run(&["run", "plain.toml", "--out", "out", "--json"]);
    let result: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!(
        ran.stderr.contains("auto chose annealing on weighted sums")
            && ran.stderr.contains("30 bits with 2 objectives")
    );
    assert!(!sandbox.read("out/chosen.toml").contains("type = \"auto\""));
    let again = sandbox.json(&["run", "out/chosen.toml"]);
    assert!(again["front"] == result["front"] && again["chosen"].is_null());

    // The choice was for 3,000 evaluations, and stands.
    assert_eq!(
        sandbox.json(&["resume", "out", "--set", "stop.evaluations=9000"])["chosen"],
        result["chosen"]
    );
}

#[test]
fn its_key_needs_no_type_and_it_can_be_a_phase() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.toml", RECIPE);
    let parallel = sandbox.json(&["run", "plain.toml", "--set", "algorithm.parallel=5"]);
    assert!(parallel["chosen"][0]["algorithm"].as_str().unwrap().contains("batch = 5"));
    sandbox.refuses(
        &["run", "plain.toml", "--set", "algorithm.population=5"],
        &["unknown key of `auto`"],
    );

    let phases = "algorithm={type='phases', repeat=true, phases=[{share=0.3, algorithm='auto'}]}";
    let result = sandbox.json(&["run", "plain.toml", "--set", phases, "--out", "out"]);
    assert_eq!(result["chosen"][0]["slot"], "algorithm.phases.0.algorithm");
    assert_eq!(sandbox.json(&["run", "out/chosen.toml"])["front"], result["front"]);
}
