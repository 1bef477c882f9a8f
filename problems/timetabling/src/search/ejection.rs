//! Moves towards a complete timetable: place an unplaced event and eject what is in its way. Under
//! tabu search this is the first stage of Goh, Kendall and Sabar (2017).

use heurikit_framework::prelude::*;

use super::board::{Board, Rules, Trade};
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

    /// Shows `visit` the `entry` of `event` if it finds a room, and otherwise ways to free one.
    fn with_room(
        &self,
        Board { schedule, .. }: &Board,
        (event, slot): (usize, usize),
        entry: Trade,
        visit: &mut impl FnMut(Trade) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let instance = &self.rules.instance;
        let is_rival = |other| instance.conflicts.get(event, other);
        let Some(blockers) = schedule.rooms().blockers(event, slot, instance, is_rival) else {
            return visit(entry);
        };
        let stride = blockers.clone().count().div_ceil(MOST_BLOCKERS).max(1);
        blockers.skip((event + slot) % stride).step_by(stride).try_for_each(|blocker| {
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
        // Pricing a move costs more than finding it, and one that ejects many is seldom chosen.
        let mut shortest = [usize::MAX; CANDIDATE_SLOTS];
        for slot in 0..schedule.pool() {
            let Some(entry) = self.entry(board, event, slot) else { continue };
            let mut length = shortest[CANDIDATE_SLOTS - 1];
            if entry.events().len() <= length {
                self.with_room(board, (event, slot), entry, &mut |trade| {
                    length = length.min(trade.events().len());
                    visit(trade)
                })?;
                shortest[CANDIDATE_SLOTS - 1] = length;
                shortest.sort_unstable();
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
