//! Trees grown along shortest paths. One rule spans Dijkstra's tree and the Steiner heuristic of
//! Takahashi and Matsuyama (1980): join the nearest destination next, counting some share of the
//! distance from the source to where its branch starts.

use heurikit_framework::prelude::*;

use super::split::split_exactly;
use super::weights::{LinkWeighting, Utilisations, noise};
use super::wrap::operator;
use crate::instance::Instance;
use crate::instance::measure::RoutingObjective;
use crate::instance::network::NO_LINK;
use crate::instance::queue::NodeQueue;
use crate::routing::tree::Tree;
use crate::routing::{Routing, Subflow};

operator! {
    /// Builds multicast trees from shortest paths, under a random blend of the objectives and a
    /// random ceiling on utilisation: shortest-path trees, Steiner trees and all between. Each
    /// further tree avoids the load of the earlier ones, and the split is exact.
    GreedyTrees "greedy_trees" => greedy_trees
}

fn greedy_trees(routing: &mut Routing, instance: &Instance, rng: &mut Rng) {
    let (demand, fewest) = (instance.request.demand, instance.fewest_trees());
    let gains_by_splitting = fewest > 1 || instance.minimises(RoutingObjective::MaxUtilisation);
    let more = if gains_by_splitting && rng.chance(0.5) { instance.trees - fewest } else { 0 };
    let count = fewest + if more > 0 { 1 + rng.below(more) } else { 0 };
    // Equal flows miss a split such as 90 and 10, which filling the widest tree first finds.
    let fills = fewest > 1 && rng.chance(0.5);

    let (blend, mut left) = (LinkWeighting::random(instance, rng), demand);
    let mut subflows: Vec<Subflow> = Vec::with_capacity(instance.trees);
    for to_come in (1..=count).rev() {
        let mut flow = left / to_come as f64;
        if fills && to_come > 1 {
            flow = flow.max(widest_beside(instance, &subflows).min(0.999 * left));
        }
        let utilisations = Utilisations::new(instance, flow, &subflows);
        let (ceiling, mut noise) = (utilisations.random_ceiling(instance, rng), noise(rng));
        let weights = blend.weigh(instance, utilisations, ceiling, |_| noise());
        subflows.push(Subflow { flow, tree: grow(instance, &weights, blend.depth) });
        left -= flow;
    }
    *routing = Routing::padded(instance, subflows);
    routing.normalise(demand);
    split_exactly(routing, instance);
}

/// The most that one more tree can carry.
fn widest_beside(instance: &Instance, subflows: &[Subflow]) -> f64 {
    let links = instance.network.links().iter().zip(&instance.traffic);
    let mut shortfalls: Vec<f64> = links.map(|(link, traffic)| traffic - link.capacity).collect();
    for Subflow { flow, tree } in subflows {
        tree.links().for_each(|link| shortfalls[link] += flow);
    }
    -instance.bottleneck(|link| shortfalls[link])
}

operator! {
    /// Grows one multicast tree afresh as `greedy_trees` does, with a discount on its present links.
    /// It changes several branches at once, or takes the tree off all its busiest links.
    RegrowTree "regrow_tree" => |routing: &mut Routing, instance, rng: &mut Rng| {
        let index = rng.below(routing.gather());
        regrow(routing, index, instance, rng);
    }
}

fn regrow(routing: &mut Routing, index: usize, instance: &Instance, rng: &mut Rng) {
    let (blend, utilisations) = (
        LinkWeighting::random(instance, rng),
        Utilisations::of(instance, &routing.subflows, index),
    );
    let (ceiling, discount) = (utilisations.random_ceiling(instance, rng), rng.unit());
    let (tree, mut noise) = (&mut routing.subflows[index].tree, noise(rng));
    let factor = |link| noise() * if holds(tree, link, instance) { discount } else { 1.0 };
    *tree = grow(instance, &blend.weigh(instance, utilisations, ceiling, factor), blend.depth);
}

operator! {
    /// Moves half the flow of a multicast tree to a copy of it, regrows the copy around the busiest
    /// links, and splits the demand exactly. With no tree to spare, the lightest makes way.
    ForkTree "fork_tree" => fork_tree
}

pub(crate) fn fork_tree(routing: &mut Routing, instance: &Instance, rng: &mut Rng) {
    let used = routing.gather();
    if instance.trees == 1 {
        return regrow(routing, 0, instance, rng);
    }
    routing.subflows[..used].sort_by(|a, b| b.flow.total_cmp(&a.flow));
    let spare = used.min(instance.trees - 1);
    let original = rng.below(spare);
    let half = (routing.subflows[original].flow + routing.subflows[spare].flow) / 2.0;
    routing.subflows[original].flow = half;
    routing.subflows[spare] = routing.subflows[original].clone();
    regrow(routing, spare, instance, rng);
    split_exactly(routing, instance);
}

/// Regrows a multicast tree of each parent along shortest paths, over links that are next to free
/// if a tree of the other parent has them too, and cheap if just one of the two has.
#[plugin(kind::Crossover, "guided_links")]
struct GuidedLinks;

impl Crossover for GuidedLinks {
    type Solution = Routing;

    fn cross(&self, a: &mut Routing, b: &mut Routing, space: &Arc<Instance>, worker: &mut Worker) {
        let rng = worker.rng();
        let (in_a, in_b) = (rng.below(a.gather()), rng.below(b.gather()));
        let parents = [&a.subflows[in_a].tree, &b.subflows[in_b].tree];
        if parents[0] == parents[1] {
            return;
        }
        let children = [(&*a, in_a), (&*b, in_b)].map(|(routing, index)| {
            let (blend, utilisations) = (
                LinkWeighting::random(space, rng),
                Utilisations::of(space, &routing.subflows, index),
            );
            let ceiling = utilisations.present_ceiling(space, &routing.subflows[index]);
            let factor = |link| match parents.map(|tree| holds(tree, link, space)) {
                [true, true] => 0.01,
                [false, false] => 1.0,
                _ => 0.1 + 0.4 * rng.unit(),
            };
            grow(space, &blend.weigh(space, utilisations, ceiling, factor), blend.depth)
        });
        [a.subflows[in_a].tree, b.subflows[in_b].tree] = children;
    }
}

/// Whether `tree` has `link`, in either direction.
fn holds(tree: &Tree, link: usize, instance: &Instance) -> bool {
    let (ends, back) = (&instance.network.links[link], instance.network.reverse[link]);
    tree.entries[ends.to] == link as u32 || (back != NO_LINK && tree.entries[ends.from] == back)
}

/// One Dijkstra search that goes on after each destination: the nodes of the new branch come back
/// into the queue, at `depth` times their distance from the source.
fn grow(instance: &Instance, weights: &[f64], depth: f64) -> Tree {
    let (network, source) = (instance.network(), instance.request.source);
    let mut entries = vec![NO_LINK; network.node_count()];
    let (mut labels, mut joined) = (vec![f64::INFINITY; entries.len()], vec![false; entries.len()]);
    let (mut queue, mut branch) = (NodeQueue::default(), Vec::new());
    let mut missing = instance.request.destinations.len();
    (labels[source], joined[source]) = (0.0, true);
    queue.push(0.0, source);
    while let Some((label, node)) = queue.pop().filter(|_| missing > 0) {
        if label > labels[node] {
            continue;
        }
        if instance.is_destination[node] && !joined[node] {
            let mut at = node;
            while !joined[at] {
                branch.push(at);
                at = network.links[entries[at] as usize].from;
            }
            let mut label = labels[at];
            while let Some(next) = branch.pop() {
                // A penalty is paid once, and is no reason to start later branches elsewhere.
                label += depth * weights[entries[next] as usize].min(1e3);
                (labels[next], joined[next]) = (label, true);
                missing -= usize::from(instance.is_destination[next]);
                queue.push(label, next);
            }
            continue;
        }
        for link in network.links_from(node) {
            let (to, further) = (network.links[link].to, label + weights[link]);
            if further < labels[to] && !joined[to] {
                (labels[to], entries[to]) = (further, link as u32);
                queue.push(further, to);
            }
        }
    }
    Tree::pruned(instance, entries)
}
