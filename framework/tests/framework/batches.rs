//! Evaluation in batches, ask and tell, and searches that are built in Rust.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use heurikit_framework::colony::Aco;
use heurikit_framework::evolution::{Genetic, Nsga2};
use heurikit_framework::prelude::*;
use heurikit_framework::{Declared, Outcome, StoppedBy, conformance};

use crate::toys::{Sums, Switches, algorithms, recipe, solve};

fn budget(evaluations: u64) -> Stop {
    Stop::default().evaluations(evaluations).unwrap()
}

fn summary(outcome: &Outcome) -> impl PartialEq + std::fmt::Debug {
    (
        outcome.solutions::<Switches>().unwrap(),
        outcome.evaluations,
        outcome.iterations,
        &outcome.operators,
    )
}

/// `Sums`, with a record of the size of each call; or one answer short, if it is faulty.
struct Batched(Sums, Arc<Mutex<Vec<usize>>>, bool);

impl Problem for Batched {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        self.0.objectives()
    }

    fn space(&self) -> usize {
        self.0.space()
    }

    fn evaluate(&self, solution: &Switches) -> Evaluation {
        self.1.lock().unwrap().push(1);
        self.0.evaluate(solution)
    }

    fn evaluate_batch(
        &self,
        solutions: &[&Switches],
        _: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>> {
        self.1.lock().unwrap().push(solutions.len());
        Some(
            solutions
                .iter()
                .skip(self.2.into())
                .map(|solution| self.0.evaluate(solution))
                .collect(),
        )
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Switches> {
        Arc::new(self.0.clone()).capabilities()
    }
}

#[test]
fn a_generation_is_one_call_and_gives_the_result_of_single_ones() {
    let algorithms = [
        (Slot::new(Nsga2::default().population(15).unwrap()), vec![15, 15, 15, 5]),
        (Slot::new(Aco::default()), vec![1, 20, 20, 9]),
    ];
    for (algorithm, sizes) in algorithms {
        let calls = Arc::default();
        let batched =
            Solver::new(Batched(Sums::default(), Arc::clone(&calls), false), algorithm.clone());
        let [batched, single] = [batched, Solver::new(Sums::default(), algorithm)]
            .map(|solver| solver.unwrap().stop(budget(50)).run().unwrap());
        assert_eq!((summary(&batched), &*calls.lock().unwrap()), (summary(&single), &sizes));
    }
}

#[test]
fn a_batch_with_too_few_answers_ends_the_run() {
    let solver =
        Solver::new(Batched(Sums::default(), Arc::default(), true), Nsga2::default()).unwrap();
    assert!(
        solver
            .stop(budget(500))
            .run()
            .unwrap()
            .error
            .unwrap()
            .message()
            .contains("99 of a batch of 100")
    );
}

/// Answers only when 16 evaluations are under way at once.
#[derive(Default)]
struct Meeting(Mutex<usize>, Condvar);

impl Problem for Meeting {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("nothing")]
    }

    fn space(&self) -> usize {
        8
    }

    fn evaluate(&self, _: &Switches) -> Evaluation {
        std::thread::sleep(Duration::from_millis(2));
        let mut begun = self.0.lock().unwrap();
        *begun += 1;
        let full = begun.next_multiple_of(16);
        self.1.notify_all();
        match self
            .1
            .wait_timeout_while(begun, Duration::from_secs(20), |begun| *begun < full)
            .unwrap()
            .1
        {
            wait if wait.timed_out() => {
                Evaluation::failed(Error::failure("some threads stood idle"))
            }
            _ => 0.0.into(),
        }
    }
}

#[test]
fn a_generation_of_sixteen_keeps_sixteen_threads_busy() {
    let solver = Solver::new(Meeting::default(), Nsga2::default().population(16).unwrap()).unwrap();
    assert_eq!(
        solver.threads(16).stop(budget(64)).run().unwrap().completed().unwrap().iterations,
        3
    );
}

#[test]
fn ask_and_tell_gives_the_result_of_a_plain_run_with_every_loop() {
    for algorithm in &algorithms() {
        let mut search =
            recipe("", algorithm, "evaluations = 701").solver().unwrap().ask_tell().unwrap();
        while !search.is_done() {
            let scores: Vec<_> = search
                .ask()
                .unwrap()
                .into_iter()
                .map(|asked| Sums::default().evaluate(asked))
                .collect();
            search.tell(scores).unwrap();
        }
        let (told, plain) = (search.finish().unwrap(), solve("", algorithm, "evaluations = 701"));
        assert_eq!(summary(&told), summary(&plain), "{algorithm}");
    }
}

#[test]
fn a_wrong_tell_changes_nothing_and_an_early_finish_keeps_what_was_told() {
    for algorithm in [
        "{ type = 'genetic', population = 3 }",
        "annealing",
        "descent",
        "tabu_search",
        "iterated_local_search",
        "pareto_local_search",
    ] {
        let problem = Declared::<Switches>::new(30, [Objective::maximise("told")]);
        let solver = Solver::new(problem, Slot::parse(algorithm).unwrap()).unwrap();
        let (mut search, mut told) = (solver.stop(budget(10_000)).ask_tell().unwrap(), 0);
        while told < 20 {
            let count = search.ask::<Switches>().unwrap().len();
            assert!(search.tell(vec![1.0; count + 1]).unwrap_err().message().contains("was told"));
            assert!(search.tell(vec![f64::NAN; count]).unwrap_err().message().contains("NaN"));
            search.tell((told..told + count).map(|number| number as f64)).unwrap();
            told += count;
        }
        let outcome = search.finish().unwrap();
        assert_eq!(
            (outcome.stopped_by, outcome.evaluations),
            (StoppedBy::Interrupted, told as u64),
            "{algorithm}"
        );
        assert_eq!(
            outcome.solutions::<Switches>().unwrap()[0].1,
            [told as f64 - 1.0],
            "{algorithm}"
        );
    }
}

#[test]
fn a_search_built_in_rust_conforms_and_its_checkpoint_is_held_to_its_seed() {
    let build = || {
        let adaptive = || Slot::parse("{ type = 'adaptive', of = ['standard', 'random'] }");
        Solver::new(
            Sums::default(),
            Genetic::default().population(10)?.mutation(adaptive()?).local_search(adaptive()?),
        )
    };
    conformance::check_solver(build, 1000).unwrap();

    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("saved.json");
    let outcome =
        build().unwrap().stop(budget(50)).checkpoint(&path, Duration::ZERO).run().unwrap();
    let slots: Vec<_> = outcome.operators.iter().map(|row| &row.slot).take(3).collect();
    assert_eq!(slots, ["algorithm.mutation", "algorithm.mutation", "algorithm.local_search"]);
    let other = build().unwrap().seed(2).stop(budget(100)).resume(&path).unwrap().run();
    assert!(other.err().unwrap().message().contains("seed 1"));
}

#[derive(Clone)]
struct SwapFirst;

impl Crossover for SwapFirst {
    type Solution = Switches;

    fn cross(&self, a: &mut Switches, b: &mut Switches, _: &usize, _: &mut Worker) {
        a.0[..5].swap_with_slice(&mut b.0[..5]);
    }
}

#[test]
fn a_setter_keeps_the_chance_of_its_slot_unless_another_is_given() {
    let run = |algorithm: Nsga2| {
        let solver = Solver::new(Sums::default().switches(60).unwrap(), algorithm).unwrap();
        format!("{:?}", summary(&solver.stop(budget(500)).run().unwrap()))
    };
    let with = |probability| {
        run(Nsga2::default().crossover(Slot::new(SwapFirst).probability(probability).unwrap()))
    };
    assert_eq!(run(Nsga2::default().crossover(SwapFirst)), with(0.9));
    assert_ne!(with(0.9), with(1.0));
    assert!(Slot::new(SwapFirst).probability(1.5).is_err());
    assert!(Slot::<kind::Archive>::parse("best").unwrap().probability(0.5).is_err());
}

/// Flips a switch. Given a record of their sizes, it takes batches.
#[derive(Clone)]
struct Flip(Option<Arc<Mutex<Vec<usize>>>>);

impl Operator for Flip {
    type Solution = Switches;

    fn apply(&self, switches: &mut Switches, count: &usize, worker: &mut Worker) {
        switches.mutate(count, worker.rng());
    }

    fn apply_batch(&self, batch: &mut [&mut Switches], count: &usize, streams: &mut [Rng]) -> bool {
        assert_eq!(batch.len(), streams.len());
        batch.iter_mut().zip(streams).for_each(|(switches, rng)| switches.mutate(count, rng));
        self.0.as_ref().inspect(|sizes| sizes.lock().unwrap().push(batch.len())).is_some()
    }
}

#[test]
fn a_mutation_that_takes_batches_gives_the_run_of_one_that_does_not() {
    let crossovers = [
        "{ type = 'standard', probability = 0.5 }",
        "{ type = 'adaptive', of = ['standard', { type = 'standard', probability = 0.1 }] }",
    ];
    for (population, crossover) in
        [16, 33, 257].into_iter().flat_map(|it| crossovers.map(|x| (it, x)))
    {
        let sizes = Arc::default();
        let run = |mutation: Flip| {
            let sums = Sums { switches: 40, goals: 2, negated: false, least_on: 0, violation: 0.0 };
            let nsga2 = Nsga2::default().population(population).unwrap();
            let nsga2 = nsga2.crossover(Slot::parse(crossover).unwrap()).mutation(mutation);
            // The budget ends within a generation.
            Solver::new(sums, nsga2).unwrap().stop(budget(1500)).run().unwrap().completed().unwrap()
        };
        let (together, alone) = (run(Flip(Some(Arc::clone(&sizes)))), run(Flip(None)));
        assert_eq!(summary(&together), summary(&alone));
        assert!(sizes.lock().unwrap().iter().sum::<usize>() >= 1500 - population);
    }
}

/// Its batches draw one number more than `apply` does.
#[derive(Clone)]
struct Careless;

impl Operator for Careless {
    type Solution = Switches;

    fn apply(&self, switches: &mut Switches, count: &usize, worker: &mut Worker) {
        switches.mutate(count, worker.rng());
    }

    fn apply_batch(&self, batch: &mut [&mut Switches], count: &usize, streams: &mut [Rng]) -> bool {
        for (switches, rng) in batch.iter_mut().zip(streams) {
            switches.mutate(count, rng);
            rng.unit();
        }
        true
    }
}

#[test]
fn the_conformance_suite_tells_a_batch_that_differs_from_single_mutations() {
    let check = |nsga2: Nsga2| {
        conformance::check_solver(|| Solver::new(Sums::default().switches(60)?, nsga2.clone()), 600)
    };
    check(Nsga2::default().mutation(Flip(Some(Arc::default())))).unwrap();
    let error = check(Nsga2::default().mutation(Careless)).unwrap_err().to_string();
    assert!(error.contains("differs"), "{error}");
}
