//! A timetable that events are taken out of and put back into. One that fits nowhere stays unplaced.

use heurikit_framework::AnySolution;
use heurikit_framework::local::Change;
use heurikit_framework::prelude::*;
use heurikit_framework::rebuild::{Cheapest, Insertions, PartialSolution};

use super::indexed::{IndexedSchedule, InstanceTables, SlotExchange};
use crate::problem::Timetabling;
use crate::timetable::{Placement, Timetable};

pub(crate) struct EventInsertions {
    problem: Arc<Timetabling>,
    tables: InstanceTables,
}

impl EventInsertions {
    pub(crate) fn new(problem: &Arc<Timetabling>) -> Self {
        Self { tables: InstanceTables::new(problem.space()), problem: Arc::clone(problem) }
    }
}

impl Insertions for EventInsertions {
    type Solution = Timetable;

    fn open(&self, timetable: &Timetable, worker: &mut Worker) -> Box<dyn PartialSolution + '_> {
        let (tables, weights) = (&self.tables, worker.weights().to_vec());
        let indexed = tables.open(timetable, None, weights[0]);
        let evaluation = self.problem.evaluate(&tables.timetable(&indexed));
        let cost = evaluation.objectives().iter().zip(&weights).map(|(cost, weight)| cost * weight);
        let total = Change::new(cost.sum(), evaluation.violation());
        Box::new(PartialTimetable {
            tables,
            indexed,
            weights,
            total,
            kept: total,
            back: Vec::new(),
        })
    }
}

struct PartialTimetable<'a> {
    tables: &'a InstanceTables,
    indexed: IndexedSchedule,
    weights: Vec<f64>,
    total: Change,
    /// The total when it was last kept, and the places that events have left since.
    kept: Change,
    back: Vec<(usize, Option<Placement>)>,
}

impl PartialTimetable<'_> {
    /// The move of `event` to `slot`, unless it is there.
    fn transfer(&self, event: usize, slot: usize) -> Option<SlotExchange> {
        let from = self.indexed.schedule.slot_of(event);
        (from != slot).then(|| SlotExchange::new(event, from, slot))
    }

    fn change(&self, event: usize, slot: usize) -> Change {
        let effect = self.transfer(event, slot).map(|it| self.tables.effect(&self.indexed, &it));
        let effect = effect.unwrap_or_default();
        let moved = effect.moved.map(|moved| moved as f64);
        let costs = [effect.penalty.total].into_iter().chain(moved).zip(&self.weights);
        Change::new(costs.map(|(cost, weight)| cost * weight).sum(), effect.violation as f64)
    }

    fn make(&mut self, event: usize, slot: usize) {
        let (from, change) = (self.indexed.schedule.placement(event), self.change(event, slot));
        if self.transfer(event, slot).is_some_and(|it| self.tables.make(&mut self.indexed, &it)) {
            self.total =
                Change::new(self.total.cost + change.cost, self.total.violation + change.violation);
            self.back.push((event, from));
        }
    }
}

impl PartialSolution for PartialTimetable<'_> {
    fn items(&self) -> usize {
        self.tables.instance.events.len()
    }

    /// The events that are unplaced, and then those that share a student or a teacher with `event`.
    fn related(&self, event: usize, rank: usize) -> Option<usize> {
        let (schedule, conflicts) = (&self.indexed.schedule, &self.tables.instance.conflicts);
        let later = conflicts.ones(event).filter(|&other| other > event);
        let earlier = conflicts.ones(event).take_while(|&other| other < event);
        schedule.members().ones(schedule.pool()).chain(later).chain(earlier).nth(rank)
    }

    fn removal(&mut self, event: usize, worker: &mut Worker) -> Option<Change> {
        worker.spend().then(|| self.change(event, self.indexed.schedule.pool()))
    }

    fn remove(&mut self, event: usize, _: &mut Worker) {
        self.make(event, self.indexed.schedule.pool());
    }

    fn places(&mut self, event: usize, cheapest: &mut Cheapest, worker: &mut Worker) {
        let (schedule, instance) = (&self.indexed.schedule, &*self.tables.instance);
        let first = worker.rng().below(schedule.pool());
        cheapest.offer(schedule.pool(), Change::default());
        for slot in (first..schedule.pool()).chain(0..first) {
            let fits = !instance.barred.get(slot, event)
                && schedule.admits(event, slot, instance)
                && schedule.rooms().has_room(event, slot, instance, |_| false);
            if fits && worker.spend() {
                cheapest.offer(slot, self.change(event, slot));
            }
        }
    }

    fn insert(&mut self, event: usize, slot: usize, _: &mut Worker) {
        self.make(event, slot);
    }

    fn total(&mut self, _: &mut Worker) -> Option<Change> {
        Some(self.total)
    }

    fn keep(&mut self) {
        self.back.clear();
        self.kept = self.total;
    }

    fn undo(&mut self) {
        for (event, old) in self.back.drain(..).rev() {
            self.tables.take_back(&mut self.indexed, event, old);
        }
        self.total = self.kept;
    }

    fn solution(&self) -> Draft {
        AnySolution::new(self.tables.timetable(&self.indexed)).into()
    }
}
