//! Signals, checkpoints and the formats that later releases have to open.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::recipes::bundled;
use crate::sandbox::{Sandbox, config};

/// Starts a run that saves after every step, and sends it `signal` `delay` milliseconds after it
/// has saved `evaluations`. Gives its exit status.
fn signalled(
    sandbox: &Sandbox,
    arguments: &[&str],
    out: &str,
    (evaluations, delay): (u64, u64),
    signal: &str,
) -> Option<i32> {
    let arguments = [arguments, &["--out", out, "--set", "output.checkpoint_seconds=0"]].concat();
    // A shell that waits for the number of its victim is quicker than a short run.
    let script = format!("read -r run && kill -{signal} $run");
    let mut killer =
        Command::new("sh").args(["-c", &script]).stdin(Stdio::piped()).spawn().unwrap();
    let mut child =
        sandbox.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let saved = || {
        let checkpoint: Value =
            serde_json::from_slice(&std::fs::read(sandbox.path(out).join("checkpoint.json")).ok()?)
                .ok()?;
        checkpoint["body"]["run"]["counters"]["evaluations"].as_u64()
    };
    while saved().is_none_or(|saved| saved < evaluations) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(200));
    }
    std::thread::sleep(Duration::from_millis(delay));
    if child.try_wait().unwrap().is_none() {
        writeln!(killer.stdin.as_mut().unwrap(), "{}", child.id()).unwrap();
    }
    killer.wait().unwrap();
    child.wait().unwrap().code()
}

#[test]
fn every_bundled_search_resumes_after_a_signal_as_if_left_alone() {
    for name in
        bundled("").iter().filter(|name| !heurikit::Recipe::read(config(name)).unwrap().is_study())
    {
        for signal in ["INT", "KILL"] {
            // A run that ends before its signal shows nothing, and is tried again with more to do.
            let landed = (0..40).any(|attempt| {
                let (sandbox, recipe) = (Sandbox::new(), config(name));
                let budget = format!("stop={{evaluations={}}}", 30_000 * (attempt + 1));
                let arguments = ["run", &recipe, "--set", &budget, "--set", "output.solutions=0"];
                // One that ends within a few steps, at its problem's bound, is caught in the first.
                let status =
                    signalled(&sandbox, &arguments, "out", (u64::from(attempt < 2), 0), signal);
                let landed = status == Some(130) || !sandbox.path("out/result.json").exists();
                if landed {
                    let (alone, resumed) =
                        (sandbox.json(&arguments), sandbox.json(&["resume", "out"]));
                    for key in ["front", "evaluations", "iterations"] {
                        assert!(resumed[key] == alone[key], "{name}, {signal}: {key}");
                    }
                }
                landed
            });
            assert!(landed, "{name}, {signal}");
        }
    }
}

#[test]
fn an_interrupted_run_saves_its_result_and_exits_with_130() {
    let sandbox = Sandbox::new();
    for signal in ["INT", "TERM"] {
        let status = signalled(
            &sandbox,
            &["run", &config("tsp-best"), "--set", "stop={seconds=1000}"],
            signal,
            (1, 0),
            signal,
        );
        let result: Value =
            serde_json::from_str(&sandbox.read(&format!("{signal}/result.json"))).unwrap();
        assert_eq!((status, result["stopped_by"].as_str()), (Some(130), Some("interrupted")));
        assert!(
            result["front"][0]["solution"].is_array()
                && sandbox.path(signal).join("report.html").exists()
        );
    }
}

#[test]
fn a_short_resume_keeps_what_a_step_cut_short_had_found() {
    let (sandbox, endless) =
        (Sandbox::new(), "algorithm={type='iterated_local_search', kicks_per_site=1e9}");
    let arguments = ["run", &config("tsp-mmas"), "--set", endless];
    // The signal may come before the step has begun, and then nothing is cut short.
    let cut = |out: &&str| {
        signalled(&sandbox, &arguments, out, (0, 300), "INT") == Some(130)
            && sandbox.read(&format!("{out}/result.json")).contains(r#""iterations": 1,"#)
    };
    let out = ["a", "b", "c"].into_iter().find(cut).unwrap();
    let found: Value = serde_json::from_str(&sandbox.read(&format!("{out}/result.json"))).unwrap();
    for budget in ["stop.evaluations=50", "stop.evaluations=100"] {
        assert_eq!(sandbox.json(&["resume", out, "--set", budget])["front"], found["front"]);
    }
}

#[test]
fn a_warm_started_run_resumes_without_its_source() {
    let (sandbox, recipe) = (Sandbox::new(), config("tsp-nsga2"));
    sandbox.ok(&["run", &recipe, "--out", "out", "--set", "stop={iterations=2}"]);
    sandbox.ok(&[
        "run",
        &recipe,
        "--out",
        "out",
        "--force",
        "--set",
        "warm_start=out",
        "--set",
        "stop={iterations=2}",
    ]);
    assert_eq!(sandbox.json(&["resume", "out", "--set", "stop.iterations=3"])["iterations"], 3);
}

const SQUARE: &str =
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 4 0\n";

fn saved_run() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("square.tsp", SQUARE);
    let problem = "problem={type='tsp', instances=['square.tsp']}";
    sandbox.ok(&[
        "run",
        &config("tsp-mmas"),
        "--out",
        "out",
        "--set",
        problem,
        "--set",
        "stop.iterations=2",
    ]);
    sandbox
}

#[test]
fn changes_and_damage_are_refused_and_cost_nothing_saved() {
    let (sandbox, resume) = (saved_run(), ["resume", "out", "--set", "stop.iterations=4"]);
    let result = sandbox.read("out/result.json");
    for (file, right, wrong, expected) in [
        ("square.tsp", "4 4 0", "4 5 0", "square.tsp has changed"),
        (
            "out/recipe.toml",
            "restart = 250",
            "restart = 250, floor = 0.1",
            "`algorithm.update.floor`",
        ),
        ("out/recipe.toml", "ants = 25", "ants = 26", "`algorithm.ants`: this setting has changed"),
        ("out/checkpoint.json", "\"iterations\":2", "\"iterations\":3", "damaged"),
        ("out/checkpoint.json", "\"}\n", "", "damaged"),
        ("out/checkpoint.json", "\"format\":1", "\"format\":99", "format 99"),
    ] {
        let before = sandbox.read(file);
        sandbox.write(file, before.replace(right, wrong));
        sandbox.refuses(&resume, &[expected]);
        sandbox.write(file, before);
    }
    sandbox.refuses(&["resume", "out", "--set", "algorithm.ants=3"], &["only `stop`"]);
    assert_eq!(sandbox.read("out/result.json"), result);

    // An instance may move, as long as its content stays.
    std::fs::rename(sandbox.path("square.tsp"), sandbox.path("moved.tsp")).unwrap();
    sandbox.refuses(&resume, &["square.tsp is missing"]);
    sandbox.write(
        "out/recipe.toml",
        sandbox.read("out/recipe.toml").replace("square.tsp", "moved.tsp"),
    );
    assert_eq!(sandbox.json(&resume)["iterations"], 4);
}

#[test]
fn a_full_disk_is_reported_and_what_was_saved_survives() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["run", &config("tsp-nsga2"), "--out", "out", "--set", "stop={iterations=2}"]);
    let saved = || ["out/checkpoint.json", "out/result.json"].map(|file| sandbox.read(file));
    let before = saved();
    // A limit on the size of files fails writes as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 2; exec \"$0\" resume out --set stop.iterations=4";
    let output = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_heurikit")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the file"));
    assert_eq!(saved(), before);
    assert_eq!(sandbox.json(&["resume", "out"])["iterations"], 4);
}

/// Each folder under `tests/fixtures/format-1` is a run that a release stopped early. The one under
/// `format-2` is one of those with its solutions moved to the table, since a real one takes 20 MB.
#[test]
fn runs_of_every_format_open_and_resume() {
    let fixtures = ["format-1", "format-2"].into_iter().flat_map(|format| {
        std::fs::read_dir(format!("{}/tests/fixtures/{format}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    });
    for fixture in fixtures.map(|entry| entry.unwrap().path()) {
        let sandbox = Sandbox::new();
        for file in std::fs::read_dir(&fixture).unwrap().map(Result::unwrap) {
            sandbox.write(
                &format!("run/{}", file.file_name().display()),
                std::fs::read(file.path()).unwrap(),
            );
        }
        let stored: Value = serde_json::from_str(&sandbox.read("run/result.json")).unwrap();
        sandbox.ok(&["report", "run"]);
        assert!(sandbox.read("run/report.html").contains("<svg"));
        assert_eq!(sandbox.json(&["resume", "run"])["front"], stored["front"], "{fixture:?}");
        let further = format!("stop={{iterations={}}}", stored["iterations"].as_u64().unwrap() + 2);
        assert!(
            sandbox.json(&["resume", "run", "--set", &further])["evaluations"].as_u64()
                > stored["evaluations"].as_u64()
        );
    }
}
