//! A timetable for the report: where its penalties fall, and the week of each teacher, room and student.

use std::cmp::Reverse;

use heurikit_framework::Figure;
use heurikit_text::counted;
use maud::{Markup, html};

use crate::instance::Instance;
use crate::instance::bits::ones;
use crate::timetable::Timetable;
use crate::timetable::score::{Breakdown, busy_days};

/// How many weeks of each kind are drawn, which keeps the page to a few megabytes.
const MOST_WEEKS: usize = 1000;

/// The soft constraints, in the order of `Week::charged_periods`.
const CHARGES: [&str; 3] =
    ["Third class in a row", "Only class of the day", "Last slot of the day"];

struct Picture<'a> {
    instance: &'a Instance,
    timetable: &'a Timetable,
    /// For each student, each slot that they are charged for, and under which of the `CHARGES`.
    charges: Vec<Vec<(usize, usize)>>,
}

pub(crate) fn figures(timetable: &Timetable, instance: &Instance) -> Vec<Figure> {
    let picture = Picture::new(timetable, instance);
    let mut figures = vec![Figure::new("Where the penalties fall", picture.penalties())];
    if !instance.lessons.is_empty() {
        figures.push(Figure::new("The week by teacher", picture.teachers()));
    }
    figures.push(Figure::new("The week by room", picture.rooms()));
    figures.push(Figure::new("The week by student", picture.students()));
    figures
}

impl<'a> Picture<'a> {
    fn new(timetable: &'a Timetable, instance: &'a Instance) -> Self {
        let (week, students) = (instance.week, instance.students.len());
        let mut charges = vec![Vec::new(); students];
        for (index, busy) in busy_days(timetable, instance).into_iter().enumerate() {
            for (kind, periods) in week.charged_periods(busy).into_iter().enumerate() {
                let slots = ones(periods.into()).map(|period| week.slot(index / students, period));
                charges[index % students].extend(slots.map(|slot| (slot, kind)));
            }
        }
        Self { instance, timetable, charges }
    }

    /// A column per day and a row per period; `cell` draws a slot.
    fn grid(&self, cell: impl Fn(usize) -> Markup) -> Markup {
        let week = self.instance.week;
        html! {
            table.grid {
                tr { th { "Period" } @for day in 0..week.days { th { (self.instance.day_name(day)) } } }
                @for period in 0..week.slots_per_day {
                    tr { th { (period + 1) } @for day in 0..week.days { (cell(week.slot(day, period))) } }
                }
            }
        }
    }

    /// The week of someone or somewhere that has these `events`, and `is_away` in some slots.
    fn week(
        &self,
        events: &[usize],
        with_rooms: bool,
        charged: &[(usize, usize)],
        is_away: impl Fn(usize) -> bool,
    ) -> Markup {
        let mut in_slot = vec![Vec::new(); self.instance.week.slots()];
        for &event in events {
            if let Some(placement) = self.timetable.placements()[event] {
                in_slot[placement.slot()].push((event, placement.room()));
            }
        }
        let grid = self.grid(|slot| {
            let reasons = charged.iter().filter(|charge| charge.0 == slot);
            let reasons = reasons.map(|&(_, kind)| CHARGES[kind]).collect::<Vec<_>>().join("; ");
            let reasons = Some(reasons).filter(|reasons| !reasons.is_empty());
            let clash = (in_slot[slot].len() + usize::from(is_away(slot)) > 1).then_some("bad");
            let clash = clash.or(is_away(slot).then_some("away"));
            let has_moved = |event| self.instance.previous.as_ref().is_some_and(|previous| !previous.keeps(event, slot));
            html! {
                td class=[clash.or(reasons.as_ref().and(Some("warn")))] title=[reasons] {
                    @for &(event, room) in &in_slot[slot] {
                        div { (self.instance.events[event].name) @if has_moved(event) { " " b { "(changed)" } } }
                        @if with_rooms { div.note { (self.instance.rooms[room].name) } }
                    }
                }
            }
        });
        html! { div.week { (grid) } }
    }

    /// These are never folded away, so that they print.
    fn teachers(&self) -> Markup {
        let teachers = self.instance.rules.teachers.iter().zip(&self.instance.lessons);
        html! {
            p.note { "A hatched slot is unavailable." }
            div.row {
                @for (teacher, lessons) in teachers.take(MOST_WEEKS) {
                    @let events: Vec<usize> = lessons.iter().map(|&event| event as usize).collect();
                    figure {
                        figcaption { (teacher.name) " " span.note { (counted(events.len(), "lesson")) } }
                        (self.week(&events, true, &[], |slot| teacher.unavailable.contains(&slot)))
                    }
                }
            }
            (left_out(self.instance.lessons.len(), "teachers"))
        }
    }

    fn penalties(&self) -> Markup {
        let breakdown = Breakdown::of(self.timetable, self.instance);
        let mut totals = vec![[0usize; 3]; self.instance.week.slots()];
        self.charges.iter().flatten().for_each(|&(slot, kind)| totals[slot][kind] += 1);
        let worst = totals.iter().flatten().copied().max().unwrap_or(0);
        let heat = |count: usize| {
            html! {
                @if count == 0 { td {} } @else {
                    td.heat style=(format!("--heat:{:.2}", count as f64 / worst as f64)) { (count) }
                }
            }
        };
        html! {
            @if breakdown.violation() > 0 { (self.faults(&breakdown)) }
            @if worst == 0 { p { "No student has a penalty." } } @else {
                div.row {
                    @for (kind, title) in CHARGES.iter().enumerate() {
                        figure {
                            figcaption { (title) ": " (totals.iter().map(|slot| slot[kind]).sum::<usize>()) }
                            (self.grid(|slot| heat(totals[slot][kind])))
                        }
                    }
                }
                p.note { "Each cell counts the students who are charged for that slot." }
            }
        }
    }

    fn faults(&self, breakdown: &Breakdown) -> Markup {
        let events = self.instance.events.iter().zip(self.timetable.placements());
        let unplaced = events.filter(|(_, placement)| placement.is_none());
        let unplaced: Vec<String> = unplaced.map(|(event, _)| event.label()).collect();
        let broken = breakdown.violation() - unplaced.len();
        html! {
            @if !unplaced.is_empty() { p.notice { "Not placed: " (unplaced.join(", ")) "." } }
            @if broken > 0 { p.notice { "Hard constraints broken: " (broken) "." } }
        }
    }

    fn rooms(&self) -> Markup {
        let rooms = &self.instance.rooms;
        let mut hosted = vec![Vec::new(); rooms.len()];
        self.timetable.placed().for_each(|(event, placement)| hosted[placement.room()].push(event));
        html! {
            @for (index, (room, events)) in rooms.iter().zip(&hosted).enumerate().take(MOST_WEEKS) {
                details.printed open[index == 0] {
                    summary { (room.name) " " span.note { (room.capacity) " seats, " (events.len()) " events" } }
                    (self.week(events, false, &[], |slot| self.instance.closed.get(slot, index)))
                }
            }
            (left_out(rooms.len(), "rooms"))
        }
    }

    fn students(&self) -> Markup {
        let mut order: Vec<usize> = (0..self.charges.len()).collect();
        order.sort_by_key(|&student| Reverse(self.charges[student].len()));
        let entry = |student: usize, open: bool| {
            let events: Vec<_> =
                self.instance.attendance[student].iter().map(|&e| e as usize).collect();
            let charges = &self.charges[student];
            html! {
                details open[open] {
                    summary { (self.instance.students[student]) " " span.note { "penalty " (charges.len()) } }
                    (self.week(&events, true, charges, |_| false))
                }
            }
        };
        let drawn = &order[..order.len().min(MOST_WEEKS)];
        let (first, others) = drawn.split_at(drawn.len().min(5));
        html! {
            p.note { "The highest penalties come first. An amber class is charged for; point at it to see why." }
            @for (rank, &student) in first.iter().enumerate() { (entry(student, rank == 0)) }
            @if !others.is_empty() {
                details {
                    summary { (others.len()) " more students" }
                    @for &student in others { (entry(student, false)) }
                }
            }
            (left_out(order.len(), "students"))
        }
    }
}

fn left_out(count: usize, what: &str) -> Markup {
    html! {
        @if count > MOST_WEEKS { p.note { (count - MOST_WEEKS) " more " (what) " are not drawn." } }
    }
}
