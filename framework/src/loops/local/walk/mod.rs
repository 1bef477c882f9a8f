//! A walk through a neighbourhood: the state, its running score, and the bookkeeping that all the
//! local searches share.

mod incumbent;
mod surcharges;
mod walker;

use std::cmp::Ordering;
use std::ops::ControlFlow;

pub(super) use incumbent::Incumbent;
pub(super) use surcharges::Surcharges;
pub use walker::{Verdict, Walker};

use super::neighbourhoods::Scanner;
use super::{Delta, Moves, Visitor};
use crate::base::{Error, Values};
use crate::model::Score;
use crate::runtime::{AnySolution, Individual, Worker};

/// A change in violation smaller than this is rounding.
const VIOLATION_ROUNDING: f64 = 1e-10;
/// A change in cost smaller than this share of the cost is rounding, and must not count as a gain:
/// a descent could go round in circles on it.
const COST_ROUNDING: f64 = 1e-12;

/// What a move would do, as one number beside the violation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The change in violation.
    pub violation: f64,
    /// The change in the weighted cost, with the neighbourhood's bias; below 0 is better.
    pub cost: f64,
}

impl Change {
    /// A change in `cost` and in `violation`.
    #[inline]
    pub fn new(cost: f64, violation: f64) -> Self {
        Self { violation, cost }
    }

    /// Whether the violation falls, or stays while the cost changes by less than `limit`.
    #[inline]
    pub fn is_below(self, limit: f64) -> bool {
        self.violation < -VIOLATION_ROUNDING
            || (self.violation <= VIOLATION_ROUNDING && self.cost < limit)
    }

    #[inline]
    pub(crate) fn compare(self, other: Self) -> Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }

    #[inline]
    pub(crate) fn less(self, other: Self) -> Self {
        Self { violation: self.violation - other.violation, cost: self.cost - other.cost }
    }
}

/// Measures moves under the task's weights.
pub(crate) struct Scalariser {
    pub(crate) delta: Delta,
    pub(crate) weights: Values,
    /// What turns each objective's natural change into a cost.
    signs: Values,
    signed_weights: Values,
    /// The least fall in cost that is a gain.
    pub(crate) rounding: f64,
}

impl Scalariser {
    #[inline(always)]
    fn measure<N: Moves>(&mut self, moves: &N, state: &N::State, step: &N::Move) -> Change {
        match self.delta.objectives.as_mut_slice() {
            [only] => *only = 0.0,
            [first, second] => (*first, *second) = (0.0, 0.0),
            many => many.fill(0.0),
        }
        (self.delta.violation, self.delta.bias, self.delta.surcharge) = (0.0, 0.0, 0.0);
        moves.delta(state, step, &mut self.delta);
        let weighted = match (self.delta.objectives.as_slice(), self.signed_weights.as_slice()) {
            ([change], [weight]) => change * weight,
            (changes, weights) => {
                changes.iter().zip(weights).map(|(change, weight)| change * weight).sum()
            }
        };
        Change { violation: self.delta.violation, cost: weighted + self.delta.bias }
    }

    /// The `change` of the move last measured, with each constraint at its weight.
    #[inline(always)]
    pub(crate) fn surcharged(&self, change: Change) -> Change {
        Change { violation: change.violation + self.delta.surcharge, ..change }
    }

    /// The changes in cost of the move last measured.
    #[inline]
    pub(crate) fn costs(&self) -> impl Iterator<Item = f64> {
        self.delta.objectives.iter().zip(&self.signs).map(|(change, sign)| change * sign)
    }

    /// Adds the move last measured to `score`.
    #[inline]
    pub(crate) fn add_to(&self, score: &mut Score) {
        score.detail = None;
        score.costs.iter_mut().zip(self.costs()).for_each(|(cost, change)| *cost += change);
        if self.delta.violation != 0.0 {
            let violation = score.violation + self.delta.violation;
            score.violation = if violation < VIOLATION_ROUNDING { 0.0 } else { violation };
        }
    }
}

/// A place on a walk, which can be kept and gone back to.
pub(crate) struct Position<S> {
    pub(crate) state: S,
    /// The start's score plus the deltas since.
    pub(crate) score: Score,
    /// The sum of the changes since the start, bias included.
    pub(crate) level: Change,
    /// The solution here, once it has been built.
    built: Option<Individual>,
}

impl<S: Clone> Clone for Position<S> {
    fn clone(&self) -> Self {
        Self {
            state: self.state.clone(),
            score: self.score.clone(),
            level: self.level,
            built: self.built.clone(),
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.state.clone_from(&source.state);
        self.score.clone_from(&source.score);
        self.built.clone_from(&source.built);
        self.level = source.level;
    }
}

pub(crate) struct Trajectory<'n, N: Moves> {
    pub(crate) moves: &'n N,
    pub(crate) here: Position<N::State>,
    pub(crate) scalariser: Scalariser,
    /// The moves made; `None` unless deltas are being checked.
    audited: Option<u64>,
}

impl<'n, N: Moves> Trajectory<'n, N> {
    pub(crate) fn open(moves: &'n N, start: &Individual, worker: &mut Worker) -> Self {
        let (weights, signs) =
            (Values::from_slice(worker.weights()), Values::from_slice(worker.problem().signs()));
        let size: f64 = start
            .score()
            .costs()
            .iter()
            .zip(&weights)
            .map(|(cost, weight)| cost.abs() * weight)
            .sum();
        let scalariser = Scalariser {
            delta: Delta::new(weights.len()),
            signed_weights: weights
                .iter()
                .zip(&signs)
                .map(|(weight, sign)| weight * sign)
                .collect(),
            rounding: COST_ROUNDING * size.max(1e-6),
            weights,
            signs,
        };
        let state = moves.open(start, worker);
        let here = Position {
            state,
            score: start.score().clone(),
            level: Change::default(),
            built: Some(start.clone()),
        };
        let mut walk =
            Self { moves, here, scalariser, audited: worker.control().audit.then_some(0) };
        if moves.was_repaired(&walk.here.state) {
            walk.here.built = None;
            walk.here.score = walk.individual(worker).score().clone();
        }
        walk
    }

    pub(crate) fn sites(&self) -> usize {
        self.moves.sites(&self.here.state)
    }

    /// What `step` would do. The caller counts the evaluation.
    #[inline(always)]
    pub(crate) fn measure(&mut self, step: &N::Move) -> Change {
        self.scalariser.measure(self.moves, &self.here.state, step)
    }

    /// Makes `step`, which was the last to be measured and gave `change`; false if it is impossible.
    #[inline]
    pub(crate) fn apply(&mut self, step: &N::Move, change: Change, worker: &Worker) -> bool {
        let here = &mut self.here;
        if !self.moves.apply(&mut here.state, step) {
            return false;
        }
        here.built = None;
        here.level = Change {
            violation: here.level.violation + change.violation,
            cost: here.level.cost + change.cost,
        };
        match self.moves.known_score(&here.state) {
            Some(score) => here.score.clone_from(score),
            None => self.scalariser.add_to(&mut here.score),
        }
        if self.audited.is_some() {
            self.audit(worker);
        }
        true
    }

    /// Makes a move that was measured, and counted, some time ago.
    #[inline]
    pub(crate) fn make(&mut self, step: &N::Move, worker: &Worker) -> bool {
        let change = self.measure(step);
        self.apply(step, change, worker)
    }

    /// Compares the running score with a full evaluation. An error stays in the sum, so after the
    /// first few moves a sample is enough.
    #[cold]
    fn audit(&mut self, worker: &Worker) {
        let made = self.audited.map_or(0, |made| made + 1);
        self.audited = Some(made);
        if (made > 8 && !made.is_multiple_of(128))
            || self.moves.known_score(&self.here.state).is_some()
        {
            return;
        }
        let Some(full) = worker.rescore(&self.solution()) else { return };
        let running = &self.here.score;
        let differs = |(a, b): (&f64, &f64)| (a - b).abs() > 1e-7 * (1.0 + a.abs()) || b.is_nan();
        let mut values =
            full.costs.iter().zip(&running.costs).chain([(&full.violation, &running.violation)]);
        if !full.is_failed() && values.any(differs) {
            let describe = |score| {
                format!("{:?} with violation {}", worker.problem().natural(score), score.violation)
            };
            let (name, running, full) = (N::name(), describe(running), describe(&full));
            worker.fail(Error::failure(format!(
                "the deltas of {name} add up to {running}, but a full evaluation gives {full}"
            )));
        }
    }

    fn solution(&self) -> AnySolution {
        self.moves.solution(&self.here.state)
    }

    /// The solution here. It is evaluated in full, so no rounding in the deltas reaches a result.
    pub(crate) fn individual(&mut self, worker: &Worker) -> Individual {
        if let Some(error) = self.moves.failure(&self.here.state) {
            worker.fail(error);
        }
        let built = self.here.built.take().unwrap_or_else(|| {
            let solution = self.solution();
            let known = self.moves.known_score(&self.here.state).cloned();
            // If the run ends within that evaluation, the sum of the deltas beats losing the solution.
            let score = known
                .or_else(|| worker.rescore(&solution))
                .unwrap_or_else(|| self.here.score.clone());
            Individual::new(solution, score)
        });
        self.here.built.insert(built).clone()
    }

    /// Offers the solution here to the archive; it is built only if it is wanted.
    #[inline]
    pub(crate) fn offer(&mut self, worker: &mut Worker) {
        if worker.wants(&self.here.score) {
            let individual = self.individual(worker);
            worker.offer(&individual);
        }
    }

    /// Whether the solution here beats `other` under the weights, without bias.
    #[inline]
    pub(crate) fn beats(&self, other: &Score) -> bool {
        let (score, weights) = (&self.here.score, &self.scalariser.weights);
        let change = Change {
            violation: score.violation - other.violation,
            cost: score.weighted(weights) - other.weighted(weights),
        };
        change.is_below(-self.scalariser.rounding)
    }

    /// Measures and counts each move at `site` and shows it to `see`, until that breaks or the
    /// worker is exhausted.
    #[inline]
    pub(crate) fn scan<'w>(
        &mut self,
        site: usize,
        slack: f64,
        worker: &mut Worker<'w>,
        see: impl FnMut(ScannedMove<'_, 'w, N>) -> ControlFlow<()>,
    ) {
        let (moves, here) = (self.moves, &self.here);
        let _ = moves.scan(
            &here.state,
            site,
            &mut Scan { moves, here, scalariser: &mut self.scalariser, worker, slack, see },
        );
    }
}

/// A move that a scan has just measured.
pub(crate) struct ScannedMove<'a, 'w, N: Moves> {
    pub(crate) step: N::Move,
    pub(crate) change: Change,
    pub(crate) scalariser: &'a Scalariser,
    pub(crate) here: &'a Position<N::State>,
    pub(crate) worker: &'a mut Worker<'w>,
}

struct Scan<'a, 'w, N: Moves, F> {
    moves: &'a N,
    here: &'a Position<N::State>,
    scalariser: &'a mut Scalariser,
    worker: &'a mut Worker<'w>,
    slack: f64,
    see: F,
}

impl<'w, N: Moves, F: FnMut(ScannedMove<'_, 'w, N>) -> ControlFlow<()>> Visitor<N::Move>
    for Scan<'_, 'w, N, F>
{
    #[inline]
    fn visit(&mut self, step: N::Move) -> ControlFlow<()> {
        self.reject()?;
        self.visit_counted(step)
    }

    #[inline]
    fn slack(&self) -> f64 {
        self.slack
    }

    #[inline]
    fn reject(&mut self) -> ControlFlow<()> {
        if self.worker.spend() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl<'w, N: Moves, F: FnMut(ScannedMove<'_, 'w, N>) -> ControlFlow<()>> Scanner<'w, N::Move>
    for Scan<'_, 'w, N, F>
{
    #[inline]
    fn worker(&mut self) -> &mut Worker<'w> {
        self.worker
    }

    #[inline]
    fn visit_counted(&mut self, step: N::Move) -> ControlFlow<()> {
        let change = self.scalariser.measure(self.moves, &self.here.state, &step);
        (self.see)(ScannedMove {
            step,
            change,
            scalariser: self.scalariser,
            here: self.here,
            worker: self.worker,
        })
    }
}
