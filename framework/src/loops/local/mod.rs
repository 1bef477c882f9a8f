//! Local search over the neighbourhood capability: descent, iterated local search, annealing, tabu
//! search and Pareto local search.

mod acceptance;
mod annealing;
mod descent;
mod iterated;
pub(crate) mod kind;
mod neighbourhoods;
mod pareto;
mod tabu;
mod variable;
mod walk;
mod weighted_sums;

pub use crate::model::{Attributes, Delta, Neighbourhood, Visitor};
pub use acceptance::{
    Acceptance, Improving, LateAcceptance, Limit, Metropolis, RecordToRecord, Stage, Threshold,
};
pub(super) use acceptance::{Criterion, PastCosts, ViolationCost};
pub use annealing::{Annealing, Linger, Pressure, Thermostat, temperature_accepting};
pub use descent::{Accept, Descent, Pick};
pub use iterated::IteratedLocalSearch;
pub use neighbourhoods::BoundNeighbourhood;
use neighbourhoods::Moves;
pub use pareto::{ParetoLocalSearch, Wandering};
pub use tabu::TabuSearch;
pub use variable::Vns;
use walk::Trajectory;
pub use walk::{Change, Verdict, Walker};
pub use weighted_sums::WeightedSums;

use crate::base::{Error, Result, Values};
use crate::model::{BoundOperator, archive};
use crate::runtime::{Draft, Individual, Search, Worker};

/// A local search, with its settings and memory, on its way to a neighbourhood of known type.
pub(crate) enum Method<'a> {
    Descend(descent::DescentRules),
    Iterate(&'a iterated::KickRules, &'a mut iterated::KickMemory),
    Anneal(&'a annealing::Schedule, &'a mut annealing::MarkovChain, &'a mut annealing::Epoch),
    Tabu(tabu::TabuRules, &'a mut tabu::TabuMemory),
    Explore { slack: f64, filter: Option<&'a mut pareto::NearMissFilter> },
    Wander(&'a Wandering, &'a mut pareto::NearMissFilter),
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
            Self::Anneal(schedule, chain, epoch) => {
                chain.anneal(&mut walk, schedule, epoch, worker)
            }
            Self::Tabu(rules, memory) => tabu::search(&mut walk, rules, memory, worker),
            Self::Explore { slack, filter } => pareto::explore(&mut walk, slack, filter, worker),
            Self::Wander(settings, filter) => pareto::wander(&mut walk, settings, filter, worker),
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

/// The first and the last temperature of a recipe, unless they rise.
pub(super) fn falling(start: Option<f64>, end: Option<f64>) -> Result<[Option<f64>; 2]> {
    if start.zip(end).is_some_and(|(start, end)| end > start) {
        return Err(Error::parameter("end_temperature", "it is above `start_temperature`"));
    }
    Ok([start, end])
}

/// With no budget to cool over, a search cools in cycles of 1, 2, 4 and more iterations. This is the
/// part of the cycle that is done after so many `iterations` and the part `within` of the next.
pub fn cycle_progress(iterations: u64, within: f64) -> f64 {
    let length = 1 << (iterations + 1).ilog2();
    ((iterations + 1 - length) as f64 + within) / length as f64
}

/// Where a search over one solution begins: the archive's best under `weights`, or a fresh one.
pub(super) fn start(
    search: &mut Search,
    weights: &Values,
    initialise: Option<&BoundOperator>,
) -> Option<Individual> {
    search
        .best(weights)
        .cloned()
        .or_else(|| search.single(|worker| fresh(weights, initialise, worker)))
}

/// The best of `newcomers` under `weights`, if it beats a search's `own` best.
pub(super) fn better_than<'a>(
    own: &Individual,
    newcomers: &'a [Individual],
    weights: &[f64],
) -> Option<&'a Individual> {
    archive::best(newcomers, weights).filter(|it| it.score().compare(own.score(), weights).is_lt())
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
