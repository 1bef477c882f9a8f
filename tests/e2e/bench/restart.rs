//! A benchmark that is stopped, changed or damaged, and given again.

use std::fs;
use std::process::{Child, Stdio};
use std::time::Duration;

use super::{assert_same_but_for_times, column, line_of_cities, small};
use crate::sandbox::{Sandbox, config};

/// 80 runs, long enough to be caught in the middle.
fn long(out: &str) -> Vec<&str> {
    vec![
        "bench",
        "small.toml",
        "--set",
        "bench.seeds=20",
        "--set",
        "stop.evaluations=2000",
        "--out",
        out,
    ]
}

fn saved_runs(sandbox: &Sandbox, out: &str) -> usize {
    let cells = fs::read_dir(sandbox.path(out).join("runs")).into_iter().flatten().flatten();
    let files = cells.flat_map(|cell| fs::read_dir(cell.path()).unwrap()).flatten();
    files
        .filter(|file| file.path().extension().is_some_and(|extension| extension == "json"))
        .count()
}

/// Starts the long benchmark, and returns once it has saved `runs` runs.
fn started(sandbox: &Sandbox, out: &str, runs: usize) -> Child {
    let mut command = sandbox.command(&long(out));
    let mut child = command
        .args(["--threads", "1"])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while saved_runs(sandbox, out) < runs && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_killed_benchmark_ends_as_one_left_alone() {
    let sandbox = small();
    sandbox.ok(&long("alone"));
    for runs in [10, 40] {
        let mut child = started(&sandbox, "killed", runs);
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let left = 80 - saved_runs(&sandbox, "killed");
    assert!(sandbox.ok(&long("killed")).contains(&format!("80 runs; {left} to do")));
    assert_same_but_for_times(&sandbox, "alone", "killed");
}

#[cfg(unix)]
#[test]
fn ctrl_c_reports_on_the_runs_so_far_and_saves_no_half_run() {
    let sandbox = small();
    // The first algorithm ends at once, and the second would never end.
    let endless =
        "bench.algorithms=[{algorithm='spea2'}, {algorithm='nsga2', stop.evaluations=1e15}]";
    let mut command = sandbox.command(&[
        "bench",
        "small.toml",
        "--out",
        "out",
        "--threads",
        "1",
        "--set",
        endless,
    ]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while saved_runs(&sandbox, "out") == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(column(&sandbox, "out", "status"), [&["ok"], &["missing"; 11][..]].concat());
}

#[test]
fn only_what_is_missing_or_damaged_is_run() {
    let sandbox = small();
    let bench = ["bench", "small.toml", "--out", "out"];
    sandbox.ok(&bench);
    let first = sandbox.read("out/runs.csv");
    assert!(sandbox.ok(&bench).contains("; 0 to do"));
    assert_eq!(sandbox.read("out/runs.csv"), first);

    let record = format!("out/{}/seed-1.json", column(&sandbox, "out", "cell")[0]);
    sandbox.write(&record, &sandbox.read(&record)[..100]);
    let ran = sandbox.run(&[&bench[..], &["--set", "bench.seeds=4"]].concat());
    assert!(
        ran.stdout.contains("16 runs; 5 to do")
            && ran.stderr.contains("1 saved run could not be read")
    );
}

#[test]
fn a_changed_recipe_or_instance_is_never_mixed_in() {
    let sandbox = Sandbox::new();
    sandbox.write("a.tsp", line_of_cities(10));
    sandbox.write("b.tsp", line_of_cities(20));
    sandbox.write("bench.toml", "problem = 'tsp'\nalgorithm = 'genetic'\nstop.iterations = 1\nbench = { seeds = 1, instances = ['*.tsp'] }");
    let bench = ["bench", "bench.toml", "--out", "out"];
    sandbox.ok(&bench);

    sandbox.write("b.tsp", line_of_cities(30));
    let ran = sandbox.run(&bench);
    assert!(
        ran.stdout.contains("; 1 to do") && ran.stderr.contains("`genetic` on `b` have changed"),
        "{}",
        ran.stderr
    );
    assert_eq!(column(&sandbox, "out", "best"), ["20", "60"]);

    assert!(
        sandbox.ok(&[&bench[..], &["--set", "stop.iterations=2"]].concat()).contains("; 2 to do")
    );
    assert_eq!(column(&sandbox, "out", "iterations"), ["2", "2"]);

    sandbox.write("b.tsp", line_of_cities(20));
    assert!(sandbox.ok(&bench).contains("; 0 to do"));
    assert_eq!(column(&sandbox, "out", "best"), ["20", "40"]);
}

#[test]
fn a_changed_warm_start_is_noticed() {
    let sandbox = small();
    let earlier = |seed| {
        sandbox.ok(&[
            "run",
            &config("tsp-spea2"),
            "--out",
            "earlier",
            "--force",
            "--seed",
            seed,
            "--set",
            "stop.evaluations=100",
        ])
    };
    let settings = ["bench.seeds=1", "stop.evaluations=200", "warm_start=earlier"];
    let recipe = config("tsp-spea2");
    let bench: Vec<&str> = ["bench", &recipe]
        .into_iter()
        .chain(settings.into_iter().flat_map(|setting| ["--set", setting]))
        .collect();
    for seed in ["1", "2"] {
        earlier(seed);
        assert!(sandbox.ok(&bench).contains("; 1 to do"));
        assert!(sandbox.ok(&bench).contains("; 0 to do"));
    }
}

#[test]
fn a_folder_of_a_later_format_is_left_alone() {
    let sandbox = small();
    sandbox.write("out/bench.json", r#"{"format": 2}"#);
    sandbox.refuses(&["bench", "small.toml", "--out", "out"], &["format 2"]);
    sandbox.refuses(&["report", "out"], &["format 2"]);
    assert_eq!(sandbox.read("out/bench.json"), r#"{"format": 2}"#);
}

#[test]
fn edits_to_a_benchmarks_files_are_never_lost() {
    let sandbox = small();
    let bench = ["bench", "small.toml", "--out", "out"];
    sandbox.ok(&bench);
    let cell = column(&sandbox, "out", "cell").remove(0);
    let edited = ["summary.csv", "tables/hypervolume.tex", "tables/igd_plus.md"];
    edited.iter().for_each(|name| sandbox.write(&format!("out/{name}"), name));
    sandbox.write(&format!("out/{cell}/recipe.toml"), "# mine");

    let changes = ["--set", "bench.indicators=['hypervolume']", "--redo", "*"];
    let said = sandbox.run(&[&bench[..], &changes].concat()).stderr;
    assert!(said.contains(&format!("out/replaced: {}\n", edited.join(", "))), "{said}");
    edited.iter().for_each(|name| assert_eq!(sandbox.read(&format!("out/replaced/{name}")), *name));
    assert!(sandbox.read("out/tables/hypervolume.tex").contains("tabular"));
    assert_eq!(sandbox.read(&format!("out/{cell}/recipe.toml")), "# mine");
    assert!(!sandbox.path("out/tables/igd_plus.csv").exists());
}
