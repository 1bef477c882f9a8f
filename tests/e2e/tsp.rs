//! The TSP, against brute force and published lengths.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, config, data};

fn problem(instances: &[&str]) -> String {
    format!("problem={{type='tsp', instances={}}}", json!(instances))
}

fn objectives(result: &Value) -> Vec<Vec<i64>> {
    let front = result["front"].as_array().unwrap();
    front.iter().map(|entry| serde_json::from_value(entry["objectives"].clone()).unwrap()).collect()
}

/// Writes a matrix of eight cities, and gives it.
fn write_matrix(sandbox: &Sandbox, name: &str, seed: u64, symmetric: bool) -> Vec<Vec<i64>> {
    let weight = |a: u64, b: u64| {
        heurikit::Rng::at(seed, &if symmetric { [a.min(b), a.max(b)] } else { [a, b] }).below(100)
            as i64
    };
    let matrix: Vec<Vec<i64>> = (0..8).map(|a| (0..8).map(|b| weight(a, b)).collect()).collect();
    let weights: String = matrix.iter().flatten().map(|weight| format!("{weight} ")).collect();
    let kind = if symmetric { "TSP" } else { "ATSP" };
    let header = "DIMENSION: 8\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION";
    sandbox.write(name, format!("TYPE: {kind}\n{header}\n{weights}\n"));
    matrix
}

fn brute_force(matrices: &[Vec<Vec<i64>>]) -> Vec<Vec<i64>> {
    let insert = |tours: Vec<Vec<usize>>, city| {
        tours
            .iter()
            .flat_map(|tour| {
                (1..=tour.len()).map(move |at| [&tour[..at], &[city], &tour[at..]].concat())
            })
            .collect()
    };
    let lengths = |tour: Vec<usize>| {
        matrices
            .iter()
            .map(|matrix| (0..8).map(|i| matrix[tour[i]][tour[(i + 1) % 8]]).sum())
            .collect()
    };
    let mut all: Vec<Vec<i64>> =
        (1..8).fold(vec![vec![0]], insert).into_iter().map(lengths).collect();
    all.sort();
    let mut front: Vec<Vec<i64>> = Vec::new();
    for point in all {
        if !front.iter().any(|kept| kept.iter().zip(&point).all(|(a, b)| a <= b)) {
            front.push(point);
        }
    }
    front
}

#[test]
fn the_search_finds_the_brute_force_front_of_eight_cities() {
    for (count, symmetric) in [(1, true), (2, true), (3, true), (1, false), (2, false), (3, false)]
    {
        let (sandbox, names) = (Sandbox::new(), &["a.tsp", "b.tsp", "c.tsp"][..count]);
        let matrices: Vec<_> = names
            .iter()
            .zip(1..)
            .map(|(name, seed)| write_matrix(&sandbox, name, seed, symmetric))
            .collect();
        let result = sandbox.json(&[
            "run",
            &config("tsp-best"),
            "--set",
            &problem(names),
            "--set",
            "stop={evaluations=400000}",
        ]);
        assert_eq!(
            objectives(&result),
            brute_force(&matrices),
            "{count} objectives, symmetric: {symmetric}"
        );
    }
}

#[test]
fn wandering_finds_points_that_no_member_has_for_a_neighbour() {
    let (sandbox, recipe) = (Sandbox::new(), config("tsp-best"));
    let front = |algorithm: &str| {
        let (size, stop) = ("problem.generate.cities=30", "stop={evaluations=1500000}");
        objectives(
            &sandbox.json(&["run", &recipe, "--set", size, "--set", stop, "--set", algorithm]),
        )
    };
    let best = front("algorithm.phases.0.share=0.4");
    let missed = |key: &str| {
        let found = front(&format!(
            "algorithm={{type='pareto_local_search', neighbourhoods=['two_opt'], {key}}}"
        ));
        let is_covered =
            |point: &[i64]| found.iter().any(|it| it[0] <= point[0] && it[1] <= point[1]);
        best.iter().filter(|point| !is_covered(point)).count()
    };
    let (kicked, wandering) = (missed("perturbation='double_bridge'"), missed("wandering={}"));
    assert!(5 * wandering < kicked, "{wandering} against {kicked}");
}

#[test]
fn coincident_and_very_few_cities_work_in_every_recipe() {
    let sandbox = Sandbox::new();
    for (places, length) in [
        (&["0 0"][..], 0),
        (&["0 0", "2.5 0"], 6),
        (&["0 0", "0 0", "3 4", "3 4", "0 0", "3 4"], 10),
    ] {
        let cities: String =
            places.iter().zip(1..).map(|(place, city)| format!("{city} {place}\n")).collect();
        sandbox.write(
            "a.tsp",
            format!(
                "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{cities}",
                places.len()
            ),
        );
        for name in ["tsp-best", "tsp-spea", "tsp-spea2", "tsp-nsga2", "tsp-mmas", "tsp-moaco"] {
            let result = sandbox.json(&[
                "run",
                &config(name),
                "--set",
                &problem(&["a.tsp", "a.tsp"]),
                "--set",
                "stop={evaluations=500}",
            ]);
            assert_eq!(objectives(&result), [[length, length]], "{name}");
        }
    }
}

#[test]
fn every_permutation_operator_keeps_tours_whole() {
    let recipe = heurikit::Recipe::read(config("tsp-nsga2"))
        .unwrap()
        .with("algorithm.population=10")
        .unwrap();
    let crossovers = ["order", "pmx", "cycle", "edge_recombination", "partition", "edge_assembly"];
    let mutations = ["swap", "insertion", "inversion", "scramble", "double_bridge", "or_move"];
    for (cities, (crossover, mutation)) in [1, 2, 3, 4, 5, 25]
        .into_iter()
        .flat_map(|cities| crossovers.iter().zip(mutations).map(move |pair| (cities, pair)))
    {
        let settings = [
            format!("problem.generate.cities={cities}"),
            format!("algorithm.crossover={crossover}"),
            format!("algorithm.mutation={mutation}"),
        ];
        let recipe = settings
            .iter()
            .try_fold(recipe.clone(), |recipe, setting| recipe.with(setting))
            .unwrap();
        heurikit::conformance::check_with_budget(&recipe, 400)
            .unwrap_or_else(|error| panic!("{settings:?}: {error}"));
    }
}

#[test]
fn faulty_input_exits_with_2() {
    let (sandbox, recipe) = (Sandbox::new(), config("tsp-spea2"));
    let header = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n";
    sandbox.write("cut.tsp", header);
    sandbox.write("three.tsp", format!("{header}3 2 2\n"));
    write_matrix(&sandbox, "eight.tsp", 1, true);
    sandbox.refuses(
        &["run", &recipe, "--set", &problem(&["cut.tsp"])],
        &["cut.tsp:5:", "2 of the 3", "truncated"],
    );
    sandbox.refuses(
        &["run", &recipe, "--set", &problem(&["three.tsp", "eight.tsp"])],
        &["eight.tsp has 8 cities", "three.tsp has 3"],
    );
    sandbox.refuses(
        &["run", &recipe, "--set", &problem(&["absent.tsp"])],
        &["absent.tsp: cannot read"],
    );
    sandbox
        .write("r.toml", std::fs::read_to_string(&recipe).unwrap().replace("\"order\"", "\"sbx\""));
    sandbox.refuses(
        &["run", "r.toml"],
        &[
            "r.toml:11: `algorithm.crossover`",
            "`sbx` does not fit",
            "would fit: cycle, edge_assembly, edge_recombination",
        ],
    );
    assert!(!sandbox.path("runs").exists());
}

/// The tabulated optimum of each instance.
fn optimum(name: &str) -> i64 {
    let tables = ["tsp/optima-tsp.txt", "tsp/optima-atsp.txt"]
        .map(|table| std::fs::read_to_string(data(table)).unwrap())
        .join("\n");
    let mut rows = tables.lines().map(|line| {
        line.split([' ', ':', '\t']).filter(|word| !word.is_empty()).collect::<Vec<_>>()
    });
    // The table calls kro124p kro124.
    rows.find(|row| {
        row.first().is_some_and(|listed| [name, name.trim_end_matches('p')].contains(listed))
    })
    .unwrap()[1]
        .parse()
        .unwrap()
}

fn tsplib_files(ending: &str) -> Vec<String> {
    let files = std::fs::read_dir(data("tsp/tsplib")).unwrap();
    files
        .filter_map(|file| {
            Some(file.unwrap().file_name().to_str()?.strip_suffix(ending)?.to_owned())
        })
        .collect()
}

#[test]
#[ignore = "needs HEURIKIT_DATA"]
fn optimal_tours_have_their_tabulated_lengths() {
    let (sandbox, names) = (Sandbox::new(), tsplib_files(".opt.tour"));
    assert!(names.len() > 10);
    for name in names {
        let [instance, tour] =
            ["tsp", "opt.tour"].map(|ending| data(&format!("tsp/tsplib/{name}.{ending}")));
        let scored = sandbox.json(&[
            "evaluate",
            &config("tsp-best"),
            &tour,
            "--set",
            &problem(&[&instance]),
        ]);
        assert_eq!(scored["objectives"], json!([optimum(&name)]), "{name}");
    }
}

#[test]
#[ignore = "needs HEURIKIT_DATA"]
fn every_instance_loads_and_small_ones_are_solved() {
    let sandbox = Sandbox::new();
    for name in tsplib_files(".tsp") {
        let arguments = [
            "check",
            &config("tsp-best"),
            "--set",
            &problem(&[&data(&format!("tsp/tsplib/{name}.tsp"))]),
        ];
        if name == "linhp318" {
            sandbox.refuses(&arguments, &["fixed edges"])
        } else {
            drop(sandbox.ok(&arguments))
        }
    }
    for file in [
        "burma14.tsp",
        "gr17.tsp",
        "brazil58.tsp",
        "si175.tsp",
        "pcb442.tsp",
        "br17.atsp",
        "ftv33.atsp",
        "ry48p.atsp",
        "kro124p.atsp",
    ] {
        let (instance, optimum) =
            (data(&format!("tsp/tsplib/{file}")), optimum(file.split('.').next().unwrap()));
        let stop = format!("stop={{evaluations=30_000_000, target={optimum}}}");
        let result = sandbox.json(&[
            "run",
            &config("tsp-best"),
            "--set",
            &problem(&[&instance]),
            "--set",
            &stop,
        ]);
        assert_eq!(objectives(&result), [[optimum]], "{file}");
    }
}
