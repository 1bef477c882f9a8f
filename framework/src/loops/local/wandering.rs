//! A walk among the local optima just behind a front.
//!
//! The last points that a front lacks are unlike all its members, but each is a move or two from a
//! local optimum that is nearly good enough. The archive drops such optima, so nothing else would
//! look at their neighbours.

use std::collections::HashSet;

use heurikit_macros::parameters;

use super::descent::{self, Descender};
use super::iterated::Rises;
use super::{Accept, Moves, Pick, Trajectory, kind, pareto};
use crate::base::random::mix;
use crate::maths::elementary::ln;
use crate::model::{Score, Worker};
use crate::plugin::Slot;

/// An iterated local search from a member that stays warm, and explores each local optimum whose
/// neighbours could fall in a gap of the front.
#[parameters]
pub struct Wandering {
    /// The moves and the kick. The optima are explored with these moves too.
    #[param(default = "standard")]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// The share of the restarts that wander and do not use `perturbation`; all, if there is none.
    #[param(default = 0.5, above = 0, max = 1)]
    pub share: f64,
    /// The kicks of one walk, per site of the neighbourhood.
    #[param(default = 2.0, above = 0, max = 1000)]
    pub kicks_per_site: f64,
    /// The temperature, as a share of the mean rise from one local optimum to the next.
    #[param(default = 0.3, min = 0, max = 1000)]
    pub temperature: f64,
}

/// Walks from a member, and ends at the last optimum that it kept. It explores those that are less
/// than `slack` worse than that member.
pub(super) fn wander<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    settings: &Wandering,
    slack: f64,
    worker: &mut Worker,
) {
    let rules = descent::Rules { accept: Accept::Weighted, pick: Pick::First };
    let mut descender = Descender::new(walk, rules, worker);
    let ceiling = walk.here.score.weighted(&walk.scalariser.weights) + slack;
    let mut explored = HashSet::from([fingerprint(&walk.here.score)]);
    let (mut kept, mut rises) = (walk.here.clone(), Rises::default());
    descender.wake_all();
    for _ in 0..(settings.kicks_per_site * walk.sites() as f64).ceil() as u64 {
        if worker.is_exhausted() {
            break;
        }
        descender.kick(walk, worker);
        descender.settle(walk, worker);
        walk.offer(worker);
        let cost = walk.here.score.weighted(&walk.scalariser.weights);
        if cost < ceiling && explored.insert(fingerprint(&walk.here.score)) {
            pareto::explore(walk, ceiling - cost, worker);
        }
        let change = walk.here.level.less(kept.level);
        rises.note(change, walk.scalariser.rounding);
        let limit = -settings.temperature * rises.mean() * ln(1.0 - worker.rng().unit());
        if change.is_below(limit + walk.scalariser.rounding) {
            kept.clone_from(&walk.here);
        } else {
            walk.here.clone_from(&kept);
        }
    }
}

/// A walk comes back to the same optima again and again, and knows them by their scores.
fn fingerprint(score: &Score) -> u64 {
    score
        .costs()
        .iter()
        .fold(mix(score.violation().to_bits()), |key, cost| mix(key ^ cost.to_bits()))
}
