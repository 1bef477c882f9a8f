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

/// A one-way ring of `places` with short cuts, as a list of legs and as a matrix.
fn network(places: usize) -> [String; 2] {
    let (rng, mut matrix) = (&mut Rng::new(1), vec![vec![String::new(); places]; places]);
    let mut legs = String::from("from,to,km\n");
    for ahead in [1, places - 2, 3] {
        for (from, row) in matrix.iter_mut().enumerate() {
            let to = (from + ahead) % places;
            row[to] = (rng.below(1000) as f64 / 10.0).to_string();
            legs += &format!("P{from},P{to},{}\n", row[to]);
        }
    }
    legs += "P1,P0,5\n";
    matrix[1][0] = "5".to_owned();
    let row = |(from, row): (usize, &Vec<String>)| format!("P{from},{}\n", row.join(","));
    let titles = String::from_iter((0..places).map(|to| format!(",P{to}")));
    [legs, format!("{titles}\n{}", String::from_iter(matrix.iter().enumerate().map(row)))]
}

#[test]
fn a_sparse_list_of_legs_is_scored_and_searched_as_its_matrix_is() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["legs.csv", "matrix.csv"].map(|name| folder.path().join(name));
    paths.iter().zip(network(450)).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    let recipe = |files: &[&std::path::PathBuf], keys: &str, algorithm: &str| {
        let problem = format!("{{ type = 'tsp', instances = {files:?}, {keys} }}");
        let stop = "stop.evaluations = 5_000";
        Recipe::parse(&format!("seed = 1\nproblem = {problem}\nalgorithm = {algorithm}\n{stop}"))
            .unwrap()
    };
    let patching = "{ type = 'descent', initialise = ['greedy_edges', 'cycle_patching'] }";
    for keys in ["", "open = true, start = 'P7'"] {
        let [sparse, dense] = paths.each_ref().map(|path| recipe(&[path], keys, patching));
        let (problem, rng) = (dense.problem().unwrap(), &mut Rng::new(1));
        let found = sparse.solver().unwrap().run().unwrap();
        for tour in [found.front[0].solution(), &problem.random(rng)] {
            let [one, other] = [&found.problem, &problem].map(|it| it.evaluate(tour).unwrap());
            assert_eq!((one.costs(), one.violation()), (other.costs(), other.violation()));
        }
        assert!(found.front[0].score().violation() < 45.0);
        conformance::check_with_budget(
            &recipe(&[&paths[0]], keys, "{ type = 'aco', ants = 2 }"),
            6,
        )
        .unwrap();
    }
    let both = recipe(&[&paths[1], &paths[0]], "", patching).solver().unwrap().run().unwrap();
    assert!(both.front.iter().all(|it| it.score().costs()[0] == it.score().costs()[1]));
}

#[test]
fn patching_finds_a_tour_that_the_costs_of_leaving_and_entering_hide() {
    let rng = &mut Rng::new(1);
    let [leaving, entering] =
        [(); 2].map(|()| Vec::from_iter((0..60).map(|_| rng.below(1000) as f64)));
    let cost = |a: usize, b: usize| leaving[a] + entering[b] + f64::from((a + 7) % 60 != b);
    let matrix = Vec::from_iter((0..60).map(|a| Vec::from_iter((0..60).map(|b| cost(a, b)))));
    let (recipe, _folder) =
        recipe(&matrix, "", "{ type = 'descent', initialise = 'cycle_patching' }");
    let outcome = recipe.with("stop.evaluations=2").unwrap().solver().unwrap().run().unwrap();
    assert_eq!(outcome.front[0].score().costs(), [leaving.iter().chain(&entering).sum::<f64>()]);
}
