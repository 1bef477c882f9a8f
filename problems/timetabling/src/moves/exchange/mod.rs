//! Transfers, swaps and Kempe chains, after Goh, Kendall and Sabar (2017), with the pool of unplaced
//! events as one more slot.
//!
//! A swap needs two events that each fit the other's place. An event from the pool needs only to fit
//! the place of the one that it sends there, so a few events in the pool keep a full timetable fluid.
//! A move with a block in it is always a chain, which takes along whatever is in its way.

mod settings;
mod steering;

use heurikit_framework::prelude::*;
pub(crate) use settings::Exchanges;
use steering::{Steering, SteeringWeights};

use super::indexed::{IndexedSchedule, InstanceTables, SlotExchange};
use super::insertions::{Insertions, Suitability};
use super::relaxation::Relaxation;
use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::timetable::Timetable;
use crate::timetable::schedule::SlotPlan;

/// A draw looks for partners in this many words of 64 events, so its cost does not grow with the
/// instance.
const WORDS_PER_DRAW: usize = 8;

impl Exchanges {
    pub(crate) fn on(
        &self,
        instance: Arc<Instance>,
    ) -> impl Neighbourhood<Solution = Timetable> + use<> {
        ExchangeMoves::new(instance, self.clone())
    }
}

impl Spec<kind::Neighbourhood> for Exchanges {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        BoundNeighbourhood::new(self.on(Arc::clone(&*problem.space::<Timetable>()?)), problem)
    }
}

struct ExchangeMoves {
    tables: InstanceTables,
    suitability: Suitability,
    relaxation: Option<Relaxation>,
    steering: Steering,
    settings: Exchanges,
}

#[derive(Clone)]
struct ExchangeState {
    indexed: IndexedSchedule,
    insertions: Insertions,
    /// Whether events may trespass.
    is_lenient: bool,
    /// Those of the point of the budget at which it was opened.
    weights: SteeringWeights,
    /// The events in the pool.
    unplaced: Vec<usize>,
    /// The event last drawn.
    drawn: usize,
    /// Whether that draw lets events trespass.
    may_trespass: bool,
    /// Its moves that have not been proposed yet are the first `waiting` of these.
    targets: Vec<Destination>,
    waiting: usize,
}

/// A slot to go to, and the event there to swap with.
#[derive(Clone, Copy, Default)]
struct Destination(u16);

impl Destination {
    /// Partners are numbered after the slots, the pool included.
    #[inline]
    fn partner(event: usize, pool: usize) -> Self {
        Self((pool + 1 + event) as u16)
    }
}

impl ExchangeMoves {
    fn new(instance: Arc<Instance>, settings: Exchanges) -> Self {
        let suitability = Suitability::new(&instance);
        let relaxation = settings.trespass.clone().and_then(|it| Relaxation::of(&instance, it));
        let least_scale = relaxation.as_ref().map_or(0.0, |relaxation| relaxation.scale);
        let steering = Steering::new(&instance, &settings, least_scale);
        Self { tables: InstanceTables::new(instance), suitability, relaxation, steering, settings }
    }

    #[inline]
    fn relaxation(&self, is_lenient: bool) -> Option<&Relaxation> {
        self.relaxation.as_ref().filter(|_| is_lenient)
    }

    /// For each slot, the events that may not even trespass on it; `None` if none may trespass.
    #[inline]
    fn leniently_barred(&self, is_lenient: bool) -> Option<&BitMatrix> {
        self.relaxation(is_lenient).map(|relaxation| &relaxation.barred)
    }

    /// For each slot, the events that a move may not start in it.
    fn barred(&self, may_trespass: bool) -> &BitMatrix {
        self.leniently_barred(may_trespass).unwrap_or(&self.tables.instance.barred)
    }

    fn state(
        &self,
        timetable: &Timetable,
        penalty_share: f64,
        is_lenient: bool,
        weights: SteeringWeights,
    ) -> ExchangeState {
        let (instance, lenient) = (&self.tables.instance, self.leniently_barred(is_lenient));
        let indexed = self.tables.open(timetable, lenient, penalty_share);
        let insertions = Insertions::of(&indexed.schedule, instance, &self.suitability, lenient);
        let targets =
            vec![Destination::default(); indexed.schedule.pool() + 1 + 64 * WORDS_PER_DRAW];
        let mut unplaced = Vec::new();
        indexed.broken(&mut unplaced);
        ExchangeState {
            indexed,
            insertions,
            is_lenient,
            weights,
            unplaced,
            drawn: 0,
            may_trespass: false,
            targets,
            waiting: 0,
        }
    }

    /// Shows `visit` the transfers of `event` and its swaps with the events in `words`, each with
    /// whether it is free of clashes and has rooms.
    #[inline]
    fn targets(
        &self,
        (indexed, insertions): (&IndexedSchedule, &Insertions),
        may_trespass: bool,
        event: usize,
        words: std::ops::Range<usize>,
        mut visit: impl FnMut(Destination, bool),
    ) {
        let (schedule, instance, suitability) =
            (&indexed.schedule, &self.tables.instance, &self.suitability);
        if instance.is_block(event) {
            let (own, barred) = (schedule.slot_of(event), self.barred(may_trespass));
            (0..=schedule.pool()).for_each(|slot| {
                let is_open = slot == schedule.pool() || !barred.get(slot, event);
                visit(Destination(slot as u16), is_open && slot != own);
            });
            return;
        }
        let openings = insertions.openings(may_trespass);
        openings.transfers(event, schedule, suitability, |slot, fits| {
            visit(Destination(slot as u16), fits)
        });
        openings.swaps(event, words, schedule, instance, suitability, |partner, fits| {
            visit(Destination::partner(partner, schedule.pool()), fits);
        });
    }

    fn words(&self) -> usize {
        self.tables.instance.events.len().div_ceil(64)
    }

    /// The move of `event` to `target`, unless it puts events out of order or finds no rooms.
    #[inline]
    fn exchange(
        &self,
        (indexed, may_trespass): (&IndexedSchedule, bool),
        event: usize,
        Destination(target): Destination,
    ) -> Option<SlotExchange> {
        let schedule = &indexed.schedule;
        let partner = usize::from(target).checked_sub(schedule.pool() + 1);
        let to = partner.map_or(target.into(), |partner| schedule.slot_of(partner));
        let (from, instance) = (schedule.slot_of(event), &self.tables.instance);
        if instance.has_blocks && [event].into_iter().chain(partner).any(|it| instance.is_block(it))
        {
            return self.block_exchange((indexed, may_trespass), event, to);
        }
        let mut exchange = SlotExchange::new(event, from, to);
        partner.and_then(|partner| exchange.include(partner, from));
        if instance.has_pins && self.unpins(schedule, &exchange) {
            return None;
        }
        let has_rooms = || self.suitability.is_exact || self.finds_rooms(indexed, &exchange);
        (self.tables.keeps_order(indexed, &exchange) && has_rooms()).then_some(exchange)
    }

    #[inline(never)]
    fn block_exchange(
        &self,
        (indexed, may_trespass): (&IndexedSchedule, bool),
        event: usize,
        to: usize,
    ) -> Option<SlotExchange> {
        let schedule = &indexed.schedule;
        let barred = self.barred(may_trespass);
        let chain = (to != schedule.slot_of(event))
            .then(|| self.tables.block_chain(indexed, event, to, barred))?;
        chain.filter(|chain| !self.unpins(schedule, chain))
    }

    /// A pinned event that left its one slot would seldom find it free again.
    #[inline]
    fn unpins(&self, schedule: &SlotPlan, exchange: &SlotExchange) -> bool {
        let events = &self.tables.instance.events;
        exchange.events().any(|event| events[event].pin.is_some() && schedule.is_placed(event))
    }

    fn finds_rooms(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
        exchange: &SlotExchange,
    ) -> bool {
        let leaves = |other| exchange.events().any(|event| event == other);
        exchange.moves().all(|(event, to)| {
            to == schedule.pool()
                || schedule.rooms().has_room(event, to, &self.tables.instance, leaves)
        })
    }

    /// Every slot that an event of `exchange` is about to leave or enter.
    fn slots_touched(&self, state: &ExchangeState, exchange: &SlotExchange) -> Vec<usize> {
        let (schedule, instance) = (&state.indexed.schedule, &self.tables.instance);
        let spans = exchange.moves().flat_map(|(event, to)| {
            [schedule.slot_of(event), to].map(|start| instance.span(event, start))
        });
        let mut slots = Vec::from_iter(spans.flatten().filter(|&slot| slot <= schedule.pool()));
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    fn draw(&self, state: &mut ExchangeState, rng: &mut Rng) {
        let may_trespass =
            self.relaxation(state.is_lenient).is_some_and(|it| rng.chance(it.settings.draws));
        state.may_trespass = may_trespass;
        let ExchangeState { indexed, insertions, drawn, targets, waiting, .. } = state;
        // The window may hang over either end, so that every partner is as likely as the next.
        let end = match self.words() {
            words @ ..=WORDS_PER_DRAW => words,
            words => 1 + rng.below(words + WORDS_PER_DRAW - 1),
        };
        let (targets, mut count) = (&mut targets[..], 0);
        self.targets(
            (indexed, insertions),
            may_trespass,
            *drawn,
            end.saturating_sub(WORDS_PER_DRAW)..end.min(self.words()),
            |target, fits| {
                targets[count] = target;
                count += usize::from(fits);
            },
        );
        *waiting = count;
    }
}

impl Neighbourhood for ExchangeMoves {
    type Solution = Timetable;
    type State = ExchangeState;
    type Move = SlotExchange;

    fn open(&self, timetable: &Timetable, worker: &mut Worker) -> ExchangeState {
        // Without a feasible timetable, one that trespasses could end up as the result.
        let is_lenient = self.relaxation.is_some()
            && worker.archive().members().iter().any(|it| it.score().is_feasible());
        let weights = self.steering.at(worker.progress());
        self.state(timetable, worker.weights()[0], is_lenient, weights)
    }

    fn was_repaired(&self, state: &ExchangeState) -> bool {
        state.indexed.repaired
    }

    fn solution(&self, state: &ExchangeState) -> Timetable {
        self.tables.timetable(&state.indexed)
    }

    #[inline]
    fn propose(&self, state: &mut ExchangeState, rng: &mut Rng) -> Option<SlotExchange> {
        if state.waiting == 0 {
            let events = self.tables.instance.events.len();
            let lot = rng.below(events + (self.settings.unplaced_draws - 1) * state.unplaced.len());
            state.drawn =
                lot.checked_sub(events).map_or(lot, |at| state.unplaced[at % state.unplaced.len()]);
            if rng.chance(self.settings.kempe) {
                return self.tables.kempe_chain(
                    &state.indexed,
                    state.drawn,
                    rng.below(state.indexed.schedule.pool()),
                );
            }
            if let Some(relaxation) = self.relaxation(state.is_lenient)
                && rng.chance(relaxation.settings.slot_swaps)
            {
                let instance = &self.tables.instance;
                let swap =
                    relaxation.slot_swap(&state.indexed.schedule, state.drawn, instance, rng);
                return swap.filter(|swap| self.tables.keeps_order(&state.indexed, swap));
            }
            self.draw(state, rng);
        }
        let index = rng.below(state.waiting);
        state.waiting = state.waiting.checked_sub(1)?;
        state.targets.swap(index, state.waiting);
        self.exchange(
            (&state.indexed, state.may_trespass),
            state.drawn,
            state.targets[state.waiting],
        )
    }

    fn sites(&self, _: &ExchangeState) -> usize {
        self.tables.instance.events.len()
    }

    fn scan(
        &self,
        ExchangeState { indexed, insertions, .. }: &ExchangeState,
        event: usize,
        visitor: &mut impl Visitor<SlotExchange>,
    ) -> ControlFlow<()> {
        let mut flow = ControlFlow::Continue(());
        self.targets((indexed, insertions), false, event, 0..self.words(), |target, fits| {
            let unplaces = usize::from(target.0) == indexed.schedule.pool();
            if fits
                && !unplaces
                && flow.is_continue()
                && let Some(exchange) = self.exchange((indexed, false), event, target)
            {
                flow = visitor.visit(exchange);
            }
        });
        flow
    }

    #[inline]
    fn delta(&self, state: &ExchangeState, exchange: &SlotExchange, delta: &mut Delta) {
        let (indexed, instance) = (&state.indexed, &self.tables.instance);
        let mut effect = self.tables.effect(indexed, exchange);
        if let Some(relaxation) = self.relaxation(state.is_lenient) {
            relaxation.add_effect(indexed, exchange, instance, &mut effect);
        }
        effect.report(delta);
        delta.set_bias(indexed.penalty_share * state.weights.bias(&effect));
    }

    fn apply(&self, state: &mut ExchangeState, exchange: &SlotExchange) -> bool {
        state.waiting = 0;
        let spans = self.tables.instance.has_blocks.then(|| self.slots_touched(state, exchange));
        let made = self.tables.make(&mut state.indexed, exchange);
        let (schedule, instance) = (&state.indexed.schedule, &self.tables.instance);
        let lenient = self.leniently_barred(state.is_lenient);
        for &slot in spans.as_deref().unwrap_or(&exchange.slots()) {
            state.insertions.refresh(slot, schedule, instance, &self.suitability, lenient);
        }
        if exchange.slots().contains(&schedule.pool()) {
            state.unplaced.clear();
            state.indexed.broken(&mut state.unplaced);
        }
        made
    }

    fn broken(&self, state: &ExchangeState, events: &mut Vec<usize>) {
        state.indexed.broken(events);
        if let Some(relaxation) = self.relaxation(state.is_lenient) {
            events.extend(relaxation.trespassers(&state.indexed.schedule));
        }
    }

    fn surcharge(&self, state: &mut ExchangeState, event: usize, surcharge: f64) {
        state.indexed.surcharges[event] = surcharge;
    }

    fn attributes(
        &self,
        state: &ExchangeState,
        exchange: &SlotExchange,
        attributes: &mut Attributes,
    ) {
        state.indexed.attributes(exchange, attributes);
    }

    fn scale(&self) -> f64 {
        self.steering.scales[0]
    }

    fn end_scale(&self) -> f64 {
        self.steering.scales[1]
    }
}

#[cfg(test)]
mod tests;
