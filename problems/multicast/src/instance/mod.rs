//! One request on a network as it stands.

pub(crate) mod builder;
pub(crate) mod meaning;
pub(crate) mod measure;
pub(crate) mod network;
pub(crate) mod queue;
mod unit;

use std::sync::Arc;

use crate::instance::measure::RoutingObjective;
use crate::instance::network::Network;
use crate::instance::queue::NodeQueue;

pub(crate) const MOST_TREES: usize = 1_000;
/// A link may be over its capacity by this share of it, so that rounding does not break a split
/// that fills it.
const TOLERANCE: f64 = 1e-10;

/// What a multicast group asks for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// The node that sends (s).
    pub source: usize,
    /// The nodes that receive (N). The source has a path to each.
    pub destinations: Vec<usize>,
    /// The rate to deliver (phi).
    pub demand: f64,
}

/// A request, the network that is to carry it, and what counts.
#[derive(Debug)]
pub struct Instance {
    pub(crate) network: Arc<Network>,
    pub(crate) request: Request,
    /// What each link carries already.
    pub(crate) traffic: Vec<f64>,
    /// What each link can take besides.
    pub(crate) room: Vec<f64>,
    pub(crate) is_destination: Vec<bool>,
    pub(crate) trees: usize,
    pub(crate) objectives: Vec<RoutingObjective>,
    /// The most that any one tree can carry.
    pub(crate) widest: f64,
}

impl Instance {
    pub(crate) fn new(
        network: Arc<Network>,
        traffic: Vec<f64>,
        request: Request,
        trees: usize,
        objectives: Vec<RoutingObjective>,
    ) -> Self {
        let capacities = network.links.iter().map(|link| link.capacity * (1.0 + TOLERANCE));
        let room = capacities.zip(&traffic).map(|(capacity, taken)| capacity - taken).collect();
        let mut is_destination = vec![false; network.node_count()];
        request.destinations.iter().for_each(|&node| is_destination[node] = true);
        let widest = 0.0;
        let mut instance =
            Self { network, request, traffic, room, is_destination, trees, objectives, widest };
        instance.widest = -instance.bottleneck(|link| -instance.room[link]);
        instance
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The request.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// What `link` carries before this request, the earlier groups of a study included.
    pub fn traffic(&self, link: usize) -> f64 {
        self.traffic[link]
    }

    pub(crate) fn minimises(&self, measure: RoutingObjective) -> bool {
        self.objectives.contains(&measure)
    }

    /// The room that a link needs to be of use to a tree with `flow`. The links that have it always
    /// reach every destination.
    pub(crate) fn room_needed(&self, flow: f64) -> f64 {
        flow.min(self.widest)
    }

    /// The fewest trees that could carry the demand, or all there are.
    pub(crate) fn fewest_trees(&self) -> usize {
        ((self.request.demand / self.widest).ceil() as usize).clamp(1, self.trees)
    }

    /// Whether it is plain without a search that the demand does not fit.
    pub(crate) fn is_hopeless(&self) -> bool {
        self.widest * (self.trees as f64) < self.request.demand
    }

    /// The least level such that the links at or below it reach every destination.
    pub(crate) fn bottleneck(&self, level: impl Fn(usize) -> f64) -> f64 {
        let network = &*self.network;
        let (mut reached, mut queue) = (vec![false; network.node_count()], NodeQueue::default());
        let (mut missing, mut highest) = (self.request.destinations.len(), f64::NEG_INFINITY);
        queue.push(highest, self.request.source);
        while let Some((height, node)) = queue.pop().filter(|_| missing > 0) {
            if std::mem::replace(&mut reached[node], true) {
                continue;
            }
            highest = highest.max(height);
            missing -= usize::from(self.is_destination[node]);
            for link in network.links_from(node).filter(|&link| !reached[network.links[link].to]) {
                queue.push(level(link), network.links[link].to);
            }
        }
        highest
    }
}
