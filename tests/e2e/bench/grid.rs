//! What a benchmark recipe means, and how its faults are reported.

use super::{column, line_of_cities, small};
use crate::sandbox::{Sandbox, config};

#[test]
fn every_bundled_benchmark_runs_as_it_stands() {
    let listed = Sandbox::new().ok(&["list", "recipe"]);
    let names = listed.lines().filter_map(|line| line.split_whitespace().next());
    let names: Vec<&str> = names.filter(|name| name.starts_with("bench-")).collect();
    assert!(names.contains(&"bench-quickstart"));
    for name in names {
        let sandbox = Sandbox::new();
        sandbox.ok(&["init", name]);
        sandbox.ok(&["bench", &format!("{name}.toml"), "--set", "bench.seeds=1"]);
        assert!(sandbox.read(&format!("runs/{name}/report.html")).contains("<table>"), "{name}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn every_bundled_benchmark_finds_its_public_data() {
    let configs = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs")).unwrap();
    for file in
        configs.flatten().filter(|file| file.file_name().to_string_lossy().starts_with("bench-"))
    {
        let arguments =
            ["check", &file.path().display().to_string(), "--data", &crate::sandbox::data(".")];
        assert!(Sandbox::new().ok(&arguments).contains("is ready to run"));
    }
}

#[test]
fn a_cell_is_the_run_that_its_recipe_gives() {
    let sandbox = small();
    assert!(
        sandbox
            .ok(&["check", "small.toml"])
            .contains("2 instances × 2 algorithms × 3 seeds = 12 runs")
    );
    sandbox.ok(&["bench", "small.toml", "--out", "out"]);
    assert_eq!(column(&sandbox, "out", "algorithm")[10], "nsga2 population=10");
    let cell = format!("out/{}", column(&sandbox, "out", "cell")[10]);

    let saved: serde_json::Value =
        serde_json::from_str(&sandbox.read(&format!("{cell}/seed-2.json"))).unwrap();
    let saved: Vec<Vec<f64>> = serde_json::from_value(saved["front"].clone()).unwrap();
    let by_hand = "problem = { type = 'tsp', generate = { cities = 12, objectives = 2 } }
        algorithm = { type = 'nsga2', population = 10 }
        stop.evaluations = 300";
    sandbox.write("by-hand.toml", by_hand);
    for recipe in ["by-hand.toml".to_owned(), format!("{cell}/recipe.toml")] {
        let result = sandbox.json(&["run", &recipe, "--seed", "2"]);
        let objectives =
            result["front"].as_array().unwrap().iter().map(|entry| entry["objectives"].clone());
        assert_eq!(serde_json::from_value::<Vec<Vec<f64>>>(objectives.collect()).unwrap(), saved);
    }
}

#[test]
fn an_included_recipe_gives_its_algorithm_but_not_its_budget() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "recipes/short.toml",
        "problem.type = 'other'\nalgorithm = 'genetic'\nstop.iterations = 0",
    );
    sandbox.write("sets/a/line.tsp", line_of_cities(10));
    sandbox.write("sets/b/line.tsp", line_of_cities(20));
    let recipe = "problem.type = 'tsp'\nstop.evaluations = 500\nseed = 7\n[bench]\nseeds = 1
        instances = ['../sets/*/line.tsp']\nalgorithms = ['short.toml']\nbest_known = { a = 20, b = 32 }";
    sandbox.write("recipes/bench.toml", recipe);
    sandbox.ok(&["bench", "recipes/bench.toml", "--out", "out"]);
    let expected = [
        ("instance", ["a", "b"]),
        ("seed", ["7"; 2]),
        ("evaluations", ["500"; 2]),
        ("gap_percent", ["0", "25"]),
    ];
    for (name, values) in expected {
        assert_eq!(column(&sandbox, "out", name), values);
    }
    let cell = format!("out/{}", column(&sandbox, "out", "cell")[1]);
    let scored =
        sandbox.json(&["evaluate", &format!("{cell}/recipe.toml"), &format!("{cell}/seed-7.tour")]);
    assert_eq!(scored["objectives"][0], 40);
}

#[test]
fn public_data_is_asked_for_or_stood_in_for() {
    let sandbox = Sandbox::new();
    sandbox.write("public/line.tsp", line_of_cities(10));
    let recipe = "problem = 'tsp'\nalgorithm = 'genetic'\nstop.iterations = 1\n[bench]\nseeds = 1\ninstances = ['{data}/*.tsp']\n";
    sandbox.write("plain.toml", recipe);
    sandbox.refuses(&["bench", "plain.toml"], &["plain.toml:6", "--data DIR"]);
    sandbox.refuses(&["bench", "plain.toml", "--data", "nowhere"], &["nowhere", "not a folder"]);
    sandbox.refuses(&["bench", "plain.toml", "--data", "."], &["plain.toml:6", "no file matches"]);

    let stand_in = "stand_in.instances = [{ name = 'made up', problem.generate.cities = 5 }]";
    sandbox.write("both.toml", format!("{recipe}{stand_in}"));
    assert!(sandbox.run(&["bench", "both.toml", "--out", "out"]).stderr.contains("stand-in"));
    assert!(sandbox.read("out/report.html").contains("small stand-in"));
    assert_eq!(column(&sandbox, "out", "instance"), ["made up"]);
    sandbox.ok(&["bench", "both.toml", "--out", "out", "--data", "public"]);
    assert_eq!(column(&sandbox, "out", "instance"), ["line"]);
    assert!(!sandbox.path("out/plots/convergence-made-up.svg").exists());
}

#[test]
fn a_fault_in_any_cell_is_named_before_anything_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("cut.tsp", &line_of_cities(10)[..70]);
    let start = "problem = { type = 'tsp', generate = { cities = 8, objectives = 2 } }\nalgorithm = 'spea2'\nstop.iterations = 1\n[bench]\n";
    let many = format!("{:?}", Vec::from_iter(1..=400));
    let vast = format!("sweep = {{ algorithm.population = {many}, algorithm.offspring = {many} }}");
    let faults: [(&str, &[&str]); 16] = [
        ("seed = 3", &["did you mean `seeds`"]),
        ("seeds = 0", &["1 to 1,000,000 runs"]),
        ("seeds = 1_000_000_000", &["1 to 1,000,000 runs"]),
        ("seeds = [1, 1]", &["listed twice"]),
        ("algorithms = ['spea2', 'nsga']", &["did you mean `nsga"]),
        ("algorithms = ['spea2', 'spea2']", &["two algorithms are called `spea2`"]),
        ("algorithms = ['gone.toml']", &["gone.toml", "cannot read"]),
        (
            "algorithms = ['spea2', { name = 'x', problem.generate.objectives = 3 }]",
            &["different objectives"],
        ),
        ("sweep.algorithm.population = [10, -1]", &["algorithm.population", "`population=-1`"]),
        ("sweep.algorithm.populaton = [10]", &["did you mean `population`"]),
        ("sweep.algorithm.population = 10", &["list of values"]),
        ("sweep.population = [10]", &["algorithm"]),
        (&vast, &["combinations"]),
        ("baseline = 'spea'", &["did you mean `spea2`"]),
        ("instances = [{ reference_point = [1, 2, 3] }]", &["3 objectives"]),
        ("instances = [{ bestknown = 1 }]", &["did you mean `best_known`"]),
    ];
    for (line, expected) in faults {
        sandbox.write("bad.toml", format!("{start}{line}"));
        sandbox
            .refuses(&["bench", "bad.toml", "--out", "out"], &[&["bad.toml:5"], expected].concat());
    }
    sandbox.write(
        "bad.toml",
        format!(
            "{start}instances = [{{ name = 'fine' }}, {{ files = 'cut.tsp', problem = 'tsp' }}]"
        ),
    );
    sandbox.refuses(&["bench", "bad.toml", "--out", "out"], &["cut.tsp:", "on `cut`"]);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn each_command_points_to_the_other() {
    let sandbox = small();
    sandbox.refuses(&["run", "small.toml"], &["heurikit bench"]);
    sandbox.refuses(&["bench", &config("tsp-spea2")], &["heurikit run", "bench.seeds"]);
    sandbox.refuses(&["bench", "small.toml", "--out", "."], &["nor an empty one"]);
}

#[test]
fn the_keys_are_described_and_in_the_schema() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok(&["describe", "bench"]).contains("bench.slurm.partition"));
    let schema: serde_json::Value = serde_json::from_str(&sandbox.ok(&["schema"])).unwrap();
    assert_eq!(schema["properties"]["bench"]["properties"]["seeds"]["default"], 10);
}

#[test]
fn a_time_limit_keeps_the_runs_to_the_cores() {
    let sandbox = small();
    let wide = ["bench", "small.toml", "--threads", "1024"];
    assert_eq!(sandbox.run(&wide).stderr, "");
    let timed = [&wide[..], &["--set", "stop.seconds=60"]].concat();
    let cores = std::thread::available_parallelism().unwrap();
    assert!(sandbox.run(&timed).stderr.contains(&format!("using {cores} threads")));
    sandbox.refuses(&[&timed[..], &["--set", "bench.threads=1024"]].concat(), &["bench.threads"]);
}

#[test]
fn test_functions_go_by_their_names_and_are_measured_against_their_true_fronts() {
    let sandbox = Sandbox::new();
    let recipe = "problem = { type = 'continuous', variables = 3, objectives = 2 }
        algorithm = { type = 'nsga2', population = 20 }
        [bench]
        seeds = 1
        sweep.problem.function = ['dtlz1', 'dtlz3']
        algorithms = [{ name = 'long', stop.evaluations = 8000 }, { name = 'short', stop.evaluations = 40 }]";
    sandbox.write("dtlz.toml", recipe);
    sandbox.ok(&["bench", "dtlz.toml", "--out", "out"]);
    assert_eq!(column(&sandbox, "out", "instance"), ["dtlz1", "dtlz1", "dtlz3", "dtlz3"]);
    let volumes = column(&sandbox, "out", "hypervolume");
    let volumes: Vec<f64> = volumes.iter().map(|cell| cell.parse().unwrap()).collect();
    // The true fronts have 1.21 less a half, and less a quarter of the unit circle.
    assert!((0.6..0.71).contains(&volumes[0]) && (0.3..0.425).contains(&volumes[2]), "{volumes:?}");
    assert_eq!([volumes[1], volumes[3]], [0.0; 2]);
    assert!(!sandbox.read("out/runs.csv").contains("share_found"));
}
