//! The `external` problem. Its workers here are shell scripts, so the tests need nothing installed.
#![cfg(unix)]

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::docs::blocks;
use crate::sandbox::Sandbox;

const RECIPE: &str = r#"
[problem]
type = "external"
command = ["sh", "worker.sh"]
depends_on = ["worker.sh"]
variables = { type = "integer", count = 1, lower = 0, upper = 9 }
objectives = [{ name = "cost" }, { name = "yield", sense = "maximise" }]

[algorithm]
type = "nsga2"
population = 20

[stop]
evaluations = 200
"#;

/// Starts a child that only a kill ends soon, and waits for it.
const HANG: &str = "sleep 100 & echo $! >> pids; touch hanging; wait";

/// A model in `model/` that answers `[x, x]`, so that every `x` is on the front, and that first does
/// `at_seven` when `x` is 7.
fn model(at_seven: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("model/recipe.toml", RECIPE);
    let script = format!(
        r#"echo $$ >> pids
        while read -r line; do
            echo "$line" >> requests
            x=${{line#*[}}; x=${{x%%[],]*}}
            if [ "$x" = 7 ]; then echo "at seven" >&2; {at_seven}; fi
            echo "{{\"objectives\": [$x, $x]}}"
        done
        echo $$ >> farewells"#
    );
    sandbox.write("model/worker.sh", script);
    sandbox
}

fn run<'a>(overrides: &[&'a str]) -> Vec<&'a str> {
    let mut arguments =
        vec!["run", "model/recipe.toml", "--out", "out", "--force", "--threads", "2"];
    arguments.extend(overrides.iter().flat_map(|assignment| ["--set", assignment]));
    arguments
}

fn found(result: &Value) -> Vec<i64> {
    let front = result["front"].as_array().unwrap().iter();
    front.map(|entry| entry["objectives"][1].as_i64().unwrap()).collect()
}

fn saved(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.read("out/result.json")).unwrap()
}

#[track_caller]
fn eventually(condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(30));
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
fn assert_all_ended(sandbox: &Sandbox) {
    // An orphan may stay a zombie where nothing reaps it.
    let runs = |pid: &str| match std::fs::read_to_string(format!("/proc/{pid}/stat")) {
        Ok(stat) => !stat.contains(") Z"),
        Err(_) => signal("0", pid),
    };
    eventually(|| !sandbox.read("model/pids").lines().any(runs));
}

fn signal(name: &str, target: &str) -> bool {
    let mut kill = Command::new("sh");
    kill.args(["-c", "kill -s $0 -- $1", name, target]).stderr(Stdio::null());
    kill.status().unwrap().success()
}

#[test]
fn workers_run_beside_the_recipe_and_end_with_the_run() {
    let sandbox = model(":");
    let result = sandbox.json(&run(&[]));
    assert_eq!(found(&result), Vec::from_iter(0..10));
    assert_eq!(sandbox.read("model/requests").lines().count(), 200);
    assert!(sandbox.read("model/pids").lines().count() <= 2);
    assert!(sandbox.path("model/farewells").exists());
    assert_all_ended(&sandbox);

    let again = sandbox.json(&["run", "out/recipe.toml", "--threads", "1"]);
    assert_eq!(again["front"], result["front"]);
    sandbox.write("here.sh", r#"while read -r line; do echo '{"objectives": [1, 42]}'; done"#);
    assert_eq!(found(&sandbox.json(&run(&["problem.command=['sh', 'here.sh']"]))), [42]);
}

#[test]
fn each_representation_is_sent_as_a_list_of_numbers() {
    for (variables, forms) in [
        ("type='real', lower=[0.5, -1], upper=[0.5, -1]", ["[0.5,-1.0]"; 2]),
        ("type='bits', count=1", ["[0]", "[1]"]),
        ("type='permutation', count=2", ["[0,1]", "[1,0]"]),
    ] {
        let sandbox = model(":");
        sandbox.ok(&run(&[&format!("problem.variables={{{variables}}}")]));
        let requests = forms.map(|form| format!("{{\"solution\":{form}}}"));
        assert!(sandbox.read("model/requests").lines().all(|line| requests.contains(&line.into())));
    }
}

#[test]
fn every_kind_of_failure_follows_the_policy() {
    for (fault, expected) in [
        ("exit 3", "exit status: 3"),
        ("sleep 100 & echo $! >> pids; kill -s KILL $$", "signal: 9"),
        (r#"echo '{"objectives": [NaN, 1]}'; continue"#, "NaN"),
        ("echo converged", "converged"),
        (
            r#"printf '{"objectives": [7, 7]}\n{"objectives": [0, 7]}\n'; continue"#,
            "more than one line",
        ),
        ("cat /dev/zero", "longer than 1 MiB"),
    ] {
        let sandbox = model(fault);
        let stopped = sandbox.run(&run(&[]));
        assert_eq!(stopped.status, Some(1), "{fault}");
        for part in [expected, "solution: [7]", "stderr | at seven"] {
            assert!(stopped.stderr.contains(part), "{fault}: {}", stopped.stderr);
        }
        assert_eq!(saved(&sandbox)["stopped_by"], "failure");

        let skipped = sandbox.json(&run(&["problem.on_failure=skip", "stop.evaluations=60"]));
        assert!(skipped["failures"].as_u64() > Some(0) && !found(&skipped).contains(&7), "{fault}");
        assert_all_ended(&sandbox);
    }
}

#[test]
fn a_worker_stays_alive_after_any_whole_answer() {
    for values in ["[NaN, 7]", "[7, -Infinity]", "[7]", r#"[7, 7], "violation": null"#] {
        let sandbox = model(&format!(r#"echo '{{"objectives": {values}}}'; continue"#));
        let result = sandbox.json(&run(&["problem.on_failure=skip"]));
        assert!(result["failures"].as_u64() > Some(2) && !found(&result).contains(&7), "{values}");
        assert!(sandbox.read("model/pids").lines().count() <= 2, "{values}");
    }
}

#[test]
fn a_cache_from_the_first_release_opens_whole_whatever_the_other_keys_are() {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/cache-format-1");
    for name in ["recipe.toml", "worker.sh", "answers.jsonl"] {
        sandbox.write(name, std::fs::read(fixture.join(name)).unwrap());
    }
    let cache = sandbox.read("answers.jsonl");
    let lines = cache.lines().filter(|line| line.contains("solution"));
    let answers: Vec<Value> = lines.map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(answers.len(), 16);
    let solutions = answers.iter().map(|answer| answer["solution"].to_string());
    let rows = solutions.map(|solution| solution.replace(['[', ']'], "") + "\n");
    sandbox.write("all.csv", String::from("x_1,x_2,x_3\n") + &String::from_iter(rows));
    let run = ["run", "recipe.toml", "--set", "warm_start=all.csv", "--set"];
    for key in ["problem.timeout=60", "problem.timeout=5", "problem.on_failure=skip"] {
        let result = sandbox.json(&[&run[..], &[key, "--set", "stop.evaluations=16"]].concat());
        // The one call is the check that the model is unchanged.
        assert_eq!(result["problem"], json!({ "calls": 1, "failed_calls": 0, "cache_hits": 16 }));
        for entry in result["front"].as_array().unwrap() {
            let answer = answers.iter().find(|answer| answer["solution"] == entry["solution"]);
            assert_eq!(entry["objectives"], answer.unwrap()["objectives"]);
        }
    }
    assert_eq!(sandbox.read("answers.jsonl"), cache);
    sandbox.ok(&[&run[..], &["stop.evaluations=17", "--seed", "3"]].concat());
    assert!(sandbox.read("answers.jsonl").len() > cache.len());
}

#[test]
fn a_cache_cut_anywhere_keeps_its_whole_lines() {
    let (sandbox, cache) = (model(":"), "problem.cache=answers.jsonl");
    sandbox.ok(&run(&[cache]));
    let whole = sandbox.read("model/answers.jsonl");
    for cut in (0..whole.len()).step_by(41) {
        sandbox.write("model/answers.jsonl", &whole[..cut]);
        let kept = whole[..=cut].matches('\n').count().saturating_sub(1);
        let calls =
            |_| sandbox.json(&run(&[cache, "output.solutions=0"]))["problem"]["calls"].clone();
        assert_eq!([1, 2].map(calls), [10 - kept + kept.min(1), 1], "{cut}");
    }
}

#[test]
#[ignore = "needs R with jsonlite"]
fn the_r_worker_in_the_manual_answers_in_full_precision() {
    let (sandbox, page) = (Sandbox::new(), include_str!("../../docs/external.md"));
    let worker = blocks(page, "r").next().unwrap();
    sandbox.write("recipe.toml", blocks(page, "toml").next().unwrap());
    sandbox.write("solution.json", "[0.123456789, 0.5, 0]");
    let command = "problem.command=['Rscript', 'model.R']";
    for more in ["", "violation = 0, error = '', ", "error = NULL, "] {
        sandbox.write("model.R", worker.replace("list(", &format!("list({more}")));
        let scored = sandbox.json(&["evaluate", "recipe.toml", "solution.json", "--set", command]);
        assert_eq!(scored["objectives"], json!([0.623456789, 0.0617283945]));
    }
}

#[test]
fn a_worker_that_hangs_or_never_reads_times_out() {
    let sandbox = model(HANG);
    let long = "problem.variables={type='real', count=20_000, lower=0, upper=1}";
    for more in [&[][..], &["problem.command=['sleep', '100']", long]] {
        let ran = sandbox.run(&run(&[&["problem.timeout=0.5"], more].concat()));
        assert!(ran.status == Some(1) && ran.stderr.contains("timed out"), "{}", ran.stderr);
    }
    assert_all_ended(&sandbox);
}

#[test]
fn a_retry_hides_a_passing_fault_and_stops_at_a_lasting_one() {
    let undisturbed = model(":").json(&run(&[]));
    let passing = model("mkdir crashed && exit 1").json(&run(&["problem.on_failure=retry"]));
    assert_eq!(passing["front"], undisturbed["front"]);
    assert_eq!(passing["problem"], json!({ "calls": 201, "failed_calls": 1 }));

    let lasting = model(r#"echo '{"error": "no mesh"}'; continue"#);
    let ran = lasting.run(&[
        "run",
        "model/recipe.toml",
        "--threads",
        "1",
        "--set",
        "problem.on_failure=retry",
    ]);
    assert!(ran.status == Some(1) && ran.stderr.contains("no mesh"));
    assert_eq!(lasting.read("model/requests").matches("[7]").count(), 3);
    assert_eq!(lasting.read("model/pids").lines().count(), 1);
}

#[test]
fn a_model_that_always_fails_leaves_an_empty_front() {
    let sandbox = model("exit 1");
    let only_seven = "problem.variables={type='integer', count=1, lower=7, upper=7}";
    for algorithm in ["algorithm.type=nsga2", "algorithm.type=moead", "algorithm=annealing"] {
        let result = sandbox.json(&run(&[
            only_seven,
            algorithm,
            "problem.on_failure=skip",
            "stop.evaluations=30",
        ]));
        assert_eq!(
            (&result["failures"], &result["front"]),
            (&json!(30), &json!([])),
            "{algorithm}"
        );
    }
}

#[test]
fn the_time_limit_ends_a_hanging_evaluation() {
    let sandbox = model(HANG);
    let result = sandbox.json(&run(&["stop={seconds=0.5}"]));
    assert_eq!(
        (&result["stopped_by"], &result["problem"]["failed_calls"]),
        (&json!("seconds"), &json!(0))
    );
    assert!(result["failures"].as_u64().is_none_or(|failures| failures == 0));
    assert_all_ended(&sandbox);
}

#[test]
fn no_worker_outlives_a_signal_and_the_run_resumes() {
    let undisturbed = model(":").json(&run(&[]));
    for (name, status) in [("INT", Some(130)), ("KILL", None)] {
        let sandbox = model(&format!("if [ ! -e mended ]; then {HANG}; fi"));
        let mut command = sandbox.command(&run(&[]));
        let child =
            command.process_group(0).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        eventually(|| sandbox.path("model/hanging").exists());
        // A terminal signals the whole group.
        assert!(signal(name, &format!("-{}", child.id())));
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), status);
        assert!(!String::from_utf8_lossy(&output.stderr).contains("worker"));
        assert_all_ended(&sandbox);

        sandbox.write("model/mended", "");
        assert_eq!(sandbox.json(&["resume", "out"])["front"], undisturbed["front"]);
    }
}

#[test]
fn a_cache_evaluates_each_solution_once_and_changes_no_result() {
    let plain = model(":").json(&run(&[]));
    for (cache, calls_again) in [("problem.cache=true", 10), ("problem.cache=answers.jsonl", 1)] {
        let sandbox = model(":");
        let cached = sandbox.json(&run(&[cache]));
        assert_eq!(
            (&cached["front"], &cached["problem"]["cache_hits"]),
            (&plain["front"], &json!(190))
        );
        assert_eq!(sandbox.read("model/requests").lines().count(), 10);
        let again = sandbox.json(&run(&[cache]));
        assert_eq!(
            (&again["front"], &again["problem"]["calls"]),
            (&plain["front"], &json!(calls_again))
        );
    }
}

#[test]
fn a_changed_model_is_noticed_and_a_warm_start_goes_on_from_it() {
    let (sandbox, cache) = (model(":"), "problem.cache=answers.jsonl");
    sandbox.ok(&run(&[cache]));
    sandbox.write("model/worker.sh", sandbox.read("model/worker.sh").replace("$x, $x", "$x, 1$x"));
    sandbox.refuses(&["resume", "out"], &["worker.sh has changed"]);
    sandbox.refuses(&run(&[cache]), &["answers.jsonl:1", "has changed"]);
    let warm =
        ["run", "model/recipe.toml", "--set", "warm_start=out", "--set", "stop.evaluations=10"];
    assert_eq!(found(&sandbox.json(&warm)), Vec::from_iter(10..20));
}

#[test]
fn checking_runs_nothing_and_names_what_is_wrong() {
    let sandbox = model(":");
    sandbox.ok(&["check", "model/recipe.toml"]);
    assert!(!sandbox.path("model/pids").exists());
    for (assignment, expected) in [
        ("command=['sh worker.sh']", "no shell reads the command"),
        ("variables.lower=[0, 0]", "2 bounds for 1 variable\n"),
        ("variables.lower=0.5", "a whole number"),
        ("variables.lower=10", "no value from 10 up to 9"),
        ("variables.type=bits", "only real and integer"),
        ("variables.count=1_000_000_000", "at most 1000000"),
        ("objectives=[{name='a'}, {name='a'}]", "a name of its own"),
        ("objectives=[{name='e\u{301}'}, {name='\u{e9}'}]", "a name of its own"),
        ("depends_on=['missing']", "cannot read"),
        ("cache=worker.sh", "not a line of a cache file"),
    ] {
        let assignment = format!("problem.{assignment}");
        sandbox.refuses(&["check", "model/recipe.toml", "--set", &assignment], &[expected]);
    }
}

#[test]
#[ignore = "needs python3"]
fn the_python_example_finds_the_stiffest_beam() {
    let recipe = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/external/beam.toml");
    let result = Sandbox::new().json(&["run", recipe]);
    let stiffest = result["front"].as_array().unwrap().last().unwrap();
    // The largest section has a second moment of area of (120 * 200³ - 96 * 176³) / 12.
    assert!((stiffest["objectives"][1].as_f64().unwrap() / 2865.4 - 1.0).abs() < 0.01);
}
