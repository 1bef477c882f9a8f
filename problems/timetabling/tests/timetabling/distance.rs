//! The distance between timetables sees through their symmetries.

use heurikit_framework::{BoundProblem, Rng};
use heurikit_text::Text;

use crate::load;
use crate::reference::{Plan, Reference, sln};

fn between(problem: &BoundProblem, a: &Plan, b: &Plan) -> f64 {
    let [a, b] = [a, b].map(|plan| problem.read_solution(&Text::new("plan", sln(plan))).unwrap());
    problem.distance().unwrap().between(&a, &b)
}

#[test]
fn days_rooms_and_sessions_may_be_permuted() {
    let files: [(_, &[u8]); 3] = [
        ("courses", b"course,sessions\nA,2\nB,1\nC,1\n"),
        ("rooms", b"room,capacity\nX,9\nY,9\n"),
        ("enrolments", b"student,course\nP,A;B\nQ,A;C\n"),
    ];
    let problem = load(&files, "days = 3, slots_per_day = 5").unwrap();
    let plan = |slots: [usize; 4], room| slots.map(|slot| Some((slot, room))).to_vec();
    let original = plan([0, 5, 1, 9], 0);
    for (slots, expected) in [
        ([0, 5, 1, 9], 0.0),
        ([5, 0, 1, 9], 0.0),   // the sessions of A exchanged
        ([10, 0, 11, 4], 0.0), // the days permuted
        ([3, 5, 2, 9], 0.0),   // the first day backwards
        ([0, 8, 1, 9], 1.0),   // the second day cannot run backwards: its last slot is in use
        ([0, 5, 2, 9], 1.0),
        ([0, 5, 12, 13], 2.0),
    ] {
        assert_eq!(between(&problem, &original, &plan(slots, 1)), expected, "{slots:?}");
        assert_eq!(between(&problem, &plan(slots, 1), &original), expected, "{slots:?}");
    }
}

#[test]
fn where_days_differ_it_counts_the_events_in_other_slots() {
    let rng = &mut Rng::new(4);
    let reference = Reference::random(40, 3, [3, 6], rng);
    let problem = reference.problem();
    for _ in 0..20 {
        let (a, b) = (reference.random_plan(rng), reference.random_plan(rng));
        let moved = a.iter().zip(&b).filter(|(a, b)| a.map(|at| at.0) != b.map(|at| at.0));
        assert_eq!(between(&problem, &a, &b), moved.count() as f64);
    }
}
