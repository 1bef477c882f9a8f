//! The small mutation: one path of a tree gives way to another.

use heurikit_framework::prelude::*;

use super::rewiring::Rewiring;
use super::weights::{LinkWeighting, Utilisations, noise};
use super::wrap::operator;
use crate::instance::Instance;
use crate::routing::Routing;

/// How many links are tried, since a bridge has no way round it.
const ATTEMPTS: usize = 6;

operator! {
    /// Takes a random link out of a multicast tree, with the unbranched path that it lies on, and
    /// joins the part that was cut off by a short path, under a random blend of the objectives.
    PathExchange "path_exchange" => path_exchange
}

pub(crate) fn path_exchange(routing: &mut Routing, instance: &Instance, rng: &mut Rng) {
    let index = rng.below(routing.gather());
    let (blend, utilisations) = (
        LinkWeighting::random(instance, rng),
        Utilisations::of(instance, &routing.subflows, index),
    );
    let subflow = &mut routing.subflows[index];
    let ceiling =
        if rng.chance(0.5) { utilisations.present_ceiling(instance, subflow) } else { 1.0 };
    let weights = {
        let mut noise = noise(rng);
        blend.weigh(instance, utilisations, ceiling, |_| noise())
    };
    let (links, in_tree) = (instance.network.links(), subflow.tree.links_from_source(instance));
    let mut tolls = vec![0.0; instance.network.node_count()];
    for &link in &in_tree {
        tolls[links[link].to] = tolls[links[link].from] + blend.depth * weights[link];
    }
    let mut tree = Rewiring::new(instance, &subflow.tree, weights);
    for _ in 0..ATTEMPTS {
        let link = in_tree[rng.below(in_tree.len())];
        let root = tree.key_below(links[link].to);
        tree.cut(root);
        let weight = std::mem::replace(&mut tree.weights[link], f64::INFINITY);
        if tree.join(root, f64::INFINITY, |node| tolls[node]) {
            subflow.tree = tree.into_tree();
            return;
        }
        tree.weights[link] = weight;
        tree.undo();
    }
}
