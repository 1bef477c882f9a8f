//! The trials that a run keeps.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use heurikit_framework::prelude::*;
use heurikit_framework::{Declared, Outcome};

use crate::constraints::Point;

type Calls = Arc<Mutex<Vec<[f64; 2]>>>;

/// It fails where x is above y. `calls` gets each point.
fn solver(algorithm: &str, evaluations: u64, calls: &Calls) -> Solver<'static> {
    let calls = Arc::clone(calls);
    let problem =
        Declared::<Point>::new((), [Objective::maximise("sum")]).evaluated_with(move |point| {
            let [x, y] = point.0;
            calls.lock().unwrap().push([x, y]);
            if x > y {
                Evaluation::skipped_because(format!("{x} is too large"))
            } else {
                (x + y).into()
            }
        });
    let solver = Solver::new(problem, Slot::<kind::Algorithm>::parse(algorithm).unwrap()).unwrap();
    solver.stop(Stop::default().evaluations(evaluations).unwrap()).threads(1)
}

/// Their points, once each is found to have its own number and answer.
fn points(outcome: &Outcome) -> Vec<[f64; 2]> {
    let trials = outcome.trials.read(&outcome.problem).unwrap().into_iter().zip(1..);
    Vec::from_iter(trials.map(|(trial, number)| {
        let [x, y] = trial.solution.get::<Point>().unwrap().0;
        assert_eq!(trial.number, number);
        match x > y {
            true => assert_eq!(trial.score.failure(), Some(&*format!("{x} is too large"))),
            false => assert_eq!(outcome.problem.natural(&trial.score), [x + y]),
        }
        [x, y]
    }))
}

const GENETIC: &str = "{ type = 'genetic', population = 20 }";
const ISLANDS: &str =
    "{ type = 'islands', of = ['annealing', { type = 'genetic', population = 10 }] }";

#[test]
fn trials_are_the_calls_at_any_thread_count_and_across_a_resume() {
    for algorithm in [GENETIC, "{ type = 'annealing', chains = 3 }", ISLANDS] {
        let calls = Calls::default();
        let expected = points(&solver(algorithm, 300, &calls).run().unwrap());
        assert_eq!(expected, *calls.lock().unwrap(), "{algorithm}");
        assert_eq!(points(&solver(algorithm, 300, &calls).threads(4).run().unwrap()), expected);

        let (folder, flag) = (tempfile::tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
        let path = folder.path().join("checkpoint.json");
        let first = solver(algorithm, 300, &calls).checkpoint(&path, Duration::ZERO);
        let first = first.interrupt_on(Arc::clone(&flag)).observe(|_| flag.store(true, Relaxed));
        assert!(first.run().unwrap().trials.len() < 300);
        let resumed = solver(algorithm, 300, &calls).resume(&path).unwrap().run().unwrap();
        assert_eq!(points(&resumed), expected, "{algorithm}");
    }
}

#[test]
fn a_caller_has_the_trials_so_far_at_each_step() {
    let calls = Calls::default();
    let mut search = solver(GENETIC, 50, &calls).ask_tell().unwrap();
    let mut told = Vec::new();
    while !search.is_done() {
        let asked = Vec::from_iter(search.ask::<Point>().unwrap().iter().map(|it| it.0));
        let answer = |&[x, y]: &[f64; 2]| match x > y {
            true => Evaluation::skipped_because(format!("{x} is too large")),
            false => (x + y).into(),
        };
        search.tell(asked.iter().map(answer)).unwrap();
        told.extend(asked);
        assert_eq!(points(&search.outcome().unwrap()), told);
    }
}

#[test]
fn many_trials_are_not_all_kept_unless_that_is_asked_for() {
    let calls = Calls::default();
    assert!(solver(GENETIC, 12_000, &calls).run().unwrap().trials.len() <= 10_000);
    for most in [0, 7, 12_000] {
        let kept = points(&solver(GENETIC, 12_000, &calls).trials(most).run().unwrap());
        assert_eq!(kept, calls.lock().unwrap()[..most as usize]);
    }
}
