//! Local search over the neighbourhood capability: descent, iterated local search, annealing, tabu
//! search and Pareto local search.

mod acceptance;
mod acceptance_rules;
mod adaptive;
mod annealing;
mod bound;
mod cooling;
mod descent;
mod exploration;
mod iterated;
pub(crate) mod kind;
mod moves;
mod mutation;
mod near_misses;
mod pareto;
mod pressure;
mod record;
mod surcharges;
mod surroundings;
mod tabu;
mod thermostat;
mod trajectory;
mod walker;
mod wandering;
mod weighted_sums;

pub use crate::model::{Attributes, Delta, Neighbourhood, Visitor};
pub use acceptance::{Acceptance, Limit, Stage};
pub use acceptance_rules::{Improving, LateAcceptance, Metropolis, RecordToRecord, Threshold};
pub use annealing::Annealing;
pub use bound::BoundNeighbourhood;
pub use descent::{Accept, Descent, Pick};
pub use iterated::IteratedLocalSearch;
pub(crate) use moves::{ByDeltas, Moves};
pub use pareto::ParetoLocalSearch;
pub use pressure::Pressure;
pub use tabu::TabuSearch;
pub use thermostat::Thermostat;
pub use trajectory::Change;
pub(crate) use trajectory::Trajectory;
pub use walker::{Verdict, Walker};
pub use wandering::Wandering;
pub use weighted_sums::WeightedSums;

use crate::base::Values;
use crate::model::{BoundOperator, Draft, Individual, Search, Worker};

/// A local search, with its settings and memory, on its way to a neighbourhood of known type.
pub(crate) enum Method<'a> {
    Descend(descent::Rules),
    Iterate(&'a iterated::Rules, &'a mut iterated::Memory),
    Anneal(&'a cooling::Schedule, &'a mut cooling::Chain, &'a mut cooling::Stretch),
    Tabu(tabu::Rules, &'a mut tabu::Memory),
    Explore { slack: f64, sieve: Option<&'a mut near_misses::Sieve> },
    Wander(&'a Wandering, &'a mut near_misses::Sieve),
}

impl Method<'_> {
    pub(crate) fn run<N: Moves>(
        self,
        mut walk: Trajectory<'_, N>,
        worker: &mut Worker,
    ) -> Individual {
        match self {
            Self::Descend(rules) => descent::descend(&mut walk, rules, worker),
            Self::Iterate(rules, memory) => iterated::iterate(&mut walk, rules, memory, worker),
            Self::Anneal(schedule, chain, stretch) => {
                cooling::anneal(&mut walk, schedule, chain, stretch, worker)
            }
            Self::Tabu(rules, memory) => tabu::search(&mut walk, rules, memory, worker),
            Self::Explore { slack, sieve } => exploration::explore(&mut walk, slack, sieve, worker),
            Self::Wander(settings, sieve) => wandering::wander(&mut walk, settings, sieve, worker),
        }
        walk.individual(worker)
    }
}

/// An operator that scores its draft and hands it to `improve`.
fn improver(
    neighbourhood: BoundNeighbourhood,
    improve: impl Fn(&BoundNeighbourhood, Individual, &mut Worker) -> Individual + Send + Sync + 'static,
) -> BoundOperator {
    BoundOperator::from_fn(move |draft: &mut Draft, worker| {
        if let Some(start) = worker.evaluate(draft.clone()) {
            *draft =
                if worker.is_exhausted() { start } else { improve(&neighbourhood, start, worker) }
                    .into();
        }
    })
}

/// Where a search over one solution begins: the archive's best under `weights`, or a fresh one.
fn start(
    search: &mut Search,
    weights: &Values,
    initialise: Option<&BoundOperator>,
) -> Option<Individual> {
    search
        .best(weights)
        .cloned()
        .or_else(|| search.single(|worker| fresh(weights, initialise, worker)))
}

/// A fresh solution made under `weights`, and offered to the archive.
fn fresh(
    weights: &[f64],
    initialise: Option<&BoundOperator>,
    worker: &mut Worker,
) -> Option<Individual> {
    worker.set_weights(weights);
    worker.fresh(initialise).inspect(|fresh| worker.offer(fresh))
}
