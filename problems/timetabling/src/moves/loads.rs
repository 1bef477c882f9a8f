//! What each event would have to eject from each timeslot, by weight, kept up to date move by move.

use crate::instance::Instance;
use crate::timetable::schedule::SlotPlan;

/// A weight of 1. Whole numbers can be added and taken away for ever without drifting.
const UNIT: f64 = 65_536.0;

/// For each four bits, a word of ones where a bit is set, so that four loads change at once.
const MASKS: [[u32; 4]; 16] = {
    let (mut masks, mut at) = ([[0; 4]; 16], 0);
    while at < 64 {
        masks[at / 4][at % 4] = ((at as u32 / 4) >> (at % 4) & 1).wrapping_neg();
        at += 1;
    }
    masks
};

/// The *load* of a slot on an event is the weight of the events there that it clashes with.
#[derive(Clone, Debug)]
pub(super) struct Loads {
    weights: Vec<u32>,
    /// The number of events, rounded up to whole words.
    width: usize,
    /// For each timeslot and then each event.
    loads: Vec<u32>,
}

impl Loads {
    /// Every event weighs 1.
    pub(super) fn of(schedule: &SlotPlan, instance: &Instance) -> Self {
        let (events, width) = (instance.events.len(), instance.events.len().next_multiple_of(64));
        let weights = vec![UNIT as u32; events];
        let mut loads = Self { weights, width, loads: vec![0; schedule.pool() * width] };
        (0..events)
            .for_each(|event| loads.add(UNIT as u32, event, schedule.slot_of(event), instance));
        loads
    }

    #[inline]
    pub(super) fn weight(&self, event: usize) -> u32 {
        self.weights[event]
    }

    /// The weight of these `events` together.
    pub(super) fn sum(&self, events: impl Iterator<Item = usize>) -> u32 {
        events.map(|event| self.weight(event)).fold(0, u32::saturating_add)
    }

    /// The load of each timeslot on `event`, if it took that slot alone.
    #[inline]
    pub(super) fn on(&self, event: usize) -> impl Iterator<Item = u32> {
        self.loads[event..].iter().step_by(self.width).copied()
    }

    /// Sets the weight of `event`, which is in `slot`. It is capped, so that no sum overflows.
    #[inline]
    pub(super) fn weigh(&mut self, event: usize, slot: usize, weight: f64, instance: &Instance) {
        let weight = ((weight * UNIT) as u32).min(u32::MAX / (instance.rooms.len() as u32 + 2));
        let old = std::mem::replace(&mut self.weights[event], weight);
        self.add(weight.wrapping_sub(old), event, slot, instance);
    }

    #[inline]
    pub(super) fn shift(&mut self, event: usize, from: usize, to: usize, instance: &Instance) {
        self.add(self.weights[event].wrapping_neg(), event, from, instance);
        self.add(self.weights[event], event, to, instance);
    }

    /// Adds `amount` to the load of its slots from `start` on all that clash with `event`. The pool
    /// has no loads.
    #[inline]
    fn add(&mut self, amount: u32, event: usize, start: usize, instance: &Instance) {
        instance.span(event, start).for_each(|slot| self.add_to(slot, amount, event, instance));
    }

    fn add_to(&mut self, slot: usize, amount: u32, event: usize, instance: &Instance) {
        let Some(row) = self.loads.get_mut(slot * self.width..(slot + 1) * self.width) else {
            return;
        };
        let amounts = MASKS.map(|masks| masks.map(|mask| mask & amount));
        let words = row.as_chunks_mut::<64>().0.iter_mut().zip(instance.conflicts.row(event));
        for (loads, &word) in words.filter(|(_, word)| **word != 0) {
            for (nibble, loads) in loads.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let amounts = amounts[(word >> (4 * nibble) & 15) as usize];
                *loads = std::array::from_fn(|at| loads[at].wrapping_add(amounts[at]));
            }
        }
    }
}
