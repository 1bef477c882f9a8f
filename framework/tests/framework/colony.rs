use heurikit_framework::colony::Choice;

use crate::toys::solve;

#[test]
fn ants_learn_what_random_search_cannot_find() {
    let best = |algorithm: &str| {
        solve("switches = 60, goals = 1", algorithm, "evaluations = 8000").front[0].score().costs()
            [0]
    };
    // The switches are independent, so a descent finds the optimum.
    let optimum = best("'descent'");
    assert!(best("{ type = 'aco', rule = { type = 'proportional', alpha = 0 } }") > optimum + 50.0);
    for slots in [
        "update = 'max_min'",
        "update = 'hypercube', deposit = 'iteration_best'",
        "update = 'colony_system', deposit = 'global_best', rule = { type = 'pseudo_random', exploitation = 0.7 }",
    ] {
        assert!(best(&format!("{{ type = 'aco', {slots} }}")) <= optimum + 10.0, "{slots}");
    }
}

#[test]
fn heuristics_are_always_positive_and_finite() {
    for raw in [f64::INFINITY, 0.0, -1.0, f64::NAN] {
        assert!(Choice::new(0, 0).with_heuristic(raw).heuristic().is_normal());
    }
}
