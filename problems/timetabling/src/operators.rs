//! The standard operators on timetables: a random start, a mutation and a crossover.

use heurikit_framework::prelude::*;
use heurikit_text::counted;

use crate::instance::Instance;
use crate::timetable::schedule::SlotPlan;
use crate::timetable::{Placement, Timetable};

/// The standard operators break no hard constraint: an event that fits nowhere stays unplaced.
impl Representation for Timetable {
    const NAME: &'static str = "timetable";
    type Space = Arc<Instance>;

    /// In re-planning, what still fits of the previous timetable stays.
    fn random(instance: &Arc<Instance>, rng: &mut Rng) -> Self {
        let mut schedule = match &instance.previous {
            Some(previous) => SlotPlan::of(&previous.timetable(instance), instance),
            None => SlotPlan::new(instance),
        };
        schedule.complete(instance, rng);
        instance.settled(schedule.timetable())
    }

    fn check(&self, instance: &Arc<Instance>) -> Result<(), String> {
        let (found, events) = (self.placements().len(), instance.events.len());
        if found != events {
            return Err(format!(
                "the timetable has {} and the instance {events}",
                counted(found, "event")
            ));
        }
        for (event, &placement) in self.placements().iter().enumerate() {
            Placement::within(
                Placement::pair(placement),
                instance.week.slots(),
                instance.rooms.len(),
            )
            .map_err(|fault| format!("event {event} {fault}"))?;
        }
        Ok(())
    }

    /// Takes out a few events and puts them, with any unplaced ones, wherever they fit.
    fn mutate(&mut self, instance: &Arc<Instance>, rng: &mut Rng) {
        for _ in 0..=rng.below(4) {
            let event = rng.below(self.placements().len());
            self.placements_mut()[event] = None;
        }
        let mut schedule = SlotPlan::of(self, instance);
        schedule.complete(instance, rng);
        *self = instance.settled(schedule.timetable());
    }

    /// Each child keeps some whole days of one parent, since penalties are charged by the day, and
    /// takes what it can of the rest from the other.
    fn cross(&mut self, other: &mut Self, instance: &Arc<Instance>, rng: &mut Rng) {
        let days = rng.bits();
        let kept = |&(_, at): &(usize, Placement)| days >> instance.week.day(at.slot()) & 1 == 1;
        let mut child = |first: &Self, second: &Self| {
            let mut schedule = SlotPlan::new(instance);
            for (event, placement) in first.placed().filter(kept).chain(second.placed()) {
                if !schedule.is_placed(event) {
                    schedule.try_place(event, placement.slot(), instance);
                }
            }
            schedule.complete(instance, rng);
            instance.settled(schedule.timetable())
        };
        (*self, *other) = (child(self, other), child(other, self));
    }
}
