//! Teachers, unavailable times, spread and pinned sessions, and re-planning.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::{BoundProblem, Recipe, Result, Rng, conformance};

use crate::{bundled, details, fault, load, with_files};

/// `club.xlsx` has the same tables.
const CLUB: [(&str, &str); 5] = [
    ("courses", "course,sessions,teacher\nChess,2,Kay\nChoir,1,Kay; Lou\nDarts,7,Lou\n"),
    ("rooms", "room,capacity\nHall,2\nDen,1\n"),
    ("enrolments", "student,course\nA,Chess\nB,Choir\nC,Darts\n"),
    ("unavailable", "name,day,period\nKay,Mon,\nDen,2,1-2\nChoir,,3\n"),
    ("pinned", "course,day,period,room\nChess,Wednesday,1,Hall\n"),
];
const KEYS: &str = "slots_per_day = 3, one_session_a_day = true";
const PLAN: &str = "course,day,period,room\nChess,4,1,Den\nChess,3,1,Hall\nChoir,5,1,Hall\nDarts,1,1,Den\n\
    Darts,1,2,Den\nDarts,2,1,Hall\nDarts,2,3,Den\nDarts,3,2,Den\nDarts,4,2,Den\nDarts,Fri,2,Den\n";

fn club(old: &str, new: &str) -> Result<BoundProblem> {
    let files = CLUB.map(|(key, content)| (key, content.replace(old, new)));
    load(&files.each_ref().map(|(key, content)| (*key, content.as_bytes())), KEYS)
}

#[test]
fn each_rule_is_counted_from_csv_and_from_a_workbook() {
    let workbook = load(&[("workbook", include_bytes!("club.xlsx"))], KEYS).unwrap();
    assert!(workbook.notes().iter().any(|note| note.ends_with("tables: `Read me`")));
    for problem in [club("", "").unwrap(), workbook] {
        for (old, new, rule) in [
            ("", "", ""),
            ("Choir,5,1", "Choir,5,2", "teacher_clashes"),
            ("Chess,4,1,Den", "Chess,1,3,Den", "teacher_unavailable"),
            ("Darts,2,1,Hall", "Darts,2,1,Den", "room_unavailable"),
            ("Choir,5,1", "Choir,5,3", "unsuitable_slots"),
            ("Chess,4,1", "Chess,3,3", "same_day"),
            // Three days with two sessions leave one with none.
            ("Darts,4,2", "Darts,3,3", "same_day"),
            ("Chess,3,1,Hall", "Chess,3,1,Den", "pins_broken"),
        ] {
            let counts = details(&problem, &PLAN.replace(old, new)).unwrap();
            let is_soft = |name: &str| {
                ["three_in_row", "single_day", "end_of_day", "idle", "teacher_idle", "soft_total"]
                    .contains(&name)
            };
            for (name, count) in counts.iter().filter(|(name, _)| !is_soft(name)) {
                assert_eq!(count, usize::from(name == rule), "{new}: {name}");
            }
        }
    }
}

#[test]
fn faults_name_the_file_the_line_and_the_column() {
    for (old, new, expected) in [
        (
            "Kay,Mon",
            "Kai,Mon",
            "unavailable:2: column `name`: there is no teacher, room or course `Kai`",
        ),
        ("Kay,Mon", "Kay,Mondy", "unavailable:2: column `day`: there is no day `Mondy`"),
        ("Kay,Mon", "Kay,Sat", "there is no day `Sat`"),
        ("Kay,Mon", "Kay,6", "there is no day `6`"),
        ("Kay,Mon", "Kay,", "unavailable:2: column `day`: the cell is empty"),
        ("1-2", "2-1", "unavailable:3: column `period`: `2-1` runs backwards"),
        ("Den", "Kay", "`Kay` is both a teacher and a room"),
        ("Wednesday,1", "Wednesday,4", "pinned:2: column `period`: expected 1 to 3"),
        (
            "Chess,Wednesday,1,Hall",
            "Choir,2,1\nChoir,3,1",
            "pinned:3: `Choir` has no such session left",
        ),
    ] {
        let message = fault(club(old, new));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn obstacles_are_named_before_the_search() {
    for (old, new, expected) in [
        ("Kay,Mon", "Lou,Mon-Wed", "`Lou` has 8 lessons and 6 free slots"),
        ("Choir,,3", "Darts,,2; 3", "`Darts` has 7 sessions, and is available in 5 slots"),
        ("Wednesday,1", "Monday,1", "`Chess (1)` is pinned to a slot in which"),
        ("1,Hall\n", "1,Hall\nChoir,3,1\n", "`Chess (1)` and `Choir (1)` are pinned to one slot"),
        ("1,Hall\n", "1,Hall\nChess,3,2\n", "`Chess` has more sessions pinned to one day"),
        ("Choir,,3", "Choir,,8", "unavailable:4: a day has no period beyond 3"),
        ("Kay; Lou", "\"Kay, Lou\"", "is taken as several teachers"),
    ] {
        let notes = club(old, new).unwrap().notes();
        assert!(notes.iter().any(|note| note.contains(expected)), "{notes:?}");
    }
}

#[test]
fn every_search_keeps_the_rules_and_their_deltas() {
    let mut files = CLUB.map(|(key, content)| (key, content.as_bytes())).to_vec();
    let previous = PLAN.replace("Chess,4,1,Den", "Chess,1,3,Shed\nGolf,1,3,Den");
    for is_replanned in [false, true] {
        files.extend(is_replanned.then_some(("previous", previous.as_bytes())));
        let (recipe, _folder) = with_files(&bundled("timetabling-school"), &files, KEYS);
        conformance::check_with_budget(&recipe, 1500).unwrap();
        let lenient = "algorithm={type='annealing', violation_cost=1, \
            neighbourhood={type='timetable_exchange', trespass={}}}";
        conformance::check_with_budget(&recipe.with(lenient).unwrap(), 30_000).unwrap();
        for algorithm in ["{type='nsga2', population=6}", "{type='aco', ants=4}"] {
            conformance::check_with_budget(
                &recipe.with(&format!("algorithm={algorithm}")).unwrap(),
                60,
            )
            .unwrap();
        }
        let (problem, rng) = (recipe.problem().unwrap(), &mut Rng::new(1));
        for timetable in (0..50).map(|_| problem.random(rng)) {
            assert_eq!(
                problem.details(&timetable)["unplaced"],
                problem.evaluate(&timetable).unwrap().violation()
            );
        }
    }
}

fn rows(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect()).collect()
}

fn instance(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/../../configs/instances/timetabling-{name}.csv",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// Checks a timetable of the bundled school against its files, with none of the plugin's code.
fn assert_feasible(timetable: &str, unavailable: &str) {
    let files = ["courses", "rooms", "enrolments", "pinned"]
        .map(|name| instance(&format!("school-{name}")));
    let ([courses, rooms, enrolments, pinned], lessons) =
        (files.each_ref().map(|file| rows(file)), rows(timetable));
    let day = |name: &str| {
        1 + ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
            .iter()
            .position(|day| *day == name)
            .unwrap()
    };
    let within = |cell: &str, value: &str, read: &dyn Fn(&str) -> usize| {
        let (first, last) = cell.split_once('-').unwrap_or((cell, cell));
        cell.is_empty() || (read(first)..=read(last)).contains(&value.parse().unwrap())
    };
    let (mut busy, mut days) = (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
    for lesson in &lessons {
        let course = courses.iter().find(|course| course[0] == lesson[3]).unwrap();
        let room = rooms.iter().find(|room| room[0] == lesson[2]).unwrap();
        let students: Vec<_> = enrolments
            .iter()
            .filter(|row| row[1].split("; ").any(|name| name == course[0]))
            .map(|row| row[0])
            .collect();
        assert!(
            students.len() <= room[1].parse().unwrap()
                && course[2].split("; ").all(|need| room[2].contains(need))
        );
        let named: Vec<_> = course[3].split("; ").chain([room[0], course[0]]).collect();
        for name in students.iter().chain(&named) {
            assert!(busy.insert((*name, lesson[0], lesson[1])), "{name} is booked twice");
        }
        for away in rows(unavailable).iter().filter(|away| named.contains(&away[0])) {
            assert!(
                !(within(away[1], lesson[0], &day)
                    && within(away[2], lesson[1], &|period| period.parse().unwrap())),
                "{away:?}"
            );
        }
        days.entry((course[0], lesson[0])).or_default().push(lesson);
    }
    for course in &courses {
        let sessions = days.iter().filter(|((name, _), _)| *name == course[0]);
        assert_eq!(sessions.clone().count().to_string(), course[1]);
        for (_, periods) in sessions {
            let period = |lesson: &[&str]| lesson[1].parse::<usize>().unwrap();
            assert_eq!(periods.len().to_string(), course[4]);
            assert!(
                periods
                    .windows(2)
                    .all(|it| it[0][2] == it[1][2] && period(it[0]) + 1 == period(it[1]))
            );
        }
    }
    for pin in pinned {
        assert!(
            lessons
                .iter()
                .any(|at| [at[3], at[0], at[1]] == [pin[0], &day(pin[1]).to_string(), pin[2]]
                    && at[2].contains(pin[3]))
        );
    }
}

/// The last timetable of a short run's front, as CSV, with its objectives.
fn planned(recipe: &Recipe) -> (String, Vec<f64>) {
    let outcome = recipe.with("stop={evaluations=60000}").unwrap().solver().unwrap().run().unwrap();
    let last = outcome
        .front
        .iter()
        .max_by(|a, b| a.score().costs()[0].total_cmp(&b.score().costs()[0]))
        .unwrap();
    (
        outcome.problem.write_solution(last.solution()).remove(1).content,
        last.score().costs().to_vec(),
    )
}

#[test]
fn the_bundled_school_keeps_every_rule() {
    assert_feasible(&planned(&bundled("timetabling-school")).0, &instance("school-unavailable"));
}

#[test]
fn replanning_moves_few_sessions_when_a_teacher_loses_a_day() {
    let (before, (after, objectives)) =
        (instance("replan-previous"), planned(&bundled("timetabling-replan")));
    assert_feasible(&before, &instance("school-unavailable"));
    assert_feasible(&after, &instance("replan-unavailable"));
    let (before, after) = (rows(&before), rows(&after));
    let changed = |columns: &[usize]| {
        before
            .iter()
            .filter(|old| !after.iter().any(|new| columns.iter().all(|&at| old[at] == new[at])))
            .count()
    };
    // A double lesson has two rows, and keeps one if it moves by a period.
    assert!((objectives[1]..=2.0 * objectives[1]).contains(&(changed(&[0, 1, 3]) as f64)));
    assert!((1..196 / 10).contains(&changed(&[0, 1, 2, 3, 4])));
}
