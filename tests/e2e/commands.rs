//! The commands and the result folder, as scripts rely on them.

use serde_json::{Value, json};

use crate::recipes::bundled;
use crate::sandbox::{Sandbox, config};

const SHORT: [&str; 2] = ["--set", "stop={evaluations=3000}"];

#[test]
fn a_run_leaves_the_whole_folder() {
    let (sandbox, recipe) = (Sandbox::new(), config("tsp-nsga2"));
    let ran =
        sandbox.run(&["run", &recipe, "--out", "out", "--seed", "5", "--json", SHORT[0], SHORT[1]]);
    assert_eq!(
        (ran.status, ran.stderr.as_str(), &ran.stdout),
        (Some(0), "", &sandbox.read("out/result.json"))
    );
    let result: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(
        json!([result["format"], result["seed"], result["evaluations"], result["stopped_by"]]),
        json!([1, 5, 3000, "evaluations"])
    );
    assert_eq!(result["objectives"][1], json!({ "name": "length_2", "sense": "minimise" }));

    let front = result["front"].as_array().unwrap();
    let rows: String = front
        .iter()
        .map(|entry| format!("{},{}\n", entry["objectives"][0], entry["objectives"][1]))
        .collect();
    assert_eq!(sandbox.read("out/front.csv"), format!("length_1,length_2\n{rows}"));
    assert!(front.is_sorted_by_key(|entry| entry["objectives"][0].as_i64()));
    assert!(sandbox.read("out/history.csv").lines().last().unwrap().starts_with("29,3000,"));
    assert!(sandbox.read("out/report.html").contains("<polygon"));

    let last = format!("out/solutions/{}.tour", front.len());
    assert_eq!(
        sandbox.json(&["evaluate", &recipe, &last])["objectives"],
        front[front.len() - 1]["objectives"]
    );
    assert_eq!(sandbox.json(&["run", "out/recipe.toml"])["front"], result["front"]);
}

#[test]
fn solutions_are_a_spread_unless_all_are_asked_for() {
    let sandbox = Sandbox::new();
    for (count, out) in [("3", "few"), ("all", "all")] {
        let result = sandbox.json(&[
            "run",
            &config("tsp-nsga2"),
            "--out",
            out,
            "--set",
            &format!("output.solutions={count}"),
            SHORT[0],
            SHORT[1],
        ]);
        let files = std::fs::read_dir(sandbox.path(out).join("solutions")).unwrap().count();
        assert_eq!(files, count.parse().unwrap_or(result["front"].as_array().unwrap().len()));
    }
}

#[test]
fn results_are_never_overwritten_unasked() {
    let (sandbox, recipe) = (Sandbox::new(), config("tsp-spea"));
    let run = ["run", &recipe, "--quiet", SHORT[0], SHORT[1]];
    assert_eq!(sandbox.ok(&run) + &sandbox.ok(&run), "");
    let first = sandbox.read("runs/tsp-spea-1/result.json");
    assert!(sandbox.path("runs/tsp-spea-2/result.json").exists());
    let again = [&run[..], &["--out", "runs/tsp-spea-1", "--seed", "2"]].concat();
    sandbox.refuses(&again, &["holds a result", "--force"]);
    assert_eq!(sandbox.read("runs/tsp-spea-1/result.json"), first);
    assert_eq!(sandbox.json(&[&again[..], &["--force"]].concat())["seed"], 2);

    sandbox.write("mine/solutions/1.tour", "mine");
    sandbox.refuses(&["run", &recipe, "--out", "mine"], &["mine/solutions", "would write over"]);
    sandbox.write("recipe.toml", std::fs::read(&recipe).unwrap());
    sandbox.refuses(&["run", "recipe.toml", "--out", ".", "--force"], &["over the recipe itself"]);

    sandbox.write("tsp-best.toml", "mine");
    sandbox.refuses(&["init", "tsp-best"], &["tsp-best.toml", "is there already"]);
}

#[test]
fn separate_processes_agree_at_any_thread_count() {
    let sandbox = Sandbox::new();
    for name in
        bundled("").iter().filter(|name| !heurikit::Recipe::read(config(name)).unwrap().is_study())
    {
        let run = |threads| {
            let arguments = [
                "run",
                &config(name),
                "--threads",
                threads,
                "--set",
                "output.solutions=0",
                SHORT[0],
                SHORT[1],
            ];
            sandbox.json(&arguments)["front"].take()
        };
        let alone = run("1");
        assert!(run("2") == alone && run("8") == alone, "{name}");
    }
}

#[test]
fn a_warm_start_begins_with_the_earlier_front() {
    let (sandbox, recipe) = (Sandbox::new(), config("tsp-nsga2"));
    let first = sandbox.json(&["run", &recipe, "--out", "first", SHORT[0], SHORT[1]]);
    let warm = sandbox.json(&[
        "run",
        &recipe,
        "--set",
        "warm_start=first",
        "--set",
        "stop={iterations=0}",
        "--seed",
        "2",
    ]);
    assert_eq!(warm["front"], first["front"]);
    sandbox.refuses(
        &["run", &config("tsp-mmas"), "--set", "warm_start=first"],
        &["solution 1 does not suit this problem"],
    );
}

#[test]
fn the_catalogue_shows_every_plugin() {
    let sandbox = Sandbox::new();
    let problems = sandbox.ok(&["list", "problem"]);
    for name in
        ["tsp", "timetabling", "state-encoding", "multicast", "continuous", "knapsack", "external"]
    {
        assert!(problems.contains(&format!("\n  {name} ")), "{name}");
    }
    assert!(
        sandbox
            .ok(&["describe", "spea2"])
            .contains("population: whole number, at least 1 and at most 10000; default `100`")
    );
    sandbox.refuses(&["describe", "spae2"], &["did you mean `spea2`"]);
    sandbox.refuses(&["list", "operater"], &["did you mean `operator`"]);
    let schema: Value = serde_json::from_str(&sandbox.ok(&["schema"])).unwrap();
    assert!(
        schema["definitions"]["crossover"]["anyOf"]
            .as_array()
            .unwrap()
            .iter()
            .any(|form| form["const"] == "pmx")
    );
    assert!(sandbox.ok(&["completions", "bash"]).contains("--threads"));
    for plugin in heurikit_framework::plugin::plugins() {
        assert!(
            !plugin.doc().is_empty() && plugin.fields().iter().all(|field| !field.doc().is_empty()),
            "{}",
            plugin.name()
        );
    }
}

#[test]
fn the_reference_is_up_to_date() {
    let committed = include_str!("../../docs/reference.md");
    assert!(
        Sandbox::new().ok(&["list", "--markdown"]) == committed,
        "run: cargo run -- list --markdown > docs/reference.md"
    );
}
