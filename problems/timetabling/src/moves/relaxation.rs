//! The relaxation of availability: what it costs for an event to *trespass*, that is to take a
//! timeslot in which it or a teacher of it is unavailable.
//!
//! Events that fit together gather in a slot, and the whole slot may then belong elsewhere in the
//! week. Some of its events are nearly always unavailable there, so it can only go if they trespass.

use heurikit_framework::{Rng, parameters};

use super::indexed::{ExchangeDelta, IndexedSchedule, LONGEST_MOVE, SlotExchange};
use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::timetable::schedule::SlotPlan;

/// A swap of slots looks at so many partners for one that adds at most so many trespasses. Counting
/// them costs far less than pricing the swap, and one that adds more is hardly ever made.
const PARTNERS: usize = 15;
const MOST_ADDED: i64 = 2;
/// Whole slots move at temperatures in proportion to the students in them. This many give a scale of 1.
const USUAL_SLOT: f64 = 40.0;

/// How events take slots in which they are unavailable.
#[parameters]
pub(super) struct RelaxationSpec {
    /// What such an event counts in steering the search, beside an unplaced one.
    #[param(default = 0.9, above = 0, max = 1000)]
    weight: f64,
    /// The share of the draws of transfers and swaps in which events may trespass.
    #[param(default = 0.5, min = 0, max = 1)]
    pub(super) draws: f64,
    /// The share of the draws, Kempe chains aside, that swap all the events of two slots. There are
    /// none where a mean slot has over 14.5 events.
    #[param(default = 0.3, min = 0, below = 1)]
    pub(super) slot_swaps: f64,
}

pub(super) struct Relaxation {
    pub(super) settings: RelaxationSpec,
    /// The least scale of the first temperature.
    pub(super) scale: f64,
    /// For each timeslot, the events that may not even trespass on it.
    pub(super) barred: BitMatrix,
    /// For each slot, the pool included, and then each event: the rules that it would break there.
    counts: Vec<u8>,
    events: usize,
}

impl Relaxation {
    /// `None` if no event could trespass. A pinned one cannot.
    pub(super) fn of(instance: &Instance, mut settings: RelaxationSpec) -> Option<Self> {
        let (slots, events) = (instance.week.slots(), instance.events.len());
        (0..slots).find_map(|slot| instance.barred.ones(slot).next())?;
        let (mut barred, mut counts) = (instance.barred.clone(), vec![0; (slots + 1) * events]);
        for slot in 0..slots {
            for index in instance.barred.ones(slot) {
                let event = &instance.events[index];
                let count = instance.absences(event, slot).into_iter().sum::<usize>();
                if let Ok(count @ 1..) = u8::try_from(count)
                    && event.pin.is_none()
                    && event.fits_day(slot, instance.week)
                {
                    barred.clear(slot, index);
                    counts[slot * events + index] = count;
                }
            }
        }
        // Two slots of the mean size have to fit in one move.
        let scale = if settings.slot_swaps > 0.0 && 2 * events <= LONGEST_MOVE * slots {
            instance.mean_attendance() * events as f64 / slots as f64 / USUAL_SLOT
        } else {
            settings.slot_swaps = 0.0;
            0.0
        };
        (barred != instance.barred).then_some(Self { settings, scale, barred, counts, events })
    }

    /// The rules that `event` breaks in `slot`.
    #[inline]
    fn count(&self, event: usize, slot: usize) -> i64 {
        self.counts[slot * self.events + event].into()
    }

    /// How many more it breaks in one slot than in the other.
    #[inline]
    fn change(&self, event: usize, from: usize, to: usize) -> i64 {
        self.count(event, to) - self.count(event, from)
    }

    pub(super) fn trespassers(&self, schedule: &SlotPlan) -> impl Iterator<Item = usize> {
        (0..self.events).filter(|&event| self.count(event, schedule.slot_of(event)) > 0)
    }

    #[inline]
    pub(super) fn add_effect(
        &self,
        indexed: &IndexedSchedule,
        exchange: &SlotExchange,
        instance: &Instance,
        effect: &mut ExchangeDelta,
    ) {
        for (event, to) in exchange.moves() {
            let change = self.change(event, indexed.schedule.slot_of(event), to);
            let weighed = change as f64 * self.settings.weight;
            effect.violation += change;
            effect.surcharge += weighed * (1.0 + indexed.surcharges[event]) - change as f64;
            effect.unplaced_students += weighed * instance.events[event].students.len() as f64;
        }
    }

    /// All the events of the slot of `event` change places with those of another, order aside.
    /// Neither may hold a part of a block.
    pub(super) fn slot_swap(
        &self,
        schedule: &SlotPlan,
        event: usize,
        instance: &Instance,
        rng: &mut Rng,
    ) -> Option<SlotExchange> {
        let own = schedule.is_placed(event).then(|| schedule.slot_of(event))?;
        let events = |slot| schedule.members().ones(slot);
        let added = |from, to| events(from).map(|it| self.change(it, from, to)).sum::<i64>();
        let other = (0..PARTNERS)
            .map(|_| rng.below(schedule.pool()))
            .find(|&other| other != own && added(own, other) + added(other, own) <= MOST_ADDED)?;
        let mut exchange = SlotExchange::new(event, own, other);
        for (from, to) in [(own, other), (other, own)] {
            for event in events(from) {
                let may_go = !self.barred.get(to, event) && !instance.is_block(event);
                exchange.include(event, to).filter(|()| may_go)?;
            }
        }
        Some(exchange)
    }
}
