//! The moves of constraint weighting: mending a broken constraint, saving cost and closing a group.

use heurikit_framework::Worker;
use heurikit_framework::random::mix;

use super::walk::ROUNDING;
use super::{ConstraintWeighting, Walk};
use crate::analysis::Goal;
use crate::index_set::IndexSet;
use crate::tally::{Effect, Move, Price, run};

/// The most variables that are compared for a saving, and groups for closing.
const SAMPLE: usize = 64;
/// The places of the tabu list, which moves share by their hashes.
const TABU_PLACES: usize = 1 << 14;

pub(super) struct Mender<'a> {
    spec: &'a ConstraintWeighting,
    walk: &'a mut Walk,
    /// Each constraint's weight, in steps of its own, which make up for its units; and their sum.
    weights: &'a mut Vec<f64>,
    steps: Vec<f64>,
    sum: f64,
    /// The number of this move, those at which each variable last changed, and those until which moves are tabu.
    now: u64,
    changed_at: Vec<u64>,
    tabu_until: Vec<u64>,
    /// The variables that may have a move that saves something.
    dear: IndexSet,
    variables: Vec<usize>,
    moves: Vec<Move>,
    /// Whether only clashes of labels can be broken, and nothing but groups costs.
    recolours: bool,
    growth: f64,
    tenure: usize,
}

/// The best move so far, by a rank of which less is better.
type Best = Option<((u8, f64, u64), Move, Effect)>;

impl<'a> Mender<'a> {
    pub(super) fn new(
        spec: &'a ConstraintWeighting,
        walk: &'a mut Walk,
        weights: &'a mut Vec<f64>,
    ) -> Self {
        let (variables, tally) = (walk.tally.values().len(), &mut walk.tally);
        weights.resize(tally.constraints(), 1.0);
        let step = |constraint| tally.coefficient(constraint).map_or(1.0, |size| 1.0 / size.abs());
        let steps = Vec::from_iter((0..weights.len()).map(step));
        (0..weights.len())
            .for_each(|at| tally.set_price(at, Price::weighing(weights[at] * steps[at])));
        let recolours = walk.goal != Goal::Cost && tally.has_only_clashes();
        let mut dear = IndexSet::new(variables);
        (0..variables).for_each(|variable| dear.set(variable, true));
        Self {
            sum: weights.iter().sum(),
            now: 0,
            changed_at: vec![0; variables],
            tabu_until: vec![0; TABU_PLACES],
            variables: Vec::new(),
            moves: Vec::new(),
            recolours,
            tenure: spec.tenure.unwrap_or(if walk.goal == Goal::Cost { 1 } else { 8 }),
            growth: spec.growth.unwrap_or(if recolours { 0.01 } else { 1.0 }),
            spec,
            walk,
            weights,
            steps,
            dear,
        }
    }

    /// Walks until the iteration is over.
    pub(super) fn run(mut self, worker: &mut Worker) {
        while !self.walk.is_over(worker) && !self.walk.tally.is_too_wide() {
            self.walk.spend(1, worker);
            self.now += 1;
            if self.walk.tally.is_feasible() {
                if self.walk.goal == Goal::Feasibility {
                    return;
                }
                self.tighten(worker);
            } else if self.ignores_cost() {
                if !self.mend(worker) {
                    self.weigh();
                }
            } else {
                self.mend(worker);
                while self.is_too_dear() && self.save(worker) {}
                self.weigh();
            }
        }
    }

    fn ignores_cost(&self) -> bool {
        self.walk.goal != Goal::Cost
    }

    fn is_too_dear(&self) -> bool {
        self.walk.tally.total().cost >= self.walk.bound()
    }

    #[inline(always)]
    fn is_tabu(&self, step: Move) -> bool {
        step.changes().any(|change| self.tabu_until[tabu_place(change)] > self.now)
    }

    fn make(&mut self, best: Best, worker: &mut Worker) -> bool {
        let back = best.map(|(_, step, effect)| self.walk.apply(step, effect));
        back.map(|back| self.note(back, worker)).is_some()
    }

    /// Takes in a move that has been made, by the one that undoes it.
    fn note(&mut self, back: Move, worker: &mut Worker) {
        let tenure =
            1 + worker.rng().below(self.tenure + 1) + 6 * self.walk.tally.broken().len() / 10;
        for (variable, value) in back.changes() {
            self.tabu_until[tabu_place((variable, value))] = self.now + tenure as u64;
            self.changed_at[variable] = self.now;
            self.dear.set(variable, true);
        }
    }

    /// Prices the listed moves, and keeps in `best` the one of the least `rank`. Of equals, that is the one whose
    /// variable has waited longest.
    #[inline(always)]
    fn compare(
        &mut self,
        best: &mut Best,
        worker: &mut Worker,
        mut rank: impl FnMut(Effect) -> Option<(u8, f64)>,
    ) {
        let batch = if self.walk.tally.makes_calls() { 1 } else { self.moves.len().max(1) };
        for first in (0..self.moves.len()).step_by(batch) {
            for at in first..first + self.walk.spend(batch, worker) {
                let (step, effect) = (self.moves[at], self.walk.tally.effect(self.moves[at]));
                let Some((class, size)) = rank(effect) else { continue };
                let rank = (class, size, self.changed_at[step.first.0]);
                if best.is_none_or(|best| rank < best.0) && !self.is_tabu(step) {
                    *best = Some((rank, step, effect));
                }
            }
        }
        self.moves.clear();
    }

    /// Lists some moves of the variables of some broken constraints.
    fn list_mends(&mut self, worker: &mut Worker) {
        let (tally, breadth) = (&self.walk.tally, self.spec.breadth);
        // With a cost to weigh, one constraint at a time keeps the search varied.
        let constraints = if self.ignores_cost() { breadth } else { 1 };
        for at in run(tally.broken().len(), constraints, worker.rng().bits()) {
            self.variables.clear();
            let is_group = tally.variables_of(tally.broken()[at] as usize, &mut self.variables);
            let each = (breadth / self.variables.len().clamp(1, 8)).max(1);
            // A bit has one move, and a run of the bits of a row may be all dear ones.
            let is_whole = tally.domain().is_binary() && !tally.has_fixed_sizes();
            let most = if is_whole { usize::MAX } else { breadth };
            for at in run(self.variables.len(), most, worker.rng().bits()) {
                let (variable, limit) = (self.variables[at], (each, worker.rng().bits()));
                tally.single_moves(variable, limit, &mut self.moves);
                if is_group || tally.has_fixed_sizes() {
                    tally.swaps(variable, limit, &mut self.moves);
                }
                if self.moves.len() >= 2 * breadth && !is_whole {
                    break;
                }
            }
            if self.moves.len() >= breadth {
                break;
            }
        }
    }

    /// Lists one of the best of those that open no group, where their penalties can be read off.
    fn list_best_recolouring(&mut self, worker: &mut Worker) {
        let (tally, mut least, mut read) = (&self.walk.tally, f64::INFINITY, 0);
        for at in run(tally.broken().len(), usize::MAX, worker.rng().bits()) {
            self.variables.clear();
            tally.variables_of(tally.broken()[at] as usize, &mut self.variables);
            for &variable in &self.variables {
                for (value, penalty) in tally.penalties(variable).enumerate() {
                    read += 1;
                    if penalty <= least
                        && tally.groups().is_none_or(|(_, used)| used.contains(value))
                        && let Some(step) =
                            tally.set(variable, value as i64).filter(|&it| !self.is_tabu(it))
                    {
                        self.moves.truncate(if penalty < least { 0 } else { usize::MAX });
                        self.moves.push(step);
                        least = penalty;
                    }
                }
            }
            if read >= self.spec.breadth {
                break;
            }
        }
        let drawn = worker.rng().pick(&self.moves).copied();
        self.moves.clear();
        self.moves.extend(drawn);
        self.walk.spend(read, worker);
    }

    /// Makes the best of those moves, and says whether that was a gain.
    fn mend(&mut self, worker: &mut Worker) -> bool {
        let may_open = self.walk.bound() == f64::INFINITY && self.walk.tally.groups().is_some();
        if self.recolours && !may_open {
            self.list_best_recolouring(worker)
        } else {
            self.list_mends(worker)
        }
        let (tally, mut best) = (&self.walk.tally, None);
        let (room, ignores_cost) = (self.walk.bound() - tally.total().cost, self.ignores_cost());
        self.compare(&mut best, worker, |Effect { cost, bias, penalty, .. }| match cost + bias {
            cost if ignores_cost && cost > 0.0 && cost >= room => None,
            cost if penalty < 0.0 && cost > 0.0 => Some((1, penalty / cost)),
            _ => Some((if penalty < 0.0 { 0 } else { 2 }, penalty)),
        });
        self.make(best, worker) && best.is_some_and(|best| best.2.penalty < 0.0)
    }

    /// Makes the move that saves cost for the least penalty, if it finds any.
    fn save(&mut self, worker: &mut Worker) -> bool {
        let (mut best, mut found, lot) = (None, 0, worker.rng().bits());
        let rounding = ROUNDING * self.walk.best.cost.abs();
        // Another's move may have made any variable dear.
        self.dear.set(worker.rng().below(self.changed_at.len()), true);
        self.variables.clear();
        for at in run(self.dear.members().len(), usize::MAX, lot) {
            let (variable, tally) = (self.dear.members()[at] as usize, &self.walk.tally);
            tally.single_moves(variable, (SAMPLE, lot), &mut self.moves);
            if tally.has_fixed_sizes() {
                tally.swaps(variable, (SAMPLE, lot), &mut self.moves);
            }
            let mut saves = false;
            self.compare(&mut best, worker, |Effect { cost, bias, penalty, .. }| {
                saves |= cost + bias < -rounding;
                (cost + bias < -rounding).then(|| (0, -penalty / (cost + bias)))
            });
            self.variables.extend((!saves).then_some(variable));
            found += usize::from(saves);
            if found >= SAMPLE || worker.is_exhausted() {
                break;
            }
        }
        self.variables.iter().for_each(|&variable| self.dear.set(variable, false));
        self.make(best, worker)
    }

    /// Leaves a feasible solution for a cheaper one, or else for a random neighbour.
    fn tighten(&mut self, worker: &mut Worker) {
        let has_left =
            if self.ignores_cost() { self.close_group(worker) } else { self.save(worker) };
        if !has_left && let Some(back) = self.walk.stumble(worker) {
            self.note(back, worker);
        }
    }

    /// Moves each item of a small group to the other group where it does least harm.
    fn close_group(&mut self, worker: &mut Worker) -> bool {
        let Some((members, used)) = self.walk.tally.groups().filter(|it| it.1.members().len() > 1)
        else {
            return false;
        };
        let groups = run(used.members().len(), SAMPLE, worker.rng().bits())
            .map(|at| &members[used.members()[at] as usize]);
        for item in groups.min_by_key(|items| items.len()).cloned().unwrap_or_default() {
            let (tally, mut best) = (&self.walk.tally, None);
            tally.single_moves(item, (self.spec.breadth, worker.rng().bits()), &mut self.moves);
            self.moves.retain(|step| {
                tally.groups().is_some_and(|it| it.1.contains(step.first.1 as usize))
            });
            self.now += self.tenure as u64;
            self.compare(&mut best, worker, |effect| Some((0, effect.penalty)));
            if !self.make(best, worker) {
                return false;
            }
        }
        true
    }

    /// Makes the broken constraints heavier.
    fn weigh(&mut self) {
        let (tally, weights) = (&mut self.walk.tally, &mut *self.weights);
        for at in 0..tally.broken().len() {
            let constraint = tally.broken()[at] as usize;
            (weights[constraint], self.sum) =
                (weights[constraint] + self.growth, self.sum + self.growth);
            tally.set_price(
                constraint,
                Price::weighing(weights[constraint] * self.steps[constraint]),
            );
        }
        if self.sum > (1.0 + self.spec.memory * self.growth) * weights.len() as f64 {
            for (constraint, weight) in weights.iter_mut().enumerate() {
                *weight = (1.0 + (*weight - 1.0) / 2.0).max(1.0);
                tally.set_price(constraint, Price::weighing(*weight * self.steps[constraint]));
            }
            self.sum = weights.iter().sum();
        }
    }
}

#[inline(always)]
fn tabu_place((variable, value): (usize, i64)) -> usize {
    mix((variable as u64) << 32 ^ value as u64) as usize % TABU_PLACES
}
