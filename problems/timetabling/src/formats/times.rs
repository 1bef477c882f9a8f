//! A school's tables of times: when teachers, rooms and courses are unavailable, and which sessions
//! are pinned. Days and periods count from 1.

use heurikit_framework::Result;
use heurikit_text::{Column, Roster, Row, Table, Text, folded};

use super::school::{COURSE, ROOM, courses_of, drop_totals, find, list, rooms_of};
use crate::instance::week::Week;
use crate::instance::{Event, InstanceData, Pin};

pub(super) const DAY: &[&str] = &["day", "days", "weekday"];
pub(super) const PERIOD: &[&str] = &["period", "periods", "slot", "hour"];
const WHO: &[&str] = &["name", "who", "teacher", "room", "course", "id"];
const KINDS: [&str; 3] = ["teacher", "room", "course"];
const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// Reads days and periods.
#[derive(Clone, Copy)]
pub(super) struct Calendar<'a> {
    pub(super) week: Week,
    /// If there are none, day 1 is Monday.
    pub(super) names: &'a [String],
}

impl Calendar<'_> {
    fn day_names(&self) -> Vec<&str> {
        match self.names {
            [] => WEEKDAYS.into_iter().take(self.week.days).collect(),
            names => names.iter().map(String::as_str).collect(),
        }
    }

    /// A day by its number, its name, or two or more letters that only its name starts with.
    fn day_called(&self, word: &str) -> Option<usize> {
        let (word, names) = (folded(word.trim_end_matches('.')), self.day_names());
        let keys: Vec<String> = names.iter().map(|name| folded(name)).collect();
        let is_short_for =
            |short: &str, long: &str| short.chars().count() > 1 && long.starts_with(short);
        let mut alike = (0..keys.len()).filter(|&day| is_short_for(&word, &keys[day]));
        let numbered = || {
            whole(word.trim_start_matches("day"))
                .filter(|number| (1..=self.week.days).contains(number))
        };
        let exact = keys.iter().position(|key| *key == word);
        exact
            .or_else(|| Some(numbered()? - 1))
            .or_else(|| alike.next().filter(|_| alike.next().is_none()))
    }

    fn known_day(&self, word: &str, row: Row, column: Column) -> Result<usize> {
        self.day_called(word).ok_or_else(|| {
            let cause = format!(
                "there is no day `{word:.40}`: expected 1 to {}, or a name",
                self.week.days
            );
            row.error_in(column, cause).suggest(word, self.day_names())
        })
    }

    /// The one timeslot that `row` gives.
    pub(super) fn slot(&self, row: Row, [day, period]: [Column; 2]) -> Result<usize> {
        let day = self.known_day(row.text(day)?, row, day)?;
        Ok(self.week.slot(day, position(row, period, self.week.slots_per_day)?))
    }

    /// A note if a cell of `column` names a day although the recipe does not.
    fn assumption(&self, table: &Table, column: Column) -> Option<String> {
        let is_name = |cell: &str| !cell.contains(|c: char| c.is_ascii_digit());
        let has_names = table.rows().filter_map(|row| row.optional_text(column)).any(is_name);
        (has_names && self.names.is_empty())
            .then(|| "day 1 is taken to be Monday; `day_names` can say otherwise".to_owned())
    }
}

/// A whole number, also as a spreadsheet writes it: `3.0`.
fn whole(word: &str) -> Option<usize> {
    let number: f64 = word.trim().parse().ok()?;
    (number >= 0.0 && number.fract() == 0.0).then_some((number as u32) as usize)
}

/// The number from 1 to `count` in `column`, as an index from 0.
pub(super) fn position(row: Row, column: Column, count: usize) -> Result<usize> {
    match row.count(column)? {
        number if (1..=count).contains(&number) => Ok(number - 1),
        number => Err(row.error_in(column, format!("expected 1 to {count}, found {number}"))),
    }
}

/// The first and the last of each item in a list such as `1-3; 5`. With no cell, all up to `count`.
fn ranges(
    row: Row,
    column: Option<Column>,
    count: usize,
    index: impl Fn(&str, Column) -> Result<usize>,
) -> Result<Vec<[usize; 2]>> {
    let Some((cell, column)) = row.optional_text(column).zip(column) else {
        return Ok(vec![[0, count - 1]]);
    };
    let is_plain = |number: &usize| {
        cell.strip_prefix(&format!("{number},"))
            .is_some_and(|decimals| decimals.bytes().all(|digit| digit == b'0'))
    };
    if let Some(number) = row.count(column).ok().filter(is_plain) {
        return Ok(vec![[index(&number.to_string(), column)?; 2]]);
    }
    let range = |item: &str| {
        let whole = index(item, column).map(|only| [only; 2]);
        let Some((first, last)) = item.split_once(['-', '–']).filter(|_| whole.is_err()) else {
            return whole;
        };
        match [index(first.trim(), column)?, index(last.trim(), column)?] {
            [first, last] if first <= last => Ok([first, last]),
            _ => Err(row.error_in(column, format!("`{item:.40}` runs backwards"))),
        }
    };
    list(cell).map(range).collect()
}

/// Adds the unavailable times in `text` to `school`, and gives notes.
pub(crate) fn read_unavailable(text: &Text, school: &mut InstanceData) -> Result<Vec<String>> {
    let mut table = Table::read(text, &[WHO, DAY])?;
    let (who, day) = (table.labels(WHO)?, table.column(DAY)?);
    let (period, kind) = (table.optional_column(PERIOD)?, table.optional_column(&["kind"])?);
    let InstanceData { week, events, rooms, rules, .. } = school;
    let calendar = Calendar { week: *week, names: &rules.day_names };
    let mut notes = drop_totals(&mut table, who);
    notes.extend(table.unused_columns(who.columns().chain([day]).chain(period).chain(kind)));
    notes.extend(calendar.assumption(&table, day));
    let teachers = rules.teachers.iter().map(|teacher| (&*teacher.name, teacher.id.as_deref()));
    let known = [Roster::of_shown(teachers), rooms_of(rooms), courses_of(events)];
    let mut away =
        known.each_ref().map(|known| vec![std::collections::BTreeSet::new(); known.len()]);
    // A title such as `room_id` says the kind as well as a cell does.
    let title = table.header().text(who.id.unwrap_or(who.name))?.to_lowercase();
    let titled = KINDS.into_iter().find(|kind| who.id.is_some() && title.starts_with(kind));

    for row in table.rows() {
        let (label, kind) = (row.label(who)?, row.optional_text(kind).or(titled));
        let is_meant = |&of: &usize| {
            kind.is_none_or(|kind| kind.eq_ignore_ascii_case(KINDS[of]))
                && !known[of].matches(label).is_empty()
        };
        let (mut kinds, name) = ((0..KINDS.len()).filter(is_meant), label.name);
        let of = kinds.next().ok_or_else(|| {
            let kind = kind.unwrap_or("teacher, room or course");
            row.error_in(who.name, format!("there is no {kind:.40} `{name:.60}`"))
                .suggest(name, known.iter().flat_map(Roster::names))
        })?;
        if let Some(other) = kinds.next() {
            let cause = format!("`{name:.60}` is both a {} and a {}", KINDS[of], KINDS[other]);
            return Err(row.error_in(who.name, cause).help("say which in a column `kind`"));
        }
        let index = find(&known[of], row, who, KINDS[of])?;
        if row.optional_text(period).is_none() {
            row.text(day)?;
        }
        let days = ranges(row, Some(day), week.days, |word, column| {
            calendar.known_day(word, row, column)
        })?;
        let periods = ranges(row, period, week.slots_per_day, |word, column| {
            let index = whole(word).and_then(|number| number.checked_sub(1));
            index.ok_or_else(|| {
                row.error_in(column, format!("expected a period from 1, found `{word:.40}`"))
            })
        })?;
        if periods.iter().any(|&[_, last]| last >= week.slots_per_day) {
            let (file, line) = (text.path().display(), row.line());
            notes.push(format!(
                "{file}:{line}: a day has no period beyond {}, so those are left out",
                week.slots_per_day
            ));
        }
        for day in days.into_iter().flat_map(|[first, last]| first..=last) {
            let periods =
                periods.iter().flat_map(|&[first, last]| first..=last.min(week.slots_per_day - 1));
            away[of][index].extend(periods.map(|period| week.slot(day, period)));
        }
    }

    let [teachers, closed, courses] = away;
    rules
        .teachers
        .iter_mut()
        .zip(teachers)
        .for_each(|(teacher, slots)| teacher.unavailable.extend(slots));
    for (room, slots) in closed.into_iter().enumerate() {
        rules.closures.extend(slots.into_iter().map(|slot| (slot, room)));
    }
    for (sessions, slots) in events.chunk_by_mut(|_, next| next.session > 1).zip(courses) {
        sessions.iter_mut().for_each(|event| event.unavailable.extend(&slots));
    }
    Ok(notes)
}

/// Why a block cannot start so late.
fn overrun(block: &Event, week: Week) -> String {
    let (name, length) = (&block.name, block.length());
    format!(
        "`{name:.60}` takes {length} periods, so it has to start by period {}",
        week.slots_per_day + 1 - length
    )
}

/// Pins a session of `school` for each row of `text`, and gives notes.
pub(crate) fn read_pins(text: &Text, school: &mut InstanceData) -> Result<Vec<String>> {
    let titles = [COURSE, &["name"]].concat();
    let mut table = Table::read(text, &[&titles, DAY, PERIOD])?;
    let (course, time) = (table.labels(&titles)?, [table.column(DAY)?, table.column(PERIOD)?]);
    let (room, session) = (table.optional_labels(ROOM)?, table.optional_column(&["session"])?);
    let week = school.week;
    let calendar = Calendar { week, names: &school.rules.day_names };
    let mut notes = drop_totals(&mut table, course);
    let (rooms, courses) = (rooms_of(&school.rooms), courses_of(&school.events));
    let mut sessions: Vec<_> = school.events.chunk_by_mut(|_, next| next.session > 1).collect();
    for row in table.rows() {
        let name = row.label(course)?.name;
        let events = &mut *sessions[find(&courses, row, course, "course")?];
        let room = room
            .filter(|&room| row.optional_label(room).is_some())
            .map(|room| find(&rooms, row, room, "room"));
        let pin = Pin { slot: calendar.slot(row, time)?, room: room.transpose()? };
        let index = match session.filter(|&column| row.optional_text(column).is_some()) {
            Some(column) => Some(position(row, column, events.len())?),
            None => events.iter().position(|event| event.pin.is_none()),
        };
        // Rows that are copied from a timetable give a block's later periods too.
        let goes_on = |event: &Event| {
            event.pin.is_some_and(|first| {
                first.room == pin.room
                    && event.span(first.slot, week).skip(1).any(|it| it == pin.slot)
            })
        };
        if events.iter().any(goes_on) {
            continue;
        }
        let free = index.filter(|&index| events[index].pin.is_none());
        let event = &mut events[free
            .ok_or_else(|| row.error(format!("`{name:.60}` has no such session left to pin")))?];
        if !event.fits_day(pin.slot, week) {
            return Err(row.error_in(time[1], overrun(event, week)));
        }
        event.pin = Some(pin);
    }
    let labels = room.into_iter().chain([course]).flat_map(|label| label.columns());
    notes.extend(table.unused_columns(labels.chain(time).chain(session)));
    notes.extend(calendar.assumption(&table, time[0]));
    Ok(notes)
}
