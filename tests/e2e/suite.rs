//! The standard suite: its operators at the edges, and the quality that the presets reach on it.

use heurikit::lab::indicators::{PointFile, Points, hypervolume, igd};
use heurikit::prelude::*;
use heurikit::{Outcome, Sense, conformance};
use heurikit_lab::statistics::median;
use serde_json::json;

use crate::sandbox::{Sandbox, config, data};

const PRESETS: [&str; 6] = ["spea", "spea2", "nsga2", "nsga3", "moead", "genetic"];

fn recipe(name: &str, overrides: &[&str]) -> Recipe {
    let recipe = Recipe::read(config(name)).unwrap();
    overrides.iter().fold(recipe, |recipe, assignment| recipe.with(assignment).unwrap())
}

fn run(name: &str, overrides: &[&str]) -> Outcome {
    recipe(name, overrides).solver().unwrap().threads(1).run().unwrap().completed().unwrap()
}

fn costs(outcome: &Outcome) -> Points {
    Points::from_rows(outcome.front.iter().map(|member| member.score().costs())).unwrap()
}

/// A problem made of a space and a function.
struct Given<S: Representation> {
    space: Space<S>,
    senses: [Sense; 2],
    objectives: fn(&S) -> [f64; 2],
}

impl<S: Representation<Space: Clone>> Problem for Given<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::new("a", self.senses[0]), Objective::new("b", self.senses[1])]
    }

    fn space(&self) -> Space<S> {
        self.space.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        assert_eq!(solution.check(&self.space), Ok(()));
        Evaluation::new((self.objectives)(solution))
    }
}

fn minimising<S: Representation>(space: Space<S>, objectives: fn(&S) -> [f64; 2]) -> Given<S> {
    Given { space, senses: [Sense::Minimise; 2], objectives }
}

fn solve(problem: impl Problem, settings: &str) -> Outcome {
    let algorithm = Slot::<kind::Algorithm>::parse(&format!("{{ {settings} }}")).unwrap();
    let solver = Solver::new(problem, algorithm).unwrap().threads(1);
    solver.stop(Stop::default().iterations(40).unwrap()).run().unwrap().completed().unwrap()
}

#[test]
fn the_bundled_recipes_reach_their_hypervolumes() {
    for (name, least) in [
        ("zdt1-nsga2", 0.869),
        ("zdt1-spea2", 0.870),
        ("dtlz2-nsga3", 0.742),
        ("dtlz2-moead", 0.742),
    ] {
        let volume = |seed| {
            let front = costs(&run(name, &[&format!("seed={seed}")]));
            hypervolume(&front, &vec![1.1; front.dimensions()]).unwrap()
        };
        let volumes = [1, 2, 3].map(volume);
        assert!(median(&volumes) >= least, "{name}: {volumes:?}");
    }
    assert!(costs(&run("rastrigin-de", &[])).values()[0] <= 1e-8);
}

#[test]
fn real_operators_stay_in_bounds_for_equal_parents_and_odd_ranges() {
    let ranges =
        [(2.0, 2.0), (0.0, 1.0), (-1e300, 1e300), (0.0, 5e-324), (1.0, 1.0 + f64::EPSILON)];
    let differential = |base| format!("{{ type = 'differential', weight = 2, base = '{base}' }}");
    let mutations =
        ["'polynomial'", "{ type = 'gaussian', sigma = 10 }", "'reset'"].map(String::from);
    for mutation in mutations.into_iter().chain(["random", "current", "best"].map(differential)) {
        for crossover in
            ["'sbx'", "{ type = 'sbx', eta = 0.5, rate = 1 }", "'blend'", "'two_point'"]
        {
            // With one member, the parents are always equal.
            for population in [1, 6] {
                let problem =
                    minimising::<RealVector>(Bounds::real(ranges).unwrap(), |x| [x[1], x[2]]);
                let operators = format!("mutation = {mutation}, crossover = {crossover}");
                let outcome = solve(
                    problem,
                    &format!("type = 'nsga2', population = {population}, {operators}"),
                );
                assert_eq!(outcome.evaluations, 41 * population);
            }
        }
    }
}

#[test]
fn three_bits_and_a_population_of_twenty_give_the_whole_front() {
    for preset in &PRESETS[..5] {
        let problem = minimising::<BitVector>(3, |bits| {
            [true, false].map(|value| bits.iter().filter(|&&bit| bit == value).count() as f64)
        });
        let outcome = solve(problem, &format!("type = '{preset}', population = 20"));
        assert_eq!(costs(&outcome).values(), [0.0, 3.0, 1.0, 2.0, 2.0, 1.0, 3.0, 0.0], "{preset}");
    }
}

#[test]
fn integer_operators_find_a_lone_optimum() {
    for mutation in ["standard", "creep", "reset"] {
        let bounds = Bounds::integer([(-9, 9); 4]).unwrap();
        let problem = minimising::<IntegerVector>(bounds, |x| {
            [x.iter().map(|x| (x - 3).abs() as f64).sum(); 2]
        });
        let outcome = solve(problem, &format!("type = 'genetic', mutation = '{mutation}'"));
        assert_eq!(outcome.solutions::<IntegerVector>().unwrap()[0].0[..], [3; 4]);
    }
}

#[test]
fn maximising_and_minimising_the_negation_choose_the_same_solutions() {
    for preset in PRESETS {
        let settings = format!("type = '{preset}', population = 12");
        let low = minimising::<RealVector>(Bounds::unit(2), |x| [x[0], x[1] - x[0]]);
        let senses = [Sense::Minimise, Sense::Maximise];
        let high = Given::<RealVector> {
            space: Bounds::unit(2),
            senses,
            objectives: |x| [x[0], x[0] - x[1]],
        };
        let (low, high) = (solve(low, &settings), solve(high, &settings));
        let mut negated = low.solutions::<RealVector>().unwrap();
        negated.iter_mut().for_each(|(_, values)| values[1] = -values[1]);
        assert_eq!(high.solutions::<RealVector>().unwrap(), negated, "{preset}");
    }
}

#[test]
fn reference_directions_do_not_mind_the_units_of_the_objectives() {
    for preset in ["'nsga3'", "'moead', replacement.normalise = true"] {
        let problem =
            minimising::<RealVector>(Bounds::unit(1), |x| [x[0], 1e6 * (1.0 - x[0]) - 5e7]);
        let front = costs(&solve(problem, &format!("type = {preset}, population = 11")));
        assert_eq!(front.len(), 11);
        for (point, place) in front.rows().zip(0..) {
            assert!((point[0] - f64::from(place) / 10.0).abs() < 0.03, "{preset}: {front:?}");
        }
    }
}

#[test]
fn the_slots_of_the_presets_mix() {
    let replacements = ["niching", "decomposition", "pairwise", "truncation", "fittest", "elitist"];
    for (case, replacement) in replacements.into_iter().enumerate() {
        for selection in ["neighbours", "in_turn", "tournament"] {
            let (population, offspring) =
                [(1, 3), (2, 2), (7, 3), (5, 9)][(case + selection.len()) % 4];
            let algorithm = format!(
                "algorithm={{ type = 'spea', population = {population}, offspring = {offspring}, \
                 immigrants = 1, selection = '{selection}', replacement = '{replacement}' }}"
            );
            for name in ["tnk-nsga2", "dtlz2-nsga3", "rastrigin-de"] {
                let outcome = run(name, &[&algorithm, "stop={iterations=10}"]);
                assert_eq!(outcome.evaluations, population + 10 * (offspring + 1), "{algorithm}");
            }
        }
    }
}

#[test]
fn searches_find_the_exact_front_of_a_small_knapsack() {
    let small = ["problem.items=12", "stop={evaluations=20_000}"];
    let problem = recipe("knapsack-spea2", &small).problem().unwrap();
    let score = |set: u32| {
        let bits = json!(Vec::from_iter((0..12).map(|item| set >> item & 1)));
        problem.evaluate(&problem.decode(bits).unwrap()).unwrap()
    };
    let feasible: Vec<Score> = (0..1 << 12).map(score).filter(Score::is_feasible).collect();
    let exact = Points::from_rows(feasible.iter().map(Score::costs)).unwrap().non_dominated();
    for name in ["knapsack-spea2", "knapsack-moead"] {
        let mutation = "algorithm.mutation=[{ type = 'bit_flip', rate = 0.2 }, 'greedy_repair']";
        let outcome = run(name, &[small[0], small[1], mutation, "algorithm.archive=unbounded"]);
        assert_eq!(costs(&outcome).non_dominated(), exact, "{name}");
    }
}

#[test]
fn the_knapsack_suits_ants_and_local_searches() {
    for algorithm in ["aco", "annealing", "tabu_search", "pareto_local_search"] {
        let algorithm = format!("algorithm={algorithm}");
        let recipe = recipe("knapsack-spea2", &["problem.items=20", &algorithm]);
        conformance::check(&recipe).unwrap_or_else(|error| panic!("{algorithm}: {error}"));
    }
}

#[test]
fn a_solution_file_is_scored_or_refused() {
    let (sandbox, tnk) = (Sandbox::new(), config("tnk-nsga2"));
    sandbox.write("inside", "[1, 0.5]");
    sandbox.write("outside", "[1, 4]");
    sandbox.write("bits", "[0, 2]");
    assert_eq!(sandbox.json(&["evaluate", &tnk, "inside"])["objectives"], json!([1, 0.5]));
    sandbox.refuses(&["evaluate", &tnk, "outside"], &["variable 2 is 4"]);
    sandbox.refuses(&["evaluate", &config("knapsack-spea2"), "bits"], &["expected a bit"]);
    sandbox.refuses(&["check", &tnk, "--set", "algorithm.mutation=bit_flip"], &["polynomial"]);
}

#[test]
#[ignore = "needs HEURIKIT_DATA"]
fn the_published_fronts_are_approached() {
    for (name, file, most) in [
        ("zdt1-nsga2", "ZDT1", 0.01),
        ("zdt1-nsga2", "ZDT2", 0.01),
        ("zdt1-spea2", "ZDT3", 0.01),
        ("zdt1-nsga2", "ZDT4", 0.01),
        ("zdt1-spea2", "ZDT6", 0.01),
        ("dtlz2-nsga3", "DTLZ1.3D", 0.03),
        ("dtlz2-moead", "DTLZ2.3D", 0.06),
        ("dtlz2-nsga3", "DTLZ3.3D", 0.06),
        ("dtlz2-nsga3", "DTLZ4.3D", 0.06),
        ("dtlz2-nsga3", "DTLZ5.3D", 0.03),
        ("dtlz2-nsga3", "DTLZ6.3D", 0.1),
        ("dtlz2-nsga3", "DTLZ7.3D", 0.12),
    ] {
        let function = format!("problem.function={}", file.trim_end_matches(".3D").to_lowercase());
        let front = costs(&run(name, &[&function, "stop.evaluations=100_000"]));
        let reference = PointFile::read(data(&format!("indicators/fronts/{file}.csv"))).unwrap();
        let distance = igd(&front, &reference.points).unwrap();
        assert!(distance < most, "{file}: {distance}");
    }
}
