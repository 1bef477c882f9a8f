//! What could mix the runs of a benchmark with others: models, builds, and commands at the same time.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::{column, small};
use crate::sandbox::{Sandbox, config};

const MODEL: &str = "
algorithm = 'genetic'
stop.evaluations = 3
bench.seeds = 1

[problem]
type = 'external'
command = ['sh', 'model.sh']
variables = { type = 'bits', count = 4 }
objectives = [{ name = 'cost' }]
";

/// A model in `folder` that always answers `cost`, and keeps a `result.json` of its own.
fn write_model(sandbox: &Sandbox, folder: &str, cost: u32) {
    let answer = format!("echo $$ >> result.json; echo '{{\"objectives\": [{cost}]}}'");
    sandbox.write(&format!("{folder}/model.sh"), format!("while read -r line; do {answer}; done"));
}

#[test]
fn models_that_differ_only_in_their_directory_have_cells_of_their_own() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "project/bench.toml",
        MODEL.replace(
            "bench.seeds = 1",
            "bench = { seeds = 1, sweep.problem.directory = ['x', 'deep/x', '../y'] }",
        ),
    );
    for (folder, cost) in [("project/x", 1), ("project/deep/x", 2), ("y", 3)] {
        write_model(&sandbox, folder, cost);
    }
    assert!(sandbox.ok(&["bench", "project/bench.toml", "--out", "out"]).contains("; 3 to do"));
    assert_eq!(column(&sandbox, "out", "best"), ["1", "2", "3"]);

    fs::rename(sandbox.path("project"), sandbox.path("moved")).unwrap();
    let again = sandbox.run(&["bench", "moved/bench.toml", "--out", "out"]);
    assert!(again.stdout.contains("; 0 to do") && again.stderr.is_empty(), "{}", again.stderr);
}

#[test]
fn one_recipe_beside_two_models_gives_each_its_runs() {
    let sandbox = Sandbox::new();
    for (folder, cost) in [("first", 1), ("second", 2)] {
        write_model(&sandbox, folder, cost);
        sandbox.write(&format!("{folder}/bench.toml"), MODEL);
    }
    for (folder, to_do, cost) in
        [("first", 1, "1"), ("second", 1, "2"), ("first", 0, "1"), ("second", 0, "2")]
    {
        let said = sandbox.ok(&["bench", &format!("{folder}/bench.toml"), "--out", "out"]);
        assert!(said.contains(&format!("; {to_do} to do")), "{said}");
        assert_eq!(column(&sandbox, "out", "best"), [cost]);
    }
}

#[test]
fn a_run_resumes_whatever_result_lies_beside_its_model() {
    let sandbox = Sandbox::new();
    write_model(&sandbox, "own", 1);
    sandbox.write("own/run.toml", MODEL.replace("bench.seeds = 1", ""));
    sandbox.write("beside/run.toml", sandbox.read("own/run.toml"));
    sandbox.write("beside/model.sh", sandbox.read("own/model.sh").replace("result.json", "log"));
    for (recipe, out) in [("own/run.toml", "out"), ("beside/run.toml", "beside")] {
        sandbox.ok(&["run", recipe, "--out", out]);
        for budget in [6, 9] {
            let result =
                sandbox.json(&["resume", out, "--set", &format!("stop.evaluations={budget}")]);
            assert_eq!(result["evaluations"], budget);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn another_build_is_named_and_one_algorithm_can_be_redone() {
    let sandbox = small();
    let bench = ["bench", "small.toml", "--out", "out"];
    // Written by a shell, since a file that this process holds open for writing cannot be run.
    let other_build = r#"cp "$0" other && echo >> other && ./other "$@""#;
    let mut shell = Command::new("sh");
    shell.args(["-c", other_build, env!("CARGO_BIN_EXE_heurikit")]).args(bench);
    assert!(shell.current_dir(sandbox.path("")).output().unwrap().status.success());

    let ran = sandbox.run(&bench);
    assert!(
        ran.stdout.contains("; 0 to do") && ran.stderr.contains("made 12 saved runs of `spea2")
    );
    let record = format!("out/{}/seed-1.json", column(&sandbox, "out", "cell")[3]);
    let before = sandbox.read(&record);

    let ran = sandbox.run(&[&bench[..], &["--redo", "nsga2"]].concat());
    assert!(ran.stdout.contains("; 6 to do"), "{}", ran.stderr);
    assert!(ran.stderr.contains("made 6 saved runs of `spea2 population=10`;"), "{}", ran.stderr);
    assert!(sandbox.read("out/report.html").contains("several builds"));
    assert_eq!(sandbox.read(&record.replace("seed-", "replaced/seed-")), before);

    for shard in ["1/2", "2/2"] {
        let redo = ["--redo", "spea*", "--shard", shard];
        assert!(sandbox.ok(&[&bench[..], &redo].concat()).contains(" to do"));
    }
    let ran = sandbox.run(&bench);
    assert!(ran.stdout.contains("; 0 to do") && ran.stderr.is_empty(), "{}", ran.stderr);
    sandbox.refuses(&[&bench[..], &["--redo", "nsga"]].concat(), &["no algorithm called `nsga`"]);
}

#[test]
fn a_folder_in_use_admits_only_shards_of_the_same_grid() {
    let sandbox = small();
    let endless = "bench.algorithms=[{algorithm='spea2', stop.evaluations=1e15}, 'nsga2']";
    let shard = |part| ["bench", "small.toml", "--out", "out", "--set", endless, "--shard", part];
    let mut command = sandbox.command(&shard("1/12"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("out/bench.json").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let manifest = sandbox.read("out/bench.json");
    let other = ["bench", "small.toml", "--out", "out"];
    let run =
        ["run", &config("tsp-spea2"), "--out", "out", "--force", "--set", "stop.evaluations=9"];
    let ends = [&other[..], &run, &shard("2/12")].map(|arguments| sandbox.run(arguments));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(ends.each_ref().map(|ran| ran.status), [Some(2), Some(2), Some(0)]);
    assert!(ends[0].stderr.contains("another heurikit command"), "{}", ends[0].stderr);
    assert_eq!(sandbox.read("out/bench.json"), manifest);
    sandbox.ok(&other);
}

#[test]
fn the_next_command_removes_what_a_killed_one_half_wrote() {
    let sandbox = small();
    let bench = ["bench", "small.toml", "--out", "out"];
    sandbox.ok(&bench);
    let cell = &column(&sandbox, "out", "cell")[0];
    let partials = [".", cell, "tables", "plots", "fronts", "slurm"]
        .map(|folder| format!("out/{folder}/.a.json.5e1f.partial"));
    for command in [&bench[..], &["report", "out"]] {
        partials.iter().for_each(|path| sandbox.abandon(path));
        sandbox.ok(command);
        assert!(!partials.iter().any(|path| sandbox.path(path).exists()), "{command:?}");
    }
}

#[test]
fn a_shard_spares_what_another_machine_is_writing() {
    let sandbox = small();
    let shard = |part| sandbox.ok(&["bench", "small.toml", "--out", "out", "--shard", part]);
    shard("1/2");
    let cell = sandbox.path("out/runs").read_dir().unwrap().next().unwrap().unwrap().path();
    // No lock on it can be seen from here.
    let partial = cell.join(".seed-9.json.5e1f.partial");
    fs::write(&partial, "{").unwrap();
    shard("2/2");
    assert!(partial.exists() && sandbox.path("out/report.html").exists());
}
