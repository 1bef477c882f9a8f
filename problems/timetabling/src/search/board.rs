//! The state that every neighbourhood works on, and the one kind of move that they all make.

use std::sync::Arc;

use heurikit_framework::local::{Attributes, Delta};

use super::days::{Change, Days, Prices};
use super::openings::{Openings, Suitability};
use crate::instance::Instance;
use crate::schedule::Schedule;
use crate::timetable::Timetable;

/// The most events in a move, chosen so that a move fills one cache line.
const LONGEST_MOVE: usize = 29;

/// Some events of two slots, each of which goes over to the other slot.
///
/// With one event it is a transfer, with one from each side a swap, with more a Kempe chain. Where
/// one of the slots is the pool, it places events, ejects them, or both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trade {
    slots: [u16; 2],
    length: u16,
    events: [u16; LONGEST_MOVE],
}

impl Trade {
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

    /// The slot that is not `slot`.
    #[inline]
    pub(super) fn other_than(&self, slot: usize) -> usize {
        usize::from(self.slots[0] ^ self.slots[1]) ^ slot
    }
}

/// A timetable, with the tables that make its moves cheap to find and to price.
#[derive(Clone, Debug)]
pub(crate) struct Board {
    pub(super) schedule: Schedule,
    pub(super) openings: Openings,
    days: Days,
    /// Whether the timetable that it was opened on broke a hard constraint.
    pub(super) repaired: bool,
}

/// What all the boards of an instance share.
#[derive(Debug)]
pub(super) struct Rules {
    pub(super) instance: Arc<Instance>,
    pub(super) suitability: Suitability,
    prices: Prices,
}

/// What a trade would change.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effect {
    pub(super) penalty: Change,
    pub(super) unplaced_events: i64,
    pub(super) unplaced_students: i64,
}

impl Effect {
    #[inline]
    pub(super) fn report(self, delta: &mut Delta) {
        delta.set(0, self.penalty.total() as f64);
        delta.set_violation(self.unplaced_events as f64);
    }
}

impl Rules {
    pub(super) fn new(instance: Arc<Instance>) -> Self {
        Self {
            suitability: Suitability::new(&instance),
            prices: Prices::new(instance.week),
            instance,
        }
    }

    pub(super) fn open(&self, timetable: &Timetable) -> Board {
        let schedule = Schedule::of(timetable, &self.instance);
        let kept = schedule.timetable();
        Board {
            openings: Openings::of(&schedule, &self.instance, &self.suitability),
            days: Days::of(&kept, &self.instance),
            repaired: kept != *timetable,
            schedule,
        }
    }

    #[inline]
    pub(super) fn effect(&self, board: &Board, trade: &Trade) -> Effect {
        let (mut effect, pool) = (Effect::default(), board.schedule.pool());
        for event in trade.events() {
            let (from, students) =
                (board.schedule.slot_of(event), &self.instance.events[event].students);
            let to = trade.other_than(from);
            let unplaced = i64::from(to == pool) - i64::from(from == pool);
            effect.penalty = effect.penalty + board.days.shift(students, from, to, &self.prices);
            effect.unplaced_events += unplaced;
            effect.unplaced_students += unplaced * students.len() as i64;
        }
        effect
    }

    /// Makes `trade`, unless its events cannot all be given rooms.
    pub(super) fn make(&self, board: &mut Board, trade: &Trade) -> bool {
        let (instance, schedule) = (&*self.instance, &mut board.schedule);
        let mut origins = [(0, 0); LONGEST_MOVE];
        for (origin, event) in origins.iter_mut().zip(trade.events()) {
            *origin = (event as u16, schedule.slot_of(event) as u16);
            schedule.lift(event);
        }
        let origins = origins[..trade.events().len()]
            .iter()
            .map(|&(event, from)| (event.into(), from.into()));
        let made = origins
            .clone()
            .all(|(event, from)| schedule.place(event, trade.other_than(from), instance));
        if made {
            for (event, from) in origins {
                let students = &instance.events[event].students;
                board.days.toggle(students, from, &self.prices);
                board.days.toggle(students, trade.other_than(from), &self.prices);
            }
        } else {
            // The old matching is still there to be found, though perhaps with other rooms.
            trade.events().for_each(|event| schedule.lift(event));
            let restored =
                origins.filter(|&(event, from)| schedule.place(event, from, instance)).count();
            debug_assert_eq!(restored, trade.events().len());
        }
        for slot in trade.slots {
            board.openings.refresh(slot.into(), schedule, instance, &self.suitability);
        }
        made
    }
}

impl Board {
    /// For tabu search: an event may not go back to a slot that it has lately left.
    pub(super) fn attributes(&self, trade: &Trade, attributes: &mut Attributes) {
        let pool = self.schedule.pool();
        for event in trade.events() {
            let in_slot = |slot| (slot != pool).then_some((event * pool + slot) as u64);
            let from = self.schedule.slot_of(event);
            in_slot(from).into_iter().for_each(|left| attributes.removes(left));
            in_slot(trade.other_than(from)).into_iter().for_each(|taken| attributes.adds(taken));
        }
    }
}
