//! The traffic study (sections 5 and 6 of Prieto, Barán and Crichigno): groups come and go, and each
//! algorithm routes the same ones over its own copy of the network.

mod contender;
mod findings;
mod lane;
mod policy;
mod trace;

use contender::{Contender, Entry, Preset};
use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_framework::text::counted;
use heurikit_framework::{BoundStudy, Findings, Study};
use lane::Lane;
pub use policy::{Candidate, Policy, PolicyKind};
use serde::{Deserialize, Serialize};
use trace::{Group, Load};

use crate::network::{LEAST_AMOUNT, MOST_AMOUNT};
use crate::repeat::first_repeat;
use crate::{Instance, Routing};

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
    algorithms: Vec<Either<Preset, Entry>>,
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
        let contender = |listed: &Either<Preset, Entry>| {
            let entry = match listed {
                Either::First(preset) => preset.entry()?,
                Either::Second(entry) => entry.clone(),
            };
            Contender::new(entry, &self.stop, &self.policy, problem)
        };
        let contenders = self.algorithms.iter().map(contender).collect::<Result<Vec<_>>>()?;
        if let Some(name) = first_repeat(contenders.iter().map(|contender| &contender.name)) {
            return Err(Error::parameter(
                "algorithms",
                format!("two algorithms are named `{name}`"),
            ));
        }
        let Self { groups, period, stay, .. } = *self;
        let demand = range("demand", &self.demand)?;
        let load = Load { groups, destinations, demand, period, stay, sources };
        Ok(BoundStudy::new(Traffic { base, load, contenders }))
    }
}

fn range<T: Copy + PartialOrd>(key: &str, ends: &[T]) -> Result<[T; 2]> {
    match *ends {
        [min, max] if min <= max => Ok([min, max]),
        [_, _] => Err(Error::parameter(key, "the minimum is above the maximum")),
        _ => Err(Error::parameter(key, "expected two numbers, as [min, max]")),
    }
}

struct Traffic {
    base: Arc<Instance>,
    load: Load,
    contenders: Vec<Contender>,
}

#[derive(Serialize, Deserialize)]
struct Simulation {
    arrivals: Vec<f64>,
    /// The groups that every algorithm has dealt with.
    done: usize,
    lanes: Vec<Lane>,
}

impl Traffic {
    fn group(&self, simulation: &Simulation, seed: u64, index: usize) -> Group {
        self.load.group(self.base.network(), seed, index, simulation.arrivals[index])
    }
}

impl Algorithm for Traffic {
    type State = Simulation;

    fn init(&self, search: &mut Search) -> Result<Simulation> {
        let lanes = vec![Lane::default(); self.contenders.len()];
        Ok(Simulation { arrivals: self.load.arrivals(search.seed()), done: 0, lanes })
    }

    /// One group, for every algorithm.
    fn step(&self, simulation: &mut Simulation, search: &mut Search) -> Result<Step> {
        let group = self.group(simulation, search.seed(), simulation.done);
        let verdicts = search.parallel(self.contenders.len(), |index, worker| {
            self.contenders[index].route(&group, &self.base, &simulation.lanes[index], worker)
        });
        let verdicts: Vec<_> =
            verdicts.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        search.count_evaluations(verdicts.iter().map(|verdict| verdict.evaluations).sum());
        // The study's own budget has run out. The group is left for a resumed run to do whole.
        if verdicts.len() < self.contenders.len() {
            return Ok(Step::Continue);
        }
        simulation.done += 1;
        let next = simulation.arrivals.get(simulation.done);
        for (lane, verdict) in simulation.lanes.iter_mut().zip(verdicts) {
            lane.record(verdict);
            lane.release(next.copied().unwrap_or(f64::MAX));
        }
        Ok(if next.is_some() { Step::Continue } else { Step::Finished })
    }

    fn progress(&self, simulation: &Simulation) -> Option<f64> {
        Some(simulation.done as f64 / self.load.groups as f64)
    }
}

impl Study for Traffic {
    fn findings(&self, simulation: &Simulation, search: &mut Search) -> Result<Findings> {
        Ok(findings::of(self, simulation, search.seed()))
    }
}
