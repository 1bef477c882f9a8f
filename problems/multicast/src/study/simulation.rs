//! The simulation: group after group arrives, and every algorithm routes it.

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use super::router::Router;
use super::state::NetworkState;
use super::trace::{MulticastGroup, TrafficModel};
use crate::instance::Instance;

pub(super) struct Traffic {
    pub base: Arc<Instance>,
    pub load: TrafficModel,
    pub routers: Vec<Router>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Simulation {
    pub arrivals: Vec<f64>,
    /// The groups that every algorithm has dealt with.
    pub done: usize,
    /// One for each algorithm.
    #[serde(rename = "lanes")]
    pub states: Vec<NetworkState>,
}

impl Traffic {
    pub fn group(&self, simulation: &Simulation, seed: u64, index: usize) -> MulticastGroup {
        self.load.group(self.base.network(), seed, index, simulation.arrivals[index])
    }
}

impl Algorithm for Traffic {
    type State = Simulation;

    fn init(&self, search: &mut Search) -> Result<Simulation> {
        let states = vec![NetworkState::default(); self.routers.len()];
        Ok(Simulation { arrivals: self.load.arrivals(search.seed()), done: 0, states })
    }

    /// One group, for every algorithm.
    fn step(&self, simulation: &mut Simulation, search: &mut Search) -> Result<Step> {
        let group = self.group(simulation, search.seed(), simulation.done);
        let admissions = search.parallel(self.routers.len(), |index, worker| {
            self.routers[index].route(&group, &self.base, &simulation.states[index], worker)
        });
        let admissions: Vec<_> =
            admissions.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        search.count_evaluations(admissions.iter().map(|admission| admission.evaluations).sum());
        // The study's own budget has run out. The group is left for a resumed run to do whole.
        if admissions.len() < self.routers.len() {
            return Ok(Step::Continue);
        }
        simulation.done += 1;
        let next = simulation.arrivals.get(simulation.done);
        for (state, admission) in simulation.states.iter_mut().zip(admissions) {
            state.record(admission);
            state.release(next.copied().unwrap_or(f64::MAX));
        }
        Ok(if next.is_some() { Step::Continue } else { Step::Finished })
    }

    fn progress(&self, simulation: &Simulation) -> Option<f64> {
        Some(simulation.done as f64 / self.load.groups as f64)
    }
}
