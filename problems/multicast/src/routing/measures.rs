//! The objectives and the capacity constraint: equations 3 to 8 of Prieto, Barán and Crichigno.

use serde::{Deserialize, Serialize};

use crate::instance::Instance;
use crate::instance::measure::{RoutingObjective, tidy};
use crate::routing::{Routing, for_each_load};

/// Every measure of a routing.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Measures {
    values: [f64; 6],
    /// The sum over links of the overload, each as a share of the link's capacity.
    pub violation: f64,
    /// The distinct trees that have a flow.
    pub trees: usize,
}

impl Measures {
    pub fn of(routing: &Routing, instance: &Instance) -> Self {
        let (trees, links) = (routing.in_use(), instance.network.links());
        let (mut utilisation, mut violation) = (0.0f64, 0.0);
        for_each_load(&trees, |link, load| {
            let level = (instance.traffic[link] + load) / links[link].capacity;
            utilisation = utilisation.max(level);
            if load > instance.room[link] {
                violation += level - 1.0;
            }
        });
        let (mut delay, mut max_delay, mut hops) = (0.0, 0.0f64, 0);
        let (mut bandwidth, mut cost) = (0.0, 0.0);
        for (tree, flow) in &trees {
            (delay, hops) = (delay + tree.total_delay, hops + tree.total_hops);
            max_delay = max_delay.max(tree.max_delay);
            (bandwidth, cost) = (bandwidth + flow * tree.size as f64, cost + flow * tree.cost);
        }
        let paths = (trees.len() * instance.request.destinations.len()) as f64;
        let values = [utilisation, delay / paths, max_delay, hops as f64 / paths, bandwidth, cost];
        Self { values: values.map(tidy), violation: tidy(violation), trees: trees.len() }
    }

    pub fn get(&self, measure: RoutingObjective) -> f64 {
        self.values[measure as usize]
    }

    /// Whether these violate less than `other`, or as much and are better in some of the
    /// `objectives` and worse in none.
    pub fn dominate(&self, other: &Self, objectives: &[RoutingObjective]) -> bool {
        if self.violation != other.violation {
            return self.violation < other.violation;
        }
        objectives.iter().all(|&measure| self.get(measure) <= other.get(measure))
            && objectives.iter().any(|&measure| self.get(measure) < other.get(measure))
    }
}
