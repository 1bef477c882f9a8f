//! Seeded random networks: nodes scattered over a continent, and linked mostly to near ones.

use std::collections::BTreeSet;

use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;
use heurikit_text::counted;

use crate::instance::builder::{KM_PER_MS, NetworkBuilder, WrittenLink};
use crate::instance::network::MOST_NODES;

const CONTINENT_KM: [f64; 2] = [4000.0, 2500.0];
/// A link goes to the nearest of this many nodes, drawn at random.
const CANDIDATES: usize = 12;
const MOST_COST: usize = 10;

#[parameters]
pub(crate) struct RandomNetwork {
    /// The number of nodes, which are named from 1.
    #[param(default = 30, min = 2, max = MOST_NODES)]
    nodes: usize,
    /// The mean number of two-way links at a node. The network is always connected.
    #[param(default = 3.5, min = 0, max = 50)]
    degree: f64,
    /// The destinations of the default request. A quarter of the nodes if left out.
    #[param(min = 1)]
    destinations: Option<usize>,
    /// Each link's traffic is drawn from nothing up to this share of its capacity.
    #[param(default = 0.5, min = 0, max = 1)]
    load: f64,
    /// The seed of the network, which is apart from that of the search.
    #[param(default = 1)]
    seed: u64,
}

impl RandomNetwork {
    pub(crate) fn builder(&self, capacity: f64) -> Result<NetworkBuilder, String> {
        let destinations = self.destinations.unwrap_or(self.nodes.div_ceil(4));
        if destinations >= self.nodes {
            return Err(format!(
                "{} nodes are too few for a source and {}",
                self.nodes,
                counted(destinations, "destination")
            ));
        }
        let (mut builder, mut rng) = (NetworkBuilder::default(), Rng::new(self.seed));
        builder.is_flat = true;
        let places: Vec<[f64; 2]> =
            (0..self.nodes).map(|_| CONTINENT_KM.map(|side| side * rng.unit())).collect();
        for (node, &place) in places.iter().enumerate() {
            builder.declare(&(node + 1).to_string(), None, Some(place))?;
        }
        let km = |a: usize, b: usize| {
            [0, 1].map(|axis| square(places[a][axis] - places[b][axis])).iter().sum::<f64>().sqrt()
        };
        let wanted = (self.degree * self.nodes as f64 / 2.0) as usize;
        let wanted = wanted.clamp(self.nodes - 1, self.nodes * (self.nodes - 1) / 2);
        let mut linked = BTreeSet::new();
        while linked.len() < wanted {
            // Each node in turn joins an earlier one; the other links go anywhere.
            let next = linked.len() + 1;
            let (from, among) =
                if next < self.nodes { (next, next) } else { (rng.below(self.nodes), self.nodes) };
            let pair = |to: usize| (from.min(to), from.max(to));
            let nearest = (0..CANDIDATES)
                .map(|_| rng.below(among))
                .filter(|&to| to != from && !linked.contains(&pair(to)))
                .min_by(|&a, &b| km(from, a).total_cmp(&km(from, b)));
            let Some(to) = nearest else { continue };
            linked.insert(pair(to));
            builder.connect(WrittenLink {
                from,
                to,
                one_way: false,
                capacity: Some(capacity),
                delay: Some((km(from, to) / KM_PER_MS * 100.0).ceil() / 100.0),
                traffic: Some((rng.unit() * self.load * 100.0).floor() * capacity / 100.0),
                cost: Some((1 + rng.below(MOST_COST)) as f64),
            })?;
        }
        builder.terminals = (0..self.nodes).collect();
        rng.shuffle(&mut builder.terminals);
        builder.terminals.truncate(destinations + 1);
        Ok(builder)
    }
}
