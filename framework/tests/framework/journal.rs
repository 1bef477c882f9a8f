//! The journal and executors, in searches that are built in Rust.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread::sleep;
use std::time::Duration;

use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;
use heurikit_framework::{Answer, Executor, Outcome, StoppedBy};

use crate::constraints::Point;

const COSTLY: Duration = Duration::from_millis(1);

/// A bowl that counts its calls, takes a `pause` for each, and ends the run at one of them.
#[derive(Clone, Default)]
struct Model {
    calls: Arc<AtomicU64>,
    pause: Duration,
    fails_at: u64,
    stalls_at: u64,
    height: f64,
    scale: f64,
    has_executor: bool,
}

fn model(pause: Duration) -> Model {
    Model { pause, scale: 1.0, ..Model::default() }
}

impl Problem for Model {
    type Solution = Point;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::maximise("height")]
    }

    fn space(&self) {}

    fn evaluate(&self, Point([x, y]): &Point) -> Evaluation {
        if self.calls.fetch_add(1, Relaxed) + 1 == self.fails_at {
            return Evaluation::failed(Error::failure("the licence has run out"));
        }
        let stalls = self.calls.load(Relaxed) == self.stalls_at;
        sleep(if stalls { Duration::from_millis(1500) } else { self.pause });
        if *x > 0.9 {
            return Evaluation::skipped();
        }
        let height = self.height - self.scale * (square(*x) + square(*y));
        Evaluation::from(height).with_output("x", *x)
    }

    fn executor(&self) -> Option<Box<dyn Executor<Point>>> {
        self.has_executor.then(|| Box::new(Backwards(self.clone(), Vec::new())) as _)
    }
}

/// Answers one solution at a time, the last first.
struct Backwards(Model, Vec<(usize, Point)>);

impl Executor<Point> for Backwards {
    fn submit(&mut self, first: usize, solutions: &[&Point]) {
        self.1.extend((first..).zip(solutions.iter().copied().cloned()));
    }

    fn collect(&mut self, answers: &mut Vec<Answer>) {
        let answer = |(ticket, point)| Answer {
            ticket,
            evaluation: self.0.evaluate(&point),
            took: self.0.pause,
        };
        answers.extend(self.1.pop().map(answer));
    }
}

fn solver(model: &Model, algorithm: &str, stop: Result<Stop>) -> Solver<'static> {
    let algorithm = Slot::<kind::Algorithm>::parse(algorithm).unwrap();
    Solver::new(model.clone(), algorithm).unwrap().stop(stop.unwrap()).threads(1)
}

fn evaluations(count: u64) -> Result<Stop> {
    Stop::default().evaluations(count)
}

fn saving(solver: Solver<'static>, folder: &Path) -> Solver<'static> {
    solver.checkpoint(folder.join("run.json"), Duration::from_secs(3600))
}

fn resumed(solver: Solver<'static>, folder: &Path) -> Result<Outcome> {
    saving(solver, folder).resume(folder.join("run.json"))?.run()
}

fn summary(outcome: &Outcome) -> String {
    format!("{:?}", (outcome.evaluations, outcome.failures, &outcome.front))
}

const GENETIC: &str = "{ type = 'genetic', population = 20 }";

#[test]
fn an_executor_changes_no_result_and_each_of_its_answers_is_kept() {
    for (algorithm, has_executor) in [(GENETIC, true), (GENETIC, false), ("annealing", true)] {
        let alone = solver(&model(Duration::ZERO), algorithm, evaluations(100)).run().unwrap();
        let scratch = tempfile::tempdir().unwrap();
        let model = Model { fails_at: 53, has_executor, ..model(COSTLY) };
        let solver = || solver(&model, algorithm, evaluations(100));
        let failed = saving(solver(), scratch.path()).run().unwrap();
        assert_eq!(failed.stopped_by, StoppedBy::Failure);
        assert_eq!(summary(&resumed(solver(), scratch.path()).unwrap()), summary(&alone));
        // The call that failed, and the check that the model is unchanged.
        assert_eq!(model.calls.load(Relaxed), 100 + 2);
        assert!(!scratch.path().join("run.journal").exists());
    }
}

#[test]
fn no_answer_is_paid_for_twice_when_the_budget_changes() {
    for (budget, spent) in [(300, 300), (100, 100), (30, 79)] {
        let (scratch, model) =
            (tempfile::tempdir().unwrap(), Model { fails_at: 80, ..model(COSTLY) });
        let first = saving(solver(&model, "annealing", evaluations(150)), scratch.path());
        let best = first.run().unwrap().front[0].score().clone();
        let outcome = resumed(solver(&model, "annealing", evaluations(budget)), scratch.path());
        let outcome = outcome.unwrap();
        assert_eq!(model.calls.load(Relaxed), spent + 2, "{budget}");
        assert!(outcome.evaluations >= budget && outcome.front[0].score().covers(&best));
    }
}

#[test]
fn a_search_that_cools_by_the_clock_is_replayed_on_the_same_course() {
    let (scratch, model) = (tempfile::tempdir().unwrap(), Model { fails_at: 120, ..model(COSTLY) });
    // The time shapes the search, and the failure ends it.
    let solver = |model: &Model, log: &str| {
        solver(model, "annealing", Stop::default().seconds(60.0)).log(scratch.path().join(log))
    };
    saving(solver(&model, "first.csv"), scratch.path()).run().unwrap();
    let model = Model { fails_at: 122, ..model };
    resumed(solver(&model, "second.csv"), scratch.path()).unwrap();
    let [first, second] =
        ["first.csv", "second.csv"].map(|log| std::fs::read_to_string(scratch.path().join(log)));
    assert_eq!(first.unwrap(), second.unwrap());
}

#[test]
fn a_journal_cut_anywhere_keeps_its_whole_records() {
    let (scratch, model) = (tempfile::tempdir().unwrap(), Model { fails_at: 4, ..model(COSTLY) });
    saving(solver(&model, GENETIC, evaluations(5)), scratch.path()).run().unwrap();
    let files = ["run.json", "run.journal"].map(|name| scratch.path().join(name));
    let [checkpoint, journal] = files.each_ref().map(|path| std::fs::read(path).unwrap());
    let alone = solver(&self::model(Duration::ZERO), GENETIC, evaluations(5)).run().unwrap();
    for cut in (0..journal.len()).step_by(7) {
        std::fs::write(&files[0], &checkpoint).unwrap();
        std::fs::write(&files[1], &journal[..cut]).unwrap();
        let whole = journal[..=cut].iter().filter(|&&byte| byte == b'\n').count() as u64;
        let model = self::model(Duration::ZERO);
        let outcome = resumed(solver(&model, GENETIC, evaluations(5)), scratch.path()).unwrap();
        assert_eq!(summary(&outcome), summary(&alone));
        assert!(model.calls.load(Relaxed) <= 5 - whole + 1, "{cut}");
    }
}

#[test]
fn cheap_answers_are_kept_once_a_step_has_gone_on_for_a_second() {
    const ONE_LONG_STEP: &str = "{ type = 'genetic', population = 3000 }";
    let scratch = tempfile::tempdir().unwrap();
    let solver = |model: &Model| solver(model, ONE_LONG_STEP, evaluations(3000));
    // The executor gives each pause as the time taken, so no answer is costly.
    let model = Model { fails_at: 2500, has_executor: true, ..model(Duration::from_micros(10)) };
    let stalling = Model { stalls_at: 500, ..model.clone() };
    saving(solver(&stalling), scratch.path()).run().unwrap();
    let outcome = resumed(solver(&model), scratch.path()).unwrap();
    assert!(model.calls.load(Relaxed) <= 3000 + 500 + 2);
    assert_eq!(summary(&outcome), summary(&solver(&self::model(Duration::ZERO)).run().unwrap()));
}

#[test]
fn a_recoverable_run_goes_on_by_itself_and_leaves_nothing() {
    let (scratch, model) = (tempfile::tempdir().unwrap(), Model { fails_at: 30, ..model(COSTLY) });
    let run =
        || solver(&model, GENETIC, evaluations(50)).recoverable(scratch.path().join("a")).run();
    assert_eq!(run().unwrap().stopped_by, StoppedBy::Failure);
    assert_eq!((run().unwrap().evaluations, model.calls.load(Relaxed)), (50, 52));
    assert_eq!((run().unwrap().evaluations, model.calls.load(Relaxed)), (50, 53));
    Solver::remove_recovery(&scratch.path().join("a"));
    assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 0);
}

#[test]
fn a_changed_model_is_refused_whatever_its_units_and_rounding_is_not() {
    for (scale, (height, factor), is_refused) in [
        (1.0, (1000.0, 1.0), true),
        (1.0, (0.0, 1.001), true),
        (1e-20, (0.0, 2.0), true),
        (1.0, (0.0, 1.0 + 1e-14), false),
    ] {
        let (scratch, old) =
            (tempfile::tempdir().unwrap(), Model { scale, ..model(Duration::ZERO) });
        saving(solver(&old, GENETIC, evaluations(20)), scratch.path()).run().unwrap();
        let new = Model { height, scale: scale * factor, ..old };
        let refusal = resumed(solver(&new, GENETIC, evaluations(40)), scratch.path()).err();
        let says_why = |error: Error| error.to_string().contains("`height` of a stored solution");
        assert_eq!(refusal.map(says_why), is_refused.then_some(true), "{scale} {factor}");
    }
}
