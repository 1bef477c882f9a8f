//! Link weights that aim one tree at some of the objectives, and steer it clear of busy links.

use heurikit_framework::elementary::powi;
use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::instance::measure::RoutingObjective;
use crate::routing::Subflow;

/// What a link above the ceiling weighs at least, where a usual link weighs about 1. It is taken
/// only when there is no other way.
const PENALTY: f64 = 1e6;
/// Keeps the objectives that are not aimed at as tie-breaks.
const TIE_BREAK: f64 = 1e-3;

/// The utilisation that each link would have if one more tree used it.
pub(super) struct Utilisations(Vec<f64>);

impl Utilisations {
    /// For a tree with `flow`, beside the `others`.
    pub fn new<'a>(
        instance: &Instance,
        flow: f64,
        others: impl IntoIterator<Item = &'a Subflow>,
    ) -> Self {
        let mut utilisations = instance.traffic.clone();
        for Subflow { flow, tree } in others.into_iter().filter(|other| other.flow > 0.0) {
            tree.links().for_each(|link| utilisations[link] += flow);
        }
        for (level, link) in utilisations.iter_mut().zip(instance.network.links()) {
            *level = (*level + flow) / link.capacity;
        }
        Self(utilisations)
    }

    /// For the tree at `index`.
    pub fn of(instance: &Instance, subflows: &[Subflow], index: usize) -> Self {
        Self::new(
            instance,
            subflows[index].flow,
            subflows[..index].iter().chain(&subflows[index + 1..]),
        )
    }

    /// The ceiling under which the tree of `subflow` gets no worse in utilisation.
    pub fn present_ceiling(&self, instance: &Instance, subflow: &Subflow) -> f64 {
        if !instance.minimises(RoutingObjective::MaxUtilisation) {
            return 1.0;
        }
        subflow.tree.links().map(|link| self.0[link]).fold(0.0, f64::max).min(1.0)
    }

    /// A ceiling from the lowest that any tree can keep under, up to the capacity.
    pub fn random_ceiling(&self, instance: &Instance, rng: &mut Rng) -> f64 {
        if !instance.minimises(RoutingObjective::MaxUtilisation) || rng.chance(0.25) {
            return 1.0;
        }
        let lowest = instance.bottleneck(|link| self.0[link]);
        let drawn = if rng.chance(0.5) { lowest } else { self.0[rng.below(self.0.len())] };
        drawn.max(lowest).min(1.0)
    }
}

/// What a tree is built for.
#[derive(Clone, Copy, Default)]
pub(super) struct LinkWeighting {
    per_hop: f64,
    per_delay: f64,
    per_cost: f64,
    /// How much a node's distance from the source counts when a branch starts there: 1 gives a
    /// shortest-path tree, and 0 a Steiner tree.
    pub depth: f64,
}

impl LinkWeighting {
    /// One of the objectives, or a random blend of them all.
    pub fn random(instance: &Instance, rng: &mut Rng) -> Self {
        let objectives = &instance.objectives;
        let only = rng.chance(0.4).then(|| objectives[rng.below(objectives.len())]);
        Self::of(objectives.iter().map(|&measure| match only {
            Some(only) if only == measure => (measure, 1.0),
            Some(_) => (measure, TIE_BREAK * rng.unit()),
            None => (measure, TIE_BREAK + powi(rng.unit(), 3)),
        }))
    }

    /// The objectives, each with its share of attention.
    pub fn of(shares: impl Iterator<Item = (RoutingObjective, f64)>) -> Self {
        let (mut blend, mut total) = (Self::default(), 0.0);
        for (measure, share) in shares {
            // Short trees have few links to overload, so that is all utilisation asks of the weights.
            let share = if measure == RoutingObjective::MaxUtilisation { TIE_BREAK } else { share };
            match measure {
                RoutingObjective::MeanDelay | RoutingObjective::MaxDelay => {
                    blend.per_delay += share
                }
                RoutingObjective::MeanHops
                | RoutingObjective::Bandwidth
                | RoutingObjective::MaxUtilisation => {
                    blend.per_hop += share;
                }
                RoutingObjective::Cost => blend.per_cost += share,
            }
            if matches!(
                measure,
                RoutingObjective::MeanDelay
                    | RoutingObjective::MaxDelay
                    | RoutingObjective::MeanHops
            ) {
                blend.depth += share;
            }
            total += share;
        }
        let [per_hop, per_delay, per_cost, depth] =
            [blend.per_hop, blend.per_delay, blend.per_cost, blend.depth]
                .map(|share| share / total);
        Self { per_hop, per_delay, per_cost, depth }
    }

    /// The weight of each link, times its `factor`, with a penalty where it is above `ceiling`.
    pub fn weigh(
        &self,
        instance: &Instance,
        utilisations: Utilisations,
        ceiling: f64,
        mut factor: impl FnMut(usize) -> f64,
    ) -> Vec<f64> {
        let network = instance.network();
        let per_delay = self.per_delay / network.usual_delay;
        let per_cost = self.per_cost / network.usual_cost;
        let mut weights = utilisations.0;
        for (index, (weight, link)) in weights.iter_mut().zip(network.links()).enumerate() {
            let excess = *weight - ceiling;
            let penalty =
                if excess > 1e-12 { PENALTY * (1.0 + 100.0 * excess.min(1.0)) } else { 0.0 };
            let plain = self.per_hop + per_delay * link.delay + per_cost * link.cost;
            *weight = plain * factor(index) + penalty;
        }
        weights
    }
}

/// A factor per call, from 1 up to a limit that is itself drawn: often next to nothing, which only
/// breaks ties, and sometimes enough to make any link look bad.
pub(super) fn noise(rng: &mut Rng) -> impl FnMut() -> f64 {
    let strength = TIE_BREAK + 3.0 * powi(rng.unit(), 3);
    move || 1.0 + strength * rng.unit()
}
