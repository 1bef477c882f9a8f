//! The traffic study (sections 5 and 6 of Prieto, Barán and Crichigno): groups come and go, and each
//! algorithm routes the same ones over its own copy of the network.

mod findings;
mod policy;
mod router;
mod simulation;
mod state;
mod trace;

use heurikit_framework::BoundStudy;
use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_text::counted;
pub use policy::{Candidate, Policy, PolicyKind};
use router::{Preset, Router, RouterSpec};
use simulation::Traffic;
use trace::TrafficModel;

use crate::instance::network::{LEAST_AMOUNT, MOST_AMOUNT};
use crate::repeat::first_repeat;
use crate::routing::Routing;

const MOST_ALGORITHMS: usize = 100;

/// Multicast groups arrive, are routed on the network as it then stands or rejected, and leave.
/// It compares algorithms on one trace: by rejections, by use of several trees, and by dominance.
///
/// The problem gives the network, `trees` and `objectives`; its request is not used.
#[plugin(kind::Study, "traffic")]
pub(crate) struct TrafficSpec {
    /// How many groups arrive.
    #[param(default = 300, min = 1, max = 1_000_000)]
    groups: usize,
    /// The least and the most destinations of a group, as `[min, max]`. A group never has more than
    /// its source reaches.
    #[param(toml = "[3, 7]", min = 1)]
    destinations: Vec<usize>,
    /// The least and the most demand of a group, as `[min, max]`.
    #[param(toml = "[50.0, 200.0]", min = LEAST_AMOUNT, max = MOST_AMOUNT)]
    demand: Vec<f64>,
    /// The time over which groups arrive, uniformly, in seconds.
    #[param(default = 2000.0, above = 0, max = 1e12)]
    period: f64,
    /// The mean of the exponential time for which a group stays, in seconds.
    #[param(default = 60.0, above = 0, max = 1e12)]
    stay: f64,
    /// The algorithms to compare: each a name, or a table with a `name` and an `algorithm`.
    #[param(non_empty, toml = "['mma2', 'mmma', 'best']")]
    algorithms: Vec<Either<Preset, RouterSpec>>,
    /// When the search for one group ends.
    #[param(toml = "{ iterations = 25 }")]
    stop: Stop,
    /// Chooses the group's routing from the front.
    #[param(default = "closest_to_origin")]
    policy: Slot<PolicyKind>,
}

impl Spec<kind::Study> for TrafficSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundStudy> {
        let base = Arc::clone(&*problem.space::<Routing>()?);
        let destinations = range("destinations", &self.destinations)?;
        let sources = trace::sources(base.network(), destinations[0]);
        if sources.is_empty() {
            let cause = format!(
                "a group needs at least {}, and none of the {} nodes reaches that many",
                counted(destinations[0], "destination"),
                base.network.node_count()
            );
            return Err(Error::parameter("destinations", cause));
        }
        if self.algorithms.len() > MOST_ALGORITHMS {
            let cause = format!("the limit is {MOST_ALGORITHMS} algorithms");
            return Err(Error::parameter("algorithms", cause));
        }
        let router = |listed: &Either<Preset, RouterSpec>| {
            let entry = match listed {
                Either::First(preset) => preset.entry()?,
                Either::Second(entry) => entry.clone(),
            };
            Router::new(entry, &self.stop, &self.policy, problem)
        };
        let routers = self.algorithms.iter().map(router).collect::<Result<Vec<_>>>()?;
        if let Some(name) = first_repeat(routers.iter().map(|router| &router.name)) {
            return Err(Error::parameter(
                "algorithms",
                format!("two algorithms are named `{name}`"),
            ));
        }
        let Self { groups, period, stay, .. } = *self;
        let demand = range("demand", &self.demand)?;
        let load = TrafficModel { groups, destinations, demand, period, stay, sources };
        Ok(BoundStudy::new(Traffic { base, load, routers }))
    }
}

fn range<T: Copy + PartialOrd>(key: &str, ends: &[T]) -> Result<[T; 2]> {
    match *ends {
        [min, max] if min <= max => Ok([min, max]),
        [_, _] => Err(Error::parameter(key, "the minimum is above the maximum")),
        _ => Err(Error::parameter(key, "expected two numbers, as [min, max]")),
    }
}
