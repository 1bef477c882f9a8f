//! Moves towards a complete timetable: place an unplaced event and eject what is in its way. Under
//! tabu search this is the first stage of Goh, Kendall and Sabar (2017).

use heurikit_framework::prelude::*;

use super::board::{Board, Rules, Trade};
use crate::timetable::Timetable;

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
        let rules = Rules::new(Arc::clone(&*problem.space::<Timetable>()?));
        let placeable = (0..rules.instance.events.len())
            .map(|event| rules.instance.is_placeable(event))
            .collect();
        BoundNeighbourhood::new(
            Moves { rules, placeable, penalty_weight: self.penalty_weight },
            problem,
        )
    }
}

struct Moves {
    rules: Rules,
    placeable: Vec<bool>,
    penalty_weight: f64,
}

impl Moves {
    /// The unplaced events, but for those that no timetable can place.
    fn waiting(&self, Board { schedule, .. }: &Board) -> impl Iterator<Item = usize> {
        schedule.members().ones(schedule.pool()).filter(|&event| self.placeable[event])
    }

    /// `event` enters `slot`, and the events that it clashes with leave.
    fn entry(&self, Board { schedule, .. }: &Board, event: usize, slot: usize) -> Option<Trade> {
        let instance = &self.rules.instance;
        if instance.barred.get(slot, event)
            || schedule.out_of_order(event, slot, instance).next().is_some()
        {
            return None;
        }
        let mut trade = Trade::new(event, schedule.pool(), slot);
        schedule.rivals(event, slot, instance).try_for_each(|rival| trade.include(rival))?;
        Some(trade)
    }

    /// Shows `visit` the `entry` of `event` if it finds a room, and otherwise each way to free one.
    fn with_room(
        &self,
        Board { schedule, openings, .. }: &Board,
        (event, slot): (usize, usize),
        entry: Trade,
        visit: &mut impl FnMut(Trade) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Rules { instance, suitability, .. } = &self.rules;
        // Where the sets of rooms are not exact, only a room that suits the event itself will do.
        let makes_room = |&leaving: &usize| match suitability.is_exact {
            true => openings.has_room_after(event, leaving, suitability),
            false => instance.suitable.get(event, schedule.rooms().room_of(leaving)),
        };
        let has_room = match suitability.is_exact {
            true => openings.has_room(event, slot, suitability),
            false => instance
                .suitable
                .ones(event)
                .any(|room| schedule.rooms().occupant(slot, room).is_none()),
        };
        if has_room || entry.events().skip(1).any(|rival| makes_room(&rival)) {
            return visit(entry);
        }
        schedule.rooms().occupants(slot).flatten().filter(makes_room).try_for_each(|blocker| {
            let mut trade = entry;
            trade.include(blocker).map_or(ControlFlow::Continue(()), |()| visit(trade))
        })
    }

    /// Shows `visit` the moves for the unplaced `event`.
    fn moves(
        &self,
        board: &Board,
        event: usize,
        mut visit: impl FnMut(Trade) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (schedule, instance) = (&board.schedule, &self.rules.instance);
        // Pricing a move costs more than finding it, and one that ejects many is never the best.
        let mut shortest = usize::MAX - 1;
        for slot in 0..schedule.pool() {
            let Some(entry) = self.entry(board, event, slot) else { continue };
            if entry.events().len() <= shortest + 1 {
                self.with_room(board, (event, slot), entry, &mut |trade| {
                    shortest = shortest.min(trade.events().len());
                    visit(trade)
                })?;
            }
        }
        // The events that it must precede or follow may have left it no slot.
        let related = instance.predecessors[event].iter().chain(&instance.events[event].successors);
        related.filter(|&&other| schedule.is_placed(other)).try_for_each(|&other| {
            visit(Trade::new(other, schedule.slot_of(other), schedule.pool()))
        })
    }
}

impl Neighbourhood for Moves {
    type Solution = Timetable;
    type State = Board;
    type Move = Trade;

    fn open(&self, timetable: &Timetable, _: &mut Worker) -> Board {
        self.rules.open(timetable)
    }

    fn was_repaired(&self, board: &Board) -> bool {
        board.repaired
    }

    fn solution(&self, board: &Board) -> Timetable {
        board.schedule.timetable()
    }

    fn propose(&self, board: &mut Board, rng: &mut Rng) -> Option<Trade> {
        let event = self.waiting(board).nth(rng.below(self.sites(board)))?;
        let (mut chosen, mut seen) = (None, 0);
        let _ = self.moves(board, event, |trade| {
            seen += 1;
            if rng.below(seen) == 0 {
                chosen = Some(trade);
            }
            ControlFlow::Continue(())
        });
        chosen
    }

    fn sites(&self, board: &Board) -> usize {
        self.waiting(board).count()
    }

    fn scan(
        &self,
        board: &Board,
        site: usize,
        visitor: &mut impl Visitor<Trade>,
    ) -> ControlFlow<()> {
        match self.waiting(board).nth(site) {
            Some(event) => self.moves(board, event, |trade| visitor.visit(trade)),
            None => ControlFlow::Continue(()),
        }
    }

    fn delta(&self, board: &Board, trade: &Trade, delta: &mut Delta) {
        let effect = self.rules.effect(board, trade);
        effect.report(delta);
        delta.set_bias((self.penalty_weight - 1.0) * effect.penalty.total() as f64);
    }

    fn apply(&self, board: &mut Board, trade: &Trade) -> bool {
        self.rules.make(board, trade)
    }

    fn attributes(&self, board: &Board, trade: &Trade, attributes: &mut Attributes) {
        board.attributes(trade, attributes);
    }
}
