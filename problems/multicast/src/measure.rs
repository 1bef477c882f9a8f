//! The objectives and the capacity constraint: equations 3 to 8 of Prieto, Barán and Crichigno.

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use crate::routing::for_each_load;
use crate::{Instance, Routing};

/// What can be minimised.
#[parameters]
pub(crate) enum Measure {
    /// The highest share of its capacity that a link of the trees carries, earlier traffic included.
    MaxUtilisation,
    /// The delay from the source to a destination, averaged over destinations and trees.
    MeanDelay,
    /// The longest delay from the source to a destination.
    MaxDelay,
    /// The links from the source to a destination, averaged over destinations and trees.
    MeanHops,
    /// The sum over trees of the flow times the number of links.
    Bandwidth,
    /// The sum over trees of the flow times the costs of the links.
    Cost,
}

impl Measure {
    pub const ALL: [Self; 6] = [
        Self::MaxUtilisation,
        Self::MeanDelay,
        Self::MaxDelay,
        Self::MeanHops,
        Self::Bandwidth,
        Self::Cost,
    ];

    pub fn name(self) -> &'static str {
        ["max_utilisation", "mean_delay", "max_delay", "mean_hops", "bandwidth", "cost"]
            [self as usize]
    }
}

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

    pub fn get(&self, measure: Measure) -> f64 {
        self.values[measure as usize]
    }

    /// Whether these violate less than `other`, or as much and are better in some of the
    /// `objectives` and worse in none.
    pub fn dominate(&self, other: &Self, objectives: &[Measure]) -> bool {
        if self.violation != other.violation {
            return self.violation < other.violation;
        }
        objectives.iter().all(|&measure| self.get(measure) <= other.get(measure))
            && objectives.iter().any(|&measure| self.get(measure) < other.get(measure))
    }
}

/// `value`, which is not negative, to about 13 significant digits. Sums that are equal on paper then
/// tie, where their last bits would let one solution dominate the other.
#[inline]
pub(crate) fn tidy(value: f64) -> f64 {
    const POWERS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let binary_exponent = (value.to_bits() >> 52) as i64 - 1023;
    // 77 / 256 is the logarithm of 2, near enough.
    let decimals = 12 - ((binary_exponent * 77) >> 8);
    match POWERS.get(decimals as usize) {
        Some(scale) => (value * scale + 0.5) as i64 as f64 / scale,
        None => value,
    }
}
