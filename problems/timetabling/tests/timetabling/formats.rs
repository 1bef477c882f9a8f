//! `.tim` and `.sln` files, sound and faulty.

use heurikit_framework::Rng;
use heurikit_framework::text::{Text, damaged};
use serde_json::json;

use crate::reference::{Reference, sln};
use crate::{details, fault, load};

/// Three events, two rooms, one feature and two students.
const TIM: &str = "3 2 1 2\n1\n2\n1 1 1\n1 0 0\n1\n0\n0\n1\n0\n";

fn tim(content: &str) -> heurikit_framework::Result<heurikit_framework::BoundProblem> {
    load(&[("instance", content.as_bytes())], "")
}

#[test]
fn every_count_has_its_name() {
    let counts = details(&tim(TIM).unwrap(), "8 0\n8 0\n-1 -1\n").unwrap();
    let expected = json!({
        "unplaced": 1, "distance_to_feasibility": 1, "student_clashes": 1, "room_clashes": 1,
        "events_in_unsuitable_room": 1, "unsuitable_slots": 0, "ordering": 0,
        "three_in_row": 0, "single_day": 2, "end_of_day": 2, "soft_total": 4,
    });
    assert_eq!(json!(counts), expected);
}

#[test]
fn a_faulty_instance_is_refused_with_its_place() {
    for (content, expected) in [
        ("", "the file ends before the number of events"),
        (&TIM[..15], ":4: the file ends before the attendance of student 0 at event 2"),
        (&TIM[..TIM.len() - 2], ":9: the file ends before feature 0 of event 2"),
        (&format!("{TIM}1\n"), ":11: the file goes on after the events' features"),
        (
            &format!("{TIM}{}", "1 ".repeat(50)),
            ":11: the file ends before the availability of event 1 in slot 5",
        ),
        (
            &format!("{TIM}{}{}", "1 ".repeat(135), "0 ".repeat(10)),
            ":11: the file goes on after the precedence matrix",
        ),
        (
            &TIM.replace("1 0 0", "1 x 0"),
            ":5: expected 0 or 1 as the attendance of student 1 at event 1, found `x`",
        ),
        (&TIM.replace("1 0 0", "1 2 0"), ":5: expected 0 or 1"),
        ("3 2 1 2\n-4", ":2: expected a whole number from 0 to 2147483647 as the size of room 0"),
        ("1000000000 2 1 2", ":1: expected a whole number from 1 to 30000 as the number of events"),
        ("30000 2000 1000 500000 1", ":1: the file ends before the size of room 1"),
    ] {
        let message = fault(tim(content));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_2007_file_for_another_week_says_so() {
    let content = Reference::random(12, 2, [5, 8], &mut Rng::new(1)).tim();
    assert!(fault(tim(&content)).contains("in the 2007 form with 5 days of 9 slots"));
}

#[test]
fn a_faulty_timetable_is_refused_with_its_place() {
    let problem = tim(TIM).unwrap();
    for (content, expected) in [
        ("0 1\n45 0\n2 0", ":2: event 1 has slot 45, and the slots are 0 to 44"),
        ("0 1\n1 2\n2 0", ":2: event 1 has room 2, and the rooms are 0 to 1"),
        ("0 1\n\n1 -1\n2 0", ":3: event 1 is half placed"),
        ("-1 1\n1 0\n2 0", ":1: event 0 is half placed"),
        ("0 1\n1 0", ":2: the file ends after 2 of 3 events"),
        ("0 1\n1 0\n2 0\n3 0", ":4: the instance has only 3 events"),
        ("0 1\n1\n2 0", ":2: expected a slot and a room for event 1"),
        ("0 1\n1 a\n2 0", ":2: expected the room of event 1, found `a`"),
        ("[[0, 1], [1, -1], [2, 0]]", "event 1 is half placed"),
    ] {
        let message = fault(details(&problem, content));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_encoding_of_an_instance_does_not_matter() {
    let windows = format!("\u{feff}{}\r\n", TIM.replace('\n', " \r\n\r\n").replace(' ', "\t"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = details(&tim(TIM).unwrap(), "0 1\n1 0\n2 0").unwrap();
    for bytes in [windows.as_bytes(), &utf16] {
        assert_eq!(
            details(&load(&[("instance", bytes)], "").unwrap(), "0 1\n1 0\n2 0").unwrap(),
            expected
        );
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let rng = &mut Rng::new(2);
    let reference = Reference::random(5, 2, [2, 3], rng);
    let (problem, plan) = (reference.problem(), sln(&reference.random_plan(rng)));
    for _ in 0..600 {
        match load(&[("instance", &damaged(&reference.tim(), &[], rng))], &reference.settings()) {
            Ok(problem) => assert!(problem.evaluate(&problem.random(rng)).is_ok()),
            error => assert!(fault(error).contains("instance:")),
        }
        match problem.read_solution(&Text::decode("plan.sln", damaged(&plan, &[], rng)).unwrap()) {
            Ok(solution) => assert!(problem.evaluate(&solution).is_ok()),
            error => assert!(fault(error).starts_with("plan.sln")),
        }
    }
}
