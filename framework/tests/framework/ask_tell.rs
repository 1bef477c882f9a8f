//! Ask and tell that is saved, looked at and told in parts.

use heurikit_framework::prelude::*;
use heurikit_framework::{AskTell, Declared, Outcome, StoppedBy};

use crate::toys::{Sums, Switches, algorithms, recipe, solve};

fn summary(outcome: &Outcome) -> String {
    let front = serde_json::to_string(&outcome.front).unwrap();
    format!("{} {} {} {front}", outcome.evaluations, outcome.iterations, outcome.failures)
}

fn taken_up(search: &AskTell, solver: Solver) -> Result<AskTell> {
    solver.resume_from(&Text::new("saved", search.checkpoint()))?.ask_tell()
}

fn tell_the_last(search: &mut AskTell) {
    let index = search.untold().last().unwrap();
    let evaluation = Sums::default().evaluate(search.ask().unwrap()[index]);
    search.tell_some([(index, evaluation)]).unwrap();
}

#[test]
fn a_search_that_is_told_backwards_and_saved_anywhere_ends_as_a_plain_run() {
    for algorithm in &algorithms() {
        let solver = || recipe("", algorithm, "evaluations = 301").solver().unwrap();
        let (mut search, mut told) = (solver().ask_tell().unwrap(), 0);
        while !search.is_done() {
            if told % 67 == 0 {
                let so_far = search.outcome().unwrap();
                let copy = taken_up(&search, solver()).unwrap();
                assert_eq!(summary(&so_far), summary(&search.finish().unwrap()), "{algorithm}");
                search = copy;
            }
            tell_the_last(&mut search);
            told += 1;
        }
        let plain = summary(&solve("", algorithm, "evaluations = 301"));
        assert_eq!(summary(&search.outcome().unwrap()), plain, "{algorithm}");
        let copy = taken_up(&search, solver()).unwrap();
        assert_eq!(summary(&copy.finish().unwrap()), plain, "{algorithm}");
    }
}

fn declared(algorithm: &str, stop: Stop) -> Solver<'static> {
    let problem = Declared::<Switches>::new(30, [Objective::maximise("told")]);
    Solver::new(problem, Slot::parse(algorithm).unwrap()).unwrap().stop(stop)
}

#[test]
fn the_outcome_so_far_holds_every_answer_also_under_a_limit_in_seconds() {
    for algorithm in ["{ type = 'genetic', population = 7 }", "annealing", "tabu_search"] {
        let stop = Stop::default().seconds(600.0).unwrap();
        let mut search = declared(algorithm, stop).ask_tell().unwrap();
        for told in 1..=40_u32 {
            let index = search.untold().last().unwrap();
            search.tell_some([(index, f64::from(told).into())]).unwrap();
            let so_far = search.outcome().unwrap();
            assert_eq!(
                (so_far.stopped_by, so_far.evaluations, so_far.failures),
                (StoppedBy::Interrupted, told.into(), 0),
                "{algorithm}"
            );
            assert_eq!(so_far.solutions::<Switches>().unwrap()[0].1, [f64::from(told)]);
        }
    }
}

#[test]
fn a_search_that_would_ask_for_other_solutions_keeps_each_answer_with_its_own() {
    let solver = |population| {
        let algorithm = format!("{{ type = 'genetic', population = {population} }}");
        recipe("", &algorithm, "evaluations = 1000").solver().unwrap()
    };
    let waiting = |search: &AskTell| {
        Vec::from_iter(search.untold().map(|place| format!("{:?}", search.ask_any()[place])))
    };
    for told in [1, 7, 10, 40] {
        let mut search = solver(7).ask_tell().unwrap();
        assert!(search.tell_some([(7, 1.0.into())]).unwrap_err().message().contains("place 7"));
        (0..told).for_each(|_| tell_the_last(&mut search));
        let other = taken_up(&search, solver(12)).unwrap();
        let mut other = taken_up(&other, solver(12)).unwrap();
        assert_eq!(waiting(&other), waiting(&search));
        let [before, after] = [&search, &other].map(|it| it.outcome().unwrap());
        assert_eq!(after.evaluations, told);
        let is_kept =
            |old: &Individual| after.front.iter().any(|it| it.score().covers(old.score()));
        assert!(before.front.iter().all(is_kept));
        while !other.is_done() {
            tell_the_last(&mut other);
        }
        let outcome = other.finish().unwrap();
        assert_eq!(outcome.evaluations, 1000);
        for member in after.front.iter().chain(&outcome.front) {
            assert_eq!(&outcome.problem.evaluate(member.solution()).unwrap(), member.score());
        }
    }
}
