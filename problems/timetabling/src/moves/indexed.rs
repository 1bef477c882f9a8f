//! The state that every neighbourhood works on, and the one kind of move that they all make.

use std::sync::Arc;

use heurikit_framework::local::{Attributes, Delta};

use super::days::{Days, MarginalPenalties, PenaltyChange};
use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::timetable::Timetable;
use crate::timetable::schedule::SlotPlan;

/// The most events in a move, chosen so that a move fills one cache line.
pub(super) const LONGEST_MOVE: usize = 29;

/// Some events of two slots, each of which goes over to the other slot.
///
/// With one event it is a transfer, with one from each side a swap, with more a Kempe chain. Where
/// one of the slots is the pool, it places events, ejects them, or both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SlotExchange {
    slots: [u16; 2],
    length: u16,
    events: [u16; LONGEST_MOVE],
}

impl SlotExchange {
    /// The transfer of `event`.
    #[inline]
    pub(super) fn new(event: usize, from: usize, to: usize) -> Self {
        let mut events = [0; LONGEST_MOVE];
        events[0] = event as u16;
        Self { slots: [from as u16, to as u16], length: 1, events }
    }

    /// Adds `event` unless it is in already; `None` if the move has grown too long.
    #[inline]
    pub(super) fn include(&mut self, event: usize) -> Option<()> {
        if self.events().all(|other| other != event) {
            *self.events.get_mut(usize::from(self.length))? = event as u16;
            self.length += 1;
        }
        Some(())
    }

    #[inline]
    pub(super) fn events(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.events[..self.length.into()].iter().map(|&event| event.into())
    }

    #[inline]
    pub(super) fn slots(&self) -> [usize; 2] {
        self.slots.map(usize::from)
    }

    /// The slot that is not `slot`.
    #[inline]
    pub(super) fn other_than(&self, slot: usize) -> usize {
        usize::from(self.slots[0] ^ self.slots[1]) ^ slot
    }
}

/// A timetable, with the tables that make its moves cheap to find and to price.
#[derive(Clone, Debug)]
pub(crate) struct IndexedSchedule {
    pub(super) schedule: SlotPlan,
    days: Days,
    /// For each event, what it weighs beyond 1 while it is unplaced.
    pub(super) surcharges: Vec<f64>,
    /// Whether the timetable that it was opened on broke a hard constraint.
    pub(super) repaired: bool,
    /// The weight of the penalty among the objectives, by which a bias on it is scaled.
    pub(super) penalty_share: f64,
}

/// What all the indexed schedules of an instance share.
#[derive(Debug)]
pub(super) struct InstanceTables {
    pub(super) instance: Arc<Instance>,
    marginals: MarginalPenalties,
}

/// What an exchange would change.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ExchangeDelta {
    pub(super) penalty: PenaltyChange,
    pub(super) violation: i64,
    pub(super) unplaced_students: f64,
    pub(super) surcharge: f64,
    /// `None` unless there is a previous timetable.
    pub(super) moved: Option<i64>,
}

impl ExchangeDelta {
    #[inline]
    pub(super) fn report(self, delta: &mut Delta) {
        delta.set(0, self.penalty.total() as f64);
        if let Some(moved) = self.moved {
            delta.set(1, moved as f64);
        }
        delta.set_violation(self.violation as f64);
        delta.set_surcharge(self.surcharge);
    }
}

impl InstanceTables {
    pub(super) fn new(instance: Arc<Instance>) -> Self {
        Self { marginals: MarginalPenalties::new(instance.week), instance }
    }

    /// Events are kept out of the slots from which they are `barred`: by default, all in which they
    /// are unavailable.
    pub(super) fn open(
        &self,
        timetable: &Timetable,
        barred: Option<&BitMatrix>,
        penalty_share: f64,
    ) -> IndexedSchedule {
        let barred = barred.unwrap_or(&self.instance.barred);
        let schedule = SlotPlan::avoiding(barred, timetable, &self.instance);
        let kept = schedule.timetable();
        IndexedSchedule {
            surcharges: vec![0.0; self.instance.events.len()],
            days: Days::of(&kept, &self.instance),
            repaired: kept != *timetable,
            penalty_share,
            schedule,
        }
    }

    pub(super) fn timetable(&self, indexed: &IndexedSchedule) -> Timetable {
        self.instance.settled(indexed.schedule.timetable())
    }

    /// Whether the courses stay spread over the days through `exchange`.
    #[inline]
    pub(super) fn keeps_spread(&self, schedule: &SlotPlan, exchange: &SlotExchange) -> bool {
        let after = |event, own| {
            if exchange.events().any(|moving| moving == event) {
                exchange.other_than(own)
            } else {
                own
            }
        };
        self.instance.spread.is_empty()
            || exchange.events().all(|event| schedule.stays_spread(event, after, &self.instance))
    }

    /// Whether events stay in order, and courses spread over the days.
    #[inline]
    pub(super) fn keeps_order(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
        exchange: &SlotExchange,
    ) -> bool {
        let instance = &self.instance;
        let is_ordered = !instance.has_order
            || exchange.events().all(|event| {
                let to = exchange.other_than(schedule.slot_of(event));
                to == schedule.pool() || schedule.out_of_order(event, to, instance).next().is_none()
            });
        is_ordered && self.keeps_spread(schedule, exchange)
    }

    /// `event` goes to `slot`, what it clashes with there comes back, and so on.
    pub(super) fn kempe_chain(
        &self,
        indexed: &IndexedSchedule,
        event: usize,
        slot: usize,
    ) -> Option<SlotExchange> {
        let (schedule, instance) = (&indexed.schedule, &*self.instance);
        if !schedule.is_placed(event) || schedule.slot_of(event) == slot {
            return None;
        }
        let mut chain = SlotExchange::new(event, schedule.slot_of(event), slot);
        for link in 0.. {
            let Some(event) = chain.events().nth(link) else { break };
            let to = chain.other_than(schedule.slot_of(event));
            if instance.barred.get(to, event) {
                return None;
            }
            schedule.clashing(event, to, instance).try_for_each(|other| chain.include(other))?;
        }
        self.keeps_order(indexed, &chain).then_some(chain)
    }

    #[inline]
    pub(super) fn effect(
        &self,
        indexed: &IndexedSchedule,
        exchange: &SlotExchange,
    ) -> ExchangeDelta {
        let (mut effect, pool) = (ExchangeDelta::default(), indexed.schedule.pool());
        for event in exchange.events() {
            let (from, students) =
                (indexed.schedule.slot_of(event), &self.instance.events[event].students);
            let to = exchange.other_than(from);
            let unplaced = i64::from(to == pool) - i64::from(from == pool);
            effect.penalty =
                effect.penalty + indexed.days.shift(students, from, to, &self.marginals);
            if unplaced != 0 {
                effect.violation += unplaced;
                effect.unplaced_students += unplaced as f64 * students.len() as f64;
                effect.surcharge += unplaced as f64 * indexed.surcharges[event];
            }
            if let Some(previous) = &self.instance.previous {
                *effect.moved.get_or_insert(0) +=
                    i64::from(previous.keeps(event, from)) - i64::from(previous.keeps(event, to));
            }
        }
        effect
    }

    /// Makes `exchange`, unless its events cannot all be given rooms.
    pub(super) fn make(&self, indexed: &mut IndexedSchedule, exchange: &SlotExchange) -> bool {
        let (instance, schedule) = (&*self.instance, &mut indexed.schedule);
        let mut origins = [(0, 0); LONGEST_MOVE];
        for (origin, event) in origins.iter_mut().zip(exchange.events()) {
            *origin = (event as u16, schedule.slot_of(event) as u16);
            schedule.unplace(event);
        }
        let origins = origins[..exchange.events().len()]
            .iter()
            .map(|&(event, from)| (event.into(), from.into()));
        let made = origins
            .clone()
            .all(|(event, from)| schedule.place(event, exchange.other_than(from), instance));
        if made {
            for (event, from) in origins {
                let students = &instance.events[event].students;
                indexed.days.toggle(students, from, &self.marginals);
                indexed.days.toggle(students, exchange.other_than(from), &self.marginals);
            }
        } else {
            // The old matching is still there to be found, though perhaps with other rooms.
            exchange.events().for_each(|event| schedule.unplace(event));
            let restored =
                origins.filter(|&(event, from)| schedule.place(event, from, instance)).count();
            debug_assert_eq!(restored, exchange.events().len());
        }
        made
    }
}

impl IndexedSchedule {
    /// The constraints that get weights are that each event be placed.
    #[inline]
    pub(super) fn broken(&self, events: &mut Vec<usize>) {
        self.schedule.members().ones(self.schedule.pool()).for_each(|event| events.push(event));
    }

    /// For tabu search: an event may not go back to a slot that it has lately left.
    pub(super) fn attributes(&self, exchange: &SlotExchange, attributes: &mut Attributes) {
        let pool = self.schedule.pool();
        for event in exchange.events() {
            let in_slot = |slot| (slot != pool).then_some((event * pool + slot) as u64);
            let from = self.schedule.slot_of(event);
            in_slot(from).into_iter().for_each(|left| attributes.removes(left));
            in_slot(exchange.other_than(from)).into_iter().for_each(|taken| attributes.adds(taken));
        }
    }
}
