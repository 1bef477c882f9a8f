//! What the catalogue and the messages say, and how.

use heurikit_framework::plugin::plugins;

use crate::sandbox::{Sandbox, config};

#[test]
fn descriptions_fit_a_terminal_and_promise_only_what_exists() {
    let sandbox = Sandbox::new();
    for name in plugins().iter().map(|plugin| plugin.name()).chain(["recipe", "bench"]) {
        for line in sandbox.ok(&["describe", name]).lines() {
            assert!(line.chars().count() <= 80 && !line.contains(&"0".repeat(13)), "{line}");
        }
    }
    assert!(sandbox.ok(&["list", "problem"]).contains("zdt1 to zdt4, zdt6"));
}

#[test]
fn one_of_a_thing_is_singular() {
    let run = ["run", &config("zdt1-nsga2"), "--set", "stop={evaluations=1}"];
    assert!(Sandbox::new().ok(&run).contains("after 1 evaluation in"));
}

#[test]
fn a_search_that_ends_by_itself_has_finished() {
    let (sandbox, recipe) = (Sandbox::new(), config("multicast-mmma"));
    let summary = sandbox.ok(&["run", &recipe, "--set", "algorithm=minimum_hop", "--out", "out"]);
    assert!(summary.starts_with("Finished"), "{summary}");
    assert!(!sandbox.read("out/report.html").contains("stopped by finished"));
}

#[test]
fn json_of_the_wrong_shape_is_refused_in_plain_words() {
    let sandbox = Sandbox::new();
    let [zdt, multicast] = ["zdt1-nsga2", "multicast-mmma"].map(config);
    sandbox.ok(&["run", &zdt, "--out", "run", "--set", "stop={evaluations=10}"]);
    let calls: [&[&str]; 7] = [
        &["evaluate", &zdt, "wrong.json"],
        &["evaluate", &multicast, "wrong.json"],
        &["check", &multicast, "--set", "problem.instance=wrong.json"],
        &["check", &zdt, "--set", "warm_start=wrong.json"],
        &["resume", "run"],
        &["report", "run"],
        &["report", "bench"],
    ];
    for json in ["7", "[[]]", "[{}]", "{}", r#"{"format": "1", "nodes": 2}"#, r#"{"format": 1}"#] {
        for file in ["wrong.json", "run/checkpoint.json", "run/result.json", "bench/bench.json"] {
            sandbox.write(file, json);
        }
        for call in calls {
            let ran = sandbox.run(call);
            let phrases = ["struct ", "invalid ", "field", "sequence", "u32", "u64", "f64", "EOF"];
            let is_plain = phrases.iter().all(|phrase| !ran.stderr.contains(phrase));
            assert!(ran.status == Some(2) && is_plain, "{call:?} on {json}: {}", ran.stderr);
        }
    }
}

#[test]
fn the_list_and_the_suggestions_for_a_problem_hold_only_what_fits() {
    let sandbox = Sandbox::new();
    for (recipe, fitting, others) in [
        (
            "tsp-nsga2",
            &["aco", "pmx", "swap", "choice", "phases", "convexity", "tournament"][..],
            &["sbx", "minimum_hop", "traffic", "closest_to_origin", "tsp", "tsp-best"][..],
        ),
        ("multicast-best", &["traffic", "closest_to_origin"], &["pmx", "swap"]),
        ("zdt1-nsga2", &["sbx", "sequence", "annealing"], &["aco", "pmx", "rule:"]),
    ] {
        let list = sandbox.ok(&["list", "--for", &config(recipe)]);
        let names: Vec<_> =
            list.lines().filter_map(|line| line.split_whitespace().next()).collect();
        assert!(fitting.iter().all(|name| names.contains(name)), "{list}");
        assert!(!others.iter().any(|name| names.contains(name)), "{list}");
    }
    let typo = ["check", &config("tsp-nsga2"), "--set", "algorithm.crossover=sbz"];
    let message = sandbox.run(&typo).stderr;
    assert!(message.contains("pmx") && !message.contains("sbx"), "{message}");
}
