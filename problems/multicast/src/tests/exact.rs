//! The bundled searches against answers that are known by enumeration or by construction.

use super::*;
use crate::routing::Routing;

/// Every pruned tree: each destination in turn walks back by every simple path to the tree so far.
fn all_trees(
    instance: &Instance,
    tree: &mut Vec<usize>,
    path: &mut Vec<usize>,
    found: &mut Vec<Vec<usize>>,
) {
    let (links, request) = (instance.network().links(), instance.request());
    let has = |part: &[usize], node| part.iter().any(|&link| links[link].to == node);
    let head = path.last().map(|&link| links[link].from);
    if head.is_some_and(|node| node == request.source || has(tree, node)) {
        return all_trees(instance, &mut [&tree[..], path].concat(), &mut Vec::new(), found);
    }
    let next = request.destinations.iter().copied().find(|&node| !has(tree, node));
    let Some(node) = head.or(next) else { return found.push(tree.clone()) };
    for link in (0..links.len()).filter(|&link| links[link].to == node) {
        if !has(path, links[link].from) {
            path.push(link);
            all_trees(instance, tree, path, found);
            path.pop();
        }
    }
}

fn exact_front(instance: &Instance) -> Vec<Vec<f64>> {
    let mut trees = Vec::new();
    all_trees(instance, &mut Vec::new(), &mut Vec::new(), &mut trees);
    let scores = trees.into_iter().map(|tree| score(instance, &[(tree, instance.request.demand)]));
    let covers = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| *a <= b + 1e-9);
    let mut front: Vec<Vec<f64>> = Vec::new();
    for (values, _) in scores.filter(|(_, overload)| *overload == 0.0) {
        let point: Vec<f64> = instance.objectives.iter().map(|&at| values[at as usize]).collect();
        if !front.iter().any(|member| covers(member, &point)) {
            front.retain(|member| !covers(&point, member));
            front.push(point);
        }
    }
    front
}

fn assert_exact(seeds: std::ops::Range<u64>, nodes: usize, evaluations: u64) {
    let (mut points, mut missed) = (0, Vec::new());
    for seed in seeds {
        let objectives =
            [&RoutingObjective::ALL[..5], &RoutingObjective::ALL, &RoutingObjective::ALL[5..]]
                [seed as usize % 3];
        let instance = random_instance(nodes, 1, objectives, &mut Rng::new(seed));
        let (exact, outcome) = (exact_front(&instance), solve("best", &instance, evaluations));
        let found: Vec<_> =
            outcome.front.iter().filter(|member| member.score().is_feasible()).collect();
        let is_found = |point: &&Vec<f64>| {
            found
                .iter()
                .any(|at| at.score().costs().iter().zip(*point).all(|(a, b)| is_close(*a, *b)))
        };
        points += exact.len();
        if exact.iter().filter(is_found).count() != exact.len() || found.len() != exact.len() {
            missed.push((seed, found.len(), exact.len()));
        }
    }
    println!("{points} points on the exact fronts");
    assert!(points > 0 && missed.is_empty(), "seed, found, exact: {missed:?}");
}

#[test]
fn with_one_tree_best_finds_the_exact_front() {
    assert_exact(0..12, 10, 10_000);
}

#[test]
#[ignore = "takes a quarter of a minute"]
fn with_one_tree_best_finds_the_exact_front_of_larger_networks() {
    assert_exact(100..130, 15, 200_000);
}

/// Disjoint paths of two links from a source to a hub, which has room to both destinations.
fn parallel_paths(
    capacities: &[f64],
    trees: usize,
    objectives: &[RoutingObjective],
) -> Arc<Instance> {
    let mut builder = NetworkBuilder::default();
    let mut link = |from: &str, to: &str, capacity: f64| {
        let (from, to) = (builder.mention(from).unwrap(), builder.mention(to).unwrap());
        builder
            .connect(WrittenLink { from, to, capacity: Some(capacity), ..WrittenLink::default() })
            .unwrap();
    };
    [("hub", "x"), ("hub", "y")].into_iter().for_each(|(from, to)| link(from, to, 1000.0));
    for (path, &capacity) in capacities.iter().enumerate() {
        link("source", &path.to_string(), capacity);
        link(&path.to_string(), "hub", capacity);
    }
    instance(
        builder,
        Request { source: 3, destinations: vec![1, 2], demand: 100.0 },
        trees,
        objectives,
    )
}

#[test]
fn a_demand_that_no_tree_can_carry_is_split() {
    for objectives in
        [&RoutingObjective::ALL[..5], &RoutingObjective::ALL[5..], &RoutingObjective::ALL[2..3]]
    {
        let trees_used = |recipe, capacities: &[f64], trees| {
            let outcome = solve(recipe, &parallel_paths(capacities, trees, objectives), 3_000);
            let routing = outcome.front[0].solution().get::<Routing>().unwrap();
            outcome.is_feasible().then(|| routing.in_use().len())
        };
        for recipe in ["mmma", "best", "moaco"] {
            assert_eq!(trees_used(recipe, &[60.0, 60.0], 2), Some(2), "{recipe}");
            assert_eq!(trees_used(recipe, &[85.0, 30.0], 2), Some(2), "{recipe}");
            assert_eq!(trees_used(recipe, &[40.0, 40.0, 40.0], 3), Some(3), "{recipe}");
            assert_eq!(trees_used(recipe, &[60.0, 60.0], 1), None, "{recipe}");
        }
        assert_eq!(trees_used("mma2", &[60.0, 60.0], 2), None);
        // Only an exact split fits these.
        assert_eq!(trees_used("best", &[93.0, 7.0, 3.0], 2), Some(2));
        assert_eq!(trees_used("best", &[61.0, 29.0, 7.0, 3.0], 4), Some(4));
    }
}

#[test]
fn descent_ends_where_every_link_is_overloaded() {
    for seed in 0..2 {
        let roomy = random_instance(300, 1, &RoutingObjective::ALL[5..], &mut Rng::new(seed));
        let request = Request { demand: 1000.0, ..roomy.request.clone() };
        let (network, traffic) = (Arc::clone(&roomy.network), roomy.traffic.clone());
        let instance = Instance::new(network, traffic, request, 1, roomy.objectives.clone());
        let outcome = solve("best", &instance.into(), 100_000);
        assert!(!outcome.is_feasible() && outcome.iterations > 1, "{}", outcome.iterations);
    }
}
