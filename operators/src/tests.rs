//! What every representation and each of its operators has to keep to.

use std::collections::BTreeSet;

use heurikit_framework::evolution::Genetic;
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, conformance};

use crate::*;

/// A problem whose cost is a hash, and which checks each solution that it is shown.
struct Scattered<S: Representation>(S::Space);

impl<S: Representation<Space: Clone>> Problem for Scattered<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("hash")]
    }

    fn space(&self) -> S::Space {
        self.0.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        let mut tidied = solution.clone();
        assert_eq!((solution.check(&self.0), tidied.adopt(&self.0)), (Ok(()), Ok(())));
        assert_eq!(json(&tidied), json(solution));
        let hash = json(solution)
            .bytes()
            .fold(0, |hash, byte| heurikit_framework::random::mix(hash ^ u64::from(byte)));
        ((hash % 1000) as f64).into()
    }
}

fn json(solution: &impl Representation) -> String {
    serde_json::to_string(solution).unwrap()
}

fn solver<S: Representation<Space: Clone>>(
    space: &S::Space,
    algorithm: &str,
) -> Result<Solver<'static>> {
    Solver::new(Scattered::<S>(space.clone()), Slot::<kind::Algorithm>::parse(algorithm)?)
}

fn annealing(operator: &str) -> String {
    format!(
        "{{ type = 'annealing', neighbourhood = {{ type = 'mutation', operator = '{operator}' }} }}"
    )
}

/// Runs each of `operators` in annealing, the standard ones in a genetic algorithm, and the ants.
fn search<S: Representation<Space: Clone>>(space: &S::Space, operators: &[&str]) {
    let others = ["{ type = 'genetic', population = 10 }".to_owned(), "aco".to_owned()];
    for algorithm in operators.iter().map(|it| annealing(it)).chain(others) {
        let stop = Stop::default().evaluations(300).unwrap();
        solver::<S>(space, &algorithm).unwrap().stop(stop).run().unwrap().completed().unwrap();
    }
}

fn group_spaces(items: usize) -> impl Iterator<Item = GroupSpace> {
    let with = move |count| [false, true].map(|ordered| GroupSpace { items, count, ordered });
    [None, Some(1), Some(3)].into_iter().flat_map(with)
}

const SCREENED: [&str; 2] = ["screened_swap", "screened_shift"];

#[test]
fn operators_and_ants_make_tidy_solutions_down_to_the_smallest_spaces() {
    for items in [1, 2, 9] {
        let on_groups = [
            "relocate",
            "exchange_items",
            "reverse_run",
            "exchange_tails",
            "regroup",
            "join",
            "swap_items",
        ];
        for space in group_spaces(items) {
            search::<Groups>(&space, &[&on_groups[..], &SCREENED].concat());
        }
        for (least, most) in [(0, 0), (0, items), (items, items), (items / 2, items / 2)] {
            let operators =
                [&["replace_item", "add_or_drop", "swap_items"][..], &SCREENED].concat();
            search::<Subset>(&SubsetSpace::between(items, least, most).unwrap(), &operators);
        }
        search::<Permutation>(&items, &SCREENED);
        search::<ChoiceVector>(
            &Vec::from_iter(1..=items),
            &[&["copy_value"][..], &SCREENED].concat(),
        );
        search::<BitVector>(&items, &[]);
    }
}

#[test]
fn operators_that_learn_conform() {
    for operator in ["screened_swap", "screened_shift", "swap_items"] {
        let (subset, groups) =
            (SubsetSpace::between(20, 3, 8).unwrap(), GroupSpace::counted(12, 3).unwrap());
        conformance::check_solver(|| solver::<Subset>(&subset, &annealing(operator)), 400).unwrap();
        conformance::check_solver(|| solver::<Groups>(&groups, &annealing(operator)), 400).unwrap();
    }
    let wide = Bounds::integer([(i64::MIN, i64::MAX), (-3, 3), (0, 0)]).unwrap();
    for operator in SCREENED {
        conformance::check_solver(|| solver::<IntegerVector>(&wide, &annealing(operator)), 400)
            .unwrap();
    }
}

/// The different solutions that a long walk of mutations meets.
fn reached<S: Representation>(space: &S::Space) -> usize {
    let rng = &mut Rng::new(1);
    let mut solution = S::random(space, rng);
    let step = |_| {
        solution.mutate(space, rng);
        json(&solution)
    };
    BTreeSet::from_iter((0..20_000).map(step)).len()
}

#[test]
fn mutations_reach_each_solution_in_one_form() {
    // Bell's number and the sum of Lah's, 1 and 4!, and 3^4 and 6!/2!.
    let counts = Vec::from_iter(group_spaces(4).map(|space| reached::<Groups>(&space)));
    assert_eq!(counts, [15, 73, 1, 24, 81, 360]);
    assert_eq!(reached::<Subset>(&SubsetSpace::new(7, 3).unwrap()), 35);
    assert_eq!(reached::<Subset>(&SubsetSpace::between(7, 0, 2).unwrap()), 1 + 7 + 21);
}

fn assert_is_metric<S: Representation<Space: Clone>>(space: S::Space) {
    let (problem, rng) = (BoundProblem::new(Scattered::<S>(space)).unwrap(), &mut Rng::new(1));
    let distance = problem.distance().unwrap();
    for _ in 0..300 {
        let [a, b, c]: [AnySolution; 3] = std::array::from_fn(|_| problem.random(rng));
        let apart = distance.between(&a, &b);
        assert_eq!((apart, distance.between(&a, &a)), (distance.between(&b, &a), 0.0));
        assert_eq!(apart == 0.0, problem.encode(&a) == problem.encode(&b));
        assert!(apart <= distance.between(&a, &c) + distance.between(&c, &b) + 1e-12);
    }
}

#[test]
fn every_representation_has_a_metric() {
    group_spaces(5).for_each(assert_is_metric::<Groups>);
    assert_is_metric::<Subset>(SubsetSpace::between(5, 0, 4).unwrap());
    assert_is_metric::<Shares>(ShareSpace::new(3, 7.0).unwrap());
    assert_is_metric::<(Permutation, BitVector, ChoiceVector)>((3, 2, vec![3]));
    assert_is_metric::<IntegerVector>(Bounds::integer([(0, 3), (5, 5)]).unwrap());
    assert_is_metric::<RealVector>(Bounds::real([(0.0, f64::INFINITY), (1.0, 1.0)]).unwrap());
    let groups = Variable::groups("teams", GroupSpace::new(3).unwrap());
    let rate = Variable::real("rate", 0.0, 1.0).step(0.5);
    assert_is_metric::<Named>(Variables::new([groups, rate]).unwrap());
}

#[test]
fn a_child_has_a_whole_group_of_the_other_parent() {
    let rng = &mut Rng::new(1);
    for space in group_spaces(20).flat_map(|space| vec![space; 50]) {
        let parents = [0; 2].map(|_| Groups::random(&space, rng));
        let [mut a, mut b] = parents.clone();
        a.cross(&mut b, &space, rng);
        for (child, donor) in [(a, &parents[1]), (b, &parents[0])] {
            assert_eq!(child.check(&space), Ok(()));
            assert!(child.iter().any(|group| !group.is_empty() && donor.contains(group)));
        }
    }
}

#[test]
fn unbounded_reals_stay_finite_under_every_operator() {
    let (far, inf) = (1e300, f64::INFINITY);
    let bounds = Bounds::real([(-inf, inf), (far, inf), (-inf, -3.0)]).unwrap();
    for (mutation, crossover) in [
        ("polynomial", "sbx"),
        ("gaussian", "blend"),
        ("nudge", "uniform"),
        ("reset", "sbx"),
        ("differential", "none"),
    ] {
        let genetic = Genetic::default()
            .mutation(Slot::parse(mutation).unwrap())
            .crossover(Slot::parse(crossover).unwrap());
        let solver = Solver::new(Scattered::<RealVector>(bounds.clone()), genetic).unwrap();
        let outcome = solver
            .stop(Stop::default().evaluations(1000).unwrap())
            .run()
            .unwrap()
            .completed()
            .unwrap();
        assert!(outcome.solutions::<RealVector>().unwrap()[0].0[0].abs() < 1e6, "{mutation}");
    }
}
