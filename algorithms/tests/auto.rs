//! `auto`, on problems of every representation whose optima are known.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use heurikit_algorithms::Auto;
use heurikit_framework::elementary::{sin, square};
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Cache, Outcome, conformance, random};
use heurikit_operators::{
    BitVector, Bounds, ChoiceVector, GroupSpace, Groups, IntegerVector, Permutation, RealVector,
    Subset, SubsetSpace,
};

/// A problem of a space and a function.
struct Function<S: Representation>(S::Space, fn(&S) -> Evaluation);

impl<S: Representation<Space: Clone>> Problem for Function<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        let count = self.1(&S::random(&self.0, &mut Rng::new(1))).objectives().len();
        (0..count).map(|number| Objective::minimise(format!("cost_{number}"))).collect()
    }

    fn space(&self) -> S::Space {
        self.0.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        self.1(solution)
    }
}

fn run(solver: Result<Solver<'_>>, evaluations: u64) -> Outcome {
    solver
        .unwrap()
        .stop(Stop::default().evaluations(evaluations).unwrap())
        .run()
        .unwrap()
        .completed()
        .unwrap()
}

/// Checks that `auto` conforms, alone and in parallel, and that what it chose gives the same result
/// by itself. On bits it need not, since `auto` spends evaluations on its choice.
fn solve<S: Representation<Space: Clone>>(
    space: S::Space,
    function: fn(&S) -> Evaluation,
    evaluations: u64,
) -> Outcome {
    let problem = || Function(space.clone(), function);
    for parallel in [1, 3] {
        conformance::check_solver(
            || Solver::new(problem(), Auto::default().parallel(parallel)?),
            600,
        )
        .unwrap();
    }
    let outcome = run(Solver::new(problem(), Auto::default()), evaluations);
    let plain = run(
        Solver::new(problem(), Slot::parse(&outcome.chosen[0].algorithm).unwrap()),
        evaluations,
    );
    if S::NAME != BitVector::NAME {
        assert_eq!(format!("{:?}", outcome.front), format!("{:?}", plain.front));
    }
    outcome
}

fn best(outcome: &Outcome) -> f64 {
    assert!(outcome.is_feasible());
    outcome.front[0].score().costs()[0]
}

/// A fixed number below 100 for each pair.
fn weight(a: usize, b: usize) -> f64 {
    Rng::at(5, &[a as u64, b as u64]).below(100) as f64
}

#[test]
fn it_finds_the_way_round_a_circle_of_cities() {
    let length = |tour: &Permutation| {
        let chord = |at: usize| {
            sin(std::f64::consts::PI * f64::from(tour[at].abs_diff(tour[(at + 1) % 30])) / 30.0)
        };
        (0..30).map(chord).sum::<f64>().into()
    };
    let outcome = solve(30, length, 20_000);
    assert!((best(&outcome) - 30.0 * sin(std::f64::consts::PI / 30.0)).abs() < 1e-9);
    assert_eq!(
        outcome.chosen[0].summary,
        "annealing with adaptive moves, for a permutation of 30 with 1 objective in 20,000 evaluations"
    );
}

#[test]
fn it_packs_a_knapsack_as_well_as_dynamic_programming() {
    let packed = |taken: &BitVector| {
        let sum =
            |of| (0..30).filter(|&item| taken[item]).map(|item| weight(item, of)).sum::<f64>();
        Evaluation::from(-sum(0) - sum(1)).with_violation((sum(1) - 400.0).max(0.0))
    };
    let mut most = [0.0; 401];
    for item in 0..30 {
        let size = weight(item, 1) as usize;
        (size..=400).rev().for_each(|room| {
            most[room] = f64::max(most[room], most[room - size] + weight(item, 0) + weight(item, 1))
        });
    }
    assert!(best(&solve(30, packed, 30_000)) <= -0.99 * most[400]);
}

#[test]
fn it_finds_a_colouring_where_the_cost_says_nothing() {
    // Nodes that are alike modulo 3 are never joined, so three colours do.
    fn clashes(colour: impl Fn(usize) -> i64) -> Evaluation {
        let pairs = (0..36).flat_map(|a| (0..a).map(move |b| (a, b)));
        let edges = pairs
            .filter(|&(a, b)| a % 3 != b % 3 && random::mix((36 * a + b) as u64).is_multiple_of(4));
        Evaluation::from(0.0)
            .with_violation(edges.filter(|&(a, b)| colour(a) == colour(b)).count() as f64)
    }
    assert!(
        solve(vec![3; 36], |colours: &ChoiceVector| clashes(|node| colours[node] as i64), 10_000)
            .is_feasible()
    );
    let bounds = Bounds::integer([(0, 2); 36]).unwrap();
    assert!(
        solve(bounds, |colours: &IntegerVector| clashes(|node| colours[node]), 10_000)
            .is_feasible()
    );
}

#[test]
fn it_tells_labels_from_whole_numbers_that_have_an_order() {
    // Items that differ in their remainder by 4 need different colours, so there are at least 4.
    let colours = |x: &IntegerVector| {
        let pairs = (0..24).flat_map(|a| (0..a).map(move |b| (a, b)));
        let clashes = pairs.filter(|&(a, b)| a % 4 != b % 4 && x[a] == x[b]).count();
        Evaluation::from((BTreeSet::from_iter(x.iter()).len() + 100 * clashes) as f64)
    };
    assert_eq!(
        best(&run(Solver::new(Function(integers(24, 39), colours), Auto::default()), 20_000)),
        4.0
    );
    let ordered = Function(integers(12, 39), |x| distance(x, 17).into());
    let outcome = run(Solver::new(ordered, Auto::default()), 5000);
    assert!(best(&outcome) == 0.0 && outcome.chosen[0].algorithm.contains("cma_es"));
}

#[test]
fn it_chooses_the_medians_of_clusters_and_finds_their_members() {
    // Five clusters of five points on a line, each 6 from its middle in all.
    fn gap(a: usize, b: usize) -> f64 {
        (100 * (a % 5) + a / 5).abs_diff(100 * (b % 5) + b / 5) as f64
    }
    let served = |sites: &Subset| {
        let nearest = |point| sites.iter().map(|&site| gap(site, point)).fold(f64::MAX, f64::min);
        (0..25).map(nearest).sum::<f64>().into()
    };
    assert_eq!(best(&solve(SubsetSpace::new(25, 5).unwrap(), served, 3000)), 30.0);
    let spread = |groups: &Groups| {
        let of = |group: &Vec<usize>| 20.0 + group.iter().map(|&it| gap(group[0], it)).sum::<f64>();
        groups.iter().map(of).sum::<f64>().into()
    };
    assert_eq!(best(&solve(GroupSpace::new(25).unwrap(), spread, 5000)), 150.0);
}

#[test]
fn it_solves_an_order_and_real_numbers_together() {
    let cost = |(order, x): &(Permutation, RealVector)| {
        let misplaced = order.iter().zip(0..).map(|(&item, place)| f64::from(item.abs_diff(place)));
        (misplaced.sum::<f64>() + x.iter().map(|x| square(x - 0.3)).sum::<f64>()).into()
    };
    assert!(best(&solve((12, Bounds::unit(3)), cost, 8_000)) < 1e-6);
}

#[test]
fn it_finds_the_whole_of_a_small_front() {
    let sums = |on: &BitVector| {
        Evaluation::new(
            [0, 1].map(|of| (0..12).filter(|&bit| on[bit]).map(|bit| weight(bit, of) - 50.0).sum()),
        )
    };
    let outcome = solve(12, sums, 3_000);
    for number in 0..1 << 12 {
        let bits: BitVector = (0..12).map(|bit| number >> bit & 1 == 1).collect();
        let score = outcome.problem.evaluate(&AnySolution::new(bits)).unwrap();
        assert!(outcome.front.iter().any(|member| member.score().covers(&score)));
    }
}

#[test]
fn the_smallest_problems_and_budgets_give_a_solution() {
    for (size, evaluations, parallel) in
        [(1, 1, 1), (1, 300, 4), (2, 2, 4), (2, 300, 1), (3, 7, 16)]
    {
        let auto = || Auto::default().parallel(parallel).unwrap();
        let solvers = [
            Solver::new(Function(size, |order: &Permutation| f64::from(order[0]).into()), auto()),
            Solver::new(
                Function(size, |order: &Permutation| Evaluation::new([f64::from(order[0]), -1.0])),
                auto(),
            ),
            Solver::new(Function(size, |bits: &BitVector| f64::from(bits[0]).into()), auto()),
            Solver::new(
                Function(Bounds::integer(vec![(4, 4); size]).unwrap(), |x: &IntegerVector| {
                    (x[0] as f64).into()
                }),
                auto(),
            ),
            Solver::new(
                Function(Bounds::unit(size), |x: &RealVector| Evaluation::new([x[0], -x[0], 1.0])),
                auto(),
            ),
        ];
        for outcome in solvers.map(|solver| run(solver, evaluations)) {
            assert!(!outcome.front.is_empty() && outcome.evaluations <= evaluations);
        }
    }
}

/// A problem that keeps what it is asked, and takes a while to answer.
struct Watched<S: Representation> {
    function: Function<S>,
    constraints: usize,
    delay: Duration,
    asked: Arc<Mutex<Vec<String>>>,
    cache: Option<Arc<Cache>>,
}

impl<S: Representation<Space: Clone>> Watched<S> {
    fn new(space: S::Space, function: fn(&S) -> Evaluation) -> Self {
        let function = Function(space, function);
        Self { function, constraints: 0, delay: Duration::ZERO, asked: Arc::default(), cache: None }
    }

    /// The outcome of `auto`, which has to count every call and repeat none.
    fn solve(self, parallel: usize, stop: Stop) -> Outcome {
        let asked = Arc::clone(&self.asked);
        let solver = Solver::new(self, Auto::default().parallel(parallel).unwrap()).unwrap();
        let outcome = solver.stop(stop).run().unwrap().completed().unwrap();
        let asked = asked.lock().unwrap();
        let counts = [asked.len(), BTreeSet::from_iter(&*asked).len()];
        assert_eq!(counts, [outcome.evaluations as usize; 2], "{}", outcome.chosen[0].summary);
        outcome
    }

    /// The evaluations that `auto` makes of a `budget`.
    fn spend(self, parallel: usize, budget: u64) -> u64 {
        self.solve(parallel, Stop::default().evaluations(budget).unwrap()).evaluations
    }
}

impl<S: Representation<Space: Clone>> Problem for Watched<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.function.objectives()
    }

    fn constraints(&self) -> Vec<Constraint> {
        (0..self.constraints).map(|number| Constraint::at_most_zero(format!("c{number}"))).collect()
    }

    fn space(&self) -> S::Space {
        self.function.space()
    }

    fn cache(&self) -> Option<Arc<Cache>> {
        self.cache.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        self.asked.lock().unwrap().push(serde_json::to_string(solution).unwrap());
        std::thread::sleep(self.delay);
        self.function.evaluate(solution).with_constraints(vec![-1.0; self.constraints])
    }
}

/// The squared distance from the point that has `centre` throughout.
fn distance(x: &IntegerVector, centre: i64) -> f64 {
    x.iter().map(|x| (x - centre).pow(2) as f64).sum()
}

fn two_distances(x: &IntegerVector) -> Evaluation {
    Evaluation::new([distance(x, 2), distance(x, 7)])
}

fn assignment(order: &Permutation) -> Evaluation {
    order.iter().zip(0..).map(|(&item, place)| weight(item as usize, place)).sum::<f64>().into()
}

fn integers(count: usize, upper: i64) -> Bounds<i64> {
    Bounds::integer(vec![(0, upper); count]).unwrap()
}

#[test]
fn a_small_budget_is_spent_on_no_repeat() {
    let ones = |bits: &BitVector| (bits.iter().filter(|&&bit| bit).count() as f64).into();
    let corner = |x: &RealVector| Evaluation::new([x[0] + x[1], 1.0 - x[0] + x[1]]);
    for parallel in [1, 3] {
        assert_eq!(Watched::new(integers(4, 9), two_distances).spend(parallel, 1000), 1000);
        assert_eq!(Watched::new(6, assignment).spend(parallel, 200), 200);
        assert_eq!(Watched::new(11, ones).spend(parallel, 900), 900);
        assert_eq!(Watched::new(Bounds::unit(2), corner).spend(parallel, 600), 600);
        // Three phases, which all come to the same optimum.
        let bowl = Watched::new(integers(2, 60), |x: &IntegerVector| distance(x, 9).into());
        assert_eq!(bowl.spend(parallel, 900), 900);
    }
}

#[test]
fn a_space_smaller_than_the_budget_is_evaluated_once() {
    for parallel in [1, 4] {
        assert_eq!(Watched::new(4, assignment).spend(parallel, 500), 24);
        // Two constraints are measured on a random sample first.
        let constrained = Watched { constraints: 2, ..Watched::new(integers(2, 4), two_distances) };
        assert_eq!(constrained.spend(parallel, 1500), 25);
    }
}

#[test]
fn under_a_time_limit_it_chooses_for_the_evaluations_that_fit() {
    let valley =
        |x: &RealVector| x.windows(2).map(|x| square(x[1] - x[0] * x[0])).sum::<f64>().into();
    // At most 140 evaluations fit, and a slower machine only has fewer. The first step is enough.
    let limit = |seconds| Stop::default().seconds(seconds).unwrap().iterations(0).unwrap();
    let slow = |seconds| Watched {
        delay: Duration::from_secs_f64(seconds),
        ..Watched::new(Bounds::unit(10), valley)
    };
    let chosen = |outcome: Outcome| outcome.chosen[0].summary.clone();
    for stop in [limit(2.8), limit(2.8).evaluations(100_000).unwrap()] {
        let outcome = slow(0.02).solve(1, stop);
        // The design of 13 points holds the two that were timed; the best comes on top.
        assert!(outcome.evaluations <= 14);
        assert!(
            chosen(outcome).contains("bayesian, for 10 real variables with 1 objective in about")
        );
    }
    assert!(
        chosen(slow(0.02).solve(1, limit(1e9).evaluations(90).unwrap()))
            .ends_with("in 90 evaluations")
    );
    assert!(
        chosen(slow(0.0).solve(1, limit(1e9)))
            .starts_with("sqp, then coordinate_probe, then a portfolio")
    );
    // The second run finds the first one's pilot in the cache, and must not take the model for cheap.
    let cache = Some(Arc::default());
    for _ in 0..2 {
        let problem = Watched { cache: cache.clone(), ..slow(0.02) };
        let solver = Solver::new(problem, Auto::default()).unwrap().stop(limit(2.6));
        let summary = chosen(solver.run().unwrap());
        assert!(summary.contains("bayesian"), "{summary}");
    }
}

#[test]
fn a_noisy_problem_of_few_solutions_spends_its_budget_on_telling_them_apart() {
    static DRAWS: AtomicU64 = AtomicU64::new(0);
    let cost = |x: &IntegerVector| {
        ((x[0] - 3).abs() as f64 + 2.0 * Rng::new(DRAWS.fetch_add(1, Relaxed)).normal()).into()
    };
    let solver =
        Solver::new(Function(Bounds::integer([(-20, 20)]).unwrap(), cost), Auto::default());
    let outcome = run(solver.map(|solver| solver.threads(1).noisy(true)), 5000);
    assert_eq!(
        (outcome.solutions::<IntegerVector>().unwrap()[0].0[0], outcome.evaluations),
        (3, 5000)
    );
}

#[test]
fn without_a_budget_it_still_cools_before_it_stagnates() {
    let cost = |order: &Permutation| {
        order.iter().zip(1..).map(|(&item, place)| f64::from(item * place)).sum::<f64>().into()
    };
    let solver = Solver::new(Function(25, cost), Auto::default()).unwrap();
    let outcome = solver.stop(Stop::default().stagnation(2).unwrap()).run().unwrap();
    assert_eq!(best(&outcome), (1..=25).map(|place| f64::from(place * (25 - place))).sum::<f64>());
}

#[test]
fn whole_numbers_too_many_to_tell_apart_get_no_descent() {
    let wide = |x: &IntegerVector| square(x[0] as f64 / 1e12 - 3.0).into();
    assert!(best(&solve(integers(1, 10_000_000_000_000), wide, 1000)) < 1e-6);
}
