//! The moves that are listed, against those that are found by trying.

use super::*;
use crate::generate::RandomTimetabling;
use crate::instance::week::Week;
use crate::moves::relaxation::RelaxationSpec;
use crate::timetable::Placement;
use crate::timetable::schedule::SlotPlan;

/// Whether `event` can go to `slot`, and `partner` the other way, found by trying.
fn works(
    mut schedule: SlotPlan,
    event: usize,
    slot: usize,
    partner: Option<usize>,
    instance: &Instance,
) -> bool {
    let moves = [Some((event, slot)), partner.map(|partner| (partner, schedule.slot_of(event)))];
    let stays = schedule.slot_of(event) == slot;
    moves.iter().flatten().for_each(|&(event, _)| schedule.unplace(event, instance));
    !stays
        && moves
            .iter()
            .flatten()
            .all(|&(event, to)| to == schedule.pool() || schedule.try_place(event, to, instance))
}

const WEEK: Week = Week { days: 5, slots_per_day: 9 };

/// An instance in which each event is unavailable in the share `barred` of the slots; the same with
/// every slot available; and a timetable for both.
fn planted(
    week: Week,
    generator: &RandomTimetabling,
    closures: usize,
    barred: f64,
) -> ([Arc<Instance>; 2], Timetable) {
    let (mut description, planted) = generator.plant(week).unwrap();
    description.rules.closures =
        (0..closures).map(|at| (at * 7 % week.slots(), at % generator.rooms)).collect();
    let (free, rng) = (Instance::new(description.clone()), &mut Rng::new(2));
    for (event, placement) in planted.placed() {
        let others = (0..week.slots()).filter(|&slot| slot != placement.slot());
        description.events[event].unavailable = others.filter(|_| rng.chance(barred)).collect();
    }
    ([Instance::new(description), free].map(Arc::new), planted)
}

fn lenient(instance: &Arc<Instance>, timetable: &Timetable) -> (ExchangeMoves, ExchangeState) {
    let settings =
        Exchanges { kempe: 0.0, trespass: Some(RelaxationSpec::default()), ..Exchanges::default() };
    let moves = ExchangeMoves::new(instance.clone(), settings);
    let state = moves.state(timetable, 1.0, moves.relaxation.is_some(), moves.steering.at(None));
    (moves, state)
}

#[test]
fn exactly_the_moves_that_work_are_listed() {
    check_moves(planted(WEEK, &RandomTimetabling::default(), 0, 0.0));
    check_moves(planted(WEEK, &RandomTimetabling::default(), 40, 0.0));
    let many_rooms = RandomTimetabling { events: 280, rooms: 70, ..RandomTimetabling::default() };
    check_moves(planted(Week { days: 2, slots_per_day: 3 }, &many_rooms, 9, 0.0));
}

#[test]
fn a_draw_that_may_trespass_lists_the_moves_that_would_work_with_every_slot_available() {
    let trespassers = check_moves(planted(
        WEEK,
        &RandomTimetabling { events: 200, ..RandomTimetabling::default() },
        0,
        0.4,
    ));
    assert!(trespassers > 0);
}

/// Gives how many events trespass after a walk of such moves.
fn check_moves(([instance, free], timetable): ([Arc<Instance>; 2], Timetable)) -> usize {
    let ((moves, mut state), rng) = (lenient(&instance, &timetable), &mut Rng::new(1));
    for step in 0..100 {
        let may_trespass = state.is_lenient && step % 2 == 0;
        let ExchangeState { indexed, insertions, .. } = &state;
        let (event, schedule) = (rng.below(instance.events.len()), &indexed.schedule);
        let mut listed = Vec::new();
        moves.targets(
            (indexed, insertions),
            may_trespass,
            event,
            0..moves.words(),
            |target, fits| {
                let works =
                    fits && moves.exchange((indexed, may_trespass), event, target).is_some();
                listed.extend(works.then_some(target.0));
            },
        );
        let transfers = (0..=schedule.pool()).map(|slot| (slot, None));
        let swaps =
            (0..instance.events.len()).map(|partner| (schedule.slot_of(partner), Some(partner)));
        let rules = if may_trespass { &free } else { &instance };
        let working = (0..)
            .zip(transfers.chain(swaps))
            .filter(|&(_, (slot, partner))| works(schedule.clone(), event, slot, partner, rules));
        assert_eq!(listed, working.map(|(target, _)| target).collect::<Vec<u16>>());
        let exchange = rng.pick(&listed).and_then(|&target| {
            moves.exchange((indexed, may_trespass), event, Destination(target))
        });
        assert!(exchange.is_none_or(|exchange| moves.apply(&mut state, &exchange)));
    }
    let is_barred = |(event, at): &(usize, Placement)| instance.barred.get(at.slot(), *event);
    state.indexed.schedule.timetable().placed().filter(is_barred).count()
}

#[test]
fn whole_slots_change_places() {
    let ([instance, _], timetable) = planted(WEEK, &RandomTimetabling::default(), 0, 0.1);
    let ((moves, mut state), rng) = (lenient(&instance, &timetable), &mut Rng::new(1));
    let mut swaps = 0;
    for _ in 0..1000 {
        let Some(swap) = moves.propose(&mut state, rng).filter(|it| it.events().len() > 2) else {
            continue;
        };
        let members = |state: &ExchangeState| {
            swap.slots().map(|slot| Vec::from_iter(state.indexed.schedule.members().ones(slot)))
        };
        let [one, other] = members(&state);
        assert!(moves.apply(&mut state, &swap));
        assert_eq!(members(&state), [other, one]);
        swaps += 1;
    }
    assert!(swaps >= 10, "{swaps}");
}
