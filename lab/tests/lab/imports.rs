//! The results of other tools, as one more algorithm.

use std::fs;

use crate::bench::{bench, read, scripted};

const TWO: &str = "problem.senses = ['minimise', 'maximise']\n";

fn imported(pattern: &str) -> String {
    format!("[[bench.algorithms]]\nname = 'peer'\nresults = '{pattern}'\n")
}

#[test]
fn a_front_from_a_file_scores_as_the_same_front_from_a_run() {
    let forms = [
        "1.0e+00,2.0e+00\n3.0e+00,5.0e+00\n",
        "# f1 f2\r\n3 5\r\n\r\n4 4\r\n1 2\r\n",
        "x1;F2;F1\n0,5;2;1\n0,25;5;3\n",
        ",0,1\n0,1.0,2.0\n1,3.0,5.0\n",
        "f1,f2,CV\n1,2,0\n0,9,0.1\n3,5,-1\n",
        "evaluations,f1,f2\n9,3,5\n1,4,1\n2,1,2\n",
    ];
    let names = Vec::from_iter((1..=forms.len()).map(|seed| format!("echo-{seed}.csv")));
    let files = Vec::from_iter(names.iter().map(String::as_str).zip(forms));
    let own = scripted("own", &format!("[{}]", ["[[1, 2], [3, 5]]"; 6].join(",")));
    let done =
        bench(&format!("{TWO}bench.seeds = 6\n{}{own}", imported("{name}-{seed}.csv")), &files);
    done.assert_numbers("runs.csv", "hypervolume", &[0.21; 12]);
    done.assert_numbers("runs.csv", "front_size", &[2.0; 12]);
    assert_eq!(done.column("runs.csv", "evaluations")[..7], ["", "", "", "", "", "9", "2"]);
    assert_eq!(done.column("runs.csv", "seconds")[0], "");
    assert_eq!(done.summary.warnings, [""; 0]);

    // The folder alone gives the report, and the files are read again by the next command.
    let (out, recipe) = (
        done.folder.path().join("out"),
        format!("{TWO}bench.seeds = 1\n{}", imported("{name}-{seed}.csv")),
    );
    fs::write(done.folder.path().join("echo-1.csv"), "1 2\n2 3\n3 5\n").unwrap();
    heurikit_lab::bench::report(&out).unwrap();
    assert_eq!(done.column("runs.csv", "front_size")[0], "2");
    assert_eq!(read(&done.folder, &recipe).unwrap().prepare(&out, None).unwrap().runs(), 0);
    heurikit_lab::bench::report(&out).unwrap();
    assert_eq!(done.column("runs.csv", "front_size"), ["3"]);
    assert!(
        out.join("plots/attainment-echo.svg").exists() && !out.join("plots/ecdf-echo.svg").exists()
    );
}

#[test]
fn one_file_may_hold_all_runs() {
    let recipe = format!("bench.seeds = 2\n{}", imported("all.txt"));
    for content in ["7\n5\n\n6\n9\n", "5\n6\n"] {
        bench(&recipe, &[("all.txt", content)]).assert_numbers("runs.csv", "best", &[5.0, 6.0]);
    }
}

#[test]
fn a_negated_objective_is_noticed_and_can_be_declared() {
    let recipe = format!(
        "{TWO}bench.seeds = 1\n{}{}",
        scripted("own", "[[[1, 2], [3, 5]]]"),
        imported("a.csv")
    );
    let files = [("a.csv", "1,-2\n3,-5\n")];
    assert!(bench(&recipe, &files).summary.warnings[0].contains("`f2`, which is maximised"));
    bench(&(recipe + "negated = true"), &files).assert_numbers(
        "runs.csv",
        "hypervolume",
        &[0.21; 2],
    );
}

#[test]
fn what_a_file_does_not_say_is_no_loss() {
    let start = "[bench]\nseeds = 1\nindicators = ['seconds', 'best']\n";
    let done = bench(
        &format!("{start}{}{}", scripted("own", "[[[1]]]"), imported("a.csv")),
        &[("a.csv", "f,violation\n0,2\n")],
    );
    assert_eq!(done.column("runs.csv", "status"), ["ok", "infeasible"]);
    let done = bench(
        &format!("{start}{}{}", scripted("own", "[[[1]]]"), imported("a.csv")),
        &[("a.csv", "0\n")],
    );
    assert_eq!(done.column("summary.csv", "runs"), ["1", "0", "1", "1"]);
}

#[test]
fn a_missing_or_malformed_file_is_named_before_any_run() {
    let folder = tempfile::tempdir().unwrap();
    let fault = |entry: &str| {
        read(&folder, &format!("{TWO}bench.seeds = 2\n{entry}")).err().unwrap().to_string()
    };
    fs::write(folder.path().join("1.csv"), "1,2\n").unwrap();
    let message = fault(&imported("{seed}.csv"));
    assert!(message.contains("`peer` lacks 1 file") && message.contains("2.csv"), "{message}");
    for (content, cause) in [
        ("", "2.csv: the file holds no points"),
        ("1,2\n3,nan\n", "2.csv:2: column 2: expected a number"),
        ("1,2,3\n", "2.csv: a point has 3 values, and the instance has 2 objectives"),
        ("f1,f2,f3\n1,2,3\n", "2.csv: a point has 3 values"),
        ("evaluations,f\n1,2\n", "2.csv: a point has 1 value"),
        ("evaluations,f1,f2\n0.5,1,2\n", "2.csv: point 1 has 0.5 evaluations"),
    ] {
        fs::write(folder.path().join("2.csv"), content).unwrap();
        let message = fault(&imported("{seed}.csv"));
        assert!(message.contains(cause), "{message}");
    }
    for (entry, cause) in [
        (imported("1.csv"), "1 set of points for 2 seeds"),
        (imported("1.csv") + "stop.evaluations = 5", "does not go with this key"),
        (imported("1.csv").replace("name = 'peer'", ""), "this key is missing"),
        (
            format!("bench.sweep.problem.offset = [1, 2]\n{}", imported("{seed}.csv")),
            "put {name} in",
        ),
    ] {
        assert!(fault(&entry).contains(cause), "{}", fault(&entry));
    }
}

#[test]
fn a_constant_violation_hides_no_column() {
    let recipe = format!("bench.seeds = 1\n{}", imported("{seed}.csv"));
    for content in [
        "evaluations,violation,f1\n10,0,0.9\n200,0,0.5\n",
        "evaluations,violation,cost\n10,0,0.9\n200,0,0.5\n",
        "cost,violation,evaluations\n0.9,0,10\n0.5,0,200\n",
        "f1,violation,alloy,evaluations,stress\n0.9,0,tin,10,\n0.5,0,7,200,3\n",
    ] {
        let done = bench(&recipe, &[("1.csv", content)]);
        done.assert_numbers("runs.csv", "best", &[0.5]);
        done.assert_numbers("runs.csv", "evaluations", &[200.0]);
    }
    let done = bench(&recipe, &[("1.csv", "cost,violation,evaluations\n0.9,3,10\n0.5,3,200\n")]);
    assert_eq!(done.column("runs.csv", "status"), ["infeasible"]);
    done.assert_numbers("runs.csv", "violation", &[3.0]);
    done.assert_numbers("runs.csv", "evaluations", &[200.0]);
}

#[test]
fn runs_under_a_header_are_parted_by_empty_lines_or_by_a_column() {
    let recipe = format!("bench.seeds = 2\n{}", imported("all.csv"));
    for (content, best) in [
        ("cost\n1\n2\n\n3\n4", [1.0, 3.0]),
        ("seed,evaluations,cost\n2,10,5\n1,10,7\n", [7.0, 5.0]),
        ("f1,Seed\n5,2.0\n8,1.0\n\n1,3.0\n7,1.0\n6,2.0\n", [7.0, 5.0]),
        ("run_id,f1\n1,5\n0,7\n1,6\n", [7.0, 5.0]),
        ("run,f1\nold,7\nnew,5\nold,8\n", [7.0, 5.0]),
        ("run,seed,cost\n1,2,5\n2,1,7\n", [7.0, 5.0]),
    ] {
        bench(&recipe, &[("all.csv", content)]).assert_numbers("runs.csv", "best", &best);
    }
    let folder = tempfile::tempdir().unwrap();
    for (content, cause) in [
        ("seed,f1\n1,5\n1,7\n", "all.csv: the file names 1 run for 2 seeds"),
        ("f1,seed\n5,1\n6,\n7,2\n", "all.csv:3"),
    ] {
        fs::write(folder.path().join("all.csv"), content).unwrap();
        let message = read(&folder, &recipe).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
