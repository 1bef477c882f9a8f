//! Problems as people state them: named variables and constraints, warm starts, the log and noise.
#![cfg(unix)]

use heurikit::elementary::pow;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const RECIPE: &str = r#"
[problem]
type = "external"
command = ["sh", "worker.sh"]
variables = [
    { name = "ribs", type = "integer", lower = 1, upper = 8 },
    { name = "rate", type = "real", lower = 1e-6, upper = 1, log = true },
    { name = "alloy", type = "choice", of = ["mild steel", "-tin", 7] },
    { name = "open", type = "bits", count = 2 },
    { name = "order", type = "permutation", count = 3 },
]
objectives = [{ name = "mass", sense = "minimize" }, { name = "ribs", sense = "maximize" }]
constraints = [{ name = "stress" }, { name = "mix", equal = true, tolerance = 2 }]

[algorithm]
type = "nsga2"
population = 10

[stop]
evaluations = 100
"#;

/// Every number of ribs from 3 to 6 is feasible, and on the front.
const WORKER: &str = r#"while read -r line; do
    echo "$line" >> requests
    r=${line#*\"ribs\":}; r=${r%%,*}
    echo "{\"objectives\": [$r, $r], \"constraints\": [$((3000 - 1000 * r)), $((r - 4))], \"outputs\": {\"twice\": $((2 * r))}}"
done"#;

const HEADER: &str = "ribs,rate,alloy,open_1,open_2,order_1,order_2,order_3";

fn model() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("recipe.toml", RECIPE);
    sandbox.write("worker.sh", WORKER);
    sandbox
}

fn run<'a>(out: &'a str, overrides: &[&'a str]) -> Vec<&'a str> {
    let mut arguments = vec!["run", "recipe.toml", "--out", out, "--force", "--threads", "2"];
    arguments.extend(overrides.iter().flat_map(|assignment| ["--set", assignment]));
    arguments
}

fn each(result: &Value, pointer: &str) -> Value {
    result["front"].as_array().unwrap().iter().map(|it| it.pointer(pointer).cloned()).collect()
}

#[test]
fn results_use_the_names() {
    let sandbox = model();
    let result = sandbox.json(&run("out", &[]));
    assert_eq!(each(&result, "/solution/ribs"), json!([3, 4, 5, 6]));
    assert_eq!(each(&result, "/constraints/1"), json!([-1.0, 0.0, 1.0, 2.0]));
    assert_eq!(each(&result, "/outputs/twice"), json!([6, 8, 10, 12]));
    assert_eq!(result["objectives"][1]["sense"], "maximise");
    let front = sandbox.read("out/front.csv");
    assert!(
        front.starts_with(&format!(
            "mass,ribs,violation,solution.{HEADER},stress,mix,twice\n3,3,0,3,"
        )),
        "{front}"
    );
    let report = sandbox.read("out/report.html");
    assert!(["alloy", "stress", "twice"].iter().all(|name| report.contains(&format!(">{name}<"))));

    sandbox.write("alone.csv", front);
    for file in ["out/front.csv", "alone.csv"] {
        let measured =
            sandbox.json(&["indicators", file, "--maximize", "2", "--reference-point", "7,2"]);
        assert_eq!(measured["hypervolume"], 10.0);
    }
    let scored = sandbox.json(&["evaluate", "recipe.toml", "out/solutions/1.json"]);
    assert_eq!(
        [&scored["constraints"], &scored["outputs"]],
        [&json!([0.0, -1.0]), &json!({ "twice": 6 })]
    );
}

#[test]
fn an_infeasible_result_says_which_constraints_fail() {
    let (sandbox, arguments) = (model(), run("out", &["problem.variables.0.upper=2"]));
    let ran = sandbox.run(&arguments);
    let summary = ran.stdout + &ran.stderr;
    assert!(summary.contains("`stress` fails by 1000") && !summary.contains("`mix`"), "{summary}");
    assert_eq!(sandbox.json(&arguments)["violated"], json!(["stress"]));
    assert!(sandbox.read("out/report.html").contains("Not met: stress."));
}

#[test]
fn faults_in_the_statement_name_their_cause() {
    let sandbox = model();
    for (old, new, expected) in [
        (r#""bits""#, r#""boolean""#, ["recipe.toml:9", "`boolean` is not a choice here"]),
        (r#""open""#, r#""rate""#, ["recipe.toml:9", "two variables are named `rate`"]),
        ("1e-6", "0", ["recipe.toml:7", "`rate` is on a log scale, which cannot reach 0"]),
        ("upper = 8", "upper = 0", ["recipe.toml:6", "`ribs` has no value from 1 up to 0"]),
        ("upper = 8", "upper = 8, step = 0.5", ["recipe.toml:6", "its step cannot be 0.5"]),
        (r#""-tin""#, r#""7""#, ["recipe.toml:8", "has the option 7 twice"]),
        (", count = 3", "", ["recipe.toml:10", "count`: this key is missing"]),
        (r#""mix""#, r#""stress""#, ["recipe.toml:13", "two constraints are named `stress`"]),
    ] {
        sandbox.write("faulty/recipe.toml", RECIPE.replace(old, new));
        sandbox.refuses(&["check", "faulty/recipe.toml"], &expected);
    }
    let ran = sandbox.run(&run("out", &[r#"problem.constraints=[{ name = "stress" }]"#]));
    assert!(ran.status == Some(1) && ran.stderr.contains("it has 2 constraints, and the recipe 1"));

    for (rows, expected) in [
        ("3,0.5,7,0,1,0,1,2\n9,0.5,7,0,1,0,1,2", ["start.csv:3", "`ribs` is 9, outside 1 to 8"]),
        ("3,much,7,0,1,0,1,2", ["start.csv:2", "column `rate`"]),
        ("3,0.5,gold,0,1,0,1,2", ["start.csv:2", "gold"]),
        ("", ["start.csv", "holds no solution"]),
    ] {
        sandbox.write("start.csv", format!("{HEADER}\n{rows}"));
        sandbox.refuses(&run("out", &["warm_start=start.csv"]), &expected);
    }
    sandbox.write("start.csv", "ribs,rate\n3,0.5");
    sandbox.refuses(&run("out", &["warm_start=start.csv"]), &["no `alloy` column", "order_3"]);
}

/// The solutions that a run with `overrides` asks about first.
fn asked(sandbox: &Sandbox, overrides: &[&str], count: usize) -> Value {
    sandbox.write("requests", "");
    let mut arguments = run("again", overrides);
    arguments[6] = "1";
    sandbox.ok(&arguments);
    let solution = |line| serde_json::from_str::<Value>(line).unwrap()["solution"].take();
    sandbox.read("requests").lines().take(count).map(solution).collect()
}

#[test]
fn a_warm_start_takes_results_solution_files_and_tables() {
    let sandbox = model();
    let found = each(&sandbox.json(&run("out", &["output.evaluations=true"])), "/solution");
    for source in ["out", "out/result.json", "out/front.csv"] {
        assert_eq!(asked(&sandbox, &[&format!("warm_start={source}")], 4), found, "{source}");
    }
    sandbox.ok(&run("again", &["warm_start=out/evaluations.csv"]));
    let rows = "Rate;Ribs;note;Alloy;open 1;open 2;order 1;order 2;order 3\r\n0,25;4,0;ours;Mild Steel;TRUE;0;2;0;1\r\n";
    sandbox.write("own.csv", rows);
    let own = json!({ "ribs": 4, "rate": 0.25, "alloy": "mild steel", "open": [1, 0], "order": [2, 0, 1] });
    let both = ["warm_start=['own.csv', 'out/solutions/2.json']"];
    assert_eq!(asked(&sandbox, &both, 2), json!([own, found[1]]));
    assert!(sandbox.run(&run("again", &both)).stderr.contains("not used: note"));
}

#[test]
fn a_table_of_vectors_may_have_any_header_or_none() {
    let sandbox = model();
    sandbox.write(
        "worker.sh",
        r#"while read -r line; do echo "$line" >> requests; echo '{"objectives": [1, 1]}'; done"#,
    );
    let vector = [
        "problem.variables={ type = 'real', count = 2, lower = 0, upper = 9 }",
        "problem.constraints=[]",
        "warm_start=start.csv",
    ];
    for rows in [
        "1.5,2\n3,4",
        "width;height\n1,5;2\n3;4",
        ",0,1\n0,1.5,2\n1,3,4",
        ",1.5,2\n,3,4",
        "cost,x2,x1\n7,2,1.5\n8,4,3",
        "design,x1,x2\nold,1.5,2\nnew,3,4\nTotal,4.5,6\nMean,,3",
    ] {
        sandbox.write("start.csv", rows);
        assert_eq!(asked(&sandbox, &vector, 2), json!([[1.5, 2.0], [3.0, 4.0]]), "{rows}");
    }
    for (rows, expected) in [
        ("1,2,3\n4,5,6", "3 columns, and a solution 2"),
        ("1\n3,4\n5,6", "start.csv:1: this row has too few values"),
        ("0,1\n1.5,2", "may be a solution, or the numbers of the columns"),
        ("1,2\n3,10", "start.csv:2: variable 2 is 10, outside 0 to 9"),
    ] {
        sandbox.write("start.csv", rows);
        sandbox.refuses(&run("out", &vector), &[expected]);
    }
}

#[test]
fn a_warm_start_takes_the_solution_files_of_every_application() {
    let sandbox = Sandbox::new();
    for problem in [
        "{ type = 'tsp', generate = { cities = 20, objectives = 1 } }",
        "{ type = 'timetabling', generate = { events = 40, rooms = 3, students = 20 } }",
        "{ type = 'state-encoding', generate = { states = 12 } }",
        "{ type = 'multicast', generate = { nodes = 12, destinations = 4 } }",
        "{ type = 'knapsack', items = 20 }",
        "{ type = 'continuous', function = 'zdt1', variables = 4 }",
    ] {
        sandbox.write(
            "recipe.toml",
            format!("problem = {problem}\nalgorithm = 'annealing'\nstop.evaluations = 300"),
        );
        let first = sandbox.json(&run("out", &["output.solutions=1", "output.evaluations=true"]));
        let files = std::fs::read_dir(sandbox.path("out/solutions")).unwrap();
        let starts = files.map(|file| format!("warm_start={}", file.unwrap().path().display()));
        let again = starts.map(|start| {
            sandbox.run(&[run("again", &[&start, "stop.evaluations=1"]), vec!["--json"]].concat())
        });
        let again: Vec<Value> =
            again.filter_map(|ran| serde_json::from_str(&ran.stdout).ok()).collect();
        let known = each(&first, "/objectives");
        assert!(!again.is_empty(), "{problem}");
        assert!(
            again
                .iter()
                .all(|it| known.as_array().unwrap().contains(&it["front"][0]["objectives"])),
            "{problem}"
        );
    }
}

#[test]
fn the_log_follows_its_run_and_spares_a_file_of_the_user() {
    let (sandbox, log) = (model(), "output.evaluations=true");
    sandbox.ok(&run("whole", &[log, "stop.iterations=6"]));
    sandbox.ok(&run("out", &[log, "stop.iterations=2"]));
    sandbox.ok(&["resume", "out", "--set", "stop.iterations=6"]);
    let rows = sandbox.read("out/evaluations.csv");
    assert_eq!(rows, sandbox.read("whole/evaluations.csv"));
    assert!(rows.starts_with(&format!(
        "evaluation,mass,ribs,violation,solution.{HEADER},stress,mix,outputs\n1,"
    )));

    sandbox.ok(&run("out", &[log, "stop.evaluations=20"]));
    assert_eq!(sandbox.read("out/evaluations.csv").lines().count(), 21);
    sandbox.ok(&run("out", &[]));
    assert!(!sandbox.path("out/evaluations.csv").exists());
    sandbox.write("out/evaluations.csv", "mine");
    sandbox.refuses(&run("out", &[log]), &["which is no run's"]);
    sandbox.ok(&run("out", &[]));
    assert_eq!(sandbox.read("out/evaluations.csv"), "mine");
}

#[test]
fn a_noisy_run_draws_again_past_the_cache() {
    let sandbox = model();
    // Each answer is 1 or 3 in turn, so a cached one would show as an error of 0.
    let worker = r#"n=1; while read -r line; do n=$((4 - n)); echo "{\"objectives\": $n}"; done"#;
    sandbox.write("worker.sh", worker);
    for noisy in ["noisy=true", "problem.noisy=true"] {
        let overrides = [
            noisy,
            "problem.cache=true",
            "problem.constraints=[]",
            "problem.objectives=[{ name = 'wait' }]",
        ];
        let mut arguments = run("out", &overrides);
        arguments[6] = "1";
        let result = sandbox.json(&arguments);
        let best = &result["front"][0];
        assert_eq!([&result["evaluations"], &best["samples"]], [100, 8]);
        assert!((best["objectives"][0].as_f64().unwrap() - 2.0).abs() < 1e-12);
        assert!((best["standard_errors"][0].as_f64().unwrap() - pow(7.0, -0.5)).abs() < 1e-12);
        assert!(sandbox.read("out/front.csv").contains(",wait_error,samples\n"));
        assert!(sandbox.read("out/report.html").contains(" ± 0.37"));
    }
}
