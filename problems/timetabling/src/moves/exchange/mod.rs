//! Transfers, swaps and Kempe chains, after Goh, Kendall and Sabar (2017), with the pool of unplaced
//! events as one more slot.
//!
//! A swap needs two events that each fit the other's place. An event from the pool needs only to fit
//! the place of the one that it sends there, so a few events in the pool keep a full timetable fluid.

mod settings;
mod steering;

use heurikit_framework::prelude::*;
pub(crate) use settings::Exchanges;
use steering::{Steering, SteeringWeights};

use super::indexed::{IndexedSchedule, InstanceTables, SlotExchange};
use super::insertions::{Insertions, Openings, Suitability};
use super::relaxation::Relaxation;
use crate::instance::Instance;
use crate::instance::bits::BitMatrix;
use crate::timetable::Timetable;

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
            targets,
            waiting: 0,
        }
    }

    /// Shows `visit` the transfers of `event` and its swaps with the events in `words`, each with
    /// whether it is free of clashes and has rooms.
    #[inline]
    fn targets(
        &self,
        (indexed, openings): (&IndexedSchedule, Openings<'_>),
        event: usize,
        words: std::ops::Range<usize>,
        mut visit: impl FnMut(Destination, bool),
    ) {
        let (schedule, instance, suitability) =
            (&indexed.schedule, &self.tables.instance, &self.suitability);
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
        indexed: &IndexedSchedule,
        event: usize,
        Destination(target): Destination,
    ) -> Option<SlotExchange> {
        let schedule = &indexed.schedule;
        let partner = usize::from(target).checked_sub(schedule.pool() + 1);
        let to = partner.map_or(target.into(), |partner| schedule.slot_of(partner));
        let mut exchange = SlotExchange::new(event, schedule.slot_of(event), to);
        partner.and_then(|partner| exchange.include(partner));
        // A pinned event that left its one slot would seldom find it free again.
        let instance = &self.tables.instance;
        let unpins =
            |event: usize| instance.events[event].pin.is_some() && schedule.is_placed(event);
        if instance.has_pins && exchange.events().any(unpins) {
            return None;
        }
        let has_rooms = || self.suitability.is_exact || self.finds_rooms(indexed, &exchange);
        (self.tables.keeps_order(indexed, &exchange) && has_rooms()).then_some(exchange)
    }

    fn finds_rooms(
        &self,
        IndexedSchedule { schedule, .. }: &IndexedSchedule,
        exchange: &SlotExchange,
    ) -> bool {
        let leaves = |other| exchange.events().any(|event| event == other);
        exchange.events().all(|event| {
            let to = exchange.other_than(schedule.slot_of(event));
            to == schedule.pool()
                || schedule.rooms().blockers(event, to, &self.tables.instance, leaves).is_none()
        })
    }

    fn draw(&self, state: &mut ExchangeState, rng: &mut Rng) {
        let may_trespass =
            self.relaxation(state.is_lenient).is_some_and(|it| rng.chance(it.settings.draws));
        let ExchangeState { indexed, insertions, drawn, targets, waiting, .. } = state;
        // The window may hang over either end, so that every partner is as likely as the next.
        let end = match self.words() {
            words @ ..=WORDS_PER_DRAW => words,
            words => 1 + rng.below(words + WORDS_PER_DRAW - 1),
        };
        let (targets, mut count) = (&mut targets[..], 0);
        self.targets(
            (indexed, insertions.openings(may_trespass)),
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
                let swap = relaxation.slot_swap(&state.indexed.schedule, state.drawn, rng);
                return swap.filter(|swap| self.tables.keeps_order(&state.indexed, swap));
            }
            self.draw(state, rng);
        }
        let index = rng.below(state.waiting);
        state.waiting = state.waiting.checked_sub(1)?;
        state.targets.swap(index, state.waiting);
        self.exchange(&state.indexed, state.drawn, state.targets[state.waiting])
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
        self.targets(
            (indexed, insertions.openings(false)),
            event,
            0..self.words(),
            |target, fits| {
                let unplaces = usize::from(target.0) == indexed.schedule.pool();
                if fits
                    && !unplaces
                    && flow.is_continue()
                    && let Some(exchange) = self.exchange(indexed, event, target)
                {
                    flow = visitor.visit(exchange);
                }
            },
        );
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
        let made = self.tables.make(&mut state.indexed, exchange);
        let (schedule, instance) = (&state.indexed.schedule, &self.tables.instance);
        let lenient = self.leniently_barred(state.is_lenient);
        for slot in exchange.slots() {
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
