//! Lessons of several periods and the weights, in the files that are read and written.

use heurikit_framework::{BoundProblem, Result};
use heurikit_text::Text;

use crate::{details, fault, load};

const SCHOOL: [(&str, &str); 5] = [
    ("courses", "course,sessions,length,teacher\nArt,2,2,Kay\nMaths,1,,Kay\n"),
    ("rooms", "room,capacity\nHall,2\nDen,2\n"),
    ("enrolments", "student,course\nA,Art; Maths\nB,Art\n"),
    ("unavailable", "name,day,period\nKay,3,2\n"),
    ("pinned", "course,day,period\nArt,1,1\n"),
];
const PLAN: &str = "day,period,room,course,session,students,teacher\n1,1,Hall,Art,1,2,Kay\n\
    1,2,Hall,Art,1,2,Kay\n1,4,Den,Maths,1,1,Kay\n2,3,Den,Art,2,2,Kay\n2,4,Den,Art,2,2,Kay\n";

fn school(old: &str, new: &str, keys: &str) -> Result<BoundProblem> {
    let files = SCHOOL.map(|(key, content)| (key, content.replace(old, new)));
    let files = files.each_ref().map(|(key, content)| (*key, content.as_bytes()));
    load(&files, &format!("days = 3, slots_per_day = 4, {keys}"))
}

#[test]
fn a_timetable_has_a_row_for_each_period_in_any_order() {
    let problem = school("", "", "").unwrap();
    let (header, rows) = PLAN.split_once('\n').unwrap();
    let backwards = format!("{header}\n{}", Vec::from_iter(rows.lines().rev()).join("\n"));
    for text in [PLAN, &backwards, &backwards.replace("session", "remark")] {
        let timetable = problem.read_solution(&Text::new("plan", text)).unwrap();
        assert_eq!(problem.write_solution(&timetable)[1].content, PLAN);
    }
}

#[test]
fn the_penalty_is_the_weighted_sum() {
    for (weights, penalty) in
        [("", 3.0), ("idle = 1, end_of_day = 0", 1.0), ("idle = 10, teacher_idle = 0.5", 13.5)]
    {
        let problem = school("", "", &format!("weights = {{{weights}}}")).unwrap();
        let counts = details(&problem, PLAN).unwrap();
        assert_eq!(counts["soft_total"].as_f64(), Some(penalty));
        assert_eq!(["end_of_day", "idle", "teacher_idle"].map(|it| counts[it].clone()), [3, 1, 1]);
    }
}

#[test]
fn a_double_lesson_cannot_be_torn() {
    let problem = school("", "", "").unwrap();
    for (old, new, line) in [
        ("1,2,Hall", "1,3,Hall", 2),
        ("1,2,Hall", "1,2,Den", 2),
        ("2,3,Den", "3,1,Den", 5),
        ("2,4,Den,Art,2,2,Kay\n", "", 5),
    ] {
        let message = fault(details(&problem, &PLAN.replace(old, new)));
        let cause = "a session of `Art` takes 2 periods in a row in one room, and this one has 1";
        assert!(message.contains(&format!("solution:{line}: {cause}")), "{message}");
    }
    assert_eq!(details(&problem, "0 0\n7 1\n3 1\n").unwrap()["unsuitable_slots"], 1);
}

#[test]
fn lengths_that_cannot_be_are_refused_or_warned_of() {
    for (old, new, expected) in [
        ("Art,2,2", "Art,2,45", "courses:2: column `length`: expected 1 to 4, found 45"),
        ("Art,2,2", "Art,2,0", "courses:2: column `length`: expected 1 to 4, found 0"),
        ("Art,2,2", "Art,2,1.5", "courses:2: column `length`"),
        ("Art,2,2", "Art,4,3", "4 sessions of 3 periods do not fit in 3 days of 4 periods"),
        (
            "Art,1,1",
            "Art,1,4",
            "pinned:2: column `period`: `Art` takes 2 periods, so it has to start by period 3",
        ),
    ] {
        let message = fault(school(old, new, ""));
        assert!(message.contains(expected), "{message}");
    }
    for (old, new, expected) in [
        ("Art,2,2", "Art,3,3", "`Art` has 3 sessions, and is available in 2 runs of 3 periods"),
        ("Art,2,2", "Art,6,2", "`A` attends 7 events of 13 periods in all, and the week has 12"),
        ("Art,1,1", "Art,3,1", "`Art (1)` is pinned to a slot in which"),
        ("Art,1,1", "Art,1,1\nMaths,1,2", "`Art (1)` and `Maths (1)` are pinned to one slot"),
    ] {
        let notes = school(old, new, "").unwrap().notes();
        assert!(notes.iter().any(|note| note.contains(expected)), "{notes:?}");
    }
}

#[test]
fn both_rows_of_a_double_lesson_make_one_pin() {
    let problem = school("Art,1,1", "Art,1,1\nArt,1,2", "").unwrap();
    assert_eq!(details(&problem, PLAN).unwrap()["pins_broken"], 0);
}
