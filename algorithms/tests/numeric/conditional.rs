//! Conditional variables, under their operators and every kind of search.

use std::collections::BTreeSet;
use std::sync::Mutex;

use heurikit_framework::elementary::{log10, square};
use heurikit_framework::prelude::*;
use heurikit_framework::{Declared, StoppedBy, conformance};
use heurikit_operators::{Named, Variable, Variables};
use serde_json::{Value, json};

use crate::functions::{feasible_cost, finish, solver};

/// A variable stands before the choice that it depends on, and `trees` needs two.
fn models() -> Variables {
    Variables::new([
        Variable::log("gamma", 1e-4, 1.0).when("kernel", ["rbf"]),
        Variable::choice("model", ["svm", "forest", "boosting", "bayes"]),
        Variable::log("c", 1e-3, 1e3).when("model", ["svm"]),
        Variable::choice("kernel", ["rbf", "linear"]).when("model", ["svm"]),
        Variable::bit("many"),
        Variable::integer("trees", 2, 500)
            .when("model", ["forest", "boosting"])
            .when("many", [true]),
        Variable::permutation("order", 4).when("model", ["boosting"]),
    ])
    .unwrap()
}

/// The variables that a solution of `models` ought to have.
fn active(x: &Value) -> BTreeSet<&'static str> {
    let (model, is_many) = (x["model"].as_str().unwrap(), x["many"] == 1);
    let conditional = [
        ("c", model == "svm"),
        ("kernel", model == "svm"),
        ("gamma", model == "svm" && x["kernel"] == "rbf"),
        ("trees", matches!(model, "forest" | "boosting") && is_many),
        ("order", model == "boosting"),
    ];
    conditional.iter().filter(|it| it.1).map(|it| it.0).chain(["model", "many"]).collect()
}

/// Holds `x` to its conditions, and to what is read back from its JSON form.
fn check(x: &Named) {
    let json = serde_json::to_value(x).unwrap();
    assert_eq!(BTreeSet::from_iter(x.iter().map(|it| it.0.name())), active(&json), "{json}");
    assert_eq!(json.as_object().unwrap().len(), x.iter().len());
    assert!(&read(json).unwrap() == x, "{x:?} has a value that its JSON form does not show");
}

fn read(json: Value) -> Result<Named, String> {
    let mut x: Named = serde_json::from_value(json).unwrap();
    x.adopt(&models()).and_then(|()| x.check(&models())).map(|()| x)
}

fn loss(x: &Named) -> f64 {
    match (x.choice("model").as_str(), x.get("gamma")) {
        (Some("svm"), None) => 0.5 + square(log10(x.real("c")) - 1.0),
        (Some("svm"), _) => square(log10(x.real("c")) - 1.0) + square(log10(x.real("gamma")) + 1.0),
        _ => 2.0,
    }
}

fn declared(
    variables: Variables,
    cost: impl Fn(&Named) -> f64 + Send + Sync + 'static,
) -> Declared<Named> {
    Declared::<Named>::new(variables, [Objective::minimise("loss")])
        .evaluated_with(move |x| cost(x).into())
}

#[test]
fn variation_changes_only_what_is_active_and_leaves_nothing_hidden() {
    let (space, rng) = (models(), &mut Rng::new(1));
    let (mut unchanged, mut costs) = (0, BTreeSet::new());
    for _ in 0..300 {
        let parents = [(); 2].map(|()| Named::random(&space, rng));
        let [mut a, mut b] = parents.clone();
        a.cross(&mut b, &space, rng);
        // A value that only one parent has is not mixed with the other's canonical one.
        if let [only] = Vec::from_iter(parents.iter().filter_map(|it| it.get("c")))[..] {
            assert_eq!(Vec::from_iter([&a, &b].iter().filter_map(|it| it.get("c"))), [only]);
        }
        let mut mutant = a.clone();
        mutant.mutate(&space, rng);
        unchanged += usize::from(mutant == a);
        if a.get("c").is_none() && mutant.get("c").is_some() {
            costs.insert(mutant.real("c").to_bits());
        }
        [&a, &b, &mutant].into_iter().chain(&parents).for_each(check);
    }
    // Only a second change can undo the first.
    assert!(unchanged < 20 && costs.len() > 10, "{unchanged} {}", costs.len());
}

#[test]
fn inactive_variables_may_be_left_out_or_given_and_active_ones_are_needed() {
    let plain = read(json!({ "model": "bayes", "many": 0 })).unwrap();
    let padded = json!({ "model": "bayes", "many": 0, "kernel": "rbf", "gamma": 7, "c": null });
    assert!(read(padded).unwrap() == plain);
    for c in [json!({}), json!({ "c": null })] {
        let mut json = json!({ "model": "svm", "kernel": "linear", "many": 0 });
        json.as_object_mut().unwrap().extend(c.as_object().unwrap().clone());
        assert_eq!(read(json).unwrap_err(), "`c` is missing");
    }
}

#[test]
fn every_search_keeps_to_the_conditions_and_finds_the_best_branch() {
    let checked = || declared(models(), |x| (check(x), loss(x)).1);
    for algorithm in [
        "auto",
        "cma_es",
        "de, population = 10",
        "genetic, population = 10",
        "genetic, population = 10, mutation = { type = 'parts', of = {} }, crossover = { type = 'parts', of = {} }",
        "annealing, neighbourhood = { type = 'mutation', operator = { type = 'choice', of = [{ type = 'part', name = 'c' }, { type = 'part', name = 'model' }, 'standard'] } }",
    ] {
        conformance::check_solver(|| Ok(solver(checked(), algorithm, 1)), 50)
            .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
        let cost = |seed| {
            feasible_cost(&finish(solver(declared(models(), loss), algorithm, 1500).seed(seed)))
        };
        assert!((1..=3).any(|seed| cost(seed) < 0.1), "{algorithm}");
    }
}

#[test]
fn a_small_space_is_covered_without_repeats() {
    // 1 + 3 * (1 + 4) + 2 solutions, of the 144 ways to set all five.
    let variables = Variables::new([
        Variable::integer("degree", 1, 4).when("curved", [true]),
        Variable::choice("model", ["mean", "line", "tree"]),
        Variable::integer("lag", 1, 3).when("model", ["line"]),
        Variable::bit("curved").when("model", ["line"]),
        Variable::choice("split", ["best", "any"]).when("model", ["tree"]),
    ])
    .unwrap();
    for algorithm in ["bayesian, memory = 10, candidates = 8", "cma_es", "de", "pso", "no_repeats"]
    {
        let log = Arc::new(Mutex::new(Vec::new()));
        let noted = Arc::clone(&log);
        let problem = declared(variables.clone(), move |x| {
            noted.lock().unwrap().push(format!("{x:?}"));
            x.iter().len() as f64
        });
        assert_eq!(
            finish(solver(problem, algorithm, 200)).stopped_by,
            StoppedBy::Finished,
            "{algorithm}"
        );
        let log = log.lock().unwrap();
        assert_eq!((log.len(), BTreeSet::from_iter(log.iter()).len()), (18, 18), "{algorithm}");
    }
}

#[test]
fn conditions_count_the_axes_of_earlier_parts() {
    let both = <(Named, Named)>::conditions(&(models(), models()));
    let (x, mut numbers) = (Named::random(&models(), &mut Rng::new(3)), Vec::new());
    let pair = (read(json!({ "model": "bayes", "many": 0 })).unwrap(), x.clone());
    pair.read_numbers(&(models(), models()), &mut numbers);
    let is_active = |axis| both.iter().all(|it| !it.axes.contains(&axis) || it.holds(&numbers));
    let expected = ["gamma", "model", "c", "kernel", "many", "trees"].map(|it| x.get(it).is_some());
    assert_eq!(Vec::from_iter((0..6).map(is_active)), [false, true, false, false, true, false]);
    assert_eq!(Vec::from_iter((6..12).map(is_active)), expected);
}

#[test]
fn unsound_conditions_are_refused() {
    let choice = |name| Variable::choice(name, ["a", "b"]);
    let real = || Variable::real("x", 0.0, 1.0);
    let cases = [
        (vec![choice("model"), real().when("modle", ["a"])], "no such variable"),
        (vec![choice("model"), real().when("model", ["c"])], "not one of a, b"),
        (vec![choice("model").count(2), real().when("model", ["a"])], "single choice or bit"),
        (vec![real(), choice("model").when("x", [0])], "single choice or bit"),
        (vec![choice("p").when("p", ["a"])], "cycle: `p` needs `p`"),
        (
            vec![choice("p").when("q", ["a"]), choice("q").when("p", ["a"])],
            "`p` needs `q` needs `p`",
        ),
        (
            vec![
                choice("p"),
                choice("q").when("p", ["a"]),
                real().when("q", ["a"]).when("p", ["b"]),
            ],
            "never active",
        ),
    ];
    for (variables, cause) in cases {
        let message = Variables::new(variables).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("when"), "{message}");
    }
    let link = |at: usize| Variable::bit(at.to_string()).when((at + 1).to_string(), [true]);
    let chain = (0..100_000).map(link).chain([Variable::bit("100000")]);
    assert!(Variables::new(chain).unwrap_err().to_string().contains("more than 64"));
}
