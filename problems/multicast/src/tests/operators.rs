//! Properties of the operators, the objectives and the distance.

use heurikit_framework::AnySolution;

use super::*;
use crate::instance::measure::tidy;
use crate::operators::split_exactly;
use crate::routing::measures::Measures;
use crate::routing::{Routing, Subflow};

const OPERATORS: [&str; 11] = [
    "prim_rst",
    "{ type = 'prim_rst', trees = 1 }",
    "flow_search",
    "greedy_trees",
    "regrow_tree",
    "fork_tree",
    "path_exchange",
    "shift_flow",
    "exact_split",
    "{ type = 'steiner_descent', with_path_objectives = 1 }",
    "standard",
];
const CROSSOVERS: [&str; 4] =
    ["common_links", "{ type = 'common_links', trees = 1 }", "guided_links", "standard"];

/// Holds `routing` against the plain checker.
fn audit(routing: &Routing, instance: &Instance) {
    let mut distinct: Vec<(Vec<usize>, f64)> = Vec::new();
    for Subflow { flow, tree } in routing.subflows() {
        let links: Vec<usize> = tree.links().collect();
        score(instance, &[(links.clone(), 1.0)]);
        assert!(*flow >= 0.0);
        match distinct.iter_mut().find(|(known, _)| *known == links) {
            Some((_, total)) => *total += flow,
            None => distinct.push((links, *flow)),
        }
    }
    distinct.retain(|(_, flow)| *flow > 0.0);
    assert!(is_close(distinct.iter().map(|(_, flow)| flow).sum(), instance.request.demand));
    let ((values, overload), measures) =
        (score(instance, &distinct), Measures::of(routing, instance));
    assert!(
        RoutingObjective::ALL
            .iter()
            .zip(values)
            .all(|(&at, value)| is_close(measures.get(at), value))
    );
    assert!(is_close(measures.violation, overload) && measures.trees == distinct.len());
}

/// Applies operators at random to two routings, and audits them after each.
#[derive(Clone)]
struct RandomWalk(Arc<Instance>);

impl Algorithm for RandomWalk {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let problem = search.problem().clone();
        let operators = OPERATORS.map(|name| Slot::<kind::Operator>::parse(name)?.bind(&problem));
        let crossovers =
            CROSSOVERS.map(|name| Slot::<kind::Crossover>::parse(name)?.bind(&problem));
        let (operators, crossovers) =
            (operators.map(Result::unwrap), crossovers.map(Result::unwrap));
        let graph = problem.graph()?;
        search.single(|worker| {
            let (mut a, mut b) = (worker.random(), worker.random());
            for _ in 0..150 {
                match worker.rng().below(10) {
                    0 => {
                        a = graph
                            .construct(worker, |all, worker| worker.rng().below(all.len()))
                            .into()
                    }
                    1..4 => worker.rng().pick(&crossovers).unwrap().cross(&mut a, &mut b, worker),
                    _ => worker.rng().pick(&operators).unwrap().apply(&mut a, worker),
                }
                for solution in [a.solution(), b.solution()] {
                    audit(solution.get().unwrap(), &self.0);
                    let decoded = problem.decode(problem.encode(solution)).unwrap();
                    assert_eq!(
                        problem.evaluate(&decoded).unwrap(),
                        problem.evaluate(solution).unwrap()
                    );
                    assert!(
                        graph.components_of(solution).iter().all(|&at| at < graph.components())
                    );
                }
                std::mem::swap(&mut a, &mut b);
            }
        });
        Ok(())
    }

    fn step(&self, (): &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

#[test]
fn every_operator_yields_valid_pruned_trees() {
    for seed in 0..120 {
        let rng = &mut Rng::new(seed);
        let mut objectives = RoutingObjective::ALL;
        rng.shuffle(&mut objectives);
        let (nodes, trees, count) = (2 + rng.below(20), 1 + rng.below(5), 1 + rng.below(6));
        let instance = random_instance(nodes, trees, &objectives[..count], rng);
        let walk = BoundAlgorithm::new(RandomWalk(Arc::clone(&instance)));
        let solver = Solver::bound(&problem(&instance), &walk).seed(seed);
        solver.stop(Stop::default().iterations(1).unwrap()).run().unwrap().completed().unwrap();
    }
}

#[test]
fn no_split_on_a_grid_beats_the_exact_one() {
    for seed in 0..200 {
        let rng = &mut Rng::new(seed);
        let instance = random_instance(9, 2 + rng.below(2), &RoutingObjective::ALL, rng);
        let mut routing = Routing::random(&instance, rng);
        let mut exact = routing.clone();
        split_exactly(&mut exact, &instance);
        let least = Measures::of(&exact, &instance).get(RoutingObjective::MaxUtilisation);
        for grid in 0..12 * 12 * 12 {
            let shares = [grid % 12, grid / 12 % 12, grid / 144].map(|share| f64::from(share + 1));
            routing
                .subflows
                .iter_mut()
                .zip(shares)
                .for_each(|(subflow, share)| subflow.flow = share);
            routing.normalise(instance.request.demand);
            let utilisation =
                Measures::of(&routing, &instance).get(RoutingObjective::MaxUtilisation);
            assert!(least <= utilisation * (1.0 + 1e-6), "seed {seed}: {least} > {utilisation}");
        }
    }
}

#[test]
fn the_distance_ignores_the_order_of_trees_and_counts_links() {
    let rng = &mut Rng::new(1);
    for trees in [1, 2, 3].repeat(30) {
        let instance = random_instance(12, trees, &RoutingObjective::ALL, rng);
        let distance = problem(&instance).distance().unwrap();
        let between = |a: &Routing, b: &Routing| {
            distance.between(&AnySolution::new(a.clone()), &AnySolution::new(b.clone()))
        };
        let [mut a, b] = [(); 2].map(|()| Routing::random(&instance, rng));
        a.mutate(&instance, rng);
        let mut turned = a.clone();
        turned.subflows.rotate_left(1);
        assert_eq!(between(&a, &turned), 0.0);
        assert!(is_close(between(&a, &b), between(&b, &turned)));
        if let ([a_only], [b_only]) = (a.subflows(), b.subflows()) {
            let lacks = |a: &Subflow, b: &Subflow| {
                a.tree.links().filter(|&link| b.tree.links().all(|other| other != link)).count()
            };
            assert_eq!(
                between(&a, &b),
                (lacks(a_only, b_only) + lacks(b_only, a_only)) as f64 / 2.0
            );
        }
    }
}

#[test]
fn sums_that_are_equal_on_paper_tie() {
    assert_eq!([0.1 + 0.2, 0.0, 82.0, 1e20, 1e-30].map(tidy), [0.3, 0.0, 82.0, 1e20, 1e-30]);
}
