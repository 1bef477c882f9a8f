//! The traffic study, against a queue that is simulated from its own log.

use heurikit_framework::elementary::exp;
use heurikit_framework::{Findings, conformance};
use heurikit_text::Table;

use super::*;

fn recipe(problem: &str, study: &str) -> Recipe {
    let tables =
        format!("[problem]\ntype = 'multicast'\n{problem}\n[study]\ntype = 'traffic'\n{study}");
    Recipe::parse(&tables).unwrap()
}

fn run(recipe: &Recipe, seed: u64) -> Findings {
    recipe
        .solver()
        .unwrap()
        .seed(seed)
        .threads(1)
        .run()
        .unwrap()
        .completed()
        .unwrap()
        .findings
        .unwrap()
}

/// The numbers in some columns of `groups.csv`.
fn columns<const N: usize>(findings: &Findings, names: [&str; N]) -> Vec<[f64; N]> {
    let text = Text::new("groups.csv", &*findings.files[0].content);
    let table = Table::read(&text, &[]).unwrap();
    let columns = names.map(|name| table.column(&[name]).unwrap());
    table
        .rows()
        .map(|row| columns.map(|at| row.optional_number(at).unwrap().unwrap_or(0.0)))
        .collect()
}

#[test]
fn a_study_repeats_and_resumes() {
    let study = "groups = 12\nperiod = 20\ndemand = [300, 900]\nstop = { iterations = 2 }
        algorithms = ['mma2', 'mmma', 'best', 'moaco', 'minimum_hop']";
    conformance::check(&recipe("instance = 'nsfnet'", study)).unwrap();
}

#[test]
fn on_one_link_a_group_is_accepted_just_when_it_fits() {
    let problem = "generate = { nodes = 2, load = 0 }\ncapacity = 500";
    let study =
        "destinations = [1, 1]\nperiod = 1000\nalgorithms = ['mmma']\nstop = { iterations = 0 }";
    let findings = run(&recipe(problem, study), 1);
    let rows =
        columns(&findings, ["arrives", "leaves", "source", "demand", "trees", "max_utilisation"]);
    let mut held: Vec<[f64; 3]> = Vec::new();
    for &[arrives, leaves, source, demand, trees, utilisation] in &rows {
        held.retain(|[until, ..]| *until > arrives);
        let load = demand + held.iter().filter(|at| at[1] == source).map(|at| at[2]).sum::<f64>();
        assert_eq!(trees, f64::from(load <= 500.0));
        if load <= 500.0 {
            assert!(is_close(utilisation, load / 500.0));
            held.push([leaves, source, demand]);
        }
    }
    let rejected = rows.iter().filter(|row| row[4] == 0.0).count();
    assert!((30..270).contains(&rejected));
    assert_eq!(findings.json["algorithms"][0]["rejected_percent"], 100.0 * rejected as f64 / 300.0);
}

#[test]
fn capacities_hold_and_all_bandwidth_is_released() {
    for seed in 0..6 {
        let problem =
            format!("generate = {{ nodes = 12, seed = {seed} }}\ntrees = {}", 1 + seed % 3);
        let study = "groups = 25\nperiod = 60\ndemand = [100, 500]\nstop = { iterations = 1 }";
        let recipe = recipe(&problem, study);
        let findings = run(&recipe, seed);
        let halfway = run(&recipe.with("stop.iterations=12").unwrap(), seed);
        for index in 0..3 {
            assert_eq!(findings.json["algorithms"][index]["bandwidth_held"], 0.0);
            assert!(halfway.json["algorithms"][index]["bandwidth_held"].as_f64().unwrap() > 0.0);
        }
        assert!(columns(&findings, ["max_utilisation"]).iter().all(|[level]| *level <= 1.0 + 1e-9));
        for pair in findings.json["dominance"].as_array().unwrap() {
            let shares = pair.as_object().unwrap().values().filter_map(serde_json::Value::as_f64);
            assert!(is_close(shares.sum(), 100.0));
        }
    }
}

#[test]
fn the_trace_has_the_distributions_of_the_paper() {
    let study = "groups = 2000\nalgorithms = ['minimum_hop']";
    let findings = run(&recipe("instance = 'nsfnet'", study), 1);
    let rows = columns(&findings, ["arrives", "leaves", "destinations", "demand"]);
    let mean = |of: fn(&[f64; 4]) -> f64| rows.iter().map(of).sum::<f64>() / 2000.0;
    assert!(rows.is_sorted_by_key(|row| row[0]) && rows[1999][0] < 2000.0);
    assert!((mean(|row| row[0]) - 1000.0).abs() < 50.0);
    assert!((mean(|row| row[1] - row[0]) - 60.0).abs() < 5.0);
    assert!((mean(|row| f64::from(row[1] - row[0] > 60.0)) - exp(-1.0f64)).abs() < 0.04);
    assert!((mean(|row| row[2]) - 5.0).abs() < 0.15 && (mean(|row| row[3]) - 125.0).abs() < 4.0);
}
