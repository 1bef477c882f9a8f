//! A user's own places and matrices, against brute force.

use heurikit_framework::elementary::{acos, cos, hypot, sin};
use heurikit_framework::text::{Text, damaged_text};
use heurikit_framework::{BoundProblem, Recipe, Result, Rng, conformance};
use heurikit_tsp as _;
use serde_json::json;

/// `tsp-best` on these files, and the folder that holds them.
fn recipe(files: &[(&str, &str)], keys: &str) -> (Recipe, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let write = |(name, content): &(&str, &str)| {
        std::fs::write(folder.path().join(name), content).unwrap();
        format!("'{}'", folder.path().join(name).display())
    };
    let paths = files.iter().map(write).collect::<Vec<_>>().join(", ");
    let best =
        Recipe::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../configs/tsp-best.toml")).unwrap();
    let recipe =
        best.with(&format!("problem={{type='tsp', instances=[{paths}], {keys}}}")).unwrap();
    (recipe.with("stop={evaluations=12000}").unwrap(), folder)
}

fn load(files: &[(&str, &str)], keys: &str) -> Result<BoundProblem> {
    recipe(files, keys).0.problem()
}

/// The lengths of `route`, and then its violation.
fn scored(problem: &BoundProblem, route: &[usize]) -> Vec<f64> {
    let score = problem.evaluate(&problem.decode(json!(route)).unwrap()).unwrap();
    [score.costs(), &[score.violation()]].concat()
}

fn length(matrix: &[Vec<f64>], route: &[usize], open: bool) -> f64 {
    let legs = (0..route.len() - usize::from(open))
        .map(|at| matrix[route[at]][route[(at + 1) % route.len()]]);
    legs.sum()
}

fn least(route: &mut Vec<usize>, cities: usize, cost: &dyn Fn(&[usize]) -> f64) -> f64 {
    let mut best = if route.len() == cities { cost(route) } else { f64::INFINITY };
    for city in 0..cities {
        if !route.contains(&city) {
            route.push(city);
            best = best.min(least(route, cities, cost));
            route.pop();
        }
    }
    best
}

/// A file of eight places, and its distances: on the globe, on a plane, or one-way with gaps.
fn random_instance(form: usize, rng: &mut Rng) -> (String, Vec<Vec<f64>>) {
    let at: Vec<[f64; 2]> =
        (0..8).map(|_| [120.0 * rng.unit() - 60.0, 360.0 * rng.unit() - 180.0]).collect();
    let mut distance = |a: usize, b: usize| match form {
        0 => {
            let [p, q] = [at[a], at[b]].map(|place| place.map(f64::to_radians));
            6371.0
                * acos((sin(p[0]) * sin(q[0]) + cos(p[0]) * cos(q[0]) * cos(p[1] - q[1])).min(1.0))
        }
        1 => hypot(at[a][0] - at[b][0], at[a][1] - at[b][1]),
        _ if form == 3 && b != (a + 1) % 8 && rng.chance(0.25) => f64::INFINITY,
        _ => rng.below(2000) as f64 / 100.0,
    };
    let matrix: Vec<Vec<f64>> = (0..8).map(|a| (0..8).map(|b| distance(a, b)).collect()).collect();
    let row = |a: usize| match form {
        0 | 1 => format!("P{a},{},{}\n", at[a][0], at[a][1]),
        _ => {
            format!("P{a},{}\n", matrix[a].iter().map(f64::to_string).collect::<Vec<_>>().join(","))
        }
    };
    let header = ["name,lat,lon\n", "name,x,y\n", "", ""][form];
    (header.to_owned() + &(0..8).map(row).collect::<String>(), matrix)
}

#[test]
fn tours_and_paths_equal_brute_force() {
    let rng = &mut Rng::new(1);
    for (keys, open, start, end) in [
        ("start='P2'", false, Some(2), None),
        ("open=true", true, None, None),
        ("open=true, start='p2'", true, Some(2), None),
        ("open=true, end=2", true, None, Some(1)),
        ("open=true, start=3, end='P1'", true, Some(2), Some(1)),
    ] {
        for form in 0..4 {
            let (file, matrix) = random_instance(form, rng);
            let cost = |route: &[usize]| {
                let fits = start.is_none_or(|start| route[0] == start)
                    && end.is_none_or(|end| route[7] == end);
                if fits { length(&matrix, route, open) } else { f64::INFINITY }
            };
            let expected = least(&mut Vec::from_iter(start), 8, &cost);
            let outcome =
                recipe(&[("a.csv", &file)], keys).0.solver().unwrap().threads(1).run().unwrap();
            let best = &outcome.front[0];
            let route: Vec<usize> =
                serde_json::from_value(outcome.problem.encode(best.solution())).unwrap();
            let route: Vec<usize> = route.iter().map(|number| number - 1).collect();
            for found in [best.score().costs()[0], cost(&route)] {
                assert!(
                    (found - expected).abs() < 1e-9 * expected,
                    "{keys}, form {form}: {found}, {expected}"
                );
            }
            assert!(best.score().is_feasible());
        }
    }
}

#[test]
fn every_kind_of_search_conforms_on_a_path_with_forbidden_arcs() {
    let rng = &mut Rng::new(2);
    let (places, times) = (random_instance(0, rng).0, random_instance(3, rng).0);
    for files in [&[("km.csv", &*places), ("time.csv", &*times)][..], &[("km.csv", &*places)]] {
        let (best, _folder) = recipe(files, "open=true, start=3, end=2");
        conformance::check_with_budget(&best, 2000).unwrap();
        for algorithm in [
            "type='aco', ants=4",
            "type='annealing', neighbourhood='two_opt'",
            "type='tabu_search', neighbourhood='or_opt'",
        ] {
            conformance::check_with_budget(
                &best.with(&format!("algorithm={{{algorithm}}}")).unwrap(),
                300,
            )
            .unwrap();
        }
    }
}

const MATRICES: [&str; 10] = [
    "0,1.1,7\n4,0,2.2\n0.3,inf,0\n",
    ",1.1,7\n4,,2.2\n0.3,,\n",
    "Minutes by car\n\nfrom / to;A;B;C\nA;0;1,1;7\nB;4;0;2,2\nC;0,3;;0\n",
    ",C,A,B\nA,7,0,1.1\nB,2.2,4,0\nC,0,0.3,Inf\n",
    "A,B,C\n0,1.1,7\n4,0,2.2\n0.3,,0\n",
    "\"A\"\t\"B\"\t\"C\"\n\"A\"\t0\t1.1\t7\n\"B\"\t4\t0\t2.2\n\"C\"\t0.3\tinf\t0\n",
    ",0,1,2\n0,0,1.1,7\n1,4,0,2.2\n2,0.3,,0\n",
    "0   1.1 7\n4   0   2.2\n0.3 inf 0\n",
    "from,to,time,road\nA,B,1.1,x\nA,C,7\nB,A,4\nB,C,2.2\nC,A,0.3\nTotal,,14.6\n",
    "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1.1 7\n4 0 2.2\n0.3 inf 0\n",
];

#[test]
fn numbers_as_labels_are_matched_in_any_order_and_a_doubt_is_said() {
    let shuffled = load(&[("a.csv", ",10,20,30\n20,5,0,4\n10,0,5,3\n30,3,4,0\n")], "").unwrap();
    assert_eq!(scored(&shuffled, &[1, 2, 3]), [12.0, 0.0]);
    let doubtful = load(&[("a.csv", ",101,102\n101,,4\n102,4,\n")], "").unwrap();
    assert!(doubtful.notes().concat().contains("if they are labels"));
    let numbered = [("a.csv", "id,x,y\n3,0,0\n1,0,1\n2,1,0\n")];
    assert!(
        load(&numbered, "open = true, start = 1")
            .is_err_and(|error| error.message().contains("also the name of row 2"))
    );
}

#[test]
fn every_form_of_a_matrix_adds_its_decimals_as_on_paper() {
    for content in MATRICES {
        let problem =
            load(&[("a.txt", content)], "").unwrap_or_else(|error| panic!("{content}: {error}"));
        assert_eq!(scored(&problem, &[1, 2, 3]), [3.6, 0.0], "{content}");
        assert_eq!(scored(&problem, &[1, 3, 2]), [11.0, 1.0], "{content}");
    }
    for content in [",5,3\n5,,4\n3,4,\n", "0\n5,0\n3,4,0\n", ",A,B,C\nA,,5,3\nB,,,4\nC,,,\n"] {
        assert_eq!(
            scored(&load(&[("a.csv", content)], "").unwrap(), &[1, 2, 3]),
            [12.0, 0.0],
            "{content}"
        );
    }
}

#[test]
fn files_and_columns_give_objectives_and_are_matched_by_name() {
    let legs = "from,to,minutes,toll\nC,A,10,1\nA,B,20,2\nB,C,40,4\n";
    let problem =
        load(&[("km.csv", "town,x,y\nA,0,0\nB,3,0\nC,3,4\n"), ("legs.csv", legs)], "open=true")
            .unwrap();
    let names: Vec<_> =
        problem.objectives().iter().map(|objective| objective.name.as_str()).collect();
    assert_eq!(names, ["km", "minutes", "toll"]);
    assert_eq!(scored(&problem, &[1, 2, 3]), [7.0, 60.0, 6.0, 0.0]);
}

#[test]
fn totals_are_no_places() {
    for content in [
        "name,x,y\nA,0,0\nB,5,0\nC,5,12\nTotal,10,12\n",
        "id,name,x,y\n1,A,0,0\n2,B,5,0\n3,C,5,12\n,,10,12\n",
        ",A,B,C,Total\nA,0,5,13,18\nB,5,0,12,17\nC,13,12,0,25\nTotal,18,17,25,60\n",
        ",A,B,C,Sum\nA,0,5,13,18\nB,5,0,12,17\nC,13,12,0,25\n",
        "from,to,km\nA,B,5\nA,C,13\nA total,,18\nB,C,12\nGrand total,,30\n",
    ] {
        let problem = load(&[("a.csv", content)], "").unwrap();
        assert_eq!(scored(&problem, &[1, 2, 3]), [30.0, 0.0], "{content}");
        assert!(problem.notes().concat().contains("left out the"), "{content}");
    }
    let station = load(&[("a.csv", "name,x,y\nA,0,0\nB,5,0\nTotal,5,12\n")], "").unwrap();
    assert_eq!(scored(&station, &[1, 2, 3]), [30.0, 0.0]);
}

#[test]
fn legs_are_read_under_the_titles_that_other_programs_give_them() {
    for content in [
        "InputID,TargetID,Distance\nA,B,1\nB,C,2\nC,A,1\u{a0}200\n",
        "OBJECTID,OriginID,DestinationID,DestinationRank,km\n1,7,8,1,1\n2,8,9,1,2\n3,9,7,1,1200\n",
        "from_id,from,to_id,to,to_lat,km\n7,Mill,8,Mill,50,1\n8,Mill,9,C,51,2\n9,C,7,Mill,52,1200\n",
        "Von;Nach;km\nA;B;1\nB;C;2\nC;A;1200\n",
        "0 1 1\u{a0}200\n1 0 2\n1\u{a0}200 2 0\n",
    ] {
        let problem = load(&[("a.csv", content)], "").unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(scored(&problem, &[1, 2, 3]), [1203.0, 0.0], "{content}");
    }
}

#[test]
fn places_are_found_by_their_ids_too() {
    let places = "stop_id,stop_name,x,y\nS1,Mill,0,0\nS2,Mill,3,0\nS3,Quay,3,4\n";
    let legs = "from_id,to_id,minutes\nS3,S1,10\nS1,S2,20\nS2,S3,40\n";
    let problem = load(&[("a.csv", places), ("b.csv", legs)], "open=true, start='S1'").unwrap();
    assert_eq!(scored(&problem, &[1, 2, 3]), [7.0, 60.0, 0.0]);
    let tour = problem.read_solution(&Text::new("t.csv", "stop_id\nS1\nS3\nS2\n")).unwrap();
    assert_eq!(problem.encode(&tour), json!([1, 3, 2]));
}

#[test]
fn a_tour_comes_back_with_names_legs_and_a_map() {
    let problem = load(
        &[(
            "km.csv",
            "Name;Latitude;Longitude;Note\nÎle <b>;0;179,000;a\nEast;0;179° W\nNorth;1 N;179\n",
        )],
        "",
    )
    .unwrap();
    assert_eq!(problem.notes(), ["km.csv: columns not used: `Note`"]);
    let tour = problem.decode(json!([2, 3, 1])).unwrap();
    let files = problem.write_solution(&tour);
    // Two degrees of a great circle.
    assert!(
        files[1]
            .content
            .starts_with("\u{feff}stop,row,name,next,leg_km\n1,1,Île <b>,East,222.38985")
    );
    for content in [&*files[1].content, "name\nîle <b>\nEast\nNorth\nÎle <b>\n"] {
        assert_eq!(
            problem.encode(&problem.read_solution(&Text::new("a.csv", content)).unwrap()),
            json!([1, 2, 3])
        );
    }
    let map: serde_json::Value = serde_json::from_str(&files[2].content).unwrap();
    assert_eq!(
        map["features"][0]["geometry"]["coordinates"][0],
        json!([[179.0, 0.0], [180.0, 0.0]])
    );
    assert_eq!(map["features"][3]["geometry"]["coordinates"], json!([179.0, 1.0]));
    assert!(problem.figures(&tour)[0].html.contains("Île &lt;b&gt;</text>"));
}

#[test]
fn tsplib_files_that_mean_something_else_get_a_warning() {
    let file = |kind: &str, cities: &str| {
        format!("DIMENSION: 3\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{cities}\nEOF\n")
    };
    let small = file("EUC_2D", "1 0 0\n2 0.3 0\n3 0.3 0.2");
    let rounded = load(&[("a.tsp", &small)], "").unwrap();
    assert!(
        scored(&rounded, &[1, 2, 3])[0] == 0.0 && rounded.notes()[0].contains("`rounding = false`")
    );
    let exact = load(&[("a.tsp", &small)], "rounding=false").unwrap();
    assert!(
        (scored(&exact, &[1, 2, 3])[0] - 0.5 - 0.13f64.sqrt()).abs() < 1e-12
            && exact.notes().is_empty()
    );
    for (second, expected) in [
        ("52.75 4.1", Some("city 2 has 60 minutes")),
        ("104.1 52.2", Some("out of range")),
        ("52.59 4.1", None),
    ] {
        let notes =
            load(&[("a.tsp", &file("GEO", &format!("1 50.1 3.2\n2 {second}\n3 48 2")))], "")
                .unwrap()
                .notes();
        assert!(
            expected.map_or(notes.is_empty(), |expected| notes[0].contains(expected)),
            "{notes:?}"
        );
    }
}

#[test]
fn faults_name_the_file_and_the_line() {
    let places = "name,lat,lon\nOslo,60,11\nRome,42,12\n";
    for (content, keys, expected) in [
        (
            "name,lat,lon\nA,1,2\nB,95,2\n",
            "",
            "a.csv:3: column `lat`: a latitude lies between -90 and 90",
        ),
        ("name,lat,lon\nA,1,2\nB,,2\n", "", "a.csv:3: column `lat`: the cell is empty"),
        ("name,lat,lonn\nA,1,2\n", "", "a.csv:1: the header has no `lon` column"),
        (
            "0,1,2,3\n1,0,2,3\n1,2,0,3\n",
            "",
            "a.csv:1: the matrix is not square: it has 3 rows, and this one has 4",
        ),
        ("0,7,2\n1,0\n1,2,0\n", "", "a.csv:2: the matrix is not square"),
        ("0,7\n1,0\n1,2\n", "", "a.csv:1: the matrix is not square"),
        ("0,7,2\n1,0,x\n1,2,0\n", "", "a.csv:2: column 3: expected a number"),
        (",A,B\nA,0,1\nC,1,0\n", "", "a.csv:3: no column is left that is labelled `C`"),
        ("from,to,km\nA,B,1\na,b,2\n", "", "a.csv:3: this leg is on line 2 too"),
        (places, "open=true, start='Olso'", "did you mean `Oslo`"),
        ("name,x,y\nA,1,2\n#REF!,3,4\n", "", "a.csv:3: column `name`: cell A3 holds the error"),
        ("from,to,km,min\nA,B,1,#REF!\n", "", "a.csv:2: column `min`: cell D2 holds the error"),
        ("name,x_km,y_m\nA,1,2\n", "", "a.csv:1: x is in km and y in m"),
        (
            "from,to,way,unit\nA,B,1,km\nB,C,2,mi\n",
            "",
            "this leg is in `mi`, and the first in `km`",
        ),
        (&MATRICES[9].replace("inf 0\n", "inf 0\nEOF\nNAME: b\n"), "", "a.csv:10: a second file"),
        (places, "end=2", "add `open = true`"),
        (places, "open=true, start=1, end='Oslo'", "cannot end at its `start`"),
    ] {
        let message = load(&[("a.csv", content)], keys).err().expect(content).to_string();
        assert!(message.contains(expected), "{message}");
    }
    let notes = load(&[("a.csv", "0,1,2\n,0,inf\n1,2,0\n")], "").unwrap().notes();
    assert!(notes[1].contains("every arc from `2` is forbidden"), "{notes:?}");
}

#[test]
fn damaged_files_are_read_or_refused() {
    let rng = &mut Rng::new(3);
    let samples =
        [&MATRICES[..], &["name,lat,lon\nA,1,2\nB,3 S,4\n", "x,y,x2,y2\n1,2,3,4\n5,6,7,8\n"]]
            .concat();
    for content in samples.repeat(40) {
        match load(
            &[("a.csv", &damaged_text(content, &["inf", "\t", "°"], rng))],
            ["", "open=true, start=1"][rng.below(2)],
        ) {
            Ok(problem) => {
                let tour = problem.random(rng);
                assert!(
                    problem.evaluate(&tour).is_ok()
                        && problem.write_solution(&tour).len() >= problem.figures(&tour).len()
                );
            }
            Err(error) => assert!(error.is_input()),
        }
    }
}
