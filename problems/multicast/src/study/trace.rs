//! The groups that come and go: the group generator of section 5 in Prieto, Barán and Crichigno.

use heurikit_framework::elementary::ln;
use heurikit_framework::prelude::*;

use crate::instance::Request;
use crate::instance::network::Network;

/// The parts of a seed that the trace and the searches draw from.
const ARRIVALS: u64 = 1 << 62;
const GROUPS: u64 = ARRIVALS + 1;

/// What a trace is drawn from.
pub(super) struct TrafficModel {
    pub groups: usize,
    pub destinations: [usize; 2],
    pub demand: [f64; 2],
    pub period: f64,
    pub stay: f64,
    /// The nodes that reach the least number of destinations.
    pub sources: Vec<usize>,
}

pub(super) struct MulticastGroup {
    pub request: Request,
    pub arrives: f64,
    pub leaves: f64,
    /// The seed of every algorithm's search for this group.
    pub seed: u64,
}

impl TrafficModel {
    /// When each group arrives, in order.
    pub fn arrivals(&self, seed: u64) -> Vec<f64> {
        let mut rng = Rng::at(seed, &[ARRIVALS]);
        let mut times: Vec<f64> = (0..self.groups).map(|_| rng.unit() * self.period).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    /// The group that is the `index`-th to arrive. It depends on no algorithm.
    pub fn group(
        &self,
        network: &Network,
        seed: u64,
        index: usize,
        arrives: f64,
    ) -> MulticastGroup {
        let mut rng = Rng::at(seed, &[GROUPS, index as u64]);
        let source = self.sources[rng.below(self.sources.len())];
        let mut destinations = network.reached_from(source);
        let [fewest, most] = self.destinations.map(|count| count.min(destinations.len()));
        rng.shuffle(&mut destinations);
        destinations.truncate(fewest + rng.below(most - fewest + 1));
        destinations.sort_unstable();
        let demand = self.demand[0] + rng.unit() * (self.demand[1] - self.demand[0]);
        let leaves = arrives - self.stay * ln(1.0 - rng.unit());
        MulticastGroup {
            request: Request { source, destinations, demand },
            arrives,
            leaves,
            seed: rng.bits(),
        }
    }
}

/// The nodes that have a path to at least `count` others.
pub(super) fn sources(network: &Network, count: usize) -> Vec<usize> {
    // Whatever has a path to a node that reaches enough does so too, which spares most searches.
    let (mut suffices, mut open) = (vec![false; network.node_count()], Vec::new());
    for start in 0..network.node_count() {
        if !suffices[start] && network.reached_from(start).len() >= count {
            suffices[start] = true;
            open.push(start);
        }
        while let Some(node) = open.pop() {
            let before = network.links_into(node).map(|link| network.links[link].from);
            open.extend(before.filter(|&from| !std::mem::replace(&mut suffices[from], true)));
        }
    }
    (0..suffices.len()).filter(|&node| suffices[node]).collect()
}
