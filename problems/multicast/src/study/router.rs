//! An algorithm in the study: how a recipe lists it, and how it routes one group.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use heurikit_framework::prelude::*;

use super::policy::{Candidate, Policy, PolicyKind};
use super::state::{Admission, NetworkState, Reservation};
use super::trace::MulticastGroup;
use crate::instance::measure::RoutingObjective;
use crate::instance::{Instance, MOST_TREES};
use crate::problem::Multicast;
use crate::routing::measures::Measures;
use crate::routing::{Routing, for_each_load};

/// An algorithm that is listed by its name alone.
#[parameters]
pub(super) enum Preset {
    /// The search of the recipe `multicast-mma2`, on one tree.
    Mma2,
    /// The search of the recipe `multicast-mmma`.
    Mmma,
    /// The search of the recipe `multicast-best`.
    Best,
    /// The search of the recipe `multicast-moaco`.
    Moaco,
    /// One breadth-first tree over the links that have room.
    MinimumHop,
}

const MMMA: &str = r#"{ type = "spea", population = 40, initialise = "prim_rst",
    crossover = "common_links", mutation = "none", local_search = "flow_search" }"#;

const BEST: &str = r#"{ type = "nsga2", population = 40,
    initialise = ["greedy_trees", "steiner_descent"],
    crossover = { type = "guided_links", probability = 0.3 },
    mutation = [
        { type = "archive_member", probability = 0.5 },
        { type = "choice", weights = [8, 2, 3, 2, 2, 2, 1], of = [
            "path_exchange", { type = "sequence", of = ["path_exchange"], times = 2 },
            "regrow_tree", "fork_tree", "shift_flow", "greedy_trees", "prim_rst",
        ] },
        { type = "exact_split", probability = 0.5 },
    ],
    local_search = "steiner_descent", archive = { type = "capped", capacity = 2_000 } }"#;

const MOACO: &str = r#"{ type = "aco", ants = 8, colonies = 6, deposit = "archive",
    local_search = "steiner_descent", archive = { type = "capped", capacity = 2_000 } }"#;

impl Preset {
    pub(super) fn entry(self) -> Result<RouterSpec> {
        let (name, algorithm, trees) = match self {
            Self::Mma2 => ("mma2", MMMA, Some(1)),
            Self::Mmma => ("mmma", MMMA, None),
            Self::Best => ("best", BEST, None),
            Self::Moaco => ("moaco", MOACO, None),
            Self::MinimumHop => ("minimum_hop", "minimum_hop", Some(1)),
        };
        let algorithm = Slot::parse(algorithm)?;
        Ok(RouterSpec { name: name.to_owned(), algorithm, trees, stop: None, policy: None })
    }
}

#[parameters]
pub(super) struct RouterSpec {
    /// The name in results.
    pub(super) name: String,
    /// The search that routes each group.
    algorithm: Slot<kind::Algorithm>,
    /// Replaces the problem's `trees`.
    #[param(min = 1, max = MOST_TREES)]
    trees: Option<usize>,
    /// Replaces the study's `stop`.
    stop: Option<Stop>,
    /// Replaces the study's `policy`.
    policy: Option<Slot<PolicyKind>>,
}

pub(super) struct Router {
    pub name: String,
    pub trees: usize,
    algorithm: Slot<kind::Algorithm>,
    stop: Stop,
    policy: Box<dyn Policy>,
}

impl Router {
    /// Binds `entry`, with the study's `stop` and `policy` where it has none. `problem` serves to
    /// show now, and not at the first group, whether the algorithm fits.
    pub fn new(
        entry: RouterSpec,
        stop: &Stop,
        policy: &Slot<PolicyKind>,
        problem: &BoundProblem,
    ) -> Result<Self> {
        let stop = entry.stop.unwrap_or_else(|| stop.clone());
        Solver::bound(problem, &entry.algorithm.bind(problem)?).stop(stop.clone()).check()?;
        Ok(Self {
            trees: entry.trees.unwrap_or(problem.space::<Routing>()?.trees),
            policy: entry.policy.as_ref().unwrap_or(policy).bind(problem)?,
            name: entry.name,
            algorithm: entry.algorithm,
            stop,
        })
    }

    /// Routes `group` over the network of `base` as `state` has loaded it. The search is abandoned,
    /// with no result, if the study's own `worker` runs out of time.
    pub fn route(
        &self,
        group: &MulticastGroup,
        base: &Instance,
        state: &NetworkState,
        worker: &Worker,
    ) -> Result<Option<Admission>> {
        let (network, traffic) = (Arc::clone(&base.network), state.traffic(base, group.arrives));
        let (request, objectives) = (group.request.clone(), base.objectives.clone());
        let instance = Arc::new(Instance::new(network, traffic, request, self.trees, objectives));
        if instance.is_hopeless() {
            // It counts as one evaluation, so that every step uses up some of the study's budget.
            return Ok(Some(Admission { admitted: None, evaluations: 1 }));
        }
        let problem = Multicast::new(Arc::clone(&instance), Vec::new(), true);
        let (problem, abandoned) = (BoundProblem::new(problem)?, Arc::new(AtomicBool::new(false)));
        let outcome = Solver::bound(&problem, &self.algorithm.bind(&problem)?)
            .stop(self.stop.clone())
            .seed(group.seed)
            .threads(1)
            .interrupt_on(Arc::clone(&abandoned))
            .observe(|_| abandoned.store(worker.is_exhausted(), Relaxed))
            .run()?
            .completed()?;
        if abandoned.load(Relaxed) {
            return Ok(None);
        }
        let feasible = outcome.front.iter().filter(|member| member.score().is_feasible());
        let front: Vec<_> = feasible.filter_map(|member| candidate(member, &instance)).collect();
        let admitted =
            (!front.is_empty()).then(|| self.admit(&front, group, &instance)).transpose()?;
        Ok(Some(Admission { admitted, evaluations: outcome.evaluations }))
    }

    fn admit(
        &self,
        front: &[Candidate],
        group: &MulticastGroup,
        instance: &Instance,
    ) -> Result<(Measures, Reservation)> {
        let chosen = front.get(self.policy.choose(front));
        let chosen =
            chosen.ok_or_else(|| Error::failure("the policy chose past the end of the front"))?;
        let mut loads = Vec::new();
        for_each_load(&chosen.routing.in_use(), |link, load| loads.push((link, load)));
        Ok((Measures::of(chosen.routing, instance), Reservation { until: group.leaves, loads }))
    }
}

fn candidate<'a>(member: &'a Individual, instance: &Instance) -> Option<Candidate<'a>> {
    let routing = member.solution().get()?;
    let utilisation = Measures::of(routing, instance).get(RoutingObjective::MaxUtilisation);
    Some(Candidate { routing, objectives: member.score().costs(), utilisation })
}
