//! The state that every neighbourhood works on, and the one kind of move that they all make.

use std::sync::Arc;

use heurikit_framework::local::{Attributes, Delta};

use super::days::PenaltyChange;
use super::pricing::{BusyDays, Pricing};
use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::timetable::schedule::SlotPlan;
use crate::timetable::{Placement, Timetable};

/// The most events in a move, which is copied at every draw.
pub(super) const LONGEST_MOVE: usize = 29;

/// Some events of two slots, each of which goes over to the other slot.
///
/// With one event it is a transfer, with one from each side a swap, with more a Kempe chain. Where
/// one of the slots is the pool, it places events, ejects them, or both. With blocks, the events of
/// the slots around those two take part as well.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SlotExchange {
    slots: [u8; 2],
    length: u8,
    /// Where each event goes. The slots of a week and the pool fit a byte.
    targets: [u8; LONGEST_MOVE],
    events: [u16; LONGEST_MOVE],
}

impl SlotExchange {
    /// The transfer of `event`.
    #[inline]
    pub(super) fn new(event: usize, from: usize, to: usize) -> Self {
        let (mut events, mut targets) = ([0; LONGEST_MOVE], [0; LONGEST_MOVE]);
        (events[0], targets[0]) = (event as u16, to as u8);
        Self { slots: [from as u8, to as u8], length: 1, targets, events }
    }

    /// Adds that `event` goes `to` a slot, unless it is in already; `None` if the move has grown too long.
    #[inline]
    pub(super) fn include(&mut self, event: usize, to: usize) -> Option<()> {
        if self.events().all(|other| other != event) {
            *self.events.get_mut(usize::from(self.length))? = event as u16;
            self.targets[usize::from(self.length)] = to as u8;
            self.length += 1;
        }
        Some(())
    }

    #[inline]
    pub(super) fn events(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.events[..self.length.into()].iter().map(|&event| event.into())
    }

    /// Each event, and the slot that it goes to.
    #[inline]
    pub(super) fn moves(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.events().zip(self.targets.iter().map(|&slot| slot.into()))
    }

    /// Where `event` goes, if it takes part.
    #[inline]
    pub(super) fn target_of(&self, event: usize) -> Option<usize> {
        self.moves().find(|&(moving, _)| moving == event).map(|(_, to)| to)
    }

    /// The slots that its first event leaves and goes to.
    #[inline]
    pub(super) fn slots(&self) -> [usize; 2] {
        self.slots.map(usize::from)
    }

    /// The move that would undo it, once it is made on `schedule`.
    #[inline]
    pub(super) fn reversed(&self, schedule: &SlotPlan) -> Self {
        let mut reversed = Self { slots: [self.slots[1], self.slots[0]], ..*self };
        for (origin, event) in reversed.targets.iter_mut().zip(self.events()) {
            *origin = schedule.slot_of(event) as u8;
        }
        reversed
    }
}

/// A timetable, with the tables that make its moves cheap to find and to price.
#[derive(Clone, Debug)]
pub(crate) struct IndexedSchedule {
    pub(super) schedule: SlotPlan,
    days: BusyDays,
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
    pricing: Pricing,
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
        delta.set(0, self.penalty.total);
        if let Some(moved) = self.moved {
            delta.set(1, moved as f64);
        }
        delta.set_violation(self.violation as f64);
        delta.set_surcharge(self.surcharge);
    }
}

impl InstanceTables {
    pub(super) fn new(instance: Arc<Instance>) -> Self {
        Self { pricing: Pricing::new(&instance), instance }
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
            days: self.pricing.days(&kept, &self.instance),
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
        let after = |event, own| exchange.target_of(event).unwrap_or(own);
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
            || exchange.moves().all(|(event, to)| {
                to == schedule.pool() || schedule.out_of_order(event, to, instance).next().is_none()
            });
        is_ordered && self.keeps_spread(schedule, exchange)
    }

    #[inline]
    pub(super) fn effect(
        &self,
        indexed: &IndexedSchedule,
        exchange: &SlotExchange,
    ) -> ExchangeDelta {
        let (schedule, instance) = (&indexed.schedule, &*self.instance);
        let moves = exchange.moves().map(|(event, to)| (event, [schedule.slot_of(event), to]));
        let penalty = self.pricing.change(&indexed.days, moves.clone(), instance);
        let (mut effect, pool) = (ExchangeDelta { penalty, ..Default::default() }, schedule.pool());
        for (event, [from, to]) in moves {
            let unplaced = i64::from(to == pool) - i64::from(from == pool);
            if unplaced != 0 {
                effect.violation += unplaced;
                effect.unplaced_students += unplaced as f64 * instance.events[event].attendances();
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
        let mut origins = [None; LONGEST_MOVE];
        for (origin, event) in origins.iter_mut().zip(exchange.events()) {
            *origin = schedule.placement(event);
            schedule.unplace(event, instance);
        }
        let moves = exchange.moves().zip(&origins);
        // Blocks go first, since the others can be matched around them.
        let turns = &[true, false][usize::from(!instance.has_blocks)..];
        let in_turn =
            |is_block| moves.clone().filter(move |it| instance.is_block(it.0.0) == is_block);
        let made = turns
            .iter()
            .all(|&turn| in_turn(turn).all(|((event, to), _)| schedule.place(event, to, instance)));
        if made {
            for ((event, to), origin) in moves {
                let from = origin.map_or(schedule.pool(), Placement::slot);
                self.pricing.shift(&mut indexed.days, event, [from, to], instance);
            }
        } else {
            exchange.events().for_each(|event| schedule.unplace(event, instance));
            for ((event, _), &origin) in turns.iter().flat_map(|&turn| in_turn(turn)) {
                schedule.put_back(event, origin, instance);
            }
        }
        made
    }

    /// Undoes the last transfer that still stands, which took `event` from `old`.
    pub(super) fn take_back(
        &self,
        indexed: &mut IndexedSchedule,
        event: usize,
        old: Option<Placement>,
    ) {
        let (instance, schedule) = (&*self.instance, &mut indexed.schedule);
        let from = schedule.slot_of(event);
        schedule.unplace(event, instance);
        schedule.put_back(event, old, instance);
        self.pricing.shift(&mut indexed.days, event, [from, schedule.slot_of(event)], instance);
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
        for (event, to) in exchange.moves() {
            let in_slot = |slot| (slot != pool).then_some((event * pool + slot) as u64);
            let from = self.schedule.slot_of(event);
            in_slot(from).into_iter().for_each(|left| attributes.removes(left));
            in_slot(to).into_iter().for_each(|taken| attributes.adds(taken));
        }
    }
}
