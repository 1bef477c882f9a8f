//! The three problems, against optima that are known.

use classics as _;
use heurikit::prelude::*;

/// What `auto` finds on the instance at `path`.
fn solved(problem: &str, path: &std::path::Path, evaluations: u64) -> f64 {
    let recipe = format!(
        "problem = {{ type = '{problem}', instance = {path:?} }}\nstop.evaluations = {evaluations}"
    );
    let outcome = Recipe::parse(&recipe).and_then(|recipe| recipe.solver()?.run()?.completed());
    outcome.unwrap().front[0].score().costs()[0]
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
        assert_eq!(solved(problem, file.path(), 300), optimum, "{problem}");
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
        let ratio = solved(problem, &data.join(file), 200_000) / optimum;
        assert!((1.0..1.04).contains(&ratio), "{file}: {ratio}");
    }
}
