//! The log of evaluations, and noisy objectives.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use heurikit_framework::elementary::square;
use heurikit_framework::prelude::*;
use heurikit_framework::{Outcome, StoppedBy};

use crate::constraints::Point;

/// The squared distances from some `centres`, each with normal noise of the size `noise`.
struct Bowls {
    centres: Vec<f64>,
    noise: f64,
    rng: Mutex<Rng>,
    calls: Arc<AtomicU64>,
}

fn bowls(centres: &[f64], noise: f64, seed: u64) -> Bowls {
    Bowls { centres: centres.to_vec(), noise, rng: Rng::new(!seed).into(), calls: Arc::default() }
}

fn truth(Point([x, y]): &Point, centre: f64) -> f64 {
    square(x - centre) + square(y - centre)
}

impl Problem for Bowls {
    type Solution = Point;

    fn objectives(&self) -> Vec<Objective> {
        self.centres.iter().map(|centre| Objective::minimise(format!("from {centre}"))).collect()
    }

    fn space(&self) {}

    fn evaluate(&self, point: &Point) -> Evaluation {
        self.calls.fetch_add(1, Relaxed);
        let rng = &mut self.rng.lock().unwrap();
        Evaluation::new(self.centres.iter().map(|&it| truth(point, it) + self.noise * rng.normal()))
    }
}

fn solver(problem: Bowls, algorithm: &str, stop: Result<Stop>) -> Solver<'static> {
    let algorithm = Slot::<kind::Algorithm>::parse(algorithm).unwrap();
    Solver::new(problem, algorithm).unwrap().stop(stop.unwrap()).threads(1)
}

const GENETIC: &str = "{ type = 'genetic', population = 20 }";

/// For each solution and objective: the true value, the reported one, and its standard error.
fn estimates(outcome: &Outcome, centres: &[f64]) -> Vec<[f64; 3]> {
    let mut all = Vec::new();
    for member in &outcome.front {
        for (index, &centre) in centres.iter().enumerate() {
            let error = member.score().estimate().map_or(0.0, |it| it.standard_errors[index]);
            all.push([
                truth(member.solution().get().unwrap(), centre),
                member.score().costs()[index],
                error,
            ]);
        }
    }
    all
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

#[test]
fn a_noisy_result_is_an_unbiased_mean_with_an_honest_error() {
    for algorithm in [GENETIC, "annealing"] {
        let [lucky, raced] = [false, true].map(|noisy| {
            let run = |seed| {
                let problem = bowls(&[0.3], 0.1, seed);
                let calls = Arc::clone(&problem.calls);
                let solver = solver(problem, algorithm, Stop::default().evaluations(1000));
                let outcome = solver.seed(seed).noisy(noisy).run().unwrap();
                assert_eq!([outcome.evaluations, calls.load(Relaxed)], [1000; 2]);
                estimates(&outcome, &[0.3])[0]
            };
            Vec::from_iter((0..100).map(run))
        });
        let scores = raced.iter().map(|[truth, value, error]| (value - truth) / error);
        let (bias, variance) = (mean(scores.clone()), mean(scores.map(|score| score * score)));
        let [lucky_cost, raced_cost] = [&lucky, &raced].map(|all| mean(all.iter().map(|it| it[0])));
        // Three standard deviations of each statistic, over 100 standard normal scores.
        assert!(
            bias.abs() < 0.3 && (variance - 1.0).abs() < 0.45,
            "{algorithm}: {bias} {variance}"
        );
        assert!(mean(lucky.iter().map(|[truth, value, _]| value - truth)) < -0.25);
        assert!(raced_cost < lucky_cost, "{algorithm}: {raced_cost} {lucky_cost}");
    }
}

#[test]
fn a_noisy_front_holds_means() {
    let (centres, algorithm) = ([0.1, 0.9], "{ type = 'nsga2', population = 20 }");
    let run = |seed| {
        let solver =
            solver(bowls(&centres, 0.05, seed), algorithm, Stop::default().evaluations(3000));
        let outcome = solver.seed(seed).noisy(true).run().unwrap();
        assert!(outcome.front.len() > 10);
        estimates(&outcome, &centres)
    };
    let all = Vec::from_iter((0..5).flat_map(run));
    let bias = mean(all.iter().map(|[truth, value, _]| value - truth));
    assert!(bias.abs() < 0.01, "{bias}");
}

#[test]
fn any_stop_rule_and_the_least_budget_leave_a_result() {
    for budget in 1..30 {
        let solver = solver(bowls(&[0.3], 0.1, 1), GENETIC, Stop::default().evaluations(budget));
        let outcome = solver.noisy(true).run().unwrap();
        assert!(outcome.evaluations == budget && outcome.front[0].score().estimate().is_some());
    }
    for (stop, rule) in [
        (Stop::default().iterations(10), StoppedBy::Iterations),
        (Stop::default().stagnation(3), StoppedBy::Stagnation),
    ] {
        let outcome = solver(bowls(&[0.3], 0.1, 1), GENETIC, stop).noisy(true).run().unwrap();
        assert!(
            outcome.stopped_by == rule && outcome.front[0].score().estimate().unwrap().samples > 5
        );
    }
    let target = Stop::default().target(heurikit_framework::plugin::Either::First(0.0));
    assert!(solver(bowls(&[0.3], 0.1, 1), GENETIC, Ok(target)).noisy(true).check().is_err());
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_log_has_every_evaluation_in_one_order() {
    let folder = tempfile::tempdir().unwrap();
    // The chains are long enough for their rows to wait on disk.
    for algorithm in [GENETIC, "{ type = 'annealing', chains = 3 }"] {
        let [one, four] = [1, 4].map(|threads| {
            let solver =
                solver(bowls(&[0.3], 0.0, 1), algorithm, Stop::default().evaluations(9000));
            solver
                .threads(threads)
                .log(folder.path().join("log.csv"))
                .run()
                .unwrap()
                .completed()
                .unwrap();
            read(&folder.path().join("log.csv"))
        });
        assert!(one == four && one.lines().count() == 9001);
        assert!(one.starts_with("evaluation,from 0.3,violation,solution,outputs\n"));
        for (number, row) in one.lines().enumerate().skip(1) {
            let [start, point, _] = row.split('"').collect::<Vec<_>>()[..] else { panic!("{row}") };
            assert_eq!(
                start,
                format!("{number},{},0,", truth(&serde_json::from_str(point).unwrap(), 0.3))
            );
        }
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_log_and_a_race_resume_from_any_step() {
    let folder = tempfile::tempdir().unwrap();
    let [log, saved] = ["log.csv", "saved"].map(|name| folder.path().join(name));
    let solver = || {
        solver(bowls(&[0.3], 0.0, 1), GENETIC, Stop::default().evaluations(500))
            .noisy(true)
            .log(&log)
    };
    let whole = format!("{:?}", solver().run().unwrap().front);
    let rows = read(&log);
    for moment in [100, 400, 430, 480] {
        let flag = Arc::new(AtomicBool::new(false));
        let first =
            solver().checkpoint(&saved, Duration::from_secs(3600)).interrupt_on(Arc::clone(&flag));
        let first = first
            .observe(|progress| flag.store(progress.search().evaluations() >= moment, Relaxed));
        assert_eq!(first.run().unwrap().stopped_by, StoppedBy::Interrupted);
        // As a killed run leaves it: ahead of the checkpoint, and within a row.
        std::fs::write(&log, &rows[..rows.len() - 9]).unwrap();
        let resumed = solver().resume(&saved).unwrap().run().unwrap();
        assert!(format!("{:?}", resumed.front) == whole && read(&log) == rows, "{moment}");
    }
}
