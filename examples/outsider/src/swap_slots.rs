//! An operator for timetabling.

use heurikit::prelude::*;
use heurikit::timetabling::{Instance, Placement, Timetable};

/// Exchanges all the events of two timeslots, which makes no new clash of students or rooms.
#[plugin(kind::Operator, "swap_slots")]
struct SwapSlots;

impl Operator for SwapSlots {
    type Solution = Timetable;

    fn apply(&self, timetable: &mut Timetable, instance: &Arc<Instance>, worker: &mut Worker) {
        let [a, b] = [(); 2].map(|()| worker.rng().below(instance.slot_count()));
        for (event, placement) in timetable.placements_mut().iter_mut().enumerate() {
            let Some(old) = placement.filter(|at| [a, b].contains(&at.slot())) else { continue };
            let slot = a + b - old.slot();
            // An event that may not take its new slot is left unplaced.
            let is_allowed = instance.slots_for(event).any(|allowed| allowed == slot);
            *placement = is_allowed.then(|| Placement::new(slot, old.room()));
        }
    }
}
