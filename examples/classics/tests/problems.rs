//! The problems, against optima that are known.

use classics as _;
use heurikit::prelude::*;

/// What `auto` finds for the `problem` with these keys, on the instance at `path`.
fn solved(problem: &str, path: &std::path::Path, evaluations: u64) -> f64 {
    let recipe =
        format!("problem = {{ {problem}, instance = {path:?} }}\nstop.evaluations = {evaluations}");
    let outcome = Recipe::parse(&recipe).and_then(|recipe| recipe.solver()?.run()?.completed());
    let score = outcome.unwrap().front[0].score().clone();
    assert!(score.is_feasible());
    score.costs()[0]
}

#[test]
fn tiny_instances_have_the_optima_that_follow_from_their_make() {
    let routes = "DIMENSION : 5\nCAPACITY: 2\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 -3 0\n4 3 4\n5 -3 -4\n\
                  DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n5 1\n";
    for (problem, instance, optimum) in [
        // The only flow, of 5, can go the shortest way, of 2.
        ("qap", "3  0 5 0 0 0 0 0 0 0  0 9 4 9 0 7 2 8 0", 10.0),
        // By Johnson's rule the order is 2, 1, 3.
        ("flow_shop", "3 2  0 3 1 6  0 1 1 2  0 5 1 2", 12.0),
        // Two triangles of 3, 4 and 5.
        ("routing", routes, 24.0),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, instance).unwrap();
        assert_eq!(solved(&format!("type = '{problem}'"), file.path(), 300), optimum, "{problem}");
    }
}

#[test]
#[ignore = "needs the public data in HEURIKIT_DATA"]
fn auto_comes_near_published_values_and_never_below_an_optimum() {
    let data = std::path::Path::new(&std::env::var("HEURIKIT_DATA").unwrap()).join("classics");
    for (problem, file, optimum) in [
        ("qap", "qap/nug30.dat", 6124.0),
        ("flow_shop", "flowshop/ta021.txt", 2297.0),
        ("routing", "routing/X-n101-k25.vrp", 27591.0),
    ] {
        let ratio = solved(&format!("type = '{problem}'"), &data.join(file), 200_000) / optimum;
        assert!((1.0..1.04).contains(&ratio), "{file}: {ratio}");
    }
}

#[test]
#[ignore = "needs the public data in HEURIKIT_DATA"]
fn costs_in_parts_come_near_published_values_and_never_beyond_an_optimum() {
    let data = std::path::Path::new(&std::env::var("HEURIKIT_DATA").unwrap()).join("classics");
    for (file, optimum, evaluations, gap) in [
        ("vrptw/R107.txt", 1064.6, 300_000, 0.02),
        ("routing/X-n101-k25.vrp", 27591.0, 100_000, 0.02),
        ("gap/c10200.txt", 2806.0, 2_000_000, 0.01),
        ("binpacking/t120_00.txt", 40.0, 2_000_000, 0.05),
        ("colouring/DSJC125.5.txt", 17.0, 3_000_000, 0.06),
        ("maxcut/G11.txt", -564.0, 2_000_000, 0.015),
        ("setcover/scp51.txt", 253.0, 1_000_000, 0.01),
        ("mkp/5.250-00.txt", -59312.0, 1_000_000, 0.005),
        ("qap/nug30.dat", 6124.0, 100_000, 0.02),
    ] {
        let family = file.split('/').next().unwrap();
        let found = solved(
            &format!("type = 'in_parts', family = '{family}'"),
            &data.join(file),
            evaluations,
        );
        assert!(
            (-1e-9..=gap).contains(&((found - optimum) / f64::abs(optimum))),
            "{file}: {found}"
        );
    }
}
