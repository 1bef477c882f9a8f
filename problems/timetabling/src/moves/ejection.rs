//! Moves towards a complete timetable: place an unplaced event and eject what is in its way. Under
//! tabu search this is the first stage of Goh, Kendall and Sabar (2017).

use heurikit_framework::prelude::*;

use super::indexed::{IndexedSchedule, InstanceTables, SlotExchange};
use crate::instance::Instance;
use crate::timetable::Timetable;

/// An event is offered at least this many of its best slots. With fewer, they can all be tabu, and
/// two events then eject each other for ever.
const CANDIDATE_SLOTS: usize = 6;
/// How many ways to free a room in one slot are tried; with many rooms, a spread of them will do.
const MOST_BLOCKERS: usize = 10;

/// Places an unplaced event in a timeslot and unplaces the events in its way: those that share its
/// students or hold the room that it needs. An event that it must precede or follow may also be
/// unplaced. A complete timetable has no such moves.
#[plugin(kind::Neighbourhood, "timetable_ejection")]
struct Ejections {
    /// How much the soft penalty counts among moves that eject equally many events. At 0 the choice
    /// is random, which completes a tight timetable sooner.
    #[param(default = 0.0, min = 0, max = 1000)]
    penalty_weight: f64,
}

impl Spec<kind::Neighbourhood> for Ejections {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        let instance = Arc::clone(&*problem.space::<Timetable>()?);
        BoundNeighbourhood::new(EjectionMoves::new(instance, self.penalty_weight), problem)
    }
}

pub(super) struct EjectionMoves {
    pub(super) tables: InstanceTables,
    placeable: Vec<bool>,
    penalty_weight: f64,
}

impl EjectionMoves {
    pub(super) fn new(instance: Arc<Instance>, penalty_weight: f64) -> Self {
        let placeable =
            (0..instance.events.len()).map(|event| instance.is_placeable(event)).collect();
        Self { tables: InstanceTables::new(instance), placeable, penalty_weight }
    }

    /// The unplaced events, but for those that no timetable can place.
    pub(super) fn waiting(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
    ) -> impl Iterator<Item = usize> {
        schedule.members().ones(schedule.pool()).filter(|&event| self.placeable[event])
    }

    /// `event` enters `slot`, and the events that it clashes with leave.
    pub(super) fn entry(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
        event: usize,
        slot: usize,
    ) -> Option<SlotExchange> {
        let instance = &self.tables.instance;
        if instance.barred.get(slot, event)
            || schedule.out_of_order(event, slot, instance).next().is_some()
        {
            return None;
        }
        let mut exchange = SlotExchange::new(event, schedule.pool(), slot);
        let mut clashing = schedule.clashing(event, slot, instance);
        clashing.try_for_each(|other| exchange.include(other, schedule.pool()))?;
        self.tables.keeps_spread(schedule, &exchange).then_some(exchange)
    }

    /// Shows `visit` the `entry` of `event` if it finds a room, and otherwise ways to free one.
    fn with_room(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
        (event, slot): (usize, usize),
        entry: SlotExchange,
        visit: &mut impl FnMut(SlotExchange) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let instance = &self.tables.instance;
        let clashes = |other| instance.conflicts.get(event, other);
        let mut with = |evicted: &mut dyn Iterator<Item = usize>| {
            let mut exchange = entry;
            let fits = evicted
                .map(|other| exchange.include(other, schedule.pool()))
                .all(|it| it.is_some());
            if fits { visit(exchange) } else { ControlFlow::Continue(()) }
        };
        let rooms = schedule.rooms();
        if instance.is_block(event) {
            if rooms.has_room(event, slot, instance, clashes) {
                return visit(entry);
            }
            let open = Vec::from_iter(rooms.open_rooms(event, slot, instance));
            return a_few(open.into_iter(), event + slot).try_for_each(|room| {
                with(&mut rooms.stuck((event, slot), room, instance, &clashes))
            });
        }
        let Some(blockers) = rooms.blockers(event, slot, instance, clashes) else {
            return visit(entry);
        };
        a_few(blockers, event + slot).try_for_each(|blocker| with(&mut std::iter::once(blocker)))
    }

    /// Shows `visit` the moves for the unplaced `event`.
    fn moves(
        &self,
        indexed: &IndexedSchedule,
        event: usize,
        mut visit: impl FnMut(SlotExchange) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // Pricing a move costs more than finding it, and one that ejects many is seldom chosen.
        let mut shortest = [usize::MAX; CANDIDATE_SLOTS];
        for slot in 0..indexed.schedule.pool() {
            let Some(entry) = self.entry(indexed, event, slot) else { continue };
            let mut length = shortest[CANDIDATE_SLOTS - 1];
            if entry.events().len() <= length {
                self.with_room(indexed, (event, slot), entry, &mut |exchange| {
                    length = length.min(exchange.events().len());
                    visit(exchange)
                })?;
                shortest[CANDIDATE_SLOTS - 1] = length;
                shortest.sort_unstable();
            }
        }
        self.releases(indexed, event).try_for_each(visit)
    }

    /// The moves that unplace what `event` must precede, follow or share no day with, since those may
    /// have left it no slot.
    pub(super) fn releases(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
        event: usize,
    ) -> impl Iterator<Item = SlotExchange> {
        let instance = &self.tables.instance;
        let related = instance.predecessors[event].iter().chain(&instance.events[event].successors);
        let course =
            if instance.spread.is_empty() { 0..0 } else { instance.course_of[event].clone() };
        related
            .copied()
            .chain(course)
            .filter(|&other| schedule.is_placed(other))
            .map(|other| SlotExchange::new(other, schedule.slot_of(other), schedule.pool()))
    }
}

/// At most [`MOST_BLOCKERS`] of `ways`, evenly spaced. `lot` says which.
fn a_few(ways: impl Iterator<Item = usize> + Clone, lot: usize) -> impl Iterator<Item = usize> {
    let stride = ways.clone().count().div_ceil(MOST_BLOCKERS).max(1);
    ways.skip(lot % stride).step_by(stride)
}

impl Neighbourhood for EjectionMoves {
    type Solution = Timetable;
    type State = IndexedSchedule;
    type Move = SlotExchange;

    fn open(&self, timetable: &Timetable, worker: &mut Worker) -> IndexedSchedule {
        self.tables.open(timetable, None, worker.weights()[0])
    }

    fn was_repaired(&self, indexed: &IndexedSchedule) -> bool {
        indexed.repaired
    }

    fn solution(&self, indexed: &IndexedSchedule) -> Timetable {
        self.tables.timetable(indexed)
    }

    fn propose(&self, indexed: &mut IndexedSchedule, rng: &mut Rng) -> Option<SlotExchange> {
        let event = self.waiting(indexed).nth(rng.below(self.sites(indexed)))?;
        let (mut chosen, mut seen) = (None, 0);
        let _ = self.moves(indexed, event, |exchange| {
            seen += 1;
            if rng.below(seen) == 0 {
                chosen = Some(exchange);
            }
            ControlFlow::Continue(())
        });
        chosen
    }

    fn sites(&self, indexed: &IndexedSchedule) -> usize {
        self.waiting(indexed).count()
    }

    fn scan(
        &self,
        indexed: &IndexedSchedule,
        site: usize,
        visitor: &mut impl Visitor<SlotExchange>,
    ) -> ControlFlow<()> {
        match self.waiting(indexed).nth(site) {
            Some(event) => self.moves(indexed, event, |exchange| visitor.visit(exchange)),
            None => ControlFlow::Continue(()),
        }
    }

    fn delta(&self, indexed: &IndexedSchedule, exchange: &SlotExchange, delta: &mut Delta) {
        let effect = self.tables.effect(indexed, exchange);
        effect.report(delta);
        delta.set_bias(indexed.penalty_share * (self.penalty_weight - 1.0) * effect.penalty.total);
    }

    fn apply(&self, indexed: &mut IndexedSchedule, exchange: &SlotExchange) -> bool {
        self.tables.make(indexed, exchange)
    }

    fn broken(&self, indexed: &IndexedSchedule, events: &mut Vec<usize>) {
        indexed.broken(events);
    }

    fn surcharge(&self, indexed: &mut IndexedSchedule, event: usize, surcharge: f64) {
        indexed.surcharges[event] = surcharge;
    }

    fn attributes(
        &self,
        indexed: &IndexedSchedule,
        exchange: &SlotExchange,
        attributes: &mut Attributes,
    ) {
        indexed.attributes(exchange, attributes);
    }
}
