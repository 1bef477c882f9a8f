//! Ejections for tight instances: events have weights, only the lightest ejections are offered, and
//! Kempe chains shake the partial timetable between them.

use heurikit_framework::prelude::*;

use super::ejection::EjectionMoves;
use super::indexed::{IndexedSchedule, SlotExchange};
use super::loads::Loads;
use crate::instance::week::MOST_SLOTS;
use crate::timetable::Timetable;

/// An event is offered this many slots: the one that it has just left may be tabu.
const OFFERS: usize = 2;

/// Places an unplaced event in one of the two timeslots where the events in its way weigh least, and
/// unplaces those. A kick swaps a Kempe chain. It is made for `tabu_search` with a `tenure` of 1, a
/// `weight_growth` and a `shake`.
#[plugin(kind::Neighbourhood, "timetable_completion")]
struct Completion;

impl Spec<kind::Neighbourhood> for Completion {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        let instance = Arc::clone(&*problem.space::<Timetable>()?);
        BoundNeighbourhood::new(CompletionMoves(EjectionMoves::new(instance, 0.0)), problem)
    }
}

struct CompletionMoves(EjectionMoves);

#[derive(Clone)]
struct CompletionState {
    indexed: IndexedSchedule,
    loads: Loads,
    /// Decides among equal weights. It is drawn anew with each move, since a scan cannot draw.
    lot: u32,
    rng: Rng,
}

impl CompletionState {
    /// Orders things by `weight` and then by lot. The low 16 bits are their `number`.
    #[inline]
    fn rank(&self, weight: u32, number: usize) -> u64 {
        let lot = (self.lot ^ number as u32).wrapping_mul(0x9E37_79B1) & 0xFFFF_0000;
        u64::from(weight) << 32 | u64::from(lot) | number as u64
    }
}

impl CompletionMoves {
    /// The lightest way for `event` to enter `slot`, with the weight of the events that have to give
    /// up their room.
    #[inline]
    fn entry(
        &self,
        state: &CompletionState,
        event: usize,
        slot: usize,
    ) -> Option<(SlotExchange, u32)> {
        let instance = &self.0.tables.instance;
        let mut entry = self.0.entry(&state.indexed, event, slot)?;
        let clashes = |other| instance.conflicts.get(event, other);
        let (rooms, pool) = (state.indexed.schedule.rooms(), state.indexed.schedule.pool());
        if instance.is_block(event) {
            // Half the bits of the lot leave room for the sum.
            let weight = |other| state.rank(state.loads.weight(other), other) >> 24;
            let evicted = rooms.evictions(event, slot, instance, clashes, weight)?;
            evicted.iter().try_for_each(|&other| entry.include(other, pool))?;
            return Some((entry, state.loads.sum(evicted.into_iter())));
        }
        let Some(blockers) = rooms.blockers(event, slot, instance, clashes) else {
            return Some((entry, 0));
        };
        let blocker = blockers.min_by_key(|&other| state.rank(state.loads.weight(other), other))?;
        entry.include(blocker, pool).map(|()| (entry, state.loads.weight(blocker)))
    }

    /// The lightest entries of `event`. Slots are tried in the order of their loads, which leave out
    /// only the rooms, until no other can be lighter.
    #[inline]
    fn offers(&self, state: &CompletionState, event: usize) -> impl Iterator<Item = SlotExchange> {
        let mut ranks = [u64::MAX; MOST_SLOTS];
        let ranks = &mut ranks[..state.indexed.schedule.pool()];
        for (slot, (rank, load)) in ranks.iter_mut().zip(state.loads.on(event)).enumerate() {
            *rank = state.rank(load, slot);
        }
        let (schedule, instance) = (&state.indexed.schedule, &*self.0.tables.instance);
        if instance.is_block(event) {
            // The loads of its slots would count another block more than once.
            for slot in instance.slots_for(event) {
                ranks[slot] =
                    state.rank(state.loads.sum(schedule.clashing(event, slot, instance)), slot);
            }
        }
        let mut offers = [(u64::MAX, None); OFFERS];
        while let Some(rank) =
            ranks.iter().copied().min().filter(|&rank| rank < offers[OFFERS - 1].0)
        {
            let slot = usize::from(rank as u16);
            ranks[slot] = u64::MAX;
            let Some((entry, blocker)) = self.entry(state, event, slot) else { continue };
            let rank = rank.saturating_add(u64::from(blocker) << 32);
            if rank < offers[OFFERS - 1].0 {
                offers[OFFERS - 1] = (rank, Some(entry));
                offers.sort_unstable_by_key(|&(rank, _)| rank);
            }
        }
        offers.into_iter().filter_map(|(_, entry)| entry)
    }

    fn moves(&self, state: &CompletionState, site: usize) -> impl Iterator<Item = SlotExchange> {
        let event = self.0.waiting(&state.indexed).nth(site).into_iter();
        event.flat_map(|event| {
            self.offers(state, event).chain(self.0.releases(&state.indexed, event))
        })
    }

    fn state(&self, indexed: IndexedSchedule, rng: &mut Rng) -> CompletionState {
        let loads = Loads::of(&indexed.schedule, &self.0.tables.instance);
        CompletionState { indexed, loads, lot: rng.bits() as u32, rng: Rng::new(rng.bits()) }
    }
}

impl Neighbourhood for CompletionMoves {
    type Solution = Timetable;
    type State = CompletionState;
    type Move = SlotExchange;

    fn open(&self, timetable: &Timetable, worker: &mut Worker) -> CompletionState {
        self.state(self.0.open(timetable, worker), worker.rng())
    }

    fn was_repaired(&self, state: &CompletionState) -> bool {
        self.0.was_repaired(&state.indexed)
    }

    fn solution(&self, state: &CompletionState) -> Timetable {
        self.0.solution(&state.indexed)
    }

    fn propose(&self, state: &mut CompletionState, rng: &mut Rng) -> Option<SlotExchange> {
        let moves: Vec<_> = self.moves(state, rng.below(self.sites(state))).collect();
        rng.pick(&moves).copied()
    }

    fn kick(&self, state: &mut CompletionState, rng: &mut Rng) -> Option<SlotExchange> {
        let (tables, slots) = (&self.0.tables, state.indexed.schedule.pool());
        tables.kempe_chain(
            &state.indexed,
            rng.below(tables.instance.events.len()),
            rng.below(slots),
        )
    }

    fn sites(&self, state: &CompletionState) -> usize {
        self.0.sites(&state.indexed)
    }

    fn scan(
        &self,
        state: &CompletionState,
        site: usize,
        visitor: &mut impl Visitor<SlotExchange>,
    ) -> ControlFlow<()> {
        self.moves(state, site).try_for_each(|exchange| visitor.visit(exchange))
    }

    fn delta(&self, state: &CompletionState, exchange: &SlotExchange, delta: &mut Delta) {
        self.0.delta(&state.indexed, exchange, delta);
    }

    fn apply(&self, state: &mut CompletionState, exchange: &SlotExchange) -> bool {
        let back = exchange.reversed(&state.indexed.schedule);
        let made = self.0.apply(&mut state.indexed, exchange);
        for ((event, to), (_, from)) in exchange.moves().zip(back.moves()).filter(|_| made) {
            state.loads.shift(event, from, to, &self.0.tables.instance);
        }
        state.lot = state.rng.bits() as u32;
        made
    }

    fn broken(&self, state: &CompletionState, events: &mut Vec<usize>) {
        self.0.waiting(&state.indexed).for_each(|event| events.push(event));
    }

    fn surcharge(&self, state: &mut CompletionState, event: usize, surcharge: f64) {
        self.0.surcharge(&mut state.indexed, event, surcharge);
        let slot = state.indexed.schedule.slot_of(event);
        state.loads.weigh(event, slot, 1.0 + surcharge, &self.0.tables.instance);
    }

    fn attributes(
        &self,
        state: &CompletionState,
        exchange: &SlotExchange,
        attributes: &mut Attributes,
    ) {
        self.0.attributes(&state.indexed, exchange, attributes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::RandomTimetabling;
    use crate::instance::Instance;
    use crate::instance::week::Week;

    /// The least weight that has to leave `slot` for `event` to enter, found by trying every subset.
    fn lightest(
        state: &CompletionState,
        event: usize,
        slot: usize,
        instance: &Instance,
    ) -> Option<u32> {
        let there: Vec<usize> = state.indexed.schedule.members().ones(slot).collect();
        let weight = |subset: u32| {
            let leaving = (0..there.len()).filter(|at| subset >> at & 1 == 1).map(|at| there[at]);
            let mut schedule = state.indexed.schedule.clone();
            leaving.clone().for_each(|other| schedule.unplace(other, instance));
            let fits = schedule.try_place(event, slot, instance);
            fits.then(|| leaving.map(|other| state.loads.weight(other)).sum())
        };
        (0..1 << there.len()).filter_map(weight).min()
    }

    #[test]
    fn the_offers_are_the_lightest_ejections_whatever_has_moved_or_gained_weight() {
        let (week, rng) = (Week { days: 4, slots_per_day: 6 }, &mut Rng::new(1));
        let generator = RandomTimetabling {
            events: 80,
            rooms: 4,
            events_per_student: 9,
            ..RandomTimetabling::default()
        };
        let mut description = generator.plant(week).unwrap().0;
        description.rules.closures = (0..24).map(|slot| (slot, slot % 4)).collect();
        description.events.iter_mut().for_each(|event| event.unavailable = vec![rng.below(24)]);
        let instance = Arc::new(Instance::new(description));
        let moves = CompletionMoves(EjectionMoves::new(instance.clone(), 0.0));
        let mut state =
            moves.state(moves.0.tables.open(&Timetable::random(&instance, rng), None, 1.0), rng);
        let mut kicks = 0;
        for _ in 0..200 {
            moves.surcharge(&mut state, rng.below(80), 3.0 * rng.unit());
            if let Some(kick) = moves.kick(&mut state, rng) {
                kicks += usize::from(moves.apply(&mut state, &kick));
            }
            let site = rng.below(moves.sites(&state));
            let event = moves.0.waiting(&state.indexed).nth(site).unwrap();
            let mut least: Vec<u32> =
                (0..24).filter_map(|slot| lightest(&state, event, slot, &instance)).collect();
            least.sort_unstable();
            let offers: Vec<_> = moves.offers(&state, event).collect();
            let ejected = |offer: &SlotExchange| -> u32 {
                offer.events().skip(1).map(|other| state.loads.weight(other)).sum()
            };
            assert_eq!(offers.iter().map(ejected).collect::<Vec<_>>(), least[..OFFERS]);
            assert!(moves.apply(&mut state, rng.pick(&offers).unwrap()));
        }
        assert!(kicks > 10);
    }
}
