//! The move of a short run, and ruin and recreate, on problems that offer `evaluate` alone.

use std::collections::BTreeSet;
use std::sync::Mutex;

use heurikit::evolution::Genetic;
use heurikit::operators::{OrMove, Recreate, Ruin, RuinAndRecreate};
use heurikit::prelude::*;
use heurikit::{AnySolution, conformance};

use crate::sandbox::config;

type Cost = Arc<dyn Fn(&[u32]) -> f64 + Send + Sync>;

struct Ordering(usize, Cost);

impl Problem for Ordering {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn space(&self) -> usize {
        self.0
    }

    fn evaluate(&self, items: &Permutation) -> Evaluation {
        assert_eq!(items.check(&self.0), Ok(()));
        (self.1)(items).into()
    }
}

/// Applies an operator to the identity in each step, and keeps the results that can be scored.
#[derive(Clone)]
struct Apply(Arc<BoundOperator>, Arc<Mutex<Vec<Individual>>>, usize);

impl Algorithm for Apply {
    type State = ();

    fn init(&self, _: &mut Search) -> Result<()> {
        Ok(())
    }

    fn step(&self, (): &mut (), search: &mut Search) -> Result<Step> {
        search.single(|worker| {
            let mut draft = AnySolution::new(Permutation::identity(self.2)).into();
            self.0.apply(&mut draft, worker);
            self.1.lock().unwrap().extend(worker.evaluate(draft));
        });
        Ok(Step::Continue)
    }
}

/// The results of `operator` with their costs, and the evaluations that they took.
fn results(
    problem: Ordering,
    operator: impl Spec<kind::Operator>,
    stop: Stop,
) -> (Vec<(Vec<u32>, f64)>, u64) {
    let (length, problem) = (problem.0, BoundProblem::new(problem).unwrap());
    let apply = Apply(Arc::new(operator.bind(&problem).unwrap()), Arc::default(), length);
    let solver = Solver::bound(&problem, &BoundAlgorithm::new(apply.clone()));
    let evaluations = solver.stop(stop).run().unwrap().completed().unwrap().evaluations;
    let plain = |made: &Individual| {
        (made.solution().get::<Permutation>().unwrap().to_vec(), made.score().costs()[0])
    };
    let made = apply.1.lock().unwrap().iter().map(plain).collect();
    (made, evaluations)
}

fn steps(count: u64) -> Stop {
    Stop::default().iterations(count).unwrap()
}

#[test]
fn or_move_makes_every_move_of_a_short_run_and_no_other() {
    for (length, longest, reverse) in [
        (0, 3, true),
        (1, 3, true),
        (2, 3, true),
        (6, 1, false),
        (6, 3, false),
        (6, 3, true),
        (4, 9, true),
    ] {
        let mut expected = BTreeSet::new();
        for run in 1..=longest.min(length.max(1) - 1) {
            for (from, to) in
                (0..=length - run).flat_map(|from| (0..=length - run).map(move |to| (from, to)))
            {
                for reversed in [false, reverse].into_iter().filter(|_| from != to) {
                    let mut items = Vec::from_iter(0..length as u32);
                    let mut taken: Vec<_> = items.drain(from..from + run).collect();
                    if reversed {
                        taken.reverse();
                    }
                    items.splice(to..to, taken);
                    expected.insert(items);
                }
            }
        }
        if length < 2 {
            expected.insert(Vec::from_iter(0..length as u32));
        }
        let operator = OrMove::default().length(longest).unwrap().reverse(reverse);
        let (made, _) = results(Ordering(length, Arc::new(|_| 0.0)), operator, steps(2500));
        assert_eq!(BTreeSet::from_iter(made.into_iter().map(|(items, _)| items)), expected);
    }
}

/// A tour, a flow shop and a quadratic assignment on up to eight items, from random numbers.
fn applications(seed: u64) -> [(Cost, Recreate); 3] {
    let rng = &mut Rng::new(seed);
    let mut matrix = || [[0; 8]; 8].map(|row| row.map(|_| rng.below(50) as f64));
    let (a, b) = (matrix(), matrix());
    let tour = move |items: &[u32]| {
        let next = items.iter().cycle().skip(1);
        items.iter().zip(next).map(|(&from, &to)| a[from as usize][to as usize]).sum()
    };
    let makespan = move |items: &[u32]| {
        let mut ends = [0.0f64; 6];
        for &job in items {
            (1..6).for_each(|at| ends[at] = ends[at].max(ends[at - 1]) + a[job as usize][at]);
        }
        ends[5]
    };
    let assignment = move |items: &[u32]| {
        let pairs = (0..items.len()).flat_map(|i| (0..items.len()).map(move |j| (i, j)));
        pairs.map(|(i, j)| a[i][j] * b[items[i] as usize][items[j] as usize]).sum()
    };
    [
        (Arc::new(tour), Recreate::Insert),
        (Arc::new(makespan), Recreate::Insert),
        (Arc::new(assignment), Recreate::Exchange),
    ]
}

fn least(cost: &Cost, items: &mut [u32], fixed: usize) -> f64 {
    let branch = |other| {
        items.swap(fixed, other);
        let found = least(cost, items, fixed + 1);
        items.swap(fixed, other);
        found
    };
    (fixed..8).map(branch).reduce(f64::min).unwrap_or_else(|| cost(items))
}

#[test]
fn ruin_and_recreate_finds_the_optimum_of_tours_schedules_and_assignments() {
    for (cost, fitting) in (1..=2).flat_map(applications) {
        let optimum = least(&cost, &mut Permutation::identity(8), 0);
        for recreate in [fitting, Recreate::Either] {
            let operator = RuinAndRecreate::default().recreate(recreate);
            let algorithm = Genetic::default().population(6).unwrap().mutation(operator);
            let solver = Solver::new(Ordering(8, Arc::clone(&cost)), algorithm).unwrap();
            // Random search would find a lone optimum in one such run of seven.
            let outcome = solver.stop(Stop::default().evaluations(6000).unwrap()).run().unwrap();
            assert_eq!(outcome.front[0].score().costs(), [optimum], "{recreate:?}");
        }
    }
}

#[test]
fn ruin_and_recreate_counts_each_trial_and_gives_the_best_with_its_score() {
    let rng = &mut Rng::new(1);
    for case in 0..300 {
        let (length, budget) = (rng.below(9), 1 + rng.below(40) as u64);
        let (cost, _) = applications(case)[case as usize % 3].clone();
        let (seen, plain) = (Arc::new(Mutex::new(Vec::new())), Arc::clone(&cost));
        let log = Arc::clone(&seen);
        let logged = move |items: &[u32]| {
            log.lock().unwrap().push(plain(items));
            plain(items)
        };
        let operator = RuinAndRecreate::default()
            .ruin(*rng.pick(&[Ruin::Random, Ruin::Run]).unwrap())
            .size(1 + rng.below(10))
            .and_then(|operator| operator.places(1 + rng.below(10)))
            .unwrap();
        let stop = steps(1).evaluations(budget).unwrap();
        let (made, evaluations) = results(Ordering(length, Arc::new(logged)), operator, stop);
        let (seen, (items, score)) = (seen.lock().unwrap(), &made[0]);
        assert!(evaluations <= budget && evaluations == seen.len() as u64);
        assert_eq!([*score, cost(items)], [seen.iter().copied().fold(f64::MAX, f64::min); 2]);
    }
}

#[test]
fn a_ruin_disturbs_no_more_than_its_size() {
    let flat = || Ordering(20, Arc::new(|_| 0.0));
    let operator =
        RuinAndRecreate::default().size(4).unwrap().places(1).unwrap().recreate(Recreate::Exchange);
    for (ruin, widest) in [(Ruin::Run, 3), (Ruin::Random, 19)] {
        let (made, _) = results(flat(), operator.clone().ruin(ruin), steps(1000));
        let moved = |(items, _): &(Vec<u32>, f64)| {
            Vec::from_iter((0..20).filter(|&at| items[at as usize] != at))
        };
        let moved: Vec<_> = made.iter().map(moved).collect();
        assert_eq!(moved.iter().map(Vec::len).max(), Some(4));
        assert_eq!(moved.iter().filter_map(|at| Some(at.last()? - at[0])).max(), Some(widest));
    }
}

#[test]
fn ruin_and_recreate_conforms_in_every_slot_and_keeps_the_time() {
    let recipe =
        Recipe::read(config("tsp-nsga2")).unwrap().with("problem.generate.cities=12").unwrap();
    for algorithm in [
        "{ type = 'nsga2', population = 6, local_search = 'ruin_and_recreate' }",
        "{ type = 'annealing', moves = 20, neighbourhood = { type = 'mutation', operator = 'ruin_and_recreate' } }",
    ] {
        conformance::check(&recipe.with(&format!("algorithm={algorithm}")).unwrap()).unwrap();
    }
    let slow = |_: &[u32]| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        0.0
    };
    let stop = steps(1).seconds(0.05).unwrap();
    let (_, evaluations) =
        results(Ordering(1000, Arc::new(slow)), RuinAndRecreate::default(), stop);
    assert!(evaluations < 1000, "{evaluations}");
}
