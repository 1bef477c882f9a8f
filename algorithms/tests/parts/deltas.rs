//! Deltas and insertion costs agree with full evaluation, which the conformance suite checks.

use heurikit_framework::conformance;
use heurikit_framework::prelude::*;

use crate::models::{KINDS, model};
use crate::{solve, solver};

const SEARCHES: [&str; 4] = [
    "{ type = 'annealing', violation_cost = 3, pressure = {} }",
    "tabu_search",
    "{ type = 'alns', destroy = ['random', 'related', 'worst', 'string'], repair = ['greedy', 'regret'] }",
    "auto",
];

#[test]
fn every_search_adds_up_to_full_evaluation_on_random_models() {
    for case in 0..20 * KINDS {
        let rng = &mut Rng::new(case as u64);
        let problem =
            model(case % KINDS, 1 + rng.below(30), 1 + usize::from(rng.chance(0.25)), rng);
        for search in SEARCHES {
            // A few reals would go to the numeric algorithms.
            let is_on_reals = search == "auto" && case % KINDS == 9;
            let search = if is_on_reals { "descent" } else { search };
            // A debug build audits each of them.
            solve(&problem, search, 1500)
                .unwrap_or_else(|error| panic!("case {case}, {search}: {error}"));
        }
    }
}

#[test]
fn results_do_not_depend_on_threads_or_a_resume() {
    for kind in 0..KINDS {
        let problem = || model(kind, 12, 1, &mut Rng::new(kind as u64));
        let own = ["lagrangian_annealing", "constraint_weighting"]
            .into_iter()
            .filter(|_| [0, 4, 5].contains(&kind));
        for (search, evaluations) in own.map(|it| (it, 450_000)).chain([(SEARCHES[2], 7000)]) {
            let checked = conformance::check_solver(|| solver(&problem(), search), evaluations);
            checked.unwrap_or_else(|error| panic!("kind {kind}, {search}: {error}"));
        }
    }
}
