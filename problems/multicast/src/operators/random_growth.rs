//! Trees grown at random: PrimRST (Figure 3 of Prieto, Barán and Crichigno) and the crossover of
//! their section 4.4, after Zhengying, Bingxin and Erdun (2001).

use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::instance::network::NO_LINK;
use crate::routing::tree::Tree;
use crate::routing::{Routing, Subflow};

/// With several trees, this share of them may use a link that has too little room for their present
/// flow: a later split may give them less.
const HOPEFUL_SHARE: f64 = 0.25;
/// Such a link still needs room for this share of the flow.
const LEAST_ROOM: f64 = 0.01;

/// PrimRST: grows each multicast tree from the source by random links until it holds every
/// destination, prunes it, and splits the demand equally. Links without room are passed over.
#[plugin(kind::Operator, "prim_rst")]
struct PrimRst {
    /// The most trees to build, if fewer than the problem allows.
    #[param(min = 1)]
    trees: Option<usize>,
}

impl Operator for PrimRst {
    type Solution = Routing;

    fn apply(&self, routing: &mut Routing, instance: &Arc<Instance>, worker: &mut Worker) {
        *routing = prim_rst(instance, self.trees, worker.rng());
    }
}

pub(crate) fn prim_rst(instance: &Instance, most: Option<usize>, rng: &mut Rng) -> Routing {
    let count = instance.trees.min(most.unwrap_or(usize::MAX));
    let flow = instance.request.demand / count as f64;
    let subflow = |_| {
        let nothing = vec![NO_LINK; instance.network.node_count()];
        Subflow { flow, tree: grow(instance, nothing, flow_to_fit(flow, count, rng), rng) }
    };
    Routing::padded(instance, (0..count).map(subflow).collect())
}

/// Pairs each multicast tree with a random one of the other parent, keeps the links that they have
/// in common and joins the pieces at random. Flows are averaged, then scaled to the demand.
#[plugin(kind::Crossover, "common_links")]
struct CommonLinks {
    /// The most trees of a child, if fewer than the problem allows.
    #[param(min = 1)]
    trees: Option<usize>,
}

impl Crossover for CommonLinks {
    type Solution = Routing;

    fn cross(&self, a: &mut Routing, b: &mut Routing, space: &Arc<Instance>, worker: &mut Worker) {
        common_links([a, b], space, self.trees, worker.rng());
    }
}

pub(crate) fn common_links(
    [a, b]: [&mut Routing; 2],
    instance: &Instance,
    most: Option<usize>,
    rng: &mut Rng,
) {
    let count = instance.trees.min(most.unwrap_or(usize::MAX));
    let mut child = |first: &Routing, second: &Routing| {
        let subflow = |own: &Subflow| {
            let mate = &second.subflows[rng.below(count)];
            let flow = (own.flow + mate.flow) / 2.0;
            if own.tree == mate.tree {
                return Subflow { flow, tree: own.tree.clone() };
            }
            let pairs = own.tree.entries.iter().zip(&mate.tree.entries);
            let common = pairs.map(|(&own, &mate)| if own == mate { own } else { NO_LINK });
            let tree = grow(instance, common.collect(), flow_to_fit(flow, count, rng), rng);
            Subflow { flow, tree }
        };
        let mut child = Routing { subflows: first.subflows[..count].iter().map(subflow).collect() };
        child.normalise(instance.request.demand);
        Routing::padded(instance, child.subflows)
    };
    (*a, *b) = (child(a, b), child(b, a));
}

/// The flow that the links of one of `count` trees must have room for.
fn flow_to_fit(flow: f64, count: usize, rng: &mut Rng) -> f64 {
    if count > 1 && rng.chance(HOPEFUL_SHARE) { flow * LEAST_ROOM } else { flow }
}

/// Grows a tree from the source by random links, taking in each piece of the forest `entries` whose
/// root it meets. A piece is entered elsewhere only when no root is within reach.
fn grow(instance: &Instance, mut entries: Vec<u32>, flow: f64, rng: &mut Rng) -> Tree {
    let network = instance.network();
    let needed = instance.room_needed(flow);
    let mut joined = vec![false; entries.len()];
    let [mut newcomers, mut to_roots, mut to_others] =
        [(); 3].map(|()| Vec::with_capacity(entries.len()));
    let mut missing = instance.request.destinations.len();
    joined[instance.request.source] = true;
    newcomers.push(instance.request.source);
    loop {
        while let Some(node) = newcomers.pop() {
            missing -= usize::from(instance.is_destination[node]);
            for link in network.links_from(node) {
                let to = network.links[link].to;
                if entries[to] == link as u32 {
                    joined[to] = true;
                    newcomers.push(to);
                } else if !joined[to] && instance.room[link] >= needed {
                    if entries[to] == NO_LINK { to_roots.push(link) } else { to_others.push(link) }
                }
            }
        }
        if missing == 0 {
            return Tree::pruned(instance, entries);
        }
        let candidates = if to_roots.is_empty() { &mut to_others } else { &mut to_roots };
        let link = candidates.swap_remove(rng.below(candidates.len()));
        let to = network.links[link].to;
        if !std::mem::replace(&mut joined[to], true) {
            entries[to] = link as u32;
            newcomers.push(to);
        }
    }
}
