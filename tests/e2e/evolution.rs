//! The evolution's presets at their edges: tiny and huge populations, and MOEA/D's variants.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::Duration;

use heurikit::elementary::square;
use heurikit::lab::indicators::{Points, hypervolume};
use heurikit::prelude::*;
use heurikit::{Outcome, StoppedBy};

use crate::sandbox::{Sandbox, config};

/// A function of variables from 0 to 1.
struct Function<F> {
    variables: usize,
    objectives: usize,
    costs: F,
}

impl<F: Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static> Problem for Function<F> {
    type Solution = RealVector;

    fn objectives(&self) -> Vec<Objective> {
        (0..self.objectives).map(|index| Objective::minimise(format!("f{index}"))).collect()
    }

    fn space(&self) -> Bounds<f64> {
        Bounds::unit(self.variables)
    }

    fn evaluate(&self, solution: &RealVector) -> Evaluation {
        Evaluation::new((self.costs)(solution))
    }
}

fn solver(
    [variables, objectives]: [usize; 2],
    algorithm: &str,
    costs: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static,
) -> Solver<'static> {
    let algorithm = Slot::<kind::Algorithm>::parse(&format!("{{ {algorithm} }}")).unwrap();
    Solver::new(Function { variables, objectives, costs }, algorithm).unwrap().threads(1)
}

fn iterate(solver: Solver<'_>, iterations: u64) -> Vec<Vec<f64>> {
    let solver = solver.stop(Stop::default().iterations(iterations).unwrap());
    rows(&solver.run().unwrap().completed().unwrap())
}

fn rows(outcome: &Outcome) -> Vec<Vec<f64>> {
    outcome.front.iter().map(|member| member.score().costs().to_vec()).collect()
}

fn volume(rows: &[Vec<f64>]) -> f64 {
    let points = Points::from_rows(rows.iter().map(Vec::as_slice)).unwrap();
    hypervolume(&points, &vec![1.1; points.dimensions()]).unwrap()
}

#[test]
fn the_smallest_populations_progress() {
    let presets =
        ["'genetic'", "'genetic', replacement.elites = 5", "'nsga2'", "'spea2'", "'moead'"];
    for preset in presets {
        for population in 1..=3 {
            let algorithm = format!("type = {preset}, population = {population}");
            let algorithm =
                algorithm.replace("replacement.", "replacement.type = 'elitist', replacement.");
            // A random point has a sum of 5, give or take 0.9.
            let sum = iterate(solver([10, 1], &algorithm, |x| vec![x.iter().sum()]), 1000)[0][0];
            assert!(sum < 0.2, "{algorithm}: {sum}");
        }
    }
}

/// The squared distances from the corners of a triangle. Their weighted sum is least at the point
/// whose barycentric coordinates are the weights.
fn from_corners(x: &[f64]) -> Vec<f64> {
    let square = |corner| (0..3).map(|axis| square(x[axis] - f64::from(axis == corner))).sum();
    (0..3).map(square).collect()
}

#[test]
fn each_weighted_sum_of_moead_has_a_lattice_point_as_its_weights() {
    let sums = "type = 'moead', population = 28, \
        replacement = { type = 'decomposition', scalarising = 'weighted_sum' }";
    // The operators have to pull the same way as the replacement judges.
    let descent =
        "local_search = { type = 'descent', neighbourhood = { type = 'mutation', samples = 20 } }";
    for (algorithm, iterations) in [(sums.to_owned(), 300), (format!("{sums}, {descent}"), 12)] {
        let stop = Stop::default().iterations(iterations).unwrap();
        let outcome = solver([3, 3], &algorithm, from_corners).stop(stop).run().unwrap();
        let sixths =
            |(x, _): &(&RealVector, _)| [0, 1, 2].map(|axis| (6.0 * x[axis]).round() as u8);
        let found: BTreeSet<_> = outcome.solutions().unwrap().iter().map(sixths).collect();
        let lattice = (0..=6).flat_map(|a| (0..=6 - a).map(move |b| [a, b, 6 - a - b]));
        assert_eq!(found, lattice.collect(), "{algorithm}");
    }
}

#[test]
fn moead_spreads_its_front_whatever_the_units() {
    let zdt1 = |x: &[f64]| {
        let g = 1.0 + 3.0 * x[1..].iter().sum::<f64>();
        [x[0], g * (1.0 - (x[0] / g).sqrt())]
    };
    for units in [[1.0, 1.0], [1.0, 1e3], [1e4, 1.0], [1e-3, 0.02]] {
        let scaled = move |x: &[f64]| zdt1(x).iter().zip(units).map(|(f, unit)| f * unit).collect();
        let mut front = iterate(solver([4, 2], "type = 'moead', population = 40", scaled), 100);
        front.iter_mut().for_each(|row| *row = vec![row[0] / units[0], row[1] / units[1]]);
        // The whole front has 1.1 x 1.1 - 1/3 = 0.877, and the best 40 points about 0.865.
        assert!(volume(&front) > 0.855, "{units:?}: {}", volume(&front));
    }
}

#[test]
fn moead_leaves_objectives_alone_that_are_alike() {
    let recipe = Recipe::read(config("dtlz2-moead")).unwrap().with("stop={iterations=30}").unwrap();
    let unscaled = recipe.with("algorithm.replacement.normalise=false").unwrap();
    let [auto, unscaled] =
        [recipe, unscaled].map(|each| rows(&each.solver().unwrap().run().unwrap()));
    assert_eq!(auto, unscaled);
}

#[test]
fn a_released_moead_run_resumes_unscaled() {
    let sandbox = Sandbox::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1/zdt4-moead");
    for name in ["recipe.toml", "checkpoint.json"] {
        sandbox.write(&format!("old/{name}"), std::fs::read(format!("{fixture}/{name}")).unwrap());
    }
    let direct = sandbox.json(&["run", "old/recipe.toml", "--set", "stop.iterations=30"]);
    let resumed = sandbox.json(&["resume", "old", "--set", "stop.iterations=30"]);
    assert_eq!(resumed["evaluations"], direct["evaluations"]);
    // Scaling would keep each objective's range beside the ideal point, which can only fall.
    let saved: serde_json::Value =
        serde_json::from_str(&sandbox.read("old/checkpoint.json")).unwrap();
    let ideal: Vec<f64> =
        serde_json::from_value(saved["body"]["run"]["state"]["memory"].clone()).unwrap();
    assert!(ideal.len() == 2 && ideal[0] <= 0.11887845373534311 && ideal[1] < 4.7, "{ideal:?}");
}

#[test]
fn moead_de_gets_past_the_local_fronts_of_zdt4() {
    let outcome = Recipe::read(config("zdt4-moead-de")).unwrap().solver().unwrap().run().unwrap();
    // The nearest local front has g = 1.25, and a hypervolume below 0.7.
    assert!(volume(&rows(&outcome)) > 0.8, "{}", volume(&rows(&outcome)));
}

#[test]
fn differential_variation_draws_three_members_other_than_its_target() {
    for seed in 0..25 {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let algorithm = "type = 'genetic', population = 4, selection = 'in_turn', crossover = 'none', \
            mutation = { type = 'differential', weight = 1e-6, rate = 1 }";
        let solver = solver([1, 1], algorithm, move |x| {
            log.lock().unwrap().push(x[0]);
            x.to_vec()
        });
        iterate(solver.seed(seed), 1);
        let seen = seen.lock().unwrap();
        let (members, children) = seen.split_at(4);
        // The one member that a child is not made of is its target, and each is the target once.
        let left_out = |&child: &f64| {
            let mut triples = (0..64).map(|digits| [digits / 16, digits / 4 % 4, digits % 4]);
            let made =
                |&[a, b, c]: &[usize; 3]| child == members[a] + 1e-6 * (members[b] - members[c]);
            let drawn = triples.find(made).unwrap();
            (0..4).filter(|member| !drawn.contains(member)).collect::<Vec<_>>()
        };
        let mut targets: Vec<_> = children.iter().flat_map(left_out).collect();
        targets.sort_unstable();
        assert_eq!(targets, [0, 1, 2, 3], "seed {seed}");
    }
}

/// Runs `algorithm` on 15 objectives, where hardly a point dominates another, and ends the run by
/// `ending` just as its `evaluations` are done. Asserts that the best in each objective survives,
/// where the archive is one that keeps it.
fn end_inside_a_generation(algorithm: &str, evaluations: usize, ending: StoppedBy) {
    let (seen, interrupt) =
        (Arc::new(Mutex::new((0, [f64::MAX; 15]))), Arc::new(AtomicBool::new(false)));
    let (log, flag, text) = (Arc::clone(&seen), Arc::clone(&interrupt), algorithm.to_owned());
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let solver = solver([15, 15], &text, move |x| {
            let (count, least) = &mut *log.lock().unwrap();
            *count += 1;
            flag.store(*count >= evaluations && ending == StoppedBy::Interrupted, Relaxed);
            let total: f64 = x.iter().sum();
            let costs: Vec<f64> = x.iter().map(|x| x / total).collect();
            least.iter_mut().zip(&costs).for_each(|(least, cost)| *least = least.min(*cost));
            costs
        });
        let seconds = if ending == StoppedBy::Seconds { 1.0 } else { 1e6 };
        let solver = solver.interrupt_on(interrupt).stop(Stop::default().seconds(seconds).unwrap());
        drop(sender.send(solver.run().unwrap()));
    });
    // This only tells a hang from an end. A large generation, left alone, takes far longer.
    let outcome = receiver.recv_timeout(Duration::from_secs(60)).expect(algorithm);
    assert_eq!(outcome.stopped_by, ending, "{algorithm}");
    let front = rows(&outcome);
    let least = |objective: usize| front.iter().map(|row| row[objective]).fold(f64::MAX, f64::min);
    assert!(!front.is_empty(), "{algorithm}");
    if algorithm.contains("nsga2") || algorithm.contains("unbounded") {
        assert_eq!(std::array::from_fn(least), seen.lock().unwrap().1, "{algorithm}");
    }
}

#[test]
fn the_time_limit_holds_inside_a_generation() {
    for algorithm in [
        "type = 'nsga2', population = 100_000",
        "type = 'nsga2', population = 100_000, fitness = 'category', archive = 'crowding'",
        "type = 'genetic', population = 100_000, archive = { type = 'capped', capacity = 1000 }",
        "type = 'spea', population = 10_000, archive = { type = 'clustering', capacity = 2000 }",
        "type = 'spea2', population = 10_000, archive = { type = 'truncation', capacity = 1000 }",
        "type = 'nsga3', population = 10_000, archive = 'unbounded'",
        "type = 'moead', population = 10_000",
    ] {
        end_inside_a_generation(algorithm, usize::MAX, StoppedBy::Seconds);
    }
}

#[test]
fn an_interrupt_holds_inside_a_generation() {
    end_inside_a_generation(
        "type = 'nsga2', population = 100_000",
        100_000,
        StoppedBy::Interrupted,
    );
}
