//! Random instances built around a perfect timetable, so that the optimum is known to be 0.

use heurikit_framework::{Error, Result, Rng, parameters};
use heurikit_text::counted;

use crate::instance::week::Week;
use crate::instance::{Event, InstanceData, MOST_ATTENDANCES, Room};
use crate::timetable::{Placement, Timetable};

/// The share of a student's events that they take with the rest of their cohort.
const WITH_COHORT: f64 = 0.6;
const COHORT_SIZE: usize = 10;

/// A random instance that has a timetable with no penalty.
#[parameters]
pub(crate) struct RandomTimetabling {
    /// The number of events. They must fit in the rooms without the last slot of each day.
    #[param(default = 400, min = 1, max = 30_000)]
    pub(crate) events: usize,
    /// The number of rooms.
    #[param(default = 10, min = 1, max = 2_000)]
    pub(crate) rooms: usize,
    /// The number of features that rooms may have and events may need.
    #[param(default = 5, max = 1_000)]
    pub(crate) features: usize,
    /// The number of students.
    #[param(default = 200, min = 1, max = 500_000)]
    pub(crate) students: usize,
    /// About how many events each student attends, as far as a week with no penalty allows.
    #[param(default = 18, min = 2, max = 200)]
    pub(crate) events_per_student: usize,
    /// The seed of the instance, which is apart from the seed of the search.
    #[param(default = 1)]
    pub(crate) seed: u64,
}

impl RandomTimetabling {
    /// The instance, and the perfect timetable that it was built around.
    pub(crate) fn plant(&self, week: Week) -> Result<(InstanceData, Timetable)> {
        self.check(week)?;
        let rng = &mut Rng::new(self.seed);
        let early = (0..week.slots()).filter(|&slot| week.period(slot) + 1 < week.slots_per_day);
        let cells =
            early.flat_map(|slot| (0..self.rooms).map(move |room| Placement::new(slot, room)));
        let mut planted: Vec<Placement> = cells.collect();
        rng.shuffle(&mut planted);
        planted.truncate(self.events);

        let event = |index| Event { name: format!("event {index}"), ..Event::default() };
        let mut events: Vec<Event> = (0..self.events).map(event).collect();
        self.enrol(&mut events, &planted, week, rng);

        let room = |index| Room {
            id: None,
            name: format!("room {index}"),
            capacity: 0,
            features: (0..self.features).filter(|_| rng.chance(0.6)).collect(),
        };
        let mut rooms: Vec<Room> = (0..self.rooms).map(room).collect();
        for (event, placement) in events.iter_mut().zip(&planted) {
            let room = &mut rooms[placement.room()];
            room.capacity = room.capacity.max(event.students.len());
            event.needs = room.features.iter().copied().filter(|_| rng.chance(0.6)).collect();
        }
        let students = (0..self.students).map(|index| format!("student {index}")).collect();
        let features = (0..self.features).map(|index| format!("feature {index}")).collect();
        let planted = Timetable::new(planted.into_iter().map(Some).collect());
        Ok((
            InstanceData { week, events, rooms, students, features, rules: Default::default() },
            planted,
        ))
    }

    fn check(&self, week: Week) -> Result<()> {
        let places = self.rooms * week.days * (week.slots_per_day - 1);
        let fault = if self.events > places {
            format!(
                "at most {} can be held in {} without a penalty",
                counted(places, "event"),
                counted(self.rooms, "room")
            )
        } else if self.students * self.events_per_student > MOST_ATTENDANCES {
            format!("students may attend at most {MOST_ATTENDANCES} events in all")
        } else {
            return Ok(());
        };
        Err(Error::parameter("generate", fault))
    }

    /// Students come in cohorts that share a week and most of its events, which gives the conflict
    /// graph the clusters that curricula give a real one.
    fn enrol(&self, events: &mut [Event], planted: &[Placement], week: Week, rng: &mut Rng) {
        let mut in_slot = vec![Vec::new(); week.slots()];
        planted.iter().enumerate().for_each(|(event, at)| in_slot[at.slot()].push(event));
        let mut offered: Vec<usize> =
            (0..week.slots()).filter(|&at| !in_slot[at].is_empty()).collect();
        let mut usual = vec![0; week.slots()];
        for student in 0..self.students {
            if student % COHORT_SIZE == 0 {
                rng.shuffle(&mut offered);
                offered.iter().for_each(|&slot| usual[slot] = rng.below(in_slot[slot].len()));
            }
            // Now and then a student leaves the cohort's week, too.
            let (one, other) = rng.two_below(offered.len());
            offered.swap(one, other);
            for slot in perfect_week(&offered, self.events_per_student, week) {
                let own = rng.below(in_slot[slot].len());
                let choice = if rng.chance(WITH_COHORT) { usual[slot] } else { own };
                events[in_slot[slot][choice]].students.push(student as u32);
            }
        }
    }
}

/// About `wanted` of the `offered` slots, the earlier ones by preference, that bring no penalty.
fn perfect_week(offered: &[usize], wanted: usize, week: Week) -> Vec<usize> {
    let (mut days, mut taken) = (vec![0u16; week.days], Vec::new());
    for &slot in offered {
        let day = &mut days[week.day(slot)];
        let with_slot = *day | 1 << week.period(slot);
        if (taken.len() < wanted || day.is_power_of_two())
            && week.penalty(with_slot).three_in_row == 0
        {
            *day = with_slot;
            taken.push(slot);
        }
    }
    taken.retain(|&slot| !days[week.day(slot)].is_power_of_two());
    taken
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::Instance;
    use crate::timetable::score::Breakdown;

    #[test]
    fn the_planted_timetable_is_perfect() {
        for (seed, days, slots_per_day, events) in
            [(1, 5, 9, 400), (2, 5, 8, 194), (3, 14, 3, 50), (4, 1, 16, 1)]
        {
            let generate = RandomTimetabling { seed, events, ..RandomTimetabling::default() };
            let (description, planted) = generate.plant(Week { days, slots_per_day }).unwrap();
            let instance = Instance::new(description);
            assert_eq!(Breakdown::of(&planted, &instance), Breakdown::default());
            assert!(events < 100 || instance.attendance.iter().all(|events| events.len() >= 16));
        }
    }

    #[test]
    fn more_events_than_places_are_refused() {
        let error =
            RandomTimetabling::default().plant(Week { days: 5, slots_per_day: 8 }).unwrap_err();
        assert_eq!(error.message(), "at most 350 events can be held in 10 rooms without a penalty");
    }
}
