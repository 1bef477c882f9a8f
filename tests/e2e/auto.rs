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

/// Runs the recipe with its address space held to one gigabyte.
#[cfg(target_os = "linux")]
fn in_a_gigabyte(sandbox: &Sandbox, recipe: &str) -> (Option<i32>, String) {
    sandbox.write("large.toml", recipe);
    let script = "ulimit -v 1000000; exec \"$0\" run large.toml --threads 1 --force --out out";
    let mut command = std::process::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_heurikit")]).current_dir(sandbox.path(""));
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn a_search_that_outgrows_the_memory_is_refused_and_auto_chooses_one_that_fits() {
    let sandbox = Sandbox::new();
    let reals = "problem = { type = 'continuous', function = 'rosenbrock', variables = 100_000 }";
    let cities = "problem = { type = 'tsp', generate = { cities = 500, objectives = 1 } }";
    for (problem, algorithm, needed) in [
        (reals, "'de'", "2.6 GB"),
        (reals, "{ type = 'pso', population = 1000 }", "4.8 GB"),
        (reals, "{ type = 'cma_es', population = 1000 }", "3.2 GB"),
        (reals, "'bayesian'", "6.5 GB"),
        (reals, "{ type = 'nsga2', population = 1000 }", "1.6 GB"),
        (reals, "{ type = 'annealing', chains = 1000 }", "3.2 GB"),
        (
            reals,
            "{ type = 'phases', phases = [{ algorithm = 'descent' }, { algorithm = 'de' }] }",
            "2.6 GB",
        ),
        (cities, "{ type = 'aco', colonies = 1000, ants = 1000 }", ""),
    ] {
        let recipe = format!("{problem}\nalgorithm = {algorithm}\nstop.iterations = 1");
        let (status, message) = in_a_gigabyte(&sandbox, &recipe);
        assert!(
            status == Some(2) && message.contains(&format!("needs about {needed}")),
            "{message}"
        );
    }
    let (status, message) = in_a_gigabyte(&sandbox, &format!("{reals}\nstop.iterations = 0"));
    assert_eq!(status, Some(0), "{message}");
    assert!(sandbox.read("out/chosen.toml").contains("population = 62"));
}
