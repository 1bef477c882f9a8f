//! Adaptive large neighbourhood search (Ropke and Pisinger, 2006).

use std::sync::Arc;

use heurikit_macros::plugin;
use serde::{Deserialize, Serialize};

use super::{BoundInsertions, Destroy, Rebuild, Repair, kind};
use crate::base::elementary::{exp, ln, pow};
use crate::base::{Error, Result, Values};
use crate::loops::compose::Pursuit;
use crate::loops::local::{
    Acceptance, Change, Criterion, PastCosts, Stage, ViolationCost, better_than, cycle_progress,
    falling, start,
};
use crate::model::learning::{Feedback, Learning};
use crate::model::{Algorithm, BoundOperator, Score, Step, given_weights};
use crate::plugin::{Kind, Slot, Spec, bind_all, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Individual, Search, Worker};

/// The evaluations of an iteration, for each item: enough that opening the solution costs little.
const EVALUATIONS_PER_ITEM: u64 = 200;
/// The first temperature in usual rises, and the last in first ones.
const HOT: f64 = 0.9;
const FALL: f64 = 0.015;
/// About how many of the latest rises make the usual one.
const RISES_REMEMBERED: u64 = 2000;

/// Adaptive large neighbourhood search (Ropke and Pisinger, 2006): destroys and repairs the solution,
/// and keeps the result if it is no worse or `acceptance` allows it. Less violation always wins.
///
/// It weighs the destroys and the repairs as `adaptive` does, by their gain for each evaluation, where
/// the paper gives fixed scores for each use. The temperature falls over the budget of seconds or
/// evaluations; with neither, over cycles of iterations that double.
#[plugin(kind::Algorithm, "alns")]
pub struct Alns {
    /// The ways to take items out.
    #[param(toml = "['string', 'related', 'random']", non_empty)]
    pub destroy: Vec<Slot<kind::Destroy>>,
    /// The ways to put them back.
    #[param(toml = "['greedy']", non_empty)]
    pub repair: Vec<Slot<kind::Repair>>,
    /// Which worse solutions the search goes on from.
    #[param(default = "metropolis", tune)]
    pub acceptance: Slot<kind::Acceptance>,
    /// The first temperature, for a rule that needs one. From the rises in cost so far if left out.
    #[param(above = 0, tune)]
    pub start_temperature: Option<f64>,
    /// The last temperature. 1.5% of the first if left out.
    #[param(above = 0, tune)]
    pub end_temperature: Option<f64>,
    /// The share of the evaluations that is spread evenly over the plugins, whatever has been learnt.
    #[param(default = 0.3, min = 0, max = 1, tune = [0.05, 1], log)]
    pub exploration: f64,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for Alns {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        falling(self.start_temperature, self.end_temperature)?;
        Ok(BoundAlgorithm::new(Rebuilding {
            insertions: problem.insertions()?,
            destroys: Weighed::bind("destroy", &self.destroy, self.exploration, problem)?,
            repairs: Weighed::bind("repair", &self.repair, self.exploration, problem)?,
            acceptance: self.acceptance.bind(problem)?,
            weights: given_weights(&self.weights, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            spec: self.clone(),
        }))
    }
}

/// Some plugins, and what has been learnt of them if there are several.
struct Weighed<T> {
    options: Vec<T>,
    learning: Option<Arc<Learning<Pursuit>>>,
}

impl<T> Weighed<T> {
    fn bind<K: Kind<Context = BoundProblem, Bound = T>>(
        key: &str,
        slots: &[Slot<K>],
        exploration: f64,
        problem: &BoundProblem,
    ) -> Result<Self> {
        let place = problem.within(key).unwrap_or_else(|| problem.clone());
        let learn = || Learning::new(Pursuit::new(slots, exploration, 100), &place);
        Ok(Self { options: bind_all(slots, problem)?, learning: (slots.len() > 1).then(learn) })
    }

    fn choose(&self, worker: &mut Worker) -> usize {
        self.learning.as_ref().map_or(0, |learning| learning.choose(worker))
    }

    fn hear(&self, used: usize, feedback: Feedback, worker: &mut Worker) {
        self.learning.iter().for_each(|learning| learning.hear(used, feedback, worker));
    }
}

struct Rebuilding {
    spec: Alns,
    insertions: BoundInsertions,
    destroys: Weighed<Box<dyn Destroy>>,
    repairs: Weighed<Box<dyn Repair>>,
    acceptance: Box<dyn Acceptance>,
    weights: Values,
    initialise: Option<BoundOperator>,
}

#[derive(Serialize, Deserialize)]
struct Walk {
    current: Individual,
    best: Individual,
    past: PastCosts,
    /// The mean logarithm of the latest rises, and how many there have been.
    usual_rise: (f64, u64),
    iterations: u64,
}

impl Walk {
    fn note(&mut self, rise: f64) {
        let (mean, count) = &mut self.usual_rise;
        *count += 1;
        *mean += (ln(rise) - *mean) / (*count).min(RISES_REMEMBERED) as f64;
    }
}

impl Rebuilding {
    fn total_of(&self, score: &Score) -> Change {
        Change::new(score.weighted(&self.weights), score.violation())
    }

    fn temperature(&self, walk: &Walk, progress: f64) -> f64 {
        let Alns { start_temperature: start, end_temperature: end, .. } = self.spec;
        let start = start.unwrap_or((HOT * exp(walk.usual_rise.0)).max(end.unwrap_or(0.0)));
        start * pow(end.map_or(FALL, |end| end / start), progress)
    }

    /// One destroy and repair from a solution whose total is `here`; the total that it leads to.
    fn trial(&self, rebuild: &mut Rebuild, here: Change, worker: &mut Worker) -> Option<Change> {
        let (destroy, repair) = (self.destroys.choose(worker), self.repairs.choose(worker));
        let plugins = (&*self.destroys.options[destroy], &*self.repairs.options[repair]);
        let before = worker.spent();
        let total = rebuild.renew(plugins, worker).then(|| rebuild.partial.total(worker))??;
        (!rebuild.has_failed(worker)).then_some(())?;
        // A trial that had no place to try still has to use up the budget.
        if worker.spent() == before {
            worker.spend();
        }
        let fall = here.less(total);
        let gain = if fall.violation.abs() > 1e-10 { fall.violation } else { fall.cost };
        let gain = if gain > rounding(here) { gain } else { 0.0 };
        let feedback = Feedback::new(gain, worker.spent() - before);
        self.destroys.hear(destroy, feedback, worker);
        self.repairs.hear(repair, feedback, worker);
        Some(total)
    }

    fn iterate(&self, walk: &mut Walk, worker: &mut Worker) -> Option<()> {
        worker.set_weights(&self.weights);
        let mut rebuild = Rebuild::open(&self.insertions, walk.current.solution(), worker);
        let (mut here, mut bias) = (rebuild.partial.total(worker)?, rebuild.partial.bias());
        rebuild.partial.keep();
        let (mut record, mut is_at_record) = (self.total_of(walk.best.score()), false);
        let length = EVALUATIONS_PER_ITEM * rebuild.items().max(10) as u64;

        while worker.spent() < length
            && !worker.is_exhausted()
            && let Some(total) = self.trial(&mut rebuild, here, worker)
        {
            let mut change = total.less(here);
            change.cost += rebuild.partial.bias() - bias;
            if !change.is_below(rounding(here)) && change.is_below(f64::MAX) {
                walk.note(change.cost);
            }
            let within = worker.spent() as f64 / length as f64;
            let progress = worker.progress().unwrap_or(cycle_progress(walk.iterations, within));
            let (temperature, costs) = (self.temperature(walk, progress), [here.cost, record.cost]);
            let stage = Stage { temperature, progress, cost: here.cost, record: record.cost };
            let limit = self.acceptance.limit(&stage, worker.rng());
            let mut criterion = Criterion::new(limit, &stage, ViolationCost(None), &mut walk.past);
            if !criterion.accepts(change, || costs, worker.rng()) {
                rebuild.partial.undo();
            } else if is_at_record && !total.less(here).is_below(rounding(here)) {
                // A record is built only when the search is about to leave it, at the price of this move.
                rebuild.partial.undo();
                self.build(walk, &rebuild, here, worker)?;
                is_at_record = false;
            } else {
                rebuild.partial.keep();
                (here, bias) = (total, rebuild.partial.bias());
                if here.less(record).is_below(-rounding(here)) {
                    (record, is_at_record) = (here, true);
                }
            }
        }

        rebuild.partial.undo();
        self.build(walk, &rebuild, here, worker)
    }

    /// Makes the solution that is kept the current one, evaluated in full. Its `total` is checked where deltas are.
    fn build(
        &self,
        walk: &mut Walk,
        rebuild: &Rebuild,
        total: Change,
        worker: &mut Worker,
    ) -> Option<()> {
        let built = worker.confirm(rebuild.partial.solution(), total.cost, total.violation)?;
        let full = self.total_of(built.score());
        let differs = |a: f64, b: f64| (a - b).abs() > 1e-7 * (1.0 + a.abs()) || b.is_nan();
        let is_wrong = differs(full.cost, total.cost) || differs(full.violation, total.violation);
        if worker.control().audit && is_wrong && !built.score().is_failed() {
            worker.fail(Error::failure(format!(
                "the insertion costs add up to {total:?}, but a full evaluation gives {full:?}"
            )));
        }
        if built.score().compare(walk.best.score(), &self.weights).is_lt() {
            walk.best = built.clone();
        }
        worker.offer(&built);
        walk.current = built;
        Some(())
    }
}

/// The least change in cost that is more than rounding, from a solution with this `total`.
fn rounding(total: Change) -> f64 {
    1e-12 * total.cost.abs().max(1e-6)
}

impl Algorithm for Rebuilding {
    type State = Option<Walk>;

    fn init(&self, search: &mut Search) -> Result<Option<Walk>> {
        Ok(start(search, &self.weights, self.initialise.as_ref()).map(|start| Walk {
            current: start.clone(),
            best: start,
            past: PastCosts::default(),
            usual_rise: (0.0, 0),
            iterations: 0,
        }))
    }

    fn step(&self, state: &mut Option<Walk>, search: &mut Search) -> Result<Step> {
        match state {
            None => *state = self.init(search)?,
            Some(walk) => {
                search.single(|worker| self.iterate(walk, worker));
                walk.iterations += 1;
            }
        }
        Ok(Step::Continue)
    }

    fn admit(&self, state: &mut Option<Walk>, new: &[Individual], _: &mut Search) -> Result<()> {
        if let Some(walk) = state
            && let Some(better) = better_than(&walk.best, new, &self.weights)
        {
            (walk.current, walk.best) = (better.clone(), better.clone());
        }
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }
}
