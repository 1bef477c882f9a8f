//! Tests of the plugin as a whole, against a plain checker and against enumeration.

mod exact;
mod operators;
mod picture;
mod study;

use std::collections::BTreeMap;

use heurikit_framework::prelude::*;

use crate::instance::builder::{Assumptions, NetworkBuilder, WrittenLink};
use crate::instance::measure::RoutingObjective;
use crate::instance::{Instance, Request};
use crate::problem::Multicast;

/// A small connected network with one-way and two-way links, free links and busy ones.
fn random_instance(
    nodes: usize,
    trees: usize,
    objectives: &[RoutingObjective],
    rng: &mut Rng,
) -> Arc<Instance> {
    let mut builder = NetworkBuilder::default();
    (0..nodes).for_each(|node| drop(builder.mention(&format!("n{node}"))));
    let one_way_share = [0.0, 0.3][rng.below(2)];
    for index in 1..2 * nodes {
        let (from, to) =
            if index < nodes { (rng.below(index), index) } else { rng.two_below(nodes) };
        let one_way = rng.chance(one_way_share);
        let mut draw = |least: usize, count| Some((least + rng.below(count)) as f64);
        let (capacity, traffic, delay, cost) =
            (draw(80, 200), draw(0, 60), draw(0, 20), draw(0, 9));
        builder.connect(WrittenLink { from, to, one_way, capacity, delay, traffic, cost }).unwrap();
    }
    let mut destinations: Vec<usize> = (1..nodes).collect();
    rng.shuffle(&mut destinations);
    destinations.truncate(1 + rng.below(nodes - 1));
    let request = Request { source: 0, destinations, demand: 10.0 + 60.0 * rng.unit() };
    instance(builder, request, trees, objectives)
}

fn instance(
    builder: NetworkBuilder,
    request: Request,
    trees: usize,
    objectives: &[RoutingObjective],
) -> Arc<Instance> {
    let given = Assumptions {
        capacity: 100.0,
        delay: 1.0,
        aliases: &BTreeMap::new(),
        minimises_cost: false,
    };
    let (network, ..) = builder.finish(&given).unwrap();
    let traffic = network.links.iter().map(|link| link.traffic).collect();
    Arc::new(Instance::new(network.into(), traffic, request, trees, objectives.to_vec()))
}

fn problem(instance: &Arc<Instance>) -> BoundProblem {
    let instance = Arc::clone(instance);
    BoundProblem::new(Multicast::new(instance, Vec::new(), true)).unwrap()
}

/// Runs the search of a bundled recipe on `instance`.
fn solve(recipe: &str, instance: &Arc<Instance>, evaluations: u64) -> heurikit_framework::Outcome {
    let path = format!("{}/../../configs/multicast-{recipe}.toml", env!("CARGO_MANIFEST_DIR"));
    let solver = Recipe::read(path).unwrap().solver_for(&problem(instance)).unwrap();
    let stop = Stop::default().evaluations(evaluations).unwrap();
    solver.stop(stop).threads(1).run().unwrap().completed().unwrap()
}

/// Every measure and the overload of distinct `trees`, from the paper's equations and with none of
/// the plugin's own arithmetic. It fails unless each is a pruned tree.
fn score(instance: &Instance, trees: &[(Vec<usize>, f64)]) -> ([f64; 6], f64) {
    let (links, request) = (instance.network().links(), instance.request());
    let (mut loads, mut paths) = (BTreeMap::<usize, f64>::new(), Vec::<Vec<usize>>::new());
    for (tree, flow) in trees {
        let first = paths.len();
        for &destination in &request.destinations {
            let (mut node, mut path) = (destination, Vec::new());
            while node != request.source {
                let entering: Vec<_> =
                    tree.iter().filter(|&&link| links[link].to == node).collect();
                assert!(entering.len() == 1 && path.len() < tree.len(), "not a tree: {tree:?}");
                path.push(*entering[0]);
                node = links[*entering[0]].from;
            }
            paths.push(path);
        }
        for link in tree {
            assert!(paths[first..].iter().any(|path| path.contains(link)), "not pruned: {tree:?}");
            *loads.entry(*link).or_default() += flow;
        }
    }
    let utilisations =
        loads.iter().map(|(&link, load)| (instance.traffic(link) + load) / links[link].capacity);
    let delays = paths.iter().map(|path| path.iter().map(|&link| links[link].delay).sum::<f64>());
    let values = [
        utilisations.clone().fold(0.0, f64::max),
        delays.clone().sum::<f64>() / paths.len() as f64,
        delays.fold(0.0, f64::max),
        paths.iter().map(Vec::len).sum::<usize>() as f64 / paths.len() as f64,
        loads.values().sum(),
        loads.iter().map(|(&link, load)| load * links[link].cost).sum(),
    ];
    (values, utilisations.map(|level| (level - 1.0).max(0.0)).sum())
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(1.0)
}
