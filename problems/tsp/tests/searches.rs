//! Edge assembly and the deep neighbourhoods in whole runs, against Held and Karp's dynamic programme.

use heurikit_framework::{Recipe, Rng, conformance};
use heurikit_tsp as _;

const CITIES: usize = 12;

/// A search with each of the parts.
const SEARCHES: [&str; 5] = [
    "{ type = 'edge_assembly', population = 10 }",
    "{ type = 'weighted_sums', improve = { type = 'edge_assembly', nearness = 'alpha' } }",
    "{ type = 'genetic', population = 30, crossover = 'edge_assembly', mutation = { type = 'swap', probability = 0.3 } }",
    "{ type = 'iterated_local_search', neighbourhood = { type = 'lin_kernighan', nearness = 'alpha' } }",
    "{ type = 'iterated_local_search', neighbourhood = 'k_opt' }",
];

/// Distances with decimals, of which a tenth are forbidden.
fn random_matrix(symmetric: bool, seed: u64) -> Vec<Vec<f64>> {
    let distance = |a: usize, b: usize| {
        let arc = if symmetric { [a.min(b), a.max(b)] } else { [a, b] };
        let mut rng = Rng::at(seed, &arc.map(|city| city as u64));
        if rng.chance(0.1) { f64::INFINITY } else { rng.below(10_000) as f64 / 100.0 }
    };
    let row = |a| (0..CITIES).map(|b| if a == b { 0.0 } else { distance(a, b) }).collect();
    (0..CITIES).map(row).collect()
}

fn recipe(matrix: &[Vec<f64>], keys: &str, algorithm: &str) -> (Recipe, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("matrix.csv");
    let line = |row: &Vec<f64>| Vec::from_iter(row.iter().map(f64::to_string)).join(",") + "\n";
    std::fs::write(&path, String::from_iter(matrix.iter().map(line))).unwrap();
    let problem = format!("{{ type = 'tsp', instances = ['{}'], {keys} }}", path.display());
    let toml = format!(
        "seed = 1\nproblem = {problem}\nalgorithm = {algorithm}\nstop.evaluations = 30_000"
    );
    (Recipe::parse(&toml).unwrap(), folder)
}

/// The shortest path from the first city through all to each.
fn shortest_paths(matrix: &[Vec<f64>]) -> Vec<f64> {
    let mut least = vec![vec![f64::INFINITY; CITIES]; 1 << CITIES];
    least[1][0] = 0.0;
    for visited in 1..1 << CITIES {
        for (from, row) in matrix.iter().enumerate() {
            for to in (0..CITIES).filter(|to| visited >> to & 1 == 0) {
                let length = least[visited][from] + row[to];
                least[visited | 1 << to][to] = least[visited | 1 << to][to].min(length);
            }
        }
    }
    least.pop().unwrap()
}

#[test]
fn each_search_finds_the_shortest_tour_and_path() {
    for (seed, symmetric) in [(1, true), (2, false)] {
        let matrix = random_matrix(symmetric, seed);
        let paths = shortest_paths(&matrix);
        let tours = (1..CITIES).map(|last| paths[last] + matrix[last][0]);
        for (keys, optimum) in [
            ("", tours.fold(f64::INFINITY, f64::min)),
            ("open = true, start = 1", paths.iter().copied().fold(f64::INFINITY, f64::min)),
            ("open = true, start = 1, end = 5", paths[4]),
        ] {
            for search in SEARCHES {
                let (recipe, _folder) = recipe(&matrix, keys, search);
                let outcome =
                    recipe.solver().unwrap().threads(1).run().unwrap().completed().unwrap();
                let found = outcome.front[0].score();
                assert!(
                    found.is_feasible() && (found.costs()[0] - optimum).abs() < 1e-6,
                    "{search}, {keys}, seed {seed}: {found:?}, not {optimum}"
                );
            }
        }
    }
}

/// The budget takes the genetic algorithm through several populations and on to the best tour alone.
#[test]
fn each_search_is_the_same_on_any_threads_and_across_a_resume() {
    for search in SEARCHES {
        for objectives in [1, 2] {
            let problem = format!(
                "{{ type = 'tsp', generate = {{ cities = 25, objectives = {objectives} }} }}"
            );
            let toml = format!("problem = {problem}\nalgorithm = {search}\nstop.evaluations = 1");
            let budget = if search == SEARCHES[0] { 40_000 } else { 5_000 };
            conformance::check_with_budget(&Recipe::parse(&toml).unwrap(), budget)
                .unwrap_or_else(|error| panic!("{search}: {error}"));
        }
    }
}

#[test]
fn very_few_cities_and_cities_in_one_place_are_searched() {
    for (cities, distance) in [(2, 1.5), (3, 1.5), (4, 1.5), (14, 0.0)] {
        let row = |a| Vec::from_iter((0..cities).map(|b| if a == b { 0.0 } else { distance }));
        for search in SEARCHES {
            let (recipe, _folder) = recipe(&Vec::from_iter((0..cities).map(row)), "", search);
            let recipe = recipe.with("stop.evaluations=8000").unwrap();
            let outcome = recipe.solver().unwrap().threads(1).run().unwrap().completed().unwrap();
            assert_eq!(
                outcome.front[0].score().costs(),
                [distance * f64::from(cities)],
                "{search}"
            );
        }
    }
}
