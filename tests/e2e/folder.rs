//! A result folder never mixes two runs, and never loses a result or a user's file.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::sandbox::{Sandbox, config};

/// Every file under `folder`, hidden or not, with its content.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        if path.is_dir() {
            found.extend(
                files(&path).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
            );
        } else {
            found.insert(name.to_owned(), fs::read(&path).unwrap());
        }
    }
    found
}

fn names(folder: &Path) -> Vec<String> {
    files(folder).into_keys().collect()
}

fn short_run(sandbox: &Sandbox, recipe: &str, out: &str) {
    sandbox.ok(&["run", &config(recipe), "--out", out, "--force", "--set", "stop={iterations=2}"]);
}

/// A run that does not end by itself, and is killed with this value.
struct Endless(Child);

impl Endless {
    fn start(sandbox: &Sandbox, recipe: &str, checkpoint_seconds: u32) -> Self {
        let saving = format!("output.checkpoint_seconds={checkpoint_seconds}");
        let arguments = ["run", &config(recipe), "--out", "out", "--force", "--set", &saving];
        let mut command =
            sandbox.command(&[&arguments[..], &["--set", "stop={seconds=100}"]].concat());
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    fn until(mut self, file: &Path, holds: impl Fn(&str) -> bool) -> Self {
        while !fs::read_to_string(file).is_ok_and(|text| holds(&text)) {
            assert!(self.0.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        self
    }
}

impl Drop for Endless {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn a_live_folder_refuses_a_second_command_and_a_dead_one_is_cleared_up() {
    let (sandbox, other) = (Sandbox::new(), config("tsp-nsga2"));
    let live = Endless::start(&sandbox, "zdt1-nsga2", 1000)
        .until(&sandbox.path("out/checkpoint.json"), |_| true);
    let recipe = sandbox.read("out/recipe.toml");
    for arguments in [
        &["run", &other, "--out", "out"][..],
        &["run", &other, "--out", "out", "--force"],
        &["resume", "out", "--set", "stop={iterations=1}"],
    ] {
        sandbox.refuses(arguments, &["another heurikit command"]);
    }
    assert_eq!(sandbox.read("out/recipe.toml"), recipe);

    drop(live);
    sandbox.abandon("out/.checkpoint.json.9c1f.partial");
    sandbox.abandon("out/solutions/.1.json.77ab.partial");
    sandbox.ok(&["resume", "out", "--set", "stop={iterations=2}"]);
    short_run(&sandbox, "zdt1-nsga2", "alone");
    assert_eq!(names(&sandbox.path("out")), names(&sandbox.path("alone")));
}

#[test]
fn a_forced_run_that_finds_nothing_leaves_the_old_one_whole() {
    let sandbox = Sandbox::new();
    short_run(&sandbox, "tsp-nsga2", "out");
    let before = files(&sandbox.path("out"));
    let problem = "problem={type='external', command=['false'], variables={type='bits', count=3}, objectives=[{name='x'}]}";
    let ran = sandbox.run(&[
        "run",
        &config("zdt1-nsga2"),
        "--out",
        "out",
        "--force",
        "--set",
        problem,
        "--set",
        "algorithm=nsga2",
    ]);
    assert!(
        ran.status == Some(1) && ran.stderr.contains("keeps its earlier one"),
        "{}",
        ran.stderr
    );
    assert!(files(&sandbox.path("out")) == before);

    drop(
        Endless::start(&sandbox, "zdt1-nsga2", 1000)
            .until(&sandbox.path("out/.next-run/checkpoint.json"), |_| true),
    );
    let after = files(&sandbox.path("out"));
    assert!(before.iter().all(|(name, bytes)| after[name] == *bytes));
    assert_eq!(sandbox.json(&["resume", "out"])["objectives"][0]["name"], "length_1");
    assert_eq!(names(&sandbox.path("out")), Vec::from_iter(before.into_keys()));
}

#[test]
fn a_forced_run_that_is_killed_midway_can_be_resumed_and_then_replaces_the_old_one() {
    let sandbox = Sandbox::new();
    short_run(&sandbox, "tsp-nsga2", "out");
    let (old, checkpoint) =
        (sandbox.read("out/result.json"), sandbox.path("out/.next-run/checkpoint.json"));
    drop(
        Endless::start(&sandbox, "zdt1-nsga2", 0)
            .until(&checkpoint, |text| !text.contains("\"evaluations\":0")),
    );
    assert_eq!(sandbox.read("out/result.json"), old);
    sandbox.ok(&["resume", "out", "--set", "stop={iterations=2}"]);
    assert!(
        sandbox.read("out/recipe.toml").contains("zdt1")
            && sandbox.read("out/front.csv").starts_with("f1")
    );
    assert!(
        names(&sandbox.path("out"))
            .iter()
            .all(|name| !name.ends_with(".tour") && !name.starts_with('.'))
    );
}

#[test]
fn exactly_the_old_runs_files_go() {
    let own = ["notes.txt", "solutions/01.png", "solutions/9999.json", "solutions/9999.tour"];
    // Without its list, the old run is one of format 1.
    for (old, is_listed) in
        [("tsp-nsga2", true), ("tsp-nsga2", false), ("tsp-convexity-sampled", true)]
    {
        let sandbox = Sandbox::new();
        short_run(&sandbox, old, "out");
        if !is_listed {
            fs::remove_file(sandbox.path("out/run-files.json")).unwrap();
        }
        for out in ["out", "alone"] {
            own.iter().for_each(|name| sandbox.write(&format!("{out}/{name}"), "mine"));
            short_run(&sandbox, "zdt1-nsga2", out);
        }
        let left = names(&sandbox.path("out"));
        assert!(own.iter().all(|name| left.contains(&name.to_string())));
        assert_eq!(left, names(&sandbox.path("alone")), "{old}");
    }
}

#[test]
fn a_replacement_that_was_killed_among_its_renames_is_completed() {
    let sandbox = Sandbox::new();
    short_run(&sandbox, "tsp-nsga2", "out");
    short_run(&sandbox, "zdt1-nsga2", "out/.next-run");
    let new = names(&sandbox.path("out/.next-run"));
    fs::remove_file(sandbox.path("out/result.json")).unwrap();
    fs::rename(sandbox.path("out/.next-run/front.csv"), sandbox.path("out/front.csv")).unwrap();
    sandbox.ok(&["report", "out"]);
    assert_eq!(names(&sandbox.path("out")), new);
    assert!(sandbox.read("out/result.json").contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_forced_run_that_fails_at_its_start_is_kept_beside_the_old_one() {
    let sandbox = Sandbox::new();
    short_run(&sandbox, "tsp-nsga2", "out");
    let old = sandbox.read("out/result.json");
    sandbox.write(
        "once.sh",
        "[ -e used ] && exit 1; touch used; read -r line; echo '{\"objectives\": [7]}'",
    );
    let problem = "problem={type='external', command=['sh', 'once.sh'], variables={type='bits', count=30}, objectives=[{name='x'}]}";
    sandbox.write("once.toml", format!("{problem}\nalgorithm = 'genetic'\nstop.evaluations = 500"));
    assert_eq!(
        sandbox.run(&["run", "once.toml", "--out", "out", "--force", "--threads", "1"]).status,
        Some(1)
    );
    assert_eq!(
        (sandbox.read("out/result.json"), &*sandbox.read("out/.next-run/front.csv")),
        (old, "x\n7\n")
    );
}

#[test]
fn a_users_files_with_our_names_are_not_taken_for_a_runs() {
    let (sandbox, recipe) = (Sandbox::new(), fs::read_to_string(config("tsp-nsga2")).unwrap());
    sandbox.write("model/recipe.toml", &recipe);
    sandbox.write("model/result.json", "{\"stress\": 1}");
    sandbox.refuses(
        &["run", "model/recipe.toml", "--out", "model", "--force"],
        &["over the recipe itself"],
    );

    sandbox.write("out/operators.csv", "name,shift\nAda,night\n");
    let choice = "algorithm.mutation={type='choice', of=['swap']}";
    sandbox.ok(&[
        "run",
        "model/recipe.toml",
        "--out",
        "out",
        "--set",
        choice,
        "--set",
        "stop={iterations=2}",
    ]);
    sandbox.ok(&["report", "out"]);
    assert!(sandbox.read("out/operators.csv").contains("Ada"));
}

#[test]
fn a_users_edits_to_a_runs_files_are_never_lost() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "auto.toml",
        "problem = { type = 'continuous', function = 'zdt1' }\nstop.evaluations = 50",
    );
    sandbox.ok(&["run", "auto.toml", "--out", "out"]);
    let edit = |name: &str| {
        let path = format!("out/{name}");
        sandbox.write(&path, sandbox.read(&path) + "\n# mine");
        sandbox.read(&path)
    };
    let [chosen, recipe, front] = ["chosen.toml", "recipe.toml", "front.csv"].map(edit);
    sandbox.ok(&["run", "out/chosen.toml", "--out", "out", "--force"]);
    assert_eq!(sandbox.read("out/chosen.toml"), chosen);
    assert_eq!(sandbox.read("out/replaced/recipe.toml"), recipe);
    assert_eq!(sandbox.read("out/replaced/front.csv"), front);

    let recipe = edit("recipe.toml");
    sandbox.ok(&["resume", "out", "--set", "stop.evaluations=60"]);
    sandbox.ok(&["run", "auto.toml", "--out", "out", "--force"]);
    assert_eq!(sandbox.read("out/replaced/recipe.toml"), recipe);
    assert_eq!(sandbox.read("out/replaced/chosen.toml"), chosen);
    assert_eq!(
        names(&sandbox.path("out/replaced")),
        ["chosen.toml", "front.csv", "recipe.1.toml", "recipe.toml"]
    );
}
