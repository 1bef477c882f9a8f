//! Benchmarks and tunings of an external model that is changed, killed or given more time.

use super::column;
use super::format::copy_of;
use crate::sandbox::Sandbox;

const PROBLEM: &str = "
algorithm = { type = 'genetic', population = 3 }
stop.evaluations = 6

[problem]
type = 'external'
command = ['sh', 'model.sh']
variables = { type = 'bits', count = 12 }
objectives = [{ name = 'cost' }]
";

const BENCH: [&str; 6] = ["bench", "bench.toml", "--out", "out", "--threads", "1"];
const TUNE: [&str; 6] = ["tune", "tune.toml", "--out", "out", "--threads", "1"];

/// A model that notes its calls beside itself, does `also`, and answers with the number in `offset`.
fn project(also: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let answer = r#"echo "{\"objectives\": [$((offset + noise))]}""#;
    let call = format!("echo >> calls; count=$((count + 1)); noise=0; {also}\n{answer}");
    let start = "read -r offset < offset; : >> calls; count=$(wc -l < calls)";
    sandbox.write("model.sh", format!("{start}\nwhile read -r line; do {call}; done\n"));
    sandbox.write("offset", "10\n");
    sandbox.write("bench.toml", format!("bench.seeds = 2\n{PROBLEM}"));
    let tune = "tune = { runs = 50, space.algorithm.population = [2, 3] }";
    sandbox.write("tune.toml", format!("{tune}\n{PROBLEM}"));
    sandbox
}

fn with<'a>(command: &[&'a str], more: &[&'a str]) -> Vec<&'a str> {
    [command, more].concat()
}

fn calls(sandbox: &Sandbox) -> usize {
    sandbox.read("calls").len()
}

#[test]
fn a_changed_script_or_a_changed_file_that_it_reads_is_refused() {
    for command in [BENCH, TUNE] {
        let sandbox = project("");
        sandbox.ok(&command);
        let (script, before) = (sandbox.read("model.sh"), calls(&sandbox));
        sandbox.ok(&command);
        assert_eq!(calls(&sandbox), before + 1);

        sandbox.write("model.sh", script.replace("noise=0", "noise=1000"));
        sandbox.refuses(&command, &["the model has changed", "model.sh", "a new folder"]);
        sandbox.write("model.sh", script);
        sandbox.write("offset", "1010\n");
        sandbox.refuses(&command, &["`cost`", "was 10.0, and is now 1010.0"]);
    }
}

#[test]
fn no_algorithm_is_ranked_against_the_runs_of_an_earlier_model() {
    let sandbox = project("");
    let both = with(&BENCH, &["--set", "bench.algorithms=['genetic', 'nsga2']"]);
    sandbox.ok(&both);
    sandbox.write("offset", "1010\n");
    sandbox.refuses(&with(&both, &["--redo", "genetic"]), &["`nsga2`", "--redo '*'"]);
    sandbox.ok(&with(&both, &["--redo", "*"]));
    assert_eq!(column(&sandbox, "out", "best"), ["1010"; 4]);
}

#[test]
fn a_noisy_model_is_not_refused() {
    for command in [BENCH, TUNE] {
        let sandbox = project("noise=$((count * 7 % 11))");
        (0..2).for_each(|_| drop(sandbox.ok(&command)));
    }
}

#[test]
fn a_tuning_takes_no_runs_from_another_directory() {
    let sandbox = project("");
    sandbox.ok(&TUNE);
    for name in ["model.sh", "offset", "tune.toml"] {
        sandbox.write(&format!("other/{name}"), sandbox.read(name));
    }
    sandbox.refuses(&["tune", "other/tune.toml", "--out", "out"], &["`problem.directory` was"]);
}

#[test]
fn other_neutral_values_keep_the_runs() {
    for command in [BENCH, TUNE] {
        let sandbox = project("");
        sandbox.ok(&with(&command, &["--set", "problem.timeout=300"]));
        for setting in ["problem.timeout=600", "problem.on_failure=skip", "problem.retries=2"] {
            let before = calls(&sandbox);
            sandbox.ok(&with(&command, &["--set", setting]));
            assert_eq!(calls(&sandbox), before + 1, "{command:?} {setting}");
        }
    }
}

#[test]
fn folders_of_release_0_1_1_keep_their_runs_under_any_timeout() {
    for (verb, kept) in [("bench", "; 0 to do"), ("tune", "already held 34 of the 34")] {
        for (name, timeout) in [("usual", "60"), ("usual", "900"), ("longer", "900")] {
            let sandbox = copy_of("timeouts-0.1.1");
            let (recipe, out) = (format!("old/{verb}.toml"), format!("old/{verb}-{name}"));
            let command =
                [verb, &recipe, "--out", &out, "--set", &format!("problem.timeout={timeout}")];
            for _ in 0..2 {
                let said = sandbox.ok(&command);
                assert!(said.contains(kept), "{command:?}: {said}");
            }
            sandbox.write("old/model.sh", sandbox.read("old/model.sh").replace("[7]", "[1007]"));
            sandbox.refuses(&command, &["the model has changed"]);
        }
    }
}

#[test]
fn a_kill_in_the_middle_of_a_run_repeats_only_the_answer_in_flight() {
    for command in [BENCH, TUNE] {
        let whole = project("");
        whole.ok(&command);
        // Only the answers before the kill have to be costly.
        let killed = project("[ $count -gt 5 ] || sleep 0.2; [ $count != 5 ] || kill -9 $PPID");
        assert_eq!(killed.run(&command).status, None);
        killed.ok(&command);
        // One more is the check that the model is unchanged.
        assert_eq!(calls(&killed), calls(&whole) + 2, "{command:?}");
        assert_eq!(killed.path("out/.unfinished").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn the_last_run_is_not_saved_if_its_script_changes_under_it() {
    let sandbox = project("[ $count != 9 ] || echo '# edited' >> model.sh");
    assert_eq!(sandbox.run(&BENCH).status, Some(1));
    assert_eq!(column(&sandbox, "out", "status"), ["ok", "failed"]);
}
