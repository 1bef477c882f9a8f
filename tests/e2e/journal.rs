//! No costly answer is paid for twice, and none of another model is reported.
#![cfg(unix)]

use std::process::Command;

use heurikit::Rng;
use serde_json::Value;

use crate::sandbox::Sandbox;

/// Takes 2 ms, notes each call in `calls`, and sends heurikit the signal in the file `signal` at
/// the call whose number the file `fatal` holds. Its answer is a hash of the solution.
const WORKER: &str = r#"
read -r offset < offset
count=0 fatal=0 signal=KILL
[ -e fatal ] && read -r fatal < fatal
[ -e signal ] && read -r signal < signal
set -f
while read -r line; do
    echo "$line" >> "$2"
    count=$((count + 1))
    if [ $count = "$fatal" ]; then kill -s "$signal" $PPID; sleep 100; fi
    sleep 0.002
    hash=1 IFS='[],.{}:"-'
    for word in $line; do
        case $word in [0-9]*) hash=$(((hash * 31 + ${word%"${word#?}"}) % 9973)) ;; esac
    done
    IFS=' '
    case $1 in
        1) echo "{\"objectives\": [$((hash + offset))]}" ;;
        2) echo "{\"objectives\": [$((hash + offset)), $((hash * 7 % 101))]}" ;;
        noisy) echo "{\"objectives\": [$((hash + offset)).$(od -An -N1 -tu1 /dev/urandom | tr -d ' ')]}" ;;
    esac
done"#;

const BUDGET: usize = 130;
const REALS: &str = "{ type = 'real', count = 4, lower = 0, upper = 1 }";
const PERMUTATION: &str = "{ type = 'permutation', count = 12 }";

fn model(algorithm: &str, variables: &str, objectives: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let second = if objectives == "2" { ", { name = 'b' }" } else { "" };
    sandbox.write("worker.sh", WORKER);
    sandbox.write("offset", "0\n");
    sandbox.write("calls", "");
    sandbox.write(
        "recipe.toml",
        format!(
            "algorithm = {algorithm}
            stop.evaluations = {BUDGET}
            output.solutions = 0
            [problem]
            type = 'external'
            command = ['sh', 'worker.sh', '{objectives}', 'calls']
            variables = {variables}
            objectives = [{{ name = 'a' }}{second}]"
        ),
    );
    sandbox
}

const RUN: [&str; 6] = ["run", "recipe.toml", "--out", "out", "--threads", "1"];

fn with<'a>(arguments: &[&'a str], overrides: &[&'a str]) -> Vec<&'a str> {
    arguments.iter().copied().chain(overrides.iter().flat_map(|it| ["--set", it])).collect()
}

fn calls(sandbox: &Sandbox) -> usize {
    sandbox.read("calls").lines().count()
}

/// Runs `arguments` until a worker's `call`th call.
fn kill_at(sandbox: &Sandbox, call: usize, arguments: &[&str]) {
    sandbox.write("fatal", format!("{call}\n"));
    let ran = sandbox.run(arguments);
    sandbox.write("fatal", "0\n");
    assert!(matches!(ran.status, None | Some(130)), "call {call}: {}{}", ran.stdout, ran.stderr);
}

fn assert_same(resumed: &Value, alone: &Value, what: &str) {
    for key in ["front", "evaluations", "iterations"] {
        assert_eq!(resumed[key], alone[key], "{what}: {key}");
    }
}

/// Each algorithm, with the first of some problems that it fits; `auto` with all of them.
fn searches() -> Vec<(String, &'static str, &'static str)> {
    let listed = Sandbox::new().ok(&["list", "algorithm"]);
    let names = listed.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let mut searches = Vec::new();
    for name in names {
        let algorithm = match name {
            "phases" => "{ type = 'phases', phases = [{ share = 0.5, algorithm = 'de' }, { algorithm = 'annealing' }] }".to_owned(),
            name => format!("'{name}'"),
        };
        let problems = [(PERMUTATION, "2"), (REALS, "1"), (REALS, "2"), (PERMUTATION, "1")];
        let fitting = problems.into_iter().filter(|(variables, objectives)| {
            model(&algorithm, variables, objectives).run(&["check", "recipe.toml"]).status
                == Some(0)
        });
        let fitting = fitting.take(if name == "auto" { problems.len() } else { 1 });
        searches.extend(fitting.map(|(variables, count)| (algorithm.clone(), variables, count)));
    }
    searches
}

#[test]
fn an_asynchronous_run_resumes_after_kills_and_is_replayed_without_a_call() {
    for (variables, objectives) in [(REALS, "1"), (PERMUTATION, "2")] {
        let sandbox = model("'auto'", variables, objectives);
        let settings = ["asynchronous=4", "output.evaluations=true"];
        kill_at(&sandbox, 9, &with(&RUN[..4], &settings));
        kill_at(&sandbox, 9, &["resume", "out"]);
        let resumed = sandbox.json(&["resume", "out"]);
        let paid = calls(&sandbox);
        assert_eq!(resumed["evaluations"], BUDGET);
        assert!(paid <= BUDGET + 2 * (4 + 1), "{paid}");
        let again = ["run", "out/recipe.toml", "--out", "again", "--set", "replay=out"];
        assert_eq!(sandbox.json(&again)["front"], resumed["front"]);
        assert_eq!(sandbox.read("again/evaluations.csv"), sandbox.read("out/evaluations.csv"));
        assert_eq!(calls(&sandbox), paid);
    }
}

#[test]
fn known_results_cost_no_call_and_need_not_be_there_to_resume() {
    let sandbox = model("'auto'", REALS, "1");
    sandbox.write("known.csv", "x_1;x_2;x_3;x_4;a\n0,5;0;1;0;-2,5\n0,5;0;7;0;-9\n");
    let ran = sandbox.run(&with(&RUN, &["known=known.csv", "stop.evaluations=9"]));
    assert!(ran.stderr.contains("known.csv:3"), "{}", ran.stderr);
    assert_eq!(calls(&sandbox), 9);
    std::fs::remove_file(sandbox.path("known.csv")).unwrap();
    let resumed = sandbox.json(&["resume", "out", "--set", "stop.evaluations=12"]);
    assert_eq!((&resumed["front"][0]["objectives"][0], calls(&sandbox)), (&(-2.5).into(), 12));
}

#[test]
fn runs_killed_at_random_moments_resume_to_the_same_result_and_repeat_only_calls_in_flight() {
    let searches = searches();
    assert!(searches.len() >= 20, "{searches:?}");
    let kills = 50_usize.div_ceil(searches.len());
    let check = |seed: usize, (algorithm, variables, objectives): &(String, &str, &str)| {
        let (unbroken, rng) = (model(algorithm, variables, objectives), &mut Rng::new(seed as u64));
        let alone = unbroken.json(&with(&RUN, &["output.evaluations=true"]));
        let sandbox = model(algorithm, variables, objectives);
        // Workers count their own calls, so each has a moment within its share of them.
        let threads = 1 + seed % 2;
        let share = calls(&unbroken) / (kills * threads);
        let count = threads.to_string();
        let first = ["run", "recipe.toml", "--out", "out", "--set", "output.evaluations=true"];
        for kill in 0..kills {
            let arguments = if kill == 0 { &first[..] } else { &["resume", "out"] };
            let arguments = [arguments, &["--threads", &count]].concat();
            kill_at(&sandbox, 1 + rng.below(share - 1), &arguments);
        }
        assert_same(&sandbox.json(&["resume", "out"]), &alone, algorithm);
        assert_eq!(sandbox.read("out/evaluations.csv"), unbroken.read("out/evaluations.csv"));
        assert!(calls(&sandbox) <= calls(&unbroken) + kills * (threads + 1), "{algorithm}");
    };
    std::thread::scope(|scope| {
        for lane in 0..4 {
            let searches = searches.iter().enumerate().skip(lane).step_by(4);
            scope.spawn(move || searches.for_each(|(seed, search)| check(seed / 4, search)));
        }
    });
}

#[test]
fn a_killed_run_has_its_log_and_its_best_solution() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    kill_at(&sandbox, 15, &with(&RUN, &["output.evaluations=true"]));
    let log = sandbox.read("out/evaluations.csv");
    let costs = log.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap());
    let costs: Vec<u64> = costs.collect();
    assert_eq!(costs.len(), 14);

    let best = costs.into_iter().min().unwrap();
    let warm = ["run", "recipe.toml", "--set", "warm_start=out", "--set", "stop.evaluations=1"];
    assert_eq!(sandbox.json(&warm)["front"][0]["objectives"][0], best);
    assert_eq!(sandbox.json(&["pick", "out"])["objectives"][0], best);
    assert_eq!(sandbox.read("out/front.csv"), format!("a\n{best}\n"));
    assert_eq!(calls(&sandbox), 15 + 1);
    assert_eq!(sandbox.json(&["resume", "out"])["evaluations"], BUDGET);
    assert_eq!(calls(&sandbox), BUDGET + 3);
}

#[test]
fn a_signal_costs_only_the_call_in_flight_even_under_force() {
    let alone = model("'tabu_search'", PERMUTATION, "1").json(&RUN);
    for signal in ["INT", "KILL"] {
        let sandbox = model("'tabu_search'", PERMUTATION, "1");
        sandbox.ok(&with(&RUN, &["stop.evaluations=1"]));
        sandbox.write("signal", format!("{signal}\n"));
        kill_at(&sandbox, 40, &[&RUN[..], &["--force"]].concat());
        assert_same(&sandbox.json(&["resume", "out"]), &alone, signal);
        assert_eq!(calls(&sandbox), 1 + BUDGET + 2);
    }
}

#[test]
fn a_full_disk_ends_the_run_and_loses_no_answer_that_was_written() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    // A limit on the size of files fails writes as a full disk does.
    let script = format!("trap '' XFSZ; ulimit -S -f 12; exec \"$0\" {}", RUN.join(" "));
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_heurikit")]).current_dir(sandbox.path(""));
    let output = shell.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the journal"));
    let alone = model("'annealing'", PERMUTATION, "1").json(&RUN);
    assert_same(&sandbox.json(&["resume", "out"]), &alone, "annealing");
    assert_eq!(calls(&sandbox), BUDGET + 2);
}

#[test]
fn a_cache_without_a_file_outlasts_a_kill() {
    let sandbox =
        model("{ type = 'genetic', population = 4 }", "{ type = 'bits', count = 4 }", "1");
    let eager = ["problem.cache=true", "output.checkpoint_seconds=0"];
    sandbox.ok(&with(&RUN, &[eager[0], eager[1], "stop.evaluations=20"]));
    sandbox.ok(&["resume", "out", "--set", "stop.evaluations=400"]);
    let distinct =
        std::collections::BTreeSet::from_iter(sandbox.read("calls").lines().map(String::from));
    assert_eq!(calls(&sandbox), distinct.len() + 1);
}

#[test]
fn keys_that_no_answer_depends_on_may_change_on_a_resume() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    sandbox.ok(&with(&RUN, &["stop.evaluations=1"]));
    assert!(!sandbox.read("out/recipe.toml").contains("timeout"));

    sandbox.write("signal", "CONT\n");
    sandbox.write("fatal", "10\n");
    let hung =
        sandbox.run(&with(&["resume", "out"], &["stop.evaluations=30", "problem.timeout=3"]));
    assert!(hung.status == Some(1) && hung.stderr.contains("timed out"), "{}", hung.stderr);
    sandbox.write("fatal", "0\n");
    let keys = ["problem.timeout=600", "problem.on_failure=skip"];
    assert_eq!(sandbox.json(&with(&["resume", "out"], &keys))["evaluations"], 30);
    assert!(sandbox.read("out/recipe.toml").contains("on_failure = \"skip\""));
    sandbox.refuses(&with(&["resume", "out"], &["problem.noisy=true"]), &["only `stop`"]);
}

#[test]
fn a_changed_model_is_noticed_with_nothing_declared() {
    let cached = ["run", "recipe.toml", "--set", "problem.cache=answers.jsonl"];
    let worker = WORKER.replace("set -f", "set -f; offset=1000");
    for (file, content, expected) in
        [("worker.sh", &*worker, "worker.sh"), ("offset", "1000\n", "`a` of a stored solution was")]
    {
        let sandbox = model("'annealing'", PERMUTATION, "1");
        let old = sandbox.json(&with(&RUN, &[cached[3], "stop.evaluations=9"]))["front"][0].clone();
        sandbox.write(file, content);
        let before = sandbox.read("out/recipe.toml");
        let further = ["stop.evaluations=20", "problem.cache=false"];
        sandbox.refuses(&with(&["resume", "out"], &further), &["changed", expected, "warm_start"]);
        assert_eq!(sandbox.read("out/recipe.toml"), before);
        sandbox.refuses(&cached, &["answers.jsonl", "changed", expected]);

        sandbox.write("solution.json", old["solution"].to_string());
        let now = sandbox.json(&["evaluate", "out/recipe.toml", "solution.json"]);
        assert_eq!(now["objectives"][0], old["objectives"][0].as_u64().unwrap() + 1000);
    }
}

#[test]
fn a_file_that_the_command_names_counts_as_the_model_unless_the_model_writes_it() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    sandbox.write("data.csv", "1");
    // It writes `calls` as it goes, and `summary` as it ends.
    sandbox.write("summary", "");
    sandbox.write("worker.sh", format!("{WORKER}\necho $$ >> summary"));
    let command = "problem.command=['sh', 'worker.sh', '1', 'calls', 'summary', '--data=data.csv']";
    let run =
        with(&["run", "recipe.toml"], &[command, "problem.cache=all.jsonl", "stop.evaluations=5"]);
    sandbox.ok(&[&run[..], &["--out", "out"]].concat());
    sandbox.ok(&run);
    sandbox.ok(&["resume", "out"]);
    sandbox.write("data.csv", "2");
    sandbox.refuses(&run, &["data.csv is not as it was"]);
    sandbox.refuses(&["resume", "out"], &["data.csv is not as it was"]);
}

#[test]
fn a_killed_run_is_read_as_it_was_whatever_has_become_of_its_model() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    kill_at(
        &sandbox,
        15,
        &with(&RUN, &["problem.cache=all.jsonl", "problem.depends_on=['offset']"]),
    );
    let recipe = sandbox.read("out/recipe.toml");
    sandbox.write("out/recipe.toml", recipe.replace("minimise", "maximise"));
    sandbox.refuses(&["pick", "out"], &["sense", "has changed"]);
    sandbox.write("out/recipe.toml", recipe);

    let cache = sandbox.read("all.jsonl");
    let records = cache.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let best = records.filter_map(|record| record["objectives"][0].as_f64()).reduce(f64::min);
    ["worker.sh", "offset"].iter().for_each(|it| std::fs::remove_file(sandbox.path(it)).unwrap());
    assert_eq!(sandbox.json(&["pick", "out"])["objectives"][0].as_f64(), best);
}

#[test]
fn a_log_that_a_spreadsheet_has_saved_is_not_lost() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    sandbox.ok(&with(&RUN, &["output.evaluations=true", "stop.evaluations=5"]));
    let saved = sandbox.read("out/evaluations.csv").replace(',', ";");
    sandbox.write("out/evaluations.csv", &saved);
    sandbox.ok(&["resume", "out", "--set", "stop.evaluations=7"]);
    assert_eq!(sandbox.read("out/replaced/evaluations.csv"), saved);
}

#[test]
fn two_directories_never_share_answers() {
    let sandbox = model("'annealing'", PERMUTATION, "1");
    for folder in ["a", "b"] {
        for file in ["worker.sh", "offset"] {
            sandbox.write(&format!("{folder}/{file}"), sandbox.read(file));
        }
    }
    let run = with(&["run", "recipe.toml"], &["problem.cache=../all.jsonl", "stop.evaluations=3"]);
    sandbox.ok(&with(&run, &["problem.directory=a"]));
    sandbox.refuses(&with(&run, &["problem.directory=b"]), &["another `directory`"]);
}

#[test]
fn a_noisy_model_is_not_taken_for_a_changed_one_nor_the_reverse() {
    for noisy in ["noisy=true", "noisy=false"] {
        let sandbox = model("'annealing'", PERMUTATION, "noisy");
        kill_at(&sandbox, 20, &with(&RUN, &[noisy, "stop.evaluations=40"]));
        assert_eq!(sandbox.json(&["resume", "out"])["evaluations"], 40);
        sandbox.write("offset", "30\n");
        sandbox.refuses(&["resume", "out"], &["the model has changed"]);
    }
}
