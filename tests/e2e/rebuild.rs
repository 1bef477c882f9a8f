//! Destroy and repair, by the insertion costs of the applications and by full evaluation.

use heurikit::prelude::*;
use heurikit::{AnySolution, conformance};

use crate::sandbox::{Sandbox, config};

const EVERY_PLUGIN: &str = "{ type = 'alns', destroy = ['random', 'related', 'worst', 'string'], repair = ['greedy', 'regret'] }";

#[test]
fn insertion_costs_add_up_on_tours_paths_and_timetables() {
    for (name, setting) in [
        ("tsp-nsga2", "problem.generate.cities=3"),
        ("tsp-nsga2", "problem.generate.cities=60"),
        ("timetabling-best", "seed=1"),
    ] {
        let recipe = Recipe::read(config(name)).and_then(|it| it.with(setting));
        let recipe = recipe.and_then(|it| it.with(&format!("algorithm={EVERY_PLUGIN}")));
        conformance::check_with_budget(&recipe.unwrap(), 30_000).unwrap();
    }
}

#[test]
fn alns_finds_the_way_round_a_circle() {
    // Forty cities, each seven places on from the last.
    let city = |at: usize| {
        let angle = std::f64::consts::TAU * (7 * at % 40) as f64 / 40.0;
        let [x, y] = [heurikit::elementary::cos(angle), heurikit::elementary::sin(angle)];
        format!("{} {} {}\n", at + 1, 1e4 * x, 1e4 * y)
    };
    let (sandbox, cities) = (Sandbox::new(), String::from_iter((0..40).map(city)));
    let header = "TYPE: TSP\nDIMENSION: 40\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n";
    sandbox.write("circle.tsp", format!("{header}{cities}"));
    let problem = "problem = { type = 'tsp', instances = ['circle.tsp'] }";
    sandbox
        .write("circle.toml", format!("{problem}\nalgorithm = 'alns'\nstop.evaluations = 50_000"));
    let outcome =
        Recipe::read(sandbox.path("circle.toml")).and_then(|it| it.solver()?.run()).unwrap();
    assert_eq!(outcome.front[0].score().costs(), [40.0 * 1569.0]);
}

/// The cost is how far a solution is from a target, which only `evaluate` tells.
struct Far<S: Representation>(S::Space, BoundProblem, AnySolution);

impl<S: Representation<Space: Clone>> Problem for Far<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("distance")]
    }

    fn space(&self) -> S::Space {
        self.0.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        self.1.distance().unwrap().between(&AnySolution::new(solution.clone()), &self.2).into()
    }
}

fn reaches_a_target<S: Representation<Space: Clone>>(space: S::Space) {
    let solver = || {
        let plain = BoundProblem::new(heurikit::Declared::<S>::new(
            space.clone(),
            [Objective::minimise("f")],
        ))?;
        let target = plain.random(&mut Rng::new(7));
        Solver::new(Far::<S>(space.clone(), plain, target), Slot::parse(EVERY_PLUGIN)?)
    };
    conformance::check_solver(solver, 4500).unwrap();
    let outcome =
        solver().unwrap().stop(Stop::default().evaluations(150_000).unwrap()).run().unwrap();
    assert_eq!(
        outcome.front[0].score().costs(),
        [0.0],
        "{}: {:?} {:?}",
        S::NAME,
        outcome.front[0],
        outcome.problem.random(&mut Rng::new(7))
    );
}

#[test]
fn full_evaluation_stands_in_where_a_problem_offers_no_insertion_costs() {
    reaches_a_target::<Permutation>(8);
    reaches_a_target::<BitVector>(10);
    reaches_a_target::<ChoiceVector>(vec![4; 10]);
    reaches_a_target::<Subset>(SubsetSpace::between(10, 2, 4).unwrap());
    for space in [GroupSpace::new(7).unwrap(), GroupSpace::counted(7, 3).unwrap()] {
        reaches_a_target::<Groups>(space.clone());
        reaches_a_target::<Groups>(space.ordered());
    }
}
