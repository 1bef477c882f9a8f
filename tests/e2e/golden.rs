//! Short seeded runs of every bundled recipe and every plugin, against stored results.
//!
//! `HEURIKIT_RENEW=1 cargo test --test e2e golden` renews them; `CONTRIBUTING.md` says when
//! that is allowed. `HEURIKIT_PROGRAM` names another binary to run, such as a release's.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;
use std::{env, fs};

use heurikit::parts::{InParts, PerGroup};
use heurikit::prelude::{GroupSpace, Groups, Recipe, Slot, Solver, Stop};
use heurikit_framework::plugin::plugins;
use serde_json::{Value, json};

use crate::recipes::bundled;
use crate::sandbox::{Sandbox, config};

/// Small problems of every representation, with one objective and several, and with constraints.
pub const PROBLEMS: &[(&str, &str)] = &[
    ("zdt1", r#"{ type = "continuous", function = "zdt1", variables = 6 }"#),
    ("dtlz2", r#"{ type = "continuous", function = "dtlz2", variables = 6 }"#),
    ("tnk", r#"{ type = "continuous", function = "tnk" }"#),
    ("tsp1", r#"{ type = "tsp", generate = { cities = 30, objectives = 1 } }"#),
    ("tsp2", r#"{ type = "tsp", generate = { cities = 15, objectives = 2 } }"#),
    ("knapsack", r#"{ type = "knapsack", items = 30 }"#),
    ("multicast", r#"{ type = "multicast", generate = { nodes = 12, destinations = 4 } }"#),
    ("encoding", r#"{ type = "state-encoding", generate = { states = 24 } }"#),
    (
        "timetabling",
        r#"{ type = "timetabling", generate = { events = 60, rooms = 3, students = 30 } }"#,
    ),
];

/// Only an external problem has integers. This one sums their squares.
const INTEGERS: &str = r#"{ type = "external", objectives = [{ name = "squares" }], variables = { type = "integer", count = 5, lower = -99, upper = 99 }, command = ["sh", "-c", 'IFS=,; while read -r v; do v=${v#*\[}; s=0; for x in ${v%%\]*}; do s=$((s + x * x)); done; echo "{\"objectives\": [$s]}"; done'] }"#;

/// Named variables, whose cost is a checksum of the request.
const NAMED: &str = r#"{ type = "external", objectives = [{ name = "sum" }], variables = [{ name = "rate", type = "real", lower = 1e-3, upper = 1, log = true }, { name = "ribs", type = "integer", lower = 1, upper = 8 }, { name = "alloy", type = "choice", of = ["tin", "zinc"], count = 3 }, { name = "open", type = "bits" }, { name = "order", type = "permutation", count = 6 }], command = ["sh", "-c", 'while read -r v; do s=$(echo "$v" | cksum); echo "{\"objectives\": [${s% *}]}"; done'] }"#;

/// A problem on these `variables`, whose cost is such a checksum too.
fn summed(variables: &str) -> String {
    let (_, command) = NAMED.split_once("command").unwrap();
    format!(
        r#"{{ type = "external", objectives = [{{ name = "sum" }}], variables = {variables}, command{command}"#
    )
}

/// The algorithms that need a cost in parts, which no recipe can state.
const IN_PARTS: [&str; 2] = ["lagrangian_annealing", "constraint_weighting"];

/// For each kind of plugin, an algorithm that has one in the place of `@`.
const HOSTS: &[(&str, &str)] = &[
    ("operator", r#"{ type = "nsga2", population = 12, mutation = [@, "standard"] }"#),
    ("crossover", r#"{ type = "nsga2", population = 12, crossover = @ }"#),
    ("fitness", r#"{ type = "nsga2", population = 12, fitness = @ }"#),
    ("selection", r#"{ type = "nsga2", population = 12, selection = @ }"#),
    ("replacement", r#"{ type = "nsga2", population = 12, replacement = @ }"#),
    ("archive", r#"{ type = "nsga2", population = 12, archive = @ }"#),
    ("neighbourhood", r#"{ type = "annealing", neighbourhood = @ }"#),
    (
        "acceptance",
        r#"{ type = "annealing", acceptance = @, start_temperature = 0.1, end_temperature = 0.01 }"#,
    ),
    ("destroy", r#"{ type = "alns", destroy = [@] }"#),
    ("repair", r#"{ type = "alns", repair = [@] }"#),
    ("rule", r#"{ type = "aco", ants = 6, rule = @ }"#),
    ("deposit", r#"{ type = "aco", ants = 6, deposit = @ }"#),
    ("update", r#"{ type = "aco", ants = 6, update = @ }"#),
];

/// What defaults do not reach, as a name, a problem, an algorithm and its evaluations.
#[rustfmt::skip]
const COMBINATIONS: &[(&str, &str, &str, u32)] = &[
    ("adaptive", "tsp2", r#"{ type = "nsga2", population = 11, crossover = { type = "adaptive", of = ["order", "pmx"] }, mutation = { type = "adaptive", of = ["swap", "inversion", "ruin_and_recreate"] } }"#, 901),
    ("adaptive-moves", "tsp1", r#"{ type = "annealing", neighbourhood = { type = "adaptive", of = ["standard", { type = "mutation", operator = { type = "adaptive", of = ["swap", "inversion"] } }] } }"#, 4001),
    ("annealing-thermostat", "knapsack", r#"{ type = "annealing", thermostat = { moves = 1000 } }"#, 4001),
    ("annealing-pressure", "knapsack", r#"{ type = "annealing", violation_cost = 0.01, pressure = { repair = "descent" } }"#, 4001),
    ("annealing-chains", "tsp2", r#"{ type = "annealing", chains = 3, moves = 500, growth = 1.5, restart = true }"#, 4001),
    ("annealing-mutation", "tsp1", r#"{ type = "annealing", neighbourhood = { type = "mutation", operator = "swap" } }"#, 1001),
    ("choice", "tsp2", r#"{ type = "nsga2", population = 11, crossover = { type = "choice", of = ["order", "pmx"] }, mutation = { type = "choice", of = ["swap", "inversion"], weights = [1, 3], probability = 0.7 } }"#, 301),
    ("cma-screening", "zdt1", r#"{ type = "cma_es", screening = true, restarts = "ipop" }"#, 101),
    ("descent-best", "tsp2", r#"{ type = "descent", pick = "best", accept = "dominance" }"#, 3001),
    ("edge-assembly", "tsp1", r#"{ type = "edge_assembly", population = 10 }"#, 40_001),
    ("edge-assembly-sums", "tsp2", r#"{ type = "weighted_sums", improve = { type = "edge_assembly", population = 6, nearness = "alpha" } }"#, 9001),
    ("immigrants", "zdt1", r#"{ type = "nsga2", population = 12, offspring = 7, immigrants = 2 }"#, 301),
    ("islands", "zdt1", r#"{ type = "islands", of = [{ type = "de", population = 10 }, "cma_es", { type = "nsga2", population = 10 }], every = 3 }"#, 601),
    ("map-elites", "zdt1", r#"{ type = "map_elites", starts = 20, offspring = 15, cells = [{ variable = 0 }] }"#, 301),
    ("cells", "zdt1", r#"{ type = "nsga2", population = 12, mate_with_archive = true, archive = { type = "cells", cells = [{ variable = 0 }] } }"#, 301),
    ("preference", "zdt1", r#"{ type = "spea2", population = 12, fitness = { type = "preference", points = [[0.2, 0.6]] } }"#, 301),
    ("r-nsga2", "zdt1", r#"{ type = "r_nsga2", population = 12, points = [[0.2, 0.6]], epsilon = 0.05 }"#, 301),
    ("schedule", "zdt1", r#"{ type = "nsga2", population = 12, mutation = { type = "polynomial", eta = { start = 5, end = 50 }, probability = { start = 1, end = 0.5 } } }"#, 301),
    ("iterated-metropolis", "tsp1", r#"{ type = "iterated_local_search", acceptance = "metropolis" }"#, 9001),
    ("local-search-cut", "tsp2", r#"{ type = "nsga2", population = 10, local_search = "descent" }"#, 9001),
    ("local-search-mutation", "zdt1", r#"{ type = "spea2", population = 10, local_search = { type = "descent", probability = 0.5, neighbourhood = { type = "mutation", samples = 5 } } }"#, 901),
    ("local-search-ants", "tsp2", r#"{ type = "aco", ants = 4, colonies = 2, deposit = "archive", local_search = "descent" }"#, 6001),
    ("moead-pbi", "dtlz2", r#"{ type = "moead", population = 15, replacement = { type = "decomposition", scalarising = "pbi" } }"#, 401),
    ("moead-weighted-sum", "tsp2", r#"{ type = "moead", population = 15, replacement = { type = "decomposition", scalarising = "weighted_sum" } }"#, 401),
    ("named", "named", r#"{ type = "genetic", population = 10 }"#, 101),
    ("named-part", "named", r#"{ type = "genetic", population = 10, crossover = { type = "part", name = "rate", crossover = "blend" }, mutation = { type = "part", name = "order", operator = "ruin_and_recreate" } }"#, 101),
    ("named-parts", "named", r#"{ type = "genetic", population = 10, crossover = { type = "parts", of = { order = "pmx" } }, mutation = { type = "parts", of = { order = "swap", rate = "differential" } } }"#, 101),
    ("pareto-deep", "tsp2", r#"{ type = "pareto_local_search", neighbourhoods = ["lin_kernighan", { type = "k_opt", effort = 40 }], reach = [3, 20], crossover = { type = "edge_assembly", cycles = "block" }, perturbation = "double_bridge", newest_of = 3 }"#, 200_001),
    ("pareto-perturbed", "tsp2", r#"{ type = "pareto_local_search", crossover = "order", perturbation = "double_bridge" }"#, 20_001),
    ("pareto-wandering", "tsp2", r#"{ type = "pareto_local_search", neighbourhoods = ["two_opt"], wandering = {} }"#, 200_001),
    ("phases", "tsp2", r#"{ type = "phases", phases = [{ stop = { iterations = 3 }, algorithm = { type = "nsga2", population = 10 } }, { share = 0.5, algorithm = "annealing" }, { algorithm = "pareto_local_search" }] }"#, 2001),
    ("phases-iterations", "zdt1", r#"{ type = "phases", phases = [{ stop = { iterations = 4 }, algorithm = { type = "spea2", population = 10 } }, { stop = { evaluations = 55 }, algorithm = "annealing" }, { algorithm = { type = "nsga2", population = 10 } }] }"#, 305),
    ("portfolio", "zdt1", r#"{ type = "portfolio", of = ["cma_es", { type = "de", population = 10 }] }"#, 601),
    ("sequence", "tsp2", r#"{ type = "nsga2", population = 12, crossover = ["order", "cycle"], mutation = { type = "sequence", of = ["swap", "insertion"], times = 2 } }"#, 301),
    ("short-start", "zdt1", r#"{ type = "nsga2", population = 50 }"#, 31),
    ("small-capped", "dtlz2", r#"{ type = "nsga2", population = 20, archive = { type = "capped", capacity = 10 } }"#, 401),
    ("small-clustering", "dtlz2", r#"{ type = "spea", population = 20, archive = { type = "clustering", capacity = 10 } }"#, 401),
    ("small-crowding", "dtlz2", r#"{ type = "nsga2", population = 20, archive = { type = "crowding", capacity = 10 } }"#, 401),
    ("small-epsilon", "dtlz2", r#"{ type = "nsga2", population = 20, archive = { type = "epsilon", epsilon = 0.2 } }"#, 401),
    ("small-truncation", "dtlz2", r#"{ type = "nsga2", population = 20, archive = { type = "truncation", capacity = 10 } }"#, 401),
];

/// What shortens a bundled recipe, by the start of its name. The first row that fits applies.
#[rustfmt::skip]
const SHORTENED: &[(&str, &[&str])] = &[
    ("multicast-convexity", &["study.samples=6", "study.local_search.neighbourhood.samples=8"]),
    ("multicast-traffic", &["study.groups=3", "study.stop.iterations=1"]),
    ("multicast", &["stop.evaluations=601"]),
    ("state-encoding-best", &["stop.evaluations=10001"]),
    ("state-encoding-convexity", &["study.samples=8"]),
    ("state-encoding-logic", &["stop={evaluations=301}"]),
    ("state-encoding-phases", &["algorithm.phases.0.stop.stagnation=2", "stop.evaluations=601"]),
    ("state-encoding", &["problem.generate.states=30", "algorithm.population=20", "stop.evaluations=301"]),
    ("timetabling-best", &["problem.generate={ events = 100, rooms = 5, students = 60 }", "stop.evaluations=20001"]),
    ("timetabling-convexity", &["problem.generate={ events = 40, rooms = 3, students = 20 }", "study.samples=5"]),
    ("timetabling-m", &["problem.generate={ events = 60, rooms = 2, students = 80 }", "algorithm.ants=3", "algorithm.local_search=\"none\"", "stop.iterations=12"]),
    ("timetabling-replan", &["stop.evaluations=20001"]),
    ("timetabling-school", &["stop.evaluations=20001"]),
    ("timetabling", &["problem.generate={ events = 60, rooms = 2, students = 80 }", "stop.evaluations=20001"]),
    ("tsp-best", &["problem.generate.cities=20", "stop.seconds=1e9", "stop.evaluations=50001"]),
    ("tsp-convexity-exhaustive", &["problem.generate.cities=7"]),
    ("tsp-convexity-sampled", &["study.samples=12"]),
    ("tsp-m", &["problem.generate.cities=25", "algorithm.ants=2", "stop.iterations=3"]),
    ("", &["stop.evaluations=651"]),
];

/// The runs of one test, each as a line of text under its name.
struct Runs {
    sandbox: Sandbox,
    lines: BTreeMap<String, String>,
}

impl Runs {
    fn new() -> Self {
        Self { sandbox: Sandbox::new(), lines: BTreeMap::new() }
    }

    fn add_file(&mut self, name: &str, recipe: &str, settings: &[&str]) {
        let program = env::var("HEURIKIT_PROGRAM");
        let mut command =
            Command::new(program.as_deref().unwrap_or(env!("CARGO_BIN_EXE_heurikit")));
        command.current_dir(self.sandbox.path("")).args(["run", recipe, "--json", "--out", name]);
        command.args(settings.iter().flat_map(|setting| ["--set", setting]));
        let output = command.args(["--set", "output.solutions=0"]).output().unwrap();
        let result = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("{name}: {}", String::from_utf8_lossy(&output.stderr)));
        self.lines.insert(name.to_owned(), summary(&result));
    }

    /// Runs `algorithm` on `problem`, or says that it does not fit.
    fn add(&mut self, name: &str, problem: &str, algorithm: &str, evaluations: u32) -> bool {
        let recipe = format!(
            "seed = 7\nproblem = {problem}\nalgorithm = {algorithm}\nstop.evaluations = {evaluations}"
        );
        let fits = Recipe::parse(&recipe).and_then(|recipe| recipe.solver()).is_ok();
        if fits {
            self.sandbox.write("recipe.toml", recipe);
            self.add_file(name, "recipe.toml", &[]);
        }
        fits
    }

    /// Compares the runs with the stored `file`, or renews it.
    fn check(self, file: &str) {
        let path = format!("{}/tests/fixtures/golden/{file}.txt", env!("CARGO_MANIFEST_DIR"));
        if env::var_os("HEURIKIT_RENEW").is_some() {
            let lines = self.lines.iter().map(|(name, line)| format!("{name}: {line}\n"));
            return fs::write(path, lines.collect::<String>()).unwrap();
        }
        let text = fs::read_to_string(path).unwrap();
        let stored: BTreeMap<_, _> =
            text.lines().filter_map(|line| line.split_once(": ")).collect();
        let names: BTreeSet<_> =
            stored.keys().copied().chain(self.lines.keys().map(String::as_str)).collect();
        let differences: Vec<_> = names
            .into_iter()
            .filter_map(|name| {
                let was = stored.get(name).copied().unwrap_or("nothing");
                let now = self.lines.get(name).map_or("nothing", String::as_str);
                (was != now).then(|| format!("{name}\n  stored {was}\n  now    {now}\n"))
            })
            .collect();
        assert!(
            differences.is_empty(),
            "seeded results differ from {file}.txt:\n{}If that is meant, renew them with \
             `HEURIKIT_RENEW=1 cargo test --test e2e golden`, and say why in the commit.",
            differences.concat()
        );
    }
}

/// The counts of a result, its first point, and a hash of its whole front and its study.
fn summary(result: &Value) -> String {
    let front = result["front"].as_array().map_or(&[][..], Vec::as_slice);
    let members: Vec<_> = front
        .iter()
        .map(|member| [&member["objectives"], &member["violation"], &member["solution"]])
        .collect();
    let fnv = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let hash =
        json!([members, result["study"]]).to_string().bytes().fold(0xcbf2_9ce4_8422_2325, fnv);
    format!(
        "evaluations {}, iterations {}, front {}, first {}, hash {hash:016x}",
        result["evaluations"],
        result["iterations"],
        front.len(),
        result["front"][0]["objectives"][0],
    )
}

/// Asserts that a plugin which its defaults cannot run has a run of its own.
fn assert_combined(kind: &str, name: &str) {
    let named = format!("type = \"{name}\"");
    assert!(
        COMBINATIONS.iter().any(|(_, _, algorithm, _)| algorithm.contains(&named)),
        "the {kind} `{name}` has no golden run: add one to COMBINATIONS"
    );
}

#[test]
fn bundled_recipes() {
    let mut runs = Runs::new();
    for name in bundled("") {
        let (_, settings) = SHORTENED.iter().find(|(start, _)| name.starts_with(start)).unwrap();
        runs.add_file(&name, &config(&name), settings);
    }
    runs.check("recipes");
}

#[test]
fn every_algorithm_on_every_problem_that_it_fits() {
    let mut runs = Runs::new();
    for plugin in plugins().iter().filter(|plugin| plugin.kind() == "algorithm") {
        let name = plugin.name();
        // Neither budget is a multiple of a generation, so each run ends inside one.
        let (keys, evaluations) = match name {
            "aco" => (", ants = 6", 63),
            "bayesian" => (", memory = 12, candidates = 10", 43),
            "eda" | "genetic" | "ibea" | "moead" | "nsga2" | "nsga3" | "rvea" | "sms_emoa"
            | "spea" | "spea2" => (", population = 15", 217),
            _ => ("", 1013),
        };
        let algorithm = format!("{{ type = \"{name}\"{keys} }}");
        let fitting = PROBLEMS.iter().filter(|(label, problem)| {
            runs.add(&format!("{name}/{label}"), problem, &algorithm, evaluations)
        });
        if fitting.count() == 0 && !IN_PARTS.contains(&name) {
            assert_combined("algorithm", name);
        }
    }
    runs.check("algorithms");
}

#[test]
fn every_part_on_the_first_problem_that_it_fits() {
    let mut runs = Runs::new();
    let discrete = [
        ("routes", summed(r#"{ type = "groups", items = 9, count = 3, ordered = true }"#)),
        ("subset", summed(r#"{ type = "subset", items = 12, size = [3, 5] }"#)),
        ("labels", summed(r#"{ type = "labels", items = 9, count = 3 }"#)),
    ];
    for plugin in plugins() {
        let (kind, name) = (plugin.kind(), plugin.name());
        let Some((_, host)) = HOSTS.iter().find(|(hosted, _)| *hosted == kind) else { continue };
        let algorithm = host.replace('@', &format!("\"{name}\""));
        let mut problems = PROBLEMS
            .iter()
            .copied()
            .chain([("integers", INTEGERS)])
            .chain(discrete.iter().map(|(label, problem)| (*label, &problem[..])));
        if !problems.any(|(label, problem)| {
            runs.add(&format!("{kind}/{name}/{label}"), problem, &algorithm, 151)
        }) {
            assert_combined(kind, name);
        }
    }
    runs.check("parts");
}

#[test]
fn costs_in_parts() {
    let mut runs = Runs::new();
    let size = |item: usize| (7 * item % 23) as f64;
    let gap = move |a: usize, b: usize| (size(a) - size(b)).abs() + a.abs_diff(b) as f64;
    let van = PerGroup::new(move |items: &[usize], group| {
        let legs = items.windows(2).map(|leg| gap(leg[0], leg[1]));
        let load: f64 = items.iter().map(|&item| size(item)).sum();
        ((20 + group) as f64 + legs.sum::<f64>(), (load - 70.0).max(0.0))
    });
    let space = GroupSpace::counted(40, 8).unwrap();
    let searches =
        IN_PARTS.map(|it| (it, space.clone())).into_iter().chain([("auto", space.ordered())]);
    for (algorithm, space) in searches {
        let problem = InParts::<Groups>::new(space, van.clone()).unwrap();
        let solver = Solver::new(problem, Slot::parse(algorithm).unwrap()).unwrap().seed(7);
        let outcome = solver.stop(Stop::default().evaluations(20_001).unwrap()).run().unwrap();
        let (solution, objectives) = &outcome.solutions::<Groups>().unwrap()[0];
        let front = json!([{ "objectives": objectives, "solution": solution }]);
        let result = json!({ "evaluations": outcome.evaluations, "iterations": outcome.iterations, "front": front });
        runs.lines.insert(algorithm.to_owned(), summary(&result));
    }
    runs.check("in-parts");
}

#[test]
fn combinations() {
    let mut runs = Runs::new();
    for &(name, label, algorithm, evaluations) in COMBINATIONS {
        let (_, problem) =
            PROBLEMS.iter().chain(&[("named", NAMED)]).find(|(known, _)| *known == label).unwrap();
        assert!(runs.add(name, problem, algorithm, evaluations), "{name} is no valid recipe");
    }
    runs.check("combinations");
}

/// Asserts that each run, given as a problem, an algorithm and its evaluations, has one result
/// whichever of `values` the environment's `variable` has.
fn assert_alike_under(variable: &str, values: &[&str], runs: &[(&str, &str, u32)]) {
    let sandbox = Sandbox::new();
    for (problem, algorithm, evaluations) in runs {
        let recipe = format!(
            "problem = {problem}\nalgorithm = {algorithm}\nstop.evaluations = {evaluations}"
        );
        sandbox.write("recipe.toml", &recipe);
        let results = BTreeSet::from_iter(values.iter().map(|value| {
            let mut command = sandbox.command(&["run", "recipe.toml", "--json"]);
            let output = command.env(variable, value).output().unwrap();
            summary(&serde_json::from_slice(&output.stdout).unwrap())
        }));
        assert_eq!(results.len(), 1, "{recipe}\n{results:#?}");
    }
}

/// With many objectives most solutions are in the front, so that one bit shows.
const MANY: &str = "{ type = 'continuous', function = 'dtlz2', objectives = 8, variables = 30 }";

/// glibc picks its `exp` and `ln` by the processor's features, which this variable hides.
#[test]
fn a_seed_gives_the_same_bits_without_fused_multiplication() {
    let runs = [
        (MANY, "'cma_es'", 3000),
        (MANY, "'de'", 1000),
        (MANY, "{ type = 'bayesian', memory = 12, candidates = 10 }", 100),
        (MANY, "{ type = 'genetic', mutation = ['gaussian', 'nudge'] }", 1000),
    ];
    assert_alike_under("GLIBC_TUNABLES", &["", "glibc.cpu.hwcaps=-FMA,-AVX2"], &runs);
}

/// Between them, these runs use every kernel.
#[test]
fn every_width_of_vector_gives_the_same_bits() {
    let zdt = "{ type = 'continuous', function = 'zdt4', variables = 43 }";
    let runs = [
        (zdt, "'nsga2'", 1500),
        (zdt, "'spea2'", 700),
        (zdt, "'cma_es'", 300),
        (MANY, "{ type = 'spea2', archive = 'unbounded' }", 1500),
    ];
    assert_alike_under("HEURIKIT_VECTORS", &["sse2", "avx2", "avx512"], &runs);
}
