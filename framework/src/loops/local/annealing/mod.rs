//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with geometric cooling over the
//! budget or over cycles of moves.

mod chain;
mod linger;
mod pressure;
mod schedule;
mod thermostat;

pub(super) use chain::{Epoch, MarkovChain};
use heurikit_macros::plugin;
pub use linger::Linger;
pub use pressure::Pressure;
pub(super) use schedule::Schedule;
pub use thermostat::{Thermostat, temperature_accepting};

use super::{BoundNeighbourhood, Method, fresh, improver, kind, start};
use crate::base::{Error, Result, Values};
use crate::model::{Algorithm, BoundOperator, Step, given_weights};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{BoundAlgorithm, BoundDistance, BoundProblem, Individual, Search, Worker};

/// A repair may spend one evaluation for so many moves of the cooling so far, so that one which
/// fails leaves time to anneal the best solution, even if its evaluations are several times as slow.
const REPAIR_RATIO: u64 = 24;

/// Anneals the solution for a number of moves, and gives the best that it met.
#[plugin(kind::Operator, "annealing")]
struct AnnealingOperator {
    /// The moves.
    #[param(default = "standard", tune)]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// The moves to try.
    #[param(default = 10_000, min = 1, tune)]
    moves: u64,
    /// The most that it takes of the seconds or evaluations of the run or phase; it then cools faster.
    #[param(above = 0, max = 1)]
    share: Option<f64>,
    /// The first temperature, in units of the objective. From a sample of moves if left out.
    #[param(above = 0, tune)]
    start_temperature: Option<f64>,
    /// The last temperature. From a sample of moves if left out.
    #[param(above = 0, tune)]
    end_temperature: Option<f64>,
    /// Which worsening moves are made.
    #[param(default = "metropolis", tune)]
    acceptance: Slot<kind::Acceptance>,
    /// Finds the temperatures as it goes, in place of those keys, and lets the search pass through
    /// infeasible solutions; `{}` for its defaults.
    thermostat: Option<Thermostat>,
}

impl Spec<kind::Operator> for AnnealingOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let schedule = Schedule {
            moves: Some(self.moves),
            share: self.share,
            ..Schedule::between(
                self.start_temperature,
                self.end_temperature,
                self.acceptance.bind(problem)?,
                self.thermostat.clone(),
            )?
        };
        Ok(improver(self.neighbourhood.bind(problem)?, move |moves, start, worker| {
            let mut chain = MarkovChain::new(&start);
            chain.begin_cycle(worker);
            moves.search(
                Method::Anneal(&schedule, &mut chain, &mut { Epoch::WHOLE_CYCLE }),
                &start,
                worker,
            );
            chain.best
        }))
    }
}

/// Simulated annealing. It cools once over the whole budget of seconds or evaluations, or in cycles
/// of `moves`. Without a `violation_cost` or a `thermostat`, a move that adds violation is refused,
/// and one that removes some is made.
///
/// With neither `moves` nor such a budget, it cools in cycles that double from 100,000 moves.
#[plugin(kind::Algorithm, "annealing")]
pub struct Annealing {
    /// The moves.
    #[param(default = "standard", tune)]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// The first temperature, in units of the objective. From a sample of moves if left out.
    #[param(above = 0, tune)]
    pub start_temperature: Option<f64>,
    /// The last temperature. From a sample of moves if left out.
    #[param(above = 0, tune)]
    pub end_temperature: Option<f64>,
    /// Which worsening moves are made.
    #[param(default = "metropolis", tune)]
    pub acceptance: Slot<kind::Acceptance>,
    /// Finds the temperatures and the cost of violation as the search goes, in place of those keys;
    /// `{}` for its defaults.
    pub thermostat: Option<Thermostat>,
    /// What a unit of violation counts as, in units of the objective. With it, the search may pass
    /// through infeasible solutions; the result is still the best feasible one.
    #[param(above = 0, max = 1e100, tune)]
    pub violation_cost: Option<f64>,
    /// What a unit of violation counts as at the end of the cooling. Most of the rise comes in the
    /// last third. No rise if left out.
    #[param(above = 0, max = 1e100, tune)]
    pub end_violation_cost: Option<f64>,
    /// Raises the cost of the constraints that stay broken, and repairs the solution if need be; `{}`
    /// for its defaults. It needs a `violation_cost` or a `thermostat`.
    pub pressure: Option<Pressure>,
    /// Cools quickly while the chain is molten, and slowly where it starts to freeze; `{}` for its
    /// defaults. It needs the problem's distance between solutions.
    pub linger: Option<Linger>,
    /// Whether the temperatures and violation costs given here are for a usual instance, and the
    /// neighbourhood is to scale them to this one.
    #[param(default = false)]
    pub scaled: bool,
    /// The moves of the first cycle. A cycle that would outlast the budget cools with the budget.
    #[param(min = 1, tune)]
    pub moves: Option<u64>,
    /// How many times longer each cycle is than the one before.
    #[param(default = 1.0, min = 1, max = 100)]
    pub growth: f64,
    /// Whether each cycle starts from a fresh solution, and not where the last one ended.
    #[param(default = false)]
    pub restart: bool,
    /// Independent chains, which can run side by side. They share the budget.
    #[param(default = 1, min = 1, max = 10_000)]
    pub chains: usize,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into a start, if the archive has none or a cycle restarts.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Annealing {
    fn schedule(&self, problem: &BoundProblem) -> Result<Schedule> {
        if self.thermostat.is_some() && self.violation_cost.is_some() {
            return Err(Error::parameter("violation_cost", "the `thermostat` sets this"));
        }
        if self.thermostat.is_some() && self.linger.is_some() {
            return Err(Error::parameter("linger", "the `thermostat` sets the pace"));
        }
        if self.pressure.is_some() && self.thermostat.is_none() && self.violation_cost.is_none() {
            return Err(Error::parameter("pressure", "it needs `violation_cost` or `thermostat`"));
        }
        self.pressure.as_ref().map_or(Ok(()), Pressure::check)?;
        let violation_costs = match (self.violation_cost, self.end_violation_cost) {
            (None, Some(_)) => {
                return Err(Error::parameter("end_violation_cost", "it needs `violation_cost`"));
            }
            (start, end) => start.map(|start| [start, end.unwrap_or(start)]),
        };
        Ok(Schedule {
            violation_costs,
            pressure: self.pressure.clone(),
            linger: self.linger.clone(),
            scaled: self.scaled,
            moves: self.moves,
            growth: self.growth,
            is_algorithm: true,
            ..Schedule::between(
                self.start_temperature,
                self.end_temperature,
                self.acceptance.bind(problem)?,
                self.thermostat.clone(),
            )?
        })
    }
}

impl Spec<kind::Algorithm> for Annealing {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(Chains {
            neighbourhood: self.neighbourhood.bind(problem)?,
            schedule: self.schedule(problem)?,
            weights: given_weights(&self.weights, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            repair: self.pressure.as_ref().map_or(Ok(None), |it| bind_some(&it.repair, problem))?,
            distance: self.linger.as_ref().map(|_| problem.distance()).transpose()?,
            spec: self.clone(),
        }))
    }
}

struct Chains {
    spec: Annealing,
    neighbourhood: BoundNeighbourhood,
    schedule: Schedule,
    weights: Values,
    initialise: Option<BoundOperator>,
    repair: Option<BoundOperator>,
    distance: Option<BoundDistance>,
}

impl Chains {
    /// Notes how much of its solution a chain that lingers has kept on its way to `current`.
    fn read_mobility(&self, current: &Individual, chain: &mut MarkovChain, worker: &mut Worker) {
        let (Some(linger), Some(distance)) = (&self.spec.linger, &self.distance) else { return };
        linger.read(&mut chain.mobility, current, |earlier| {
            let random = worker.problem().random(worker.rng());
            let [moved, unrelated] = [earlier.solution(), &random]
                .map(|other| distance.between(current.solution(), other));
            if moved < unrelated { 1.0 - moved / unrelated } else { f64::from(moved == 0.0) }
        });
    }

    /// Where a chain goes on from, after it has strayed to `current`.
    fn repaired(
        &self,
        current: Individual,
        chain: &mut MarkovChain,
        worker: &mut Worker,
    ) -> Individual {
        let mut draft = current.clone().into();
        if let Some(repair) = &self.repair {
            worker.limited(chain.tried / REPAIR_RATIO, |worker| repair.apply(&mut draft, worker));
        }
        chain.weights.awaits_repair = false;
        let least = chain.best.score().violation();
        let repaired = match worker.evaluate(draft) {
            Some(repaired) if repaired.score().violation() <= least => repaired,
            Some(_) if !worker.is_exhausted() => {
                chain.weights.confine();
                return chain.best.clone();
            }
            // A repair that the budget cut short has not failed, should the run be resumed with more.
            _ => return current,
        };
        if !self.spec.pressure.as_ref().is_some_and(|it| it.has_time_for_another(&chain.weights)) {
            chain.weights.confine();
        }
        if repaired.score().compare(chain.best.score(), &self.weights).is_lt() {
            chain.best = repaired.clone();
        }
        repaired
    }
}

impl Algorithm for Chains {
    /// Each chain, with the solution that it is at.
    type State = Vec<(Individual, MarkovChain)>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        let start = start(search, &self.weights, self.initialise.as_ref());
        Ok(start.map_or_else(Vec::new, |start| {
            vec![(start.clone(), MarkovChain::new(&start)); self.spec.chains]
        }))
    }

    fn step(&self, chains: &mut Self::State, search: &mut Search) -> Result<Step> {
        if chains.is_empty() {
            *chains = self.init(search)?;
        }
        let advanced = search.parallel(chains.len(), |index, worker| {
            let (mut current, mut chain) = chains[index].clone();
            if self.spec.restart && chain.cycle > 0 && chain.tried == 0 {
                current = fresh(&self.weights, self.initialise.as_ref(), worker).unwrap_or(current);
            }
            worker.set_weights(&self.weights);
            let mut current = self.neighbourhood.search(
                Method::Anneal(&self.schedule, &mut chain, &mut { Epoch::ITERATION }),
                &current,
                worker,
            );
            if chain.awaits_repair() {
                current = self.repaired(current, &mut chain, worker);
            }
            self.read_mobility(&current, &mut chain, worker);
            worker.offer(&chain.best);
            (index, (current, chain))
        });
        advanced.into_iter().for_each(|(index, chain)| chains[index] = chain);
        Ok(Step::Continue)
    }

    /// The chain that has done worst goes on from a newcomer that beats it, at its own temperature.
    fn admit(&self, chains: &mut Self::State, new: &[Individual], _: &mut Search) -> Result<()> {
        let weights = &self.weights;
        let worst =
            chains.iter_mut().max_by(|a, b| a.1.best.score().compare(b.1.best.score(), weights));
        if let Some((current, chain)) = worst
            && let Some(better) = super::better_than(&chain.best, new, weights)
        {
            (*current, chain.best) = (better.clone(), better.clone());
        }
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }

    fn memory(&self, problem: &BoundProblem, _: u64) -> f64 {
        // Each chain has a current solution and a best, before an iteration and after it.
        4.0 * self.spec.chains as f64 * problem.solution_bytes()
    }
}
