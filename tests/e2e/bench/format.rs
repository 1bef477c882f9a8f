//! Benchmark folders of format 1, which every later release has to open. Never make them anew.

use std::path::Path;

use super::{column, columns, line_of_cities};
use crate::sandbox::Sandbox;

fn copy(from: &Path, sandbox: &Sandbox, to: &str) {
    for entry in from.read_dir().unwrap().flatten() {
        let to = format!("{to}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy(&entry.path(), sandbox, &to);
        } else {
            sandbox.write(&to, std::fs::read(entry.path()).unwrap());
        }
    }
}

pub(super) fn copy_of(fixture: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(fixture),
        &sandbox,
        "old",
    );
    sandbox
}

#[track_caller]
fn assert_table_is(then: &[Vec<String>], sandbox: &Sandbox, folder: &str) {
    let number = |cell: &str| cell.parse::<f64>().ok();
    for (name, cells) in then.iter().filter_map(|column| column.split_first()) {
        let now = column(sandbox, folder, name);
        let agree = |(a, b): (&String, &String)| {
            a == b || number(a).zip(number(b)).is_some_and(|(a, b)| (a - b).abs() < 1e-12)
        };
        assert!(now.len() == cells.len() && now.iter().zip(cells).all(agree), "{name}: {now:?}");
    }
}

#[test]
fn a_folder_of_format_1_gives_the_table_that_it_gave_then() {
    let sandbox = copy_of("bench-format-1");
    let then = columns(&sandbox, "old");
    std::fs::remove_file(sandbox.path("old/runs.csv")).unwrap();
    assert!(sandbox.run(&["report", "old"]).stderr.contains("1 run missing"));
    assert_table_is(&then, &sandbox, "old");
}

/// This fails when a change to a plugin's keys would start its users' cells afresh: a new key
/// without a default, a key that is renamed, or a new default that equals a value written here.
#[cfg(unix)]
#[test]
fn no_run_of_the_first_release_is_made_again() {
    let sandbox = copy_of("bench-0.1.0");
    for name in ["searches", "fronts", "problems"] {
        let (recipe, folder) = (format!("old/{name}.toml"), format!("old/runs/{name}"));
        let then = columns(&sandbox, &folder);
        std::fs::remove_file(sandbox.path(&folder).join("runs.csv")).unwrap();
        sandbox.run(&["report", &folder]);
        assert_table_is(&then, &sandbox, &folder);
        let ran = sandbox.run(&["bench", &recipe, "--out", &folder]);
        assert!(
            ran.status == Some(0) && ran.stdout.contains("; 0 to do"),
            "{name}: {}",
            ran.stderr
        );
        assert!(ran.stderr.contains("another build of the program made"), "{}", ran.stderr);
        assert_table_is(&then, &sandbox, &folder);
    }
}

#[test]
fn a_folder_of_the_first_release_changes_its_scale_only_when_told_and_can_change_back() {
    let sandbox = copy_of("bench-0.1.0");
    let (bench, folder) =
        (["bench", "old/fronts.toml", "--out", "old/runs/fronts"], "old/runs/fronts");
    let (then, volumes) = (columns(&sandbox, folder), column(&sandbox, folder, "hypervolume"));
    assert!(sandbox.run(&bench).stderr.contains("bench.scale=front"));
    assert!(
        sandbox.ok(&[&bench[..], &["--set", "bench.scale=front"]].concat()).contains("; 0 to do")
    );
    assert!(!sandbox.run(&bench).stderr.contains("bench.scale=front"));
    assert_ne!(column(&sandbox, folder, "hypervolume"), volumes);
    sandbox.ok(&[&bench[..], &["--set", "bench.scale=runs"]].concat());
    assert_table_is(&then, &sandbox, folder);
}

#[cfg(unix)]
#[test]
fn runs_that_the_first_release_showed_for_two_models_stay_with_the_one_that_made_them() {
    let sandbox = copy_of("bench-0.1.0");
    let (bench, folder) =
        (["bench", "old/models.toml", "--out", "old/runs/models"], "old/runs/models");
    assert_eq!(column(&sandbox, folder, "best"), ["1", "1"]);
    let seconds = column(&sandbox, folder, "seconds");
    assert!(sandbox.ok(&bench).contains("; 1 to do"));
    assert_eq!(column(&sandbox, folder, "best"), ["1", "100"]);
    assert_eq!(column(&sandbox, folder, "seconds")[0], seconds[0]);
    assert!(sandbox.ok(&bench).contains("; 0 to do"));
}

/// Stands in for an earlier release whose `genetic` had a population of 7 by default.
#[test]
fn a_changed_default_is_named_and_a_recipe_that_keeps_the_old_value_keeps_its_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("a.tsp", line_of_cities(10));
    let recipe = "problem = 'tsp'\nalgorithm = 'genetic'\nstop.iterations = 1\nbench = { seeds = 1, instances = ['a.tsp'] }";
    sandbox.write("bench.toml", recipe);
    let bench = ["bench", "bench.toml", "--out", "out"];
    sandbox.ok(&bench);
    let cell = format!("out/{}", column(&sandbox, "out", "cell")[0]);
    for (file, now, then) in [
        ("recipe.toml", "population = 100", "population = 7"),
        ("seed-1.json", "\"program\"", "\"unknown\""),
    ] {
        let path = format!("{cell}/{file}");
        sandbox.write(&path, sandbox.read(&path).replace(now, then));
    }
    let ran = sandbox.run(&bench);
    assert!(ran.stderr.contains("`algorithm.population` was 7 and is now 100"), "{}", ran.stderr);

    let as_then = [&bench[..], &["--set", "algorithm.population=7"]].concat();
    for _ in 0..2 {
        assert!(sandbox.ok(&as_then).contains("; 0 to do"));
    }
    sandbox.write("a.tsp", line_of_cities(20));
    assert!(sandbox.ok(&as_then).contains("; 1 to do"));
}

#[test]
fn a_key_that_was_unset_is_no_changed_default() {
    let sandbox = super::small();
    for setting in
        ["stop.iterations=2", "stop.seconds=60", "stop.stagnation=3", "stop.feasible=true"]
    {
        let bench = ["bench", "small.toml", "--out", setting, "--set", "bench.seeds=1"];
        sandbox.ok(&bench);
        let said = sandbox.ok(&[&bench[..], &["--set", setting]].concat());
        assert!(said.contains("; 4 to do"), "{setting}: {said}");
    }
}
