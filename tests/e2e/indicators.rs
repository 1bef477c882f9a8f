//! `heurikit indicators`.

use heurikit::lab::indicators::{PointFile, Points};
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, data};

#[test]
fn only_what_the_arguments_allow_is_printed() {
    let sandbox = Sandbox::new();
    sandbox.write("front.csv", "cost,gain\n-3,1\n-1,2\n-1,2\n");
    sandbox.write("reference", "-3 2\n");
    sandbox.write("zero", "0 2\n");
    let with = |more: &[&str]| sandbox.json(&[&["indicators", "front.csv"], more].concat());

    let volume = with(&["--reference-point", "-0.5,-1", "--maximise", "2"]);
    assert_eq!((&volume["hypervolume"], &volume["igd"]), (&json!(5.5), &Value::Null));
    assert_eq!((&volume["points"], &volume["non_dominated"]), (&json!(3), &json!(2)));

    let distances = with(&["--reference-front", "reference", "--maximise", "2"]);
    for (name, value) in [("igd", 1), ("epsilon_mult", 2), ("coverage", 0), ("covered", 1)] {
        assert_eq!(distances[name], value, "{name}");
    }
    assert_eq!(with(&["--reference-front", "zero"]).get("epsilon_mult"), None);

    sandbox.write("values", "90\n98\n");
    let gap = sandbox.json(&["indicators", "values", "--best-known", "100", "--maximise", "1"]);
    assert_eq!(gap["gap"], 0.02);
}

#[test]
fn arguments_that_do_not_fit_the_file_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("two", "1 2\n");
    sandbox.write("three", "1 2 3\n");
    for (flag, value, expected) in [
        ("--reference-point", "1,2,3", "the reference point has 3"),
        ("--reference-point", "1,nan", "finite"),
        ("--reference-front", "three", "three: the points have 2 objectives"),
        ("--maximise", "0", "from 1 to 2"),
        ("--best-known", "1", "needs 1 objective"),
    ] {
        sandbox.refuses(&["indicators", "two", flag, value], &[expected]);
    }
}

#[test]
fn a_front_keeps_the_senses_of_its_run() {
    let sandbox = Sandbox::new();
    let recipe = crate::sandbox::config("knapsack-spea2");
    sandbox.ok(&["run", &recipe, "--out", "run", "--set", "stop={iterations=1}"]);
    let warnings = sandbox.run(&["indicators", "run/front.csv", "--maximise", "1"]).stderr;
    assert_eq!(warnings, "warning: by result.json, objective 2 should be in --maximise\n");
    let arguments = ["indicators", "run/front.csv", "--reference-point", "0,0"];
    let stated = sandbox.json(&[&arguments[..], &["--maximise", "1,2"]].concat());
    assert!(sandbox.json(&arguments) == stated && stated["hypervolume"].as_f64() > Some(0.0));
}

#[test]
fn an_infeasible_front_says_so() {
    let sandbox = Sandbox::new();
    let recipe = crate::sandbox::config("tnk-nsga2");
    let run = |seed: &u32| {
        let (seed, budget) = (seed.to_string(), "stop={evaluations=1}");
        sandbox.json(&["run", &recipe, "--out", "run", "--force", "--seed", &seed, "--set", budget])
    };
    (1..20).find(|seed| run(seed)["feasible"] == false).unwrap();
    let front = sandbox.read("run/front.csv");
    assert!(front.lines().next().unwrap().ends_with(",violation"), "{front}");
    sandbox.write("alone.csv", &front);
    // As release 0.1.0 wrote it.
    let bare = front.lines().map(|line| line.rsplit_once(',').unwrap().0.to_owned() + "\n");
    sandbox.write("old/front.csv", bare.collect::<String>());
    sandbox.write("old/result.json", sandbox.read("run/result.json"));
    for file in ["run/front.csv", "alone.csv", "old/front.csv"] {
        let ran = sandbox.run(&["indicators", file, "--reference-point", "9,9"]);
        assert!(ran.stdout.contains("hypervolume") && ran.stderr.contains("infeasible"), "{file}");
    }
    sandbox.ok(&["run", &recipe, "--out", "feasible", "--set", "stop={evaluations=500}"]);
    assert!(sandbox.read("feasible/front.csv").lines().all(|line| line.split(',').count() == 2));
}

#[test]
fn quotes_hold_a_decimal_comma_with_no_header_too() {
    let sandbox = Sandbox::new();
    sandbox.write("points.csv", "\"0,5\",\"2,5\"\n\"1,5\",\"1,0\"\n");
    let found = sandbox.json(&["indicators", "points.csv", "--reference-point", "2,3"]);
    assert_eq!(found["hypervolume"], 1.5);
}

/// The path of a file with the points that `source` lists or names.
fn file_of(source: &Value, sandbox: &Sandbox, name: &str) -> String {
    let points = match (source["file"].as_str(), source["set"].as_u64()) {
        (Some(file), None) => return data(&format!("indicators/{file}")),
        (Some(file), Some(set)) => {
            let file = PointFile::read(data(&format!("indicators/{file}"))).unwrap();
            file.sets().nth(set as usize - 1).unwrap()
        }
        _ => Points::from_rows(serde_json::from_value::<Vec<Vec<f64>>>(source.clone()).unwrap())
            .unwrap(),
    };
    sandbox.write(name, points.rows().map(|row| list(row) + "\n").collect::<String>());
    name.to_owned()
}

fn list(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}

#[test]
#[ignore = "needs HEURIKIT_DATA"]
fn the_published_values_are_reproduced() {
    let cases = std::fs::read_to_string(data("indicators/expected.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_str(&cases).unwrap();
    assert_eq!(cases.len(), 39);
    let sandbox = Sandbox::new();
    for case in cases {
        let (name, file) =
            (case["indicator"].as_str().unwrap(), file_of(&case["points"], &sandbox, "a"));
        let (flag, reference) = match name {
            "hypervolume" => ("--reference-point", list(case["reference"].as_array().unwrap())),
            _ => ("--reference-front", file_of(&case["reference"], &sandbox, "b")),
        };
        let objectives = PointFile::read(sandbox.path(&file)).unwrap().points.dimensions();
        let sense = &case["maximise"];
        let maximise =
            list((1..=objectives).filter(|number| *sense == true || sense[number - 1] == true));
        let mut arguments = vec!["indicators", &file, flag, &reference];
        if !maximise.is_empty() {
            arguments.extend(["--maximise", &maximise]);
        }
        let found = sandbox.json(&arguments)[name].as_f64().unwrap();
        let error = (found / case["expected"].as_f64().unwrap() - 1.0).abs();
        assert!(error <= case["rel_tol"].as_f64().unwrap(), "{found} for {case}");
    }
}

#[test]
fn an_estimate_of_the_hypervolume_is_seeded_and_gives_its_error() {
    let sandbox = Sandbox::new();
    sandbox.write("points.txt", "1 3\n2 1\n");
    let call = ["indicators", "points.txt", "--reference-point", "4,4", "--estimate=5000"];
    let found = sandbox.json(&call);
    let [value, error] =
        ["hypervolume", "hypervolume_error"].map(|key| found[key].as_f64().unwrap());
    assert!((value - 7.0).abs() < 3.0 * error && error < 0.05, "{found}");
    assert_eq!(sandbox.json(&call), found);
    assert_ne!(sandbox.json(&[&call[..], &["--seed", "2"]].concat()), found);
}
