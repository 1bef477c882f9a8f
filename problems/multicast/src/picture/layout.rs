//! Where to draw the nodes: at their coordinates, or else by stochastic stress reduction (Zheng,
//! Pawar and Goodman, 2019) on hop distances.

use std::collections::VecDeque;

use heurikit_framework::Rng;
use heurikit_framework::elementary::{hypot, pow, sin_cos};

use crate::instance::network::Network;

/// Distances are kept from at most this many nodes, and along every link.
const MOST_PIVOTS: usize = 120;
const MOST_PAIRS: usize = 300_000;
const ROUNDS: i32 = 30;

/// A place for every node, and whether those are the file's own.
pub(super) fn places(network: &Network) -> (Vec<[f64; 2]>, bool) {
    let known: Vec<_> = network.nodes.iter().map(|node| node.place).collect();
    let placed = || known.iter().flatten();
    let is_spread = placed().any(|place| Some(place) != placed().next());
    if is_spread && 2 * placed().count() > known.len() {
        (fill_in(network, &known), true)
    } else {
        (unfold(network), false)
    }
}

fn neighbours(network: &Network, node: usize) -> impl Iterator<Item = usize> {
    let out = network.links_from(node).map(|link| network.links[link].to);
    out.chain(network.links_into(node).map(|link| network.links[link].from))
}

/// Puts each node without coordinates a little off the middle of its neighbours.
fn fill_in(network: &Network, known: &[Option<[f64; 2]>]) -> Vec<[f64; 2]> {
    let mean = |places: Vec<[f64; 2]>| {
        let along =
            |axis: usize| places.iter().map(|at| at[axis]).sum::<f64>() / places.len() as f64;
        (!places.is_empty()).then(|| [along(0), along(1)])
    };
    let middle = mean(known.iter().flatten().copied().collect()).unwrap_or_default();
    let reach = known.iter().flatten().map(|at| (at[0] - middle[0]).abs()).fold(0.0, f64::max);
    let mut places: Vec<_> = known.iter().map(|place| place.unwrap_or(middle)).collect();
    for _ in 0..ROUNDS {
        for node in (0..known.len()).filter(|&node| known[node].is_none()) {
            let around = neighbours(network, node).map(|other| places[other]).collect();
            let ([x, y], (sine, cosine)) = (mean(around).unwrap_or(middle), sin_cos(node as f64));
            places[node] = [x + 0.04 * reach * cosine, y + 0.04 * reach * sine];
        }
    }
    places
}

fn unfold(network: &Network) -> Vec<[f64; 2]> {
    let (count, mut rng) = (network.node_count(), Rng::new(1));
    let mut pairs: Vec<_> = network.links.iter().map(|link| (link.from, link.to, 1.0)).collect();
    pairs.truncate(MOST_PAIRS);
    let pivots = MOST_PIVOTS.min(MOST_PAIRS / count);
    for pivot in (0..count).step_by(count.div_ceil(pivots)) {
        let hops = hops_from(network, pivot);
        let beyond = hops.iter().flatten().max().map_or(1, |most| most + 1);
        let others = hops.iter().enumerate().filter(|(node, _)| *node != pivot);
        pairs.extend(others.map(|(node, hops)| (pivot, node, f64::from(hops.unwrap_or(beyond)))));
    }
    let longest = pairs.iter().map(|pair| pair.2).fold(1.0, f64::max);
    let mut places: Vec<_> = (0..count).map(|_| [rng.unit(), rng.unit()]).collect();
    for round in 0..ROUNDS {
        let first = longest * longest;
        let rate = first * pow(0.05 / first, f64::from(round) / f64::from(ROUNDS - 1));
        rng.shuffle(&mut pairs);
        for &(a, b, wanted) in &pairs {
            let apart = [0, 1].map(|axis| places[a][axis] - places[b][axis]);
            let length = hypot(apart[0], apart[1]).max(1e-9);
            let pull = (rate / (wanted * wanted)).min(1.0) * (length - wanted) / (2.0 * length);
            for (axis, apart) in apart.into_iter().enumerate() {
                places[a][axis] -= pull * apart;
                places[b][axis] += pull * apart;
            }
        }
    }
    places
}

fn hops_from(network: &Network, start: usize) -> Vec<Option<u32>> {
    let (mut hops, mut queue) = (vec![None; network.node_count()], VecDeque::from([(start, 0)]));
    hops[start] = Some(0);
    while let Some((node, so_far)) = queue.pop_front() {
        for next in neighbours(network, node) {
            if hops[next].is_none() {
                hops[next] = Some(so_far + 1);
                queue.push_back((next, so_far + 1));
            }
        }
    }
    hops
}
