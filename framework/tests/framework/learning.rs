//! Operators that learn, and the record of a choice.

use heurikit_framework::evolution::Genetic;
use heurikit_framework::folder::{RunFolder, RunResult};
use heurikit_framework::prelude::*;
use heurikit_framework::{OperatorRow, Outcome, conformance};

use crate::toys::{Custom, Switches, recipe, solve};

fn totals(outcome: &Outcome) -> Vec<OperatorRow> {
    RunResult::new(outcome).operators
}

/// Flips so many switches.
#[plugin(kind::Operator, "flips")]
struct Flips {
    #[param(default = 1)]
    count: usize,
}

impl Operator for Flips {
    type Solution = Switches;

    fn apply(&self, solution: &mut Switches, &length: &usize, worker: &mut Worker) {
        (0..self.count).for_each(|_| solution.0[worker.rng().below(length)] ^= true);
    }
}

#[test]
fn adaptive_finds_the_one_useful_mutation_among_six() {
    let six = "of = ['random', 'none', { type = 'flips', count = 30 }, 'flips', { type = 'flips', count = 60 }, 'archive_member']";
    for host in [
        "{ type = 'genetic', population = 10, crossover = 'none', replacement = 'fittest', mutation = @ }",
        "{ type = 'annealing', acceptance = 'improving', neighbourhood = { type = 'mutation', operator = @ } }",
    ] {
        let mean_cost = |operator: &str| -> f64 {
            let cost = |seed| {
                let algorithm = Slot::parse(&host.replace('@', operator)).unwrap();
                let on = |solution: &Switches| {
                    (solution.0.iter().filter(|&&on| on).count() as f64).into()
                };
                let solver = Solver::new(Custom(600, on), algorithm).unwrap().seed(seed);
                solver.stop(Stop::default().evaluations(2000).unwrap()).run().unwrap().front[0]
                    .score()
                    .costs()[0]
            };
            (1..=3).map(cost).sum::<f64>() / 3.0
        };
        let [by_hand, adaptive, blind] = [
            "'flips'".to_owned(),
            format!("{{ type = 'adaptive', {six} }}"),
            format!("{{ type = 'choice', {six} }}"),
        ]
        .map(|operator| mean_cost(&operator));
        assert!(blind - adaptive > 0.7 * (blind - by_hand), "{by_hand} {adaptive} {blind}: {host}");
    }
}

#[test]
fn a_choice_records_uses_successes_and_the_evaluations_of_a_later_search() {
    let choice = "mutation = { type = 'choice', of = ['none', 'flips'], weights = [1, 3] }, crossover = 'none'";
    let outcome = solve(
        "goals = 1, switches = 100",
        &format!("{{ type = 'genetic', population = 10, {choice} }}"),
        "evaluations = 1010",
    );
    let [none, flips] = &totals(&outcome)[..] else { panic!() };
    assert_eq!(
        (&*none.slot, &*none.operator, &*flips.operator),
        ("algorithm.mutation", "none", "flips")
    );
    assert_eq!((none.uses + flips.uses, none.spent + flips.spent, none.successes), (1000, 1000, 0));
    assert!((700..800).contains(&flips.uses) && flips.successes > 20);

    // Here every child ends as the optimum, which only the first generation's parents are not.
    let memetic = format!(
        "{{ type = 'genetic', population = 10, replacement = 'generational', {choice}, local_search = 'descent' }}"
    );
    let outcome = solve("goals = 1, switches = 100", &memetic, "iterations = 3");
    let sum = |count: fn(&OperatorRow) -> u64| totals(&outcome).iter().map(count).sum::<u64>();
    assert_eq!(
        [sum(|row| row.uses), sum(|row| row.successes), sum(|row| row.spent)],
        [30, 10, outcome.evaluations - 10]
    );
}

#[test]
fn the_record_is_saved_and_outlives_a_resume_that_does_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = RunFolder::new(scratch.path());
    let recipe = recipe(
        "",
        "{ type = 'nsga2', crossover = { type = 'adaptive', of = ['none', 'none'] } }",
        "iterations = 9",
    );
    let outcome = folder.start(&recipe, recipe.solver().unwrap(), false).unwrap().run().unwrap();
    folder.save(&recipe, &outcome, &RunResult::new(&outcome)).unwrap();
    assert_eq!((outcome.operators.len(), &*outcome.operators[1].operator), (18, "none (of.1)"));
    assert_eq!(folder.operators().unwrap(), outcome.operators);
    assert_eq!(folder.resume(&[]).unwrap().1.run().unwrap().operators, outcome.operators);
}

#[test]
fn options_go_by_their_names_or_by_what_tells_them_apart() {
    let options = "{ type = 'none', name = 'rest' }, 'none', 'random', { type = 'random', probability = 0.5 }";
    let algorithm =
        format!("{{ type = 'nsga2', mutation = {{ type = 'choice', of = [{options}] }} }}");
    let outcome = solve("", &algorithm, "iterations = 2");
    let names = Vec::from_iter(totals(&outcome).iter().map(|row| row.operator.clone()));
    assert_eq!(names, ["rest", "none", "random (probability=1.0)", "random (probability=0.5)"]);
}

/// Its memory is a hash of all its feedback, in order.
#[derive(Clone)]
struct Stride;

impl Learner for Stride {
    type Memory = u64;
    type Trial = usize;

    fn first_memory(&self) -> u64 {
        0
    }

    fn choose(&self, memory: &u64, _: &mut Rng) -> usize {
        1 + (memory % 3) as usize
    }

    fn learn(&self, memory: &mut u64, &trial: &usize, feedback: Feedback) {
        *memory =
            heurikit_framework::random::mix(*memory + trial as u64 + u64::from(feedback.improved))
                >> 8;
    }
}

impl Spec<kind::Operator> for Stride {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        BoundOperator::learning(Self, problem, |&count, solution, length, worker| {
            Flips { count }.apply(solution, length, worker)
        })
    }
}

impl Spec<kind::Crossover> for Stride {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        BoundCrossover::learning(Self, problem, |&count, [a, b]: [&mut Switches; 2], _, _| {
            a.0[..count].swap_with_slice(&mut b.0[..count])
        })
    }
}

#[test]
fn feedback_comes_in_one_order_on_any_threads_and_across_a_resume() {
    let problem =
        Custom(80, |solution| (solution.0.iter().filter(|&&on| on).count() as f64).into());
    let algorithm = Genetic::default()
        .population(21)
        .unwrap()
        .mutation(Stride)
        .crossover(Stride)
        .initialise(Stride);
    conformance::check_solver(|| Solver::new(problem.clone(), algorithm.clone()), 700).unwrap();
}
