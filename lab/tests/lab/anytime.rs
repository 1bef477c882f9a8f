//! Gaps, running times and their export, on runs whose every improvement is dictated.

use std::fs;

use serde_json::{Value, json};

use crate::bench::{Done, bench, scripted};

/// Two runs of 100 evaluations towards an optimum of 1,000, or with `sign` -1 of -1,000. The first has
/// gaps of 100%, 10% and 0 at evaluations 1, 20 and 50; the second 100% and 1% at 5 and 40.
fn two_runs(sign: i32) -> Done {
    let runs = [
        &[(1, 2000), (20, 1100), (50, 1000), (100, 1500)][..],
        &[(5, 2000), (40, 1010), (100, 1010)],
    ];
    let line = |(count, value): &(i32, i32)| format!("{count},{}\n", value * sign);
    let [first, second] =
        runs.map(|run| "evaluations,f1\n".to_owned() + &String::from_iter(run.iter().map(line)));
    let recipe = format!(
        "problem.senses = ['{}']\n[bench]\nseeds = 2\nbest_known.echo = {}\nalgorithms = [{{ name = 'a', results = '{{seed}}.csv' }}]",
        if sign > 0 { "minimise" } else { "maximise" },
        1000 * sign
    );
    bench(&recipe, &[("1.csv", &first), ("2.csv", &second)])
}

fn read(done: &Done, file: &str) -> String {
    fs::read_to_string(done.folder.path().join("out").join(file)).unwrap()
}

#[test]
fn running_times_and_gaps_are_those_worked_out_by_hand() {
    for done in [1, -1].map(two_runs) {
        for (target, time) in [("100", 3.0), ("10", 30.0), ("1", 45.0), ("0", 150.0)] {
            done.assert_numbers("tables/ert-echo.csv", &format!("gap {target}%"), &[time]);
        }
        let curve = "plots/convergence-echo.csv";
        done.assert_numbers(curve, "evaluations", &[5.0, 20.0, 40.0, 50.0, 100.0]);
        done.assert_numbers(curve, "median gap", &[100.0, 55.0, 5.5, 0.5, 0.5]);

        // Eleven targets from 100% to 1%, and 0.
        let numbers = |name| {
            done.column("plots/ecdf-echo.csv", name)
                .into_iter()
                .map(|it| it.parse::<f64>().unwrap())
        };
        for (moment, share) in numbers("evaluations").zip(numbers("share of targets reached")) {
            let hits = [(1.0, 1.0), (5.0, 1.0), (20.0, 5.0), (40.0, 10.0), (50.0, 6.0)];
            let reached: f64 = hits.iter().filter(|hit| hit.0 <= moment).map(|hit| hit.1).sum();
            assert!((share - reached / 24.0).abs() < 1e-9, "{moment}: {share}");
        }
    }
}

#[test]
fn each_run_is_exported_from_its_first_evaluation_to_its_last() {
    let done = two_runs(-1);
    let index: Value =
        serde_json::from_str(&read(&done, "ioh/IOHprofiler_f1_echo-a.json")).unwrap();
    let (scenario, heading) = (&index["scenarios"][0], "evaluations raw_y");
    assert_eq!(index["maximization"], true);
    let best = json!({ "evals": 40, "y": -1010.0, "x": [] });
    assert_eq!(scenario["runs"][1], json!({ "instance": 1, "evals": 100, "best": best }));
    assert_eq!(
        read(&done, &format!("ioh/{}", scenario["path"].as_str().unwrap())),
        format!(
            "{heading}\n1 -2000\n20 -1100\n50 -1000\n100 -1000\n{heading}\n1 -4000\n5 -2000\n40 -1010\n100 -1010\n"
        )
    );
}

#[test]
fn a_run_that_is_never_feasible_reaches_no_value_in_the_export() {
    let recipe = "[bench]\nseeds = 2\nalgorithms = [{ name = 'a', results = '{seed}.csv' }]";
    let files = [
        ("1.csv", "evaluations,f1,cv\n10,7,0\n30,5,0\n"),
        ("2.csv", "evaluations,f1,cv\n30,1,2\n"),
    ];
    let done = bench(recipe, &files);
    assert_eq!(
        read(&done, "ioh/IOHprofiler_f1_echo-a.dat"),
        "evaluations raw_y\n1 14\n10 7\n30 5\nevaluations raw_y\n1 14\n30 14\n"
    );
    assert!(read(&done, "report.html").contains("placeholder there that is worse than every"));
}

#[test]
fn a_winner_that_is_undecided_against_the_runner_up_is_said_to_be() {
    let runs = |first: i32| format!("{:?}", [0, 2, 4, 6, 8, 10].map(|step| [[first + step]]));
    for baseline in ["", "bench.baseline = 'far'\n"] {
        for (second, is_undecided) in [(1, true), (20, false)] {
            let entries = [("far", 90), ("near", second), ("best", 0)]
                .map(|(name, first)| scripted(name, &runs(first)));
            let done = bench(&format!("bench.seeds = 6\n{baseline}{}", entries.concat()), &[]);
            let sentence = "<code>best</code> on <code>echo</code> against <code>near</code>";
            assert_eq!(read(&done, "report.html").contains(sentence), is_undecided);
            assert_eq!(read(&done, "tables/best.tex").contains("dagger"), is_undecided);
        }
    }
}
