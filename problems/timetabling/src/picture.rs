//! A timetable for the report: where its penalties fall, and the week of each teacher, room and student.

use std::cmp::Reverse;

use heurikit_framework::Figure;
use heurikit_text::{counted, folded};
use maud::{Markup, html};

use crate::instance::Instance;
use crate::instance::bits::ones;
use crate::instance::week::idle_periods;
use crate::timetable::Timetable;
use crate::timetable::score::{Breakdown, busy_days, days_of};

/// How many weeks of each kind are drawn, which keeps the page to about ten megabytes.
const MOST_WEEKS: usize = 3000;
/// A longer list of links starts folded.
const MOST_UNFOLDED_LINKS: usize = 100;

/// The soft constraints, in the order of `SoftCounts::each`.
const CHARGES: [&str; 5] = [
    "Third class in a row",
    "Only class of the day",
    "Last slot of the day",
    "Idle period",
    "Teacher's idle period",
];
const IDLE: usize = 3;
const TEACHER_IDLE: usize = 4;

/// A slot that someone is charged for, and under which of the `CHARGES`.
type Charge = (usize, usize);

struct Picture<'a> {
    instance: &'a Instance,
    timetable: &'a Timetable,
    /// For each student and for each teacher, the charges that have a weight.
    charges: Vec<Vec<Charge>>,
    teacher_charges: Vec<Vec<Charge>>,
    /// The students who are drawn, the highest penalties first.
    drawn: Vec<usize>,
    /// For each event, the names of its teachers.
    teachers: Vec<Vec<&'a str>>,
}

/// Whose week is drawn, by their number.
#[derive(Clone, Copy)]
enum Owner {
    Teacher(usize),
    Room(usize),
    Student(usize),
}

impl Owner {
    fn anchor(self) -> String {
        match self {
            Self::Teacher(index) => format!("teacher-{}", index + 1),
            Self::Room(index) => format!("room-{}", index + 1),
            Self::Student(index) => format!("student-{}", index + 1),
        }
    }
}

pub(crate) fn figures(timetable: &Timetable, instance: &Instance) -> Vec<Figure> {
    let picture = Picture::new(timetable, instance);
    let mut figures = vec![
        Figure::new("Find a week", picture.index()),
        Figure::new("Where the penalties fall", picture.penalties()),
    ];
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
        let (mut charges, weights) = (vec![Vec::new(); students], instance.weights().each());
        for (index, busy) in busy_days(timetable, instance).into_iter().enumerate() {
            for (kind, periods) in week
                .charged_periods(busy)
                .into_iter()
                .enumerate()
                .filter(|&(kind, _)| weights[kind] > 0.0)
            {
                let slots = ones(periods.into()).map(|period| week.slot(index / students, period));
                charges[index % students].extend(slots.map(|slot| (slot, kind)));
            }
        }
        let mut drawn = Vec::from_iter(0..students);
        // The bits of numbers from 0 up are in the order of the numbers.
        drawn
            .sort_by_cached_key(|&student| Reverse(penalty(&charges[student], instance).to_bits()));
        drawn.truncate(MOST_WEEKS);
        let mut teachers = vec![Vec::new(); instance.events.len()];
        for (teacher, lessons) in instance.rules.teachers.iter().zip(&instance.lessons) {
            lessons.iter().for_each(|&event| teachers[event as usize].push(teacher.name.as_str()));
        }
        let idle = |lessons: &Vec<u32>| {
            let days = days_of(lessons, timetable, instance).into_iter().enumerate();
            let slots = days.flat_map(|(day, busy)| {
                ones(idle_periods(busy).into()).map(move |it| week.slot(day, it))
            });
            slots.filter(|_| weights[TEACHER_IDLE] > 0.0).map(|slot| (slot, TEACHER_IDLE)).collect()
        };
        let teacher_charges = instance.lessons.iter().map(idle).collect();
        Self { instance, timetable, charges, teacher_charges, drawn, teachers }
    }

    /// A link to every week that is drawn.
    fn index(&self) -> Markup {
        let instance = self.instance;
        let teachers = instance.rules.teachers.iter().take(instance.lessons.len().min(MOST_WEEKS));
        let teachers = Vec::from_iter(
            teachers.zip(0..).map(|(it, at)| (it.name.as_str(), Owner::Teacher(at))),
        );
        let rooms = instance
            .rooms
            .iter()
            .zip(0..MOST_WEEKS)
            .map(|(it, at)| (it.name.as_str(), Owner::Room(at)));
        let students =
            self.drawn.iter().map(|&at| (instance.students[at].as_str(), Owner::Student(at)));
        let mut groups =
            [("teacher", teachers), ("room", rooms.collect()), ("student", students.collect())];
        for (_, owners) in &mut groups {
            // A number at the end of a name goes by its value.
            owners.sort_by_cached_key(|(name, _)| {
                (folded(name.trim_end_matches(|it: char| it.is_ascii_digit())), name.len(), *name)
            });
        }
        html! {
            @for (noun, owners) in groups.iter().filter(|(_, owners)| !owners.is_empty()) {
                details open[owners.len() <= MOST_UNFOLDED_LINKS] {
                    summary { (counted(owners.len(), noun)) }
                    p.index { @for (name, owner) in owners { a href={ "#" (owner.anchor()) } { (name) } } }
                }
            }
        }
    }

    /// A column per day and a row per period; `cell` draws a slot.
    fn grid(&self, cell: impl Fn(usize) -> Markup) -> Markup {
        let week = self.instance.week;
        html! {
            table.grid {
                tr { th aria-label="Period" {} @for day in 0..week.days { th { (self.instance.day_name(day)) } } }
                @for period in 0..week.slots_per_day {
                    tr { th { (period + 1) } @for day in 0..week.days { (cell(week.slot(day, period))) } }
                }
            }
        }
    }

    /// The week of an `owner` who has these `events`, and `is_away` in some slots.
    fn week(&self, owner: Owner, events: &[usize], is_away: impl Fn(usize) -> bool) -> Markup {
        let charged = match owner {
            Owner::Student(student) => &self.charges[student][..],
            Owner::Teacher(teacher) => &self.teacher_charges[teacher],
            Owner::Room(_) => &[],
        };
        let mut in_slot = vec![Vec::new(); self.instance.week.slots()];
        for &event in events {
            if let Some(placement) = self.timetable.placements()[event] {
                let span = self.instance.events[event].span(placement.slot(), self.instance.week);
                span.for_each(|slot| in_slot[slot].push((event, placement)));
            }
        }
        let grid = self.grid(|slot| {
            let reasons = charged.iter().filter(|charge| charge.0 == slot);
            let reasons = reasons.map(|&(_, kind)| CHARGES[kind]).collect::<Vec<_>>().join("; ");
            let reasons = Some(reasons).filter(|reasons| !reasons.is_empty());
            let clash = (in_slot[slot].len() + usize::from(is_away(slot)) > 1).then_some("bad");
            let clash = clash.or(is_away(slot).then_some("away"));
            let has_moved = |event, start| self.instance.previous.as_ref().is_some_and(|previous| !previous.keeps(event, start));
            let is_idle = charged.iter().any(|&(at, kind)| at == slot && kind >= IDLE);
            html! {
                td class=[clash.or(reasons.as_ref().and(Some("warn")))] title=[reasons] {
                    @if is_idle { div.note { "idle" } }
                    @for &(event, at) in &in_slot[slot] {
                        div {
                            (self.instance.events[event].name)
                            @if self.instance.is_block(event) { " " span.note { (slot + 1 - at.slot()) "/" (self.instance.length(event)) } }
                            @if has_moved(event, at.slot()) { " " b { "(changed)" } }
                        }
                        @if !matches!(owner, Owner::Room(_)) { div.note { (self.instance.rooms[at.room()].name) } }
                        @else if !self.teachers[event].is_empty() { div.note { (self.teachers[event].join(", ")) } }
                    }
                }
            }
        });
        html! { div.week id=(owner.anchor()) { (grid) } }
    }

    /// These are never folded away, so that they print.
    fn teachers(&self) -> Markup {
        let teachers = self.instance.rules.teachers.iter().zip(&self.instance.lessons);
        html! {
            p.note { "A hatched slot is unavailable." }
            div.row {
                @for ((teacher, lessons), index) in teachers.zip(0..MOST_WEEKS) {
                    @let events: Vec<usize> = lessons.iter().map(|&event| event as usize).collect();
                    figure {
                        figcaption { (teacher.name) " " span.note {
                            (counted(events.len(), "lesson"))
                            @if let idle @ 1.. = self.teacher_charges[index].len() { ", " (counted(idle, "idle period")) }
                        } }
                        (self.week(Owner::Teacher(index), &events, |slot| teacher.unavailable.contains(&slot)))
                    }
                }
            }
            (left_out(self.instance.lessons.len(), "teachers"))
        }
    }

    fn penalties(&self) -> Markup {
        let breakdown = Breakdown::of(self.timetable, self.instance);
        let mut totals = vec![[0usize; CHARGES.len()]; self.instance.week.slots()];
        self.charges
            .iter()
            .chain(&self.teacher_charges)
            .flatten()
            .for_each(|&(slot, kind)| totals[slot][kind] += 1);
        let worst = totals.iter().flatten().copied().max().unwrap_or(0);
        let weights = self.instance.weights().each();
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
                    @for (kind, title) in CHARGES.iter().enumerate().filter(|&(kind, _)| weights[kind] > 0.0) {
                        figure {
                            figcaption {
                                (title) ": " (totals.iter().map(|slot| slot[kind]).sum::<usize>())
                                @if weights[kind] != 1.0 { " " span.note { "weight " (weights[kind]) } }
                            }
                            (self.grid(|slot| heat(totals[slot][kind])))
                        }
                    }
                }
                p.note { "Each cell counts the " @if weights[TEACHER_IDLE] > 0.0 { "people" } @else { "students" } " who are charged for that slot." }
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
                    (self.week(Owner::Room(index), events, |slot| self.instance.closed.get(slot, index)))
                }
            }
            (left_out(rooms.len(), "rooms"))
        }
    }

    fn students(&self) -> Markup {
        let entry = |student: usize, open: bool| {
            let events: Vec<_> =
                self.instance.attendance[student].iter().map(|&e| e as usize).collect();
            let charges = &self.charges[student];
            html! {
                details open[open] {
                    summary { (self.instance.students[student]) " " span.note { "penalty " (penalty(charges, self.instance)) } }
                    (self.week(Owner::Student(student), &events, |_| false))
                }
            }
        };
        let (first, others) = self.drawn.split_at(self.drawn.len().min(5));
        html! {
            p.note { "The highest penalties come first. An amber slot is charged for; point at it to see why." }
            @for (rank, &student) in first.iter().enumerate() { (entry(student, rank == 0)) }
            @if !others.is_empty() {
                details {
                    summary { (others.len()) " more students" }
                    @for &student in others { (entry(student, false)) }
                }
            }
            (left_out(self.charges.len(), "students"))
        }
    }
}

/// To six decimals, which hides the rounding of fractional weights.
fn penalty(charges: &[Charge], instance: &Instance) -> f64 {
    let weights = instance.weights().each();
    (charges.iter().fold(0.0, |sum, &(_, kind)| sum + weights[kind]) * 1e6).round() / 1e6
}

fn left_out(count: usize, what: &str) -> Markup {
    html! {
        @if count > MOST_WEEKS { p.note { (count - MOST_WEEKS) " more " (what) " are not drawn." } }
    }
}
