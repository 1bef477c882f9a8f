//! The construction graph of Johnson, Crawford and Palma: an ant goes through the events, those with
//! the most conflicts first, and chooses a timeslot for each by pheromone alone.

use std::sync::Arc;

use heurikit_framework::colony::Choice;
use heurikit_framework::{ConstructionGraph, Worker};

use crate::instance::Instance;
use crate::timetable::Timetable;
use crate::timetable::schedule::SlotPlan;

/// Pheromone lies on each pair of an event and a timeslot.
pub(crate) struct EventsBySlots {
    instance: Arc<Instance>,
    order: Vec<usize>,
    has_barred_slots: bool,
}

pub(crate) struct PartialTimetable {
    schedule: SlotPlan,
    decided: usize,
}

impl EventsBySlots {
    pub(crate) fn new(instance: Arc<Instance>) -> Self {
        let mut order = instance.by_conflict_degree();
        order.retain(|&event| instance.is_placeable(event));
        let has_barred_slots =
            (0..instance.week.slots()).any(|slot| instance.barred.count(slot) > 0);
        Self { instance, order, has_barred_slots }
    }

    fn component(&self, event: usize, slot: usize) -> usize {
        event * self.instance.week.slots() + slot
    }
}

impl ConstructionGraph for EventsBySlots {
    type Solution = Timetable;
    type Partial = PartialTimetable;

    fn components(&self) -> usize {
        self.instance.events.len() * self.instance.week.slots()
    }

    fn start(&self, _: &mut Worker) -> PartialTimetable {
        PartialTimetable { schedule: SlotPlan::new(&self.instance), decided: 0 }
    }

    fn choices(&self, path: &mut PartialTimetable, choices: &mut Vec<Choice>) {
        let Some(&event) = self.order.get(path.decided) else { return };
        let (slots, first) = (0..self.instance.week.slots(), self.component(event, 0));
        choices.extend(slots.map(|slot| Choice::new(slot, first + slot)));
        if self.has_barred_slots {
            choices.retain(|choice| !self.instance.barred.get(choice.value(), event));
        }
    }

    /// An event that would clash in its slot, or that the matching finds no room for, stays unplaced.
    fn choose(&self, path: &mut PartialTimetable, slot: usize) {
        path.schedule.try_place(self.order[path.decided], slot, &self.instance);
        path.decided += 1;
    }

    fn finish(&self, path: PartialTimetable, _: &mut Worker) -> Timetable {
        self.instance.settled(path.schedule.timetable())
    }

    fn components_of(&self, timetable: &Timetable) -> Vec<usize> {
        timetable
            .placed()
            .map(|(event, placement)| self.component(event, placement.slot()))
            .collect()
    }
}
