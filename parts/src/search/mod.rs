//! The searches that work on a tally itself, and the loop that they share.

mod annealing;
mod chain;
mod mender;
mod prices;
mod profile;
mod replicas;
mod walk;
mod weighting;

pub use annealing::LagrangianAnnealing;
use heurikit_framework::prelude::*;
pub use profile::Profile;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use walk::Walk;
pub use weighting::ConstraintWeighting;

use crate::analysis::{Analysis, Goal};
use crate::cost::Charge;
use crate::probe::agrees;
use crate::tally::Tally;

/// The evaluations of an iteration: the least, and so many for each number that opening a tally reads.
const LEAST_EVALUATIONS: u64 = 200_000;
const EVALUATIONS_PER_ENTRY: u64 = 60;

trait Method: Clone + Send + Sync + 'static {
    /// What it keeps from one iteration to the next.
    type Memory: Default + Serialize + DeserializeOwned + Send + 'static;

    /// Whether it has nothing left to do once it is feasible, where nothing seems to cost anything.
    const ENDS_WHEN_FEASIBLE: bool = false;

    /// A start that may be better than an infeasible one.
    fn other_start(&self, _analysis: &Analysis) -> Option<Draft> {
        None
    }

    /// Walks until the iteration [is over](Walk::is_over).
    fn advance(&self, walk: &mut Walk, memory: &mut Self::Memory, worker: &mut Worker);
}

struct Walking<M> {
    method: M,
    analysis: Arc<Analysis>,
    initialise: Option<BoundOperator>,
    archive: Slot<kind::Archive>,
}

#[derive(Serialize, Deserialize)]
struct Course<T> {
    current: Individual,
    best: Individual,
    /// Set once a full evaluation has shown that what was inferred from samples is wrong.
    is_exact: bool,
    /// Set if that was about the cost.
    has_hidden_cost: bool,
    iterations: u64,
    memory: T,
}

fn compare(a: &Individual, b: &Individual) -> std::cmp::Ordering {
    a.score().compare(b.score(), &[1.0])
}

impl<M: Method> Walking<M> {
    fn bind(
        method: &M,
        (initialise, archive): (&Option<Slot<kind::Operator>>, &Slot<kind::Archive>),
        problem: &BoundProblem,
    ) -> Result<BoundAlgorithm> {
        let analysis: &Arc<Analysis> =
            problem.offered().ok_or_else(|| Error::misfit("it needs a cost in parts"))?;
        if analysis.model.objectives.len() > 1
            || analysis.model.domain.is_ordered()
            || !analysis.has_moves()
        {
            return Err(Error::misfit(
                "it works on one objective, and not on ordered groups, shares or constrained reals",
            ));
        }
        let initialise = initialise.as_ref().map(|slot| slot.bind(problem)).transpose()?;
        let (method, analysis, archive) = (method.clone(), Arc::clone(analysis), archive.clone());
        Ok(BoundAlgorithm::new(Self { method, analysis, initialise, archive }))
    }

    fn iterate(&self, course: &mut Course<M::Memory>, worker: &mut Worker) -> Option<Step> {
        let (analysis, domain) = (&self.analysis, &self.analysis.model.domain);
        let layout =
            if course.is_exact { analysis.exact(0, worker) } else { analysis.inferred(worker) };
        (!worker.is_exhausted()).then_some(())?;
        let length = LEAST_EVALUATIONS.max(EVALUATIONS_PER_ENTRY * layout.size() as u64);
        let tally = Tally::open(Arc::clone(&layout), domain.read(course.current.solution()).0);
        let [from, best] = [&course.current, &course.best]
            .map(|it| Charge { cost: it.score().costs()[0], violation: it.score().violation() });
        let goal = if course.has_hidden_cost { Goal::Cost } else { analysis.goal(&tally, worker) };
        let mut walk = Walk::new(tally, best, (course.iterations, length), goal);
        self.method.advance(&mut walk, &mut course.memory, worker);
        if let Some(error) = walk.tally.calls.failure.take() {
            worker.fail(*error);
            return None;
        }

        for (values, summed) in
            walk.record().into_iter().chain([(walk.tally.values(), walk.tally.total())])
        {
            let found =
                worker.confirm(domain.solution(values, Vec::new), summed.cost, summed.violation)?;
            let full = Some(found.score()).filter(|score| !score.is_failed())?;
            // Sums of many changes have gathered some rounding.
            let is_cost_right =
                agrees(summed.cost, full.costs()[0], 100.0 * (1.0 + from.cost.abs()));
            course.has_hidden_cost |= !is_cost_right;
            let is_right = is_cost_right
                && agrees(
                    summed.violation,
                    full.violation(),
                    100.0 * (1.0 + from.violation + full.violation()),
                )
                && (summed.violation == 0.0) == full.is_feasible();
            if !is_right && layout.is_inferred {
                (course.is_exact, course.memory) = (true, Default::default());
            }
            worker.offer(&found);
            if compare(&found, &course.best).is_lt() {
                course.best = found.clone();
            }
            course.current = found;
        }
        let is_done = M::ENDS_WHEN_FEASIBLE && goal == Goal::Feasibility && !course.has_hidden_cost;
        Some(if is_done && course.best.score().is_feasible() {
            Step::Finished
        } else {
            Step::Continue
        })
    }
}

impl<M: Method> Algorithm for Walking<M> {
    type State = Option<Course<M::Memory>>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        let best = search.best(&[1.0]).cloned();
        let start = search.single(|worker| {
            let start = best.or_else(|| worker.fresh(self.initialise.as_ref()))?;
            let other =
                self.method.other_start(&self.analysis).filter(|_| !start.score().is_feasible());
            [Some(start), other.and_then(|other| worker.evaluate(other))]
                .into_iter()
                .flatten()
                .min_by(compare)
        });
        search.offer(&start);
        let memory = Default::default();
        Ok(start.map(|best| Course {
            current: best.clone(),
            best,
            is_exact: false,
            has_hidden_cost: false,
            iterations: 0,
            memory,
        }))
    }

    fn step(&self, state: &mut Self::State, search: &mut Search) -> Result<Step> {
        let Some(course) = state else {
            *state = self.init(search)?;
            return Ok(Step::Continue);
        };
        let step = search.single(|worker| self.iterate(course, worker));
        course.iterations += 1;
        Ok(step.unwrap_or(Step::Continue))
    }

    fn admit(&self, state: &mut Self::State, new: &[Individual], _: &mut Search) -> Result<()> {
        if let (Some(course), Some(newcomer)) = (state, new.iter().min_by(|a, b| compare(a, b)))
            && compare(newcomer, &course.best).is_lt()
        {
            (course.current, course.best) = (newcomer.clone(), newcomer.clone());
        }
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}
