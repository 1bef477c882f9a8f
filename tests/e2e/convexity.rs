//! The convexity study, against a naive computation over all pairs and against the paper.

use std::collections::BTreeSet;

use heurikit::{Recipe, Rng, conformance};
use serde_json::Value;

use crate::recipes::bundled;
use crate::sandbox::{Sandbox, config, data};

const MEASURES: [&str; 4] = ["category", "range", "mean_distance", "front_distance"];

/// The result of a bundled recipe with `settings`; its folder is `out`.
fn run(sandbox: &Sandbox, recipe: &str, out: &str, settings: &[&str]) -> Value {
    let recipe = config(recipe);
    let mut arguments = vec!["run", &recipe, "--out", out];
    arguments.extend(settings.iter().flat_map(|&setting| ["--set", setting]));
    sandbox.json(&arguments)
}

/// A row of `convexity.csv`.
struct Row {
    lengths: Vec<f64>,
    measures: Vec<f64>,
    tour: Vec<usize>,
}

fn rows(csv: &str) -> Vec<Row> {
    let row = |line: &str| {
        let (numbers, tour) = line.split_once(",\"").unwrap();
        let mut lengths: Vec<f64> = numbers.split(',').map(|cell| cell.parse().unwrap()).collect();
        let measures = lengths.split_off(lengths.len() - 4);
        assert_eq!(lengths.pop(), Some(0.0), "the violation");
        Row { lengths, measures, tour: serde_json::from_str(tour.trim_end_matches('"')).unwrap() }
    };
    csv.lines().skip(1).map(row).collect()
}

fn edges(tour: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    (0..tour.len()).map(|place| (tour[place] - 1, tour[(place + 1) % tour.len()] - 1))
}

/// The undirected edges of a tour of at most 11 cities.
fn edge_bits(row: &Row) -> u128 {
    edges(&row.tour).map(|(a, b)| 1 << (11 * a.min(b) + a.max(b))).sum()
}

/// The four measures of each of `rows`, straight from the paper's definitions.
fn naive_measures(rows: &[Row]) -> Vec<[f64; 4]> {
    let dominates = |a: &Row, b: &Row| {
        a.lengths != b.lengths && a.lengths.iter().zip(&b.lengths).all(|(a, b)| a <= b)
    };
    let all = 0..rows.len();
    let dominators: Vec<Vec<usize>> = rows
        .iter()
        .map(|row| all.clone().filter(|&i| dominates(&rows[i], row)).collect())
        .collect();
    let mut range = vec![usize::MAX; rows.len()];
    for layer in 0.. {
        let left = all.clone().filter(|&i| range[i] == usize::MAX);
        let peeled: Vec<_> =
            left.filter(|&i| dominators[i].iter().all(|&j| range[j] < layer)).collect();
        if peeled.is_empty() {
            break;
        }
        peeled.into_iter().for_each(|i| range[i] = layer);
    }
    let bits: Vec<_> = rows.iter().map(edge_bits).collect();
    let measures = |i: usize| {
        let apart = |j: usize| (bits[i] & !bits[j]).count_ones();
        let mean = f64::from(all.clone().map(apart).sum::<u32>()) / (rows.len() - 1) as f64;
        let front = all.clone().filter(|&j| dominators[j].is_empty()).map(apart).min().unwrap();
        [dominators[i].len() as f64, range[i] as f64, mean, front.into()]
    };
    all.clone().map(measures).collect()
}

fn pearson(xs: &[f64], ys: &[f64]) -> Option<f64> {
    let moment = |a: &[f64], b: &[f64]| -> f64 {
        let [mean_a, mean_b] = [a, b].map(|values| values.iter().sum::<f64>() / a.len() as f64);
        a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum()
    };
    let varies = |values: &[f64]| values.iter().any(|&value| value != values[0]);
    (varies(xs) && varies(ys)).then(|| moment(xs, ys) / (moment(xs, xs) * moment(ys, ys)).sqrt())
}

/// Checks every measure and correlation of a study, and gives its rows.
fn check_against_naive(result: &Value, csv: &str) -> Vec<Row> {
    let rows = rows(csv);
    assert!(rows.is_sorted_by_key(|row| row.measures[0]));
    let subsets = result["study"]["subsets"].as_array().unwrap();
    let sizes = [rows.len(), rows.len() - 1, rows.len() / 2, rows.len() / 4];
    assert_eq!(
        subsets.iter().map(|subset| &subset["size"]).collect::<Vec<_>>(),
        sizes.each_ref().map(|&size| Value::from(size)).each_ref()
    );
    for (subset, size) in subsets.iter().zip(sizes) {
        let naive = naive_measures(&rows[..size]);
        if size == rows.len() {
            rows.iter().zip(&naive).for_each(|(row, naive)| assert_eq!(row.measures, naive));
        }
        let column = |name: &str| -> Vec<f64> {
            let index = MEASURES.iter().position(|&measure| measure == name).unwrap();
            naive.iter().map(|measures| measures[index]).collect()
        };
        let correlations = subset["correlations"].as_object().unwrap();
        assert_eq!(correlations.len(), 6);
        for (key, found) in correlations {
            let (a, b) = key.split_once('~').unwrap();
            match (found.as_f64(), pearson(&column(a), &column(b))) {
                (Some(found), Some(naive)) => assert!((found - naive).abs() < 1e-9, "{key}"),
                (found, naive) => assert_eq!(found, naive, "{key}"),
            }
        }
    }
    rows
}

#[test]
fn every_measure_of_a_whole_space_equals_a_naive_computation() {
    // Distances below 4 give many tours the same lengths.
    for (cities, tours, objectives, longest) in
        [(7, 360, 2, 1000), (7, 360, 3, 4), (7, 360, 2, 1), (8, 2520, 2, 4), (8, 2520, 3, 1000)]
    {
        let (sandbox, rng) = (Sandbox::new(), &mut Rng::new(longest as u64));
        let mut matrix = |_| (0..cities * cities).map(|_| 1 + rng.below(longest)).collect();
        let matrices: Vec<Vec<usize>> = (0..objectives).map(&mut matrix).collect();
        let distance = |matrix: &[usize], a: usize, b: usize| matrix[a.min(b) * cities + a.max(b)];
        let write = |(index, matrix): (usize, &Vec<usize>)| {
            let pairs = (0..cities).flat_map(|a| (a + 1..cities).map(move |b| (a, b)));
            let weights: Vec<_> = pairs.map(|(a, b)| distance(matrix, a, b).to_string()).collect();
            let text = format!(
                "NAME: m{index}\nTYPE: TSP\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\n\
                 EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n{}\nEOF\n",
                weights.join(" ")
            );
            sandbox.write(&format!("m{index}.tsp"), text);
            format!("m{index}.tsp")
        };
        let files: Vec<_> = matrices.iter().enumerate().map(write).collect();
        let problem = format!("problem={{type='tsp', instances={files:?}}}");
        let result = run(&sandbox, "tsp-convexity-exhaustive", "run", &[&problem]);
        let rows = check_against_naive(&result, &sandbox.read("run/convexity.csv"));

        assert_eq!(rows.iter().map(edge_bits).collect::<BTreeSet<_>>().len(), tours);
        assert_eq!((rows.len(), &result["evaluations"]), (tours, &tours.into()));
        for (row, (objective, matrix)) in rows.iter().zip(matrices.iter().enumerate().cycle()) {
            let length: usize = edges(&row.tour).map(|(a, b)| distance(matrix, a, b)).sum();
            assert_eq!(row.lengths[objective], length as f64);
        }
        let front = rows.iter().filter(|row| row.measures[0] == 0.0);
        let vectors: BTreeSet<_> = front.map(|row| format!("{:?}", row.lengths)).collect();
        assert_eq!(result["front"].as_array().unwrap().len(), vectors.len());
        assert!(result["study"]["subsets"][0]["correlations"]["category~mean_distance"].is_null());
    }
}

#[test]
fn samples_default_to_the_square_of_the_cities_and_are_measured_alike() {
    let sandbox = Sandbox::new();
    let result = run(&sandbox, "tsp-convexity-sampled", "run", &["problem.generate.cities=11"]);
    assert_eq!(check_against_naive(&result, &sandbox.read("run/convexity.csv")).len(), 121);
    let report = sandbox.read("run/report.html");
    assert!(report.contains("Centrality:") && report.contains("range~front_distance"));
}

#[test]
fn the_fronts_of_earlier_runs_make_a_population() {
    let (sandbox, cities) = (Sandbox::new(), "problem.generate.cities=11");
    let search = |(out, budget)| run(&sandbox, "tsp-nsga2", out, &[cities, budget]);
    let searches =
        [("early", "stop.evaluations=300"), ("late", "stop.evaluations=5000")].map(search);
    let study = "study={type='convexity', population='front', from=['early', 'late/result.json']}";
    let result = run(&sandbox, "tsp-convexity-sampled", "run", &[cities, study]);
    let sizes = searches.map(|search| search["front"].as_array().unwrap().len());
    let rows = check_against_naive(&result, &sandbox.read("run/convexity.csv"));
    assert_eq!(rows.len(), sizes[0] + sizes[1]);
}

#[test]
fn a_population_past_the_limit_is_refused_with_its_count() {
    let sandbox = Sandbox::new();
    for (recipe, setting, expected) in [
        ("tsp-convexity-exhaustive", "problem.generate.cities=13", "239500800 solutions"),
        ("tsp-convexity-exhaustive", "problem.generate.cities=100", "about 4.67e155"),
        ("tsp-convexity-exhaustive", "problem.generate.cities=1000", "more than 1e308"),
        ("tsp-convexity-sampled", "problem.generate.cities=500", "250000 solutions"),
        ("tsp-convexity-sampled", "study.population=front", "needs `from`"),
        ("tsp-convexity-sampled", "study.weights=[1]", "give 2 weights"),
        ("state-encoding-convexity", "study.population=exhaustive", "cannot list all"),
    ] {
        sandbox.refuses(&["run", &config(recipe), "--set", setting], &[expected]);
    }
}

#[test]
fn every_bundled_study_conforms_at_a_small_size() {
    for name in bundled("").into_iter().filter(|name| name.contains("convexity")) {
        let small = match name.ends_with("exhaustive") {
            true => "problem.generate.cities=7",
            false => "study.samples=40",
        };
        let recipe = Recipe::read(config(&name)).unwrap().with(small).unwrap();
        conformance::check(&recipe).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}

#[test]
fn a_study_stopped_at_any_step_resumes_to_the_same_findings() {
    for (recipe, size) in [
        ("tsp-convexity-exhaustive", "problem.generate.cities=6"),
        ("state-encoding-convexity", "study.samples=40"),
    ] {
        let sandbox = Sandbox::new();
        let alone = run(&sandbox, recipe, "alone", &[size]);
        let stopped = run(&sandbox, recipe, "stopped", &[size, "stop.iterations=1"]);
        assert_eq!(stopped["study"]["complete"], false);
        let resume = |steps: u64| {
            sandbox.json(&["resume", "stopped", "--set", &format!("stop.iterations={steps}")])
        };
        // The last few resume a study that has finished.
        (2..19).map(resume).for_each(drop);
        let resumed = resume(19);
        for key in ["study", "front", "evaluations", "stopped_by"] {
            assert_eq!(resumed[key], alone[key], "{recipe}: {key}");
        }
        assert_eq!(sandbox.read("stopped/convexity.csv"), sandbox.read("alone/convexity.csv"));
    }
}

#[test]
fn a_study_stopped_by_a_tiny_budget_resumes_to_the_whole() {
    for (recipe, size) in [
        ("tsp-convexity-exhaustive", "problem.generate.cities=6"),
        ("tsp-convexity-sampled", "problem.generate.cities=7"),
        ("state-encoding-convexity", "study.samples=40"),
    ] {
        let sandbox = Sandbox::new();
        let alone = run(&sandbox, recipe, "alone", &[size]);
        for budget in [1, 2, 40, alone["evaluations"].as_u64().unwrap() - 1] {
            let out = format!("stopped-{budget}");
            run(&sandbox, recipe, &out, &[size, &format!("stop.evaluations={budget}")]);
            let resumed = sandbox.json(&["resume", &out, "--set", "stop.evaluations=1e9"]);
            // Samples that the budget cut short are drawn anew, so only their number is the same.
            let whole =
                if recipe.ends_with("exhaustive") { "/study" } else { "/study/subsets/0/size" };
            for key in [whole, "/study/complete", "/stopped_by"] {
                assert_eq!(resumed.pointer(key), alone.pointer(key), "{recipe} after {budget}");
            }
        }
    }
}

#[test]
fn a_study_that_runs_out_of_evaluations_shows_its_samples_so_far() {
    let sandbox = Sandbox::new();
    let result = run(&sandbox, "tsp-convexity-sampled", "run", &["stop.evaluations=200_000"]);
    assert_eq!(
        (&result["stopped_by"], &result["study"]["complete"]),
        (&"evaluations".into(), &false.into())
    );
    assert!(result["study"]["subsets"][0]["correlations"]["range~category"].is_number());
    assert!(sandbox.read("run/report.html").contains("stopped early"));
}

#[test]
fn category_and_range_drive_an_evolution_to_the_exact_front() {
    let (sandbox, cities) = (Sandbox::new(), "problem.generate.cities=8");
    let vectors = |result: Value| -> Vec<Value> {
        result["front"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["objectives"].clone())
            .collect()
    };
    let exact = vectors(run(&sandbox, "tsp-convexity-exhaustive", "exact", &[cities]));
    for fitness in ["category", "range"] {
        // Blind draws of this many would miss a third of all 2,520 tours.
        let (slot, budget) = (format!("algorithm.fitness={fitness}"), "stop.evaluations=2800");
        let settings = [cities, &slot, "algorithm.archive=unbounded", budget];
        let found = vectors(run(&sandbox, "tsp-nsga2", fitness, &settings));
        let missed = exact.iter().filter(|vector| !found.contains(vector)).count();
        assert!(10 * missed <= exact.len(), "{fitness} missed {missed} of {}", exact.len());
    }
}

#[test]
#[ignore = "needs HEURIKIT_DATA"]
fn kro_ab_100_agrees_with_the_papers_table_5() {
    let files = ["A", "B"].map(|letter| data(&format!("tsp/tsplib/kro{letter}100.tsp")));
    let problem = format!("problem={{type='tsp', instances={files:?}}}");
    let result = run(&Sandbox::new(), "tsp-convexity-sampled", "run", &[&problem]);
    let whole = &result["study"]["subsets"][0];
    assert_eq!(whole["size"], 10_000);
    for (key, printed) in [
        ("category~mean_distance", 0.616596),
        ("category~front_distance", 0.396173),
        ("mean_distance~front_distance", 0.613169),
        ("range~mean_distance", 0.639641),
        ("range~category", 0.945914),
    ] {
        let found = whole["correlations"][key].as_f64().unwrap();
        assert!((found - printed).abs() <= 0.1, "{key}: {found}");
    }
    assert!(whole["correlations"]["range~category"].as_f64() > Some(0.9));
}
