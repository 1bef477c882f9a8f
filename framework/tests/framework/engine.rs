use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use heurikit_framework::evolution::Genetic;
use heurikit_framework::folder::RunFolder;
use heurikit_framework::local::{
    Annealing, Descent, IteratedLocalSearch, ParetoLocalSearch, TabuSearch,
};
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Outcome, StoppedBy, conformance};
use serde_json::Value;

use crate::toys::{Custom, Sums, Switches, algorithms, recipe, solve};

/// A descent in which every move claims a gain.
const ENDLESS: &str =
    "{ type = 'descent', neighbourhood = { type = 'faulty_flips', bias = -100 } }";

#[test]
fn streams_are_pinned() {
    // The first outputs of xoshiro256++ seeded through SplitMix64 with 0, as its authors' code gives them.
    let mut rng = Rng::new(0);
    assert_eq!([rng.bits(), rng.bits()], [5987356902031041503, 7051070477665621255]);
    let mut rng = Rng::at(1, &[2, 3]);
    assert_eq!([rng.below(1000), rng.below(1000), (rng.unit() * 1000.0) as usize], [571, 886, 772]);
}

#[test]
fn each_rule_stops_a_run() {
    for (stop, rule) in [
        ("iterations = 3", StoppedBy::Iterations),
        ("evaluations = 250", StoppedBy::Evaluations),
        ("seconds = 0.01", StoppedBy::Seconds),
        ("stagnation = 5", StoppedBy::Stagnation),
        ("target = 5, iterations = 500", StoppedBy::Target),
        ("target = 5000, iterations = 5", StoppedBy::Iterations),
        ("feasible = true", StoppedBy::Feasible),
    ] {
        assert_eq!(
            solve("goals = 1, negated = true, least_on = 3", "'genetic'", stop).stopped_by,
            rule,
            "{stop}"
        );
    }
    assert_eq!(solve("", "'pareto_local_search'", "seconds = 100").stopped_by, StoppedBy::Finished);
}

/// Raises the flag, and then takes a step of the other algorithm.
struct InterruptedWithin(BoundAlgorithm, Arc<AtomicBool>);

impl Algorithm for InterruptedWithin {
    type State = heurikit_framework::AnyState;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        search.starts(1, None);
        self.0.init(search)
    }

    fn step(&self, state: &mut Self::State, search: &mut Search) -> Result<Step> {
        self.1.store(true, Ordering::Relaxed);
        self.0.step(state, search)
    }
}

#[test]
fn time_limits_and_interrupts_hold_inside_a_local_search() {
    assert_eq!(solve("goals = 1", ENDLESS, "seconds = 0.05").stopped_by, StoppedBy::Seconds);
    let flag = Arc::new(AtomicBool::new(false));
    let problem = recipe("goals = 1", ENDLESS, "iterations = 5").problem().unwrap();
    let endless = Slot::<kind::Algorithm>::parse(ENDLESS).unwrap().bind(&problem).unwrap();
    let algorithm = BoundAlgorithm::new(InterruptedWithin(endless, Arc::clone(&flag)));
    let solver = Solver::bound(&problem, &algorithm).stop(Stop::default().iterations(5).unwrap());
    let outcome = solver.interrupt_on(flag).grace(std::time::Duration::ZERO).run().unwrap();
    assert_eq!((outcome.stopped_by, outcome.front.len()), (StoppedBy::Interrupted, 1));
}

#[test]
fn a_share_ends_its_phase_without_a_budget() {
    let blind = "{ type = 'genetic', mutation = 'none', crossover = 'none', population = 2 }";
    let phases = format!(
        "{{ type = 'phases', phases = [{{ share = 0.1, algorithm = {blind} }}, {{ algorithm = 'descent' }}] }}"
    );
    let best = |algorithm: &str| {
        solve("goals = 1, switches = 40", algorithm, "stagnation = 20").front[0].score().clone()
    };
    assert_eq!(best(&phases), best("'descent'"));
}

#[test]
fn a_phase_for_other_problems_is_passed_over() {
    let one = "{ only = 'one_objective', stop.evaluations = 30, algorithm = 'annealing' }";
    let several = "{ only = 'several_objectives', stop.evaluations = 70, algorithm = 'annealing' }";
    let phases = |phases: &str| format!("{{ type = 'phases', phases = [{phases}] }}");
    let both = phases(&format!("{one}, {several}"));
    for (goals, spent) in [("goals = 1", 30), ("goals = 2", 70)] {
        assert_eq!(solve(goals, &both, "evaluations = 1000").evaluations, spent);
    }
    let error = recipe("goals = 2", &phases(one), "evaluations = 10").solver().err().unwrap();
    assert!(error.to_string().contains("leaves no phase"), "{error}");
}

#[test]
fn a_wrong_delta_is_caught() {
    let faulty = recipe(
        "",
        "{ type = 'annealing', neighbourhood = { type = 'faulty_flips', error = 0.5 } }",
        "",
    );
    assert!(
        conformance::check(&faulty).unwrap_err().to_string().contains("a full evaluation gives")
    );
}

fn run_custom(evaluate: fn(&Switches) -> Evaluation) -> Outcome {
    let solver =
        Solver::new(Custom(8, evaluate), Genetic::default().population(10).unwrap()).unwrap();
    solver.stop(Stop::default().evaluations(2000).unwrap()).run().unwrap()
}

fn count_on(solution: &Switches) -> f64 {
    solution.0.iter().filter(|&&on| on).count() as f64
}

#[test]
fn skipped_evaluations_are_counted_and_never_archived() {
    let outcome = run_custom(|solution| {
        if count_on(solution) < 2.0 { Evaluation::skipped() } else { count_on(solution).into() }
    });
    assert!(outcome.failures > 0 && outcome.error.is_none());
    assert_eq!(outcome.solutions::<Switches>().unwrap()[0].1, [2.0]);
    assert_eq!(
        (
            run_custom(|_| Evaluation::skipped()).failures,
            run_custom(|_| Evaluation::skipped()).front.len()
        ),
        (2000, 0)
    );
}

#[test]
fn nan_ends_the_run_and_keeps_what_was_found() {
    let outcome = run_custom(|solution| {
        if count_on(solution) == 0.0 { f64::NAN } else { count_on(solution) }.into()
    });
    assert_eq!((outcome.stopped_by, outcome.front.len()), (StoppedBy::Failure, 1));
    assert!(outcome.error.unwrap().to_string().contains("NaN"));
}

#[test]
fn a_panic_ends_the_run_and_keeps_what_was_found() {
    let outcome = run_custom(|solution| {
        if count_on(solution) == 0.0 { panic!("a bug") } else { count_on(solution).into() }
    });
    assert_eq!((outcome.stopped_by, outcome.front.len()), (StoppedBy::Failure, 1));
}

#[test]
fn a_search_built_in_rust_equals_its_recipe() {
    let solver =
        Solver::new(Sums::default(), Annealing::default().moves(100).unwrap().restart(true))
            .unwrap();
    let built = solver.stop(Stop::default().evaluations(900).unwrap()).run().unwrap();
    let read =
        solve("", "{ type = 'annealing', moves = 100, restart = true }", "evaluations = 900");
    assert_eq!(built.solutions::<Switches>().unwrap(), read.solutions::<Switches>().unwrap());
    assert!(
        Genetic::default().population(0).is_err() && Stop::default().seconds(f64::NAN).is_err()
    );
}

/// The checkpoint after a run to each of `stops` in turn, without its times.
fn checkpoint_after(algorithm: &str, stops: &[u64]) -> Value {
    fn without_times(value: &mut Value) {
        match value {
            Value::Object(table) => {
                // Which trials are kept depends on their times too.
                table.retain(|key, _| !["seconds", "checksum", "trials"].contains(&&**key));
                table.values_mut().for_each(without_times);
            }
            Value::Array(items) => items.iter_mut().for_each(without_times),
            _ => {}
        }
    }
    let scratch = tempfile::tempdir().unwrap();
    let (folder, first) = (
        RunFolder::new(scratch.path()),
        recipe("", algorithm, &format!("iterations = {}", stops[0])),
    );
    folder.start(&first, first.solver().unwrap(), false).unwrap().run().unwrap();
    for stop in &stops[1..] {
        assert_eq!(
            folder
                .resume(&[format!("stop.iterations={stop}")])
                .unwrap()
                .1
                .run()
                .unwrap()
                .iterations,
            *stop
        );
    }
    let mut checkpoint =
        Text::read(scratch.path().join("checkpoint.json")).unwrap().json().unwrap();
    without_times(&mut checkpoint);
    checkpoint
}

#[test]
fn fifty_iterations_equal_twenty_then_thirty_five_then_fifty() {
    // A share of the budget is by its nature another number of iterations under another budget, and
    // RVEA's penalty grows over the budget.
    let follows_budget = |algorithm: &str| algorithm.contains("share") || algorithm == "'rvea'";
    for algorithm in algorithms().iter().filter(|algorithm| !follows_budget(algorithm)) {
        assert_eq!(
            checkpoint_after(algorithm, &[20, 35, 50]),
            checkpoint_after(algorithm, &[50]),
            "{algorithm}"
        );
    }
}

/// Offers the archive a front of 21 points from inside its first task, and then ends as it is told.
#[derive(Clone)]
struct OffersThen(fn(&mut Worker));

impl Algorithm for OffersThen {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        search.parallel(1, |_, worker| {
            for on in 0..=20 {
                let solution =
                    AnySolution::new(Switches((0..20).map(|switch| switch < on).collect()));
                worker.evaluate(solution).inspect(|found| worker.offer(found));
            }
            self.0(worker);
        });
        Ok(())
    }

    fn step(&self, _: &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

/// Every number of switches that are on is a point of the front.
struct Line;

impl Problem for Line {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("on"), Objective::maximise("also_on")]
    }

    fn space(&self) -> usize {
        20
    }

    fn evaluate(&self, solution: &Switches) -> Evaluation {
        Evaluation::new([count_on(solution); 2])
    }
}

#[test]
fn a_step_that_is_cut_short_keeps_all_that_it_had_found() {
    let waits: fn(&mut Worker) = |worker| {
        while !worker.is_exhausted() {
            std::thread::yield_now();
        }
    };
    let endings = [
        (waits, 100.0, true, StoppedBy::Interrupted),
        (waits, 0.01, false, StoppedBy::Seconds),
        (|worker| worker.fail(Error::failure("a fault")), 100.0, false, StoppedBy::Failure),
        (|_| panic!("a bug"), 100.0, false, StoppedBy::Failure),
    ];
    for (ending, seconds, interrupted, rule) in endings {
        let solver = Solver::new(Line, OffersThen(ending))
            .unwrap()
            .stop(Stop::default().seconds(seconds).unwrap());
        let outcome = solver.interrupt_on(Arc::new(AtomicBool::new(interrupted))).run().unwrap();
        assert_eq!((outcome.stopped_by, outcome.front.len()), (rule, 21));
    }
}

/// Answers at once the first time. After that it waits to be cancelled.
#[derive(Default)]
struct Stalls(AtomicUsize);

impl Problem for Stalls {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("on")]
    }

    fn space(&self) -> usize {
        8
    }

    fn evaluate(&self, solution: &Switches) -> Evaluation {
        count_on(solution).into()
    }

    fn evaluate_until(&self, solution: &Switches, cancelled: &dyn Fn() -> bool) -> Evaluation {
        if self.0.fetch_add(1, Ordering::Relaxed) == 0 {
            return self.evaluate(solution);
        }
        while !cancelled() {
            std::thread::yield_now();
        }
        Evaluation::skipped()
    }
}

#[test]
fn the_time_limit_reaches_an_evaluation_inside_a_local_search() {
    let algorithms = [
        Slot::new(Annealing::default()),
        Slot::new(Descent::default()),
        Slot::new(IteratedLocalSearch::default()),
        Slot::new(ParetoLocalSearch::default()),
        Slot::new(TabuSearch::default()),
    ];
    for algorithm in algorithms {
        let solver = Solver::new(Stalls::default(), algorithm).unwrap();
        let outcome = solver.stop(Stop::default().seconds(0.1).unwrap()).run().unwrap();
        assert_eq!(
            (outcome.stopped_by, outcome.evaluations, outcome.front.len()),
            (StoppedBy::Seconds, 1, 1)
        );
    }
}

#[test]
fn the_mutation_neighbourhood_sees_the_archive_and_may_spend_evaluations() {
    let solve = |operator: &str| {
        let algorithm = format!(
            "{{ type = 'annealing', neighbourhood = {{ type = 'mutation', operator = {operator} }} }}"
        );
        solve("goals = 1, switches = 60", &algorithm, "evaluations = 3000").front[0].score().costs()
            [0]
    };
    let optimum =
        Sums::default().switches(60).and_then(|sums| sums.goals(1)).unwrap().true_front()[0][0];
    // Only through the archive does this lead back to the start, and so to nothing new.
    assert_eq!(solve("['random', 'archive_member']"), solve("'none'"));
    assert_eq!(solve("'descent'"), optimum);
}

/// Marks a solution by whether it was made on the thread that runs the test.
#[plugin(kind::Operator, "thread_bound")]
struct ThreadBound;

impl Operator for ThreadBound {
    type Solution = Switches;

    fn apply(&self, solution: &mut Switches, _: &usize, _: &mut Worker) {
        solution.0[0] =
            std::thread::current().name().is_some_and(|name| name.contains("however_light"));
    }
}

#[test]
fn conformance_catches_an_operator_that_depends_on_its_thread_however_light() {
    let faulty = recipe("", "{ type = 'nsga2', population = 16, mutation = 'thread_bound' }", "");
    assert!(
        conformance::check_with_budget(&faulty, 500)
            .unwrap_err()
            .to_string()
            .contains("on 2 threads")
    );
}
