use std::collections::BTreeSet;

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use super::tour::Move;
use super::{Family, Moves, State};
use crate::instance::metric::Metric;
use crate::instance::{Criterion, Tsp, edges};

const FAMILIES: [Family; 3] = [Family::TwoOpt, Family::OrOpt, Family::ThreeOpt];

fn random_tsp(cities: usize, objectives: usize, symmetric: bool, rng: &mut Rng) -> Tsp {
    let mut criterion = |_| {
        let key = rng.bits();
        let weight = |pair: usize| {
            let (a, b) = (pair / cities, pair % cities);
            let edge = if symmetric { [a.min(b), a.max(b)] } else { [a, b] };
            i32::from(a != b) * Rng::at(key, &edge.map(|city| city as u64)).below(1000) as i32
        };
        let metric =
            Metric::Table { cities, distances: (0..cities * cities).map(weight).collect() };
        Criterion {
            name: "length".into(),
            metric,
            scale: crate::instance::scale::Scale::WHOLE,
            display: None,
        }
    };
    Tsp::new((0..objectives).map(&mut criterion).collect())
}

/// Runs `test` with a complete neighbourhood of `tsp`, opened on a random tour.
fn with_state(
    tsp: Tsp,
    family: Family,
    seed: u64,
    test: impl Fn(&Moves, &mut State, &mut Rng) + Send + Sync + 'static,
) {
    let problem = BoundProblem::new(tsp).unwrap();
    let moves = Moves {
        tsp: problem.typed().unwrap(),
        family,
        candidates: 100,
        archive_edges: false,
        noise: 0.0,
    };
    let probe = BoundOperator::from_fn(move |draft, worker| {
        test(&moves, &mut moves.open(draft.solution().get().unwrap(), worker), worker.rng());
    });
    run(&problem, Probe(probe), seed);
}

struct Probe(BoundOperator);

impl Algorithm for Probe {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        search.starts(1, Some(&self.0));
        Ok(())
    }

    fn step(&self, (): &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

fn run(problem: &BoundProblem, probe: Probe, seed: u64) {
    let solver = Solver::bound(problem, &BoundAlgorithm::new(probe))
        .stop(Stop::default().iterations(0).unwrap());
    assert!(solver.seed(seed).run().unwrap().completed().unwrap().is_feasible());
}

struct Collect(Vec<Move>, f64);

impl Visitor<Move> for Collect {
    fn visit(&mut self, step: Move) -> ControlFlow<()> {
        self.0.push(step);
        ControlFlow::Continue(())
    }

    fn slack(&self) -> f64 {
        self.1
    }

    fn reject(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

type Edges = BTreeSet<(u32, u32)>;

fn edge_set(tour: &[u32]) -> Edges {
    edges(tour).map(|(a, b)| (a.min(b), a.max(b))).collect()
}

fn scanned(moves: &Moves, state: &State, slack: f64) -> Vec<Permutation> {
    let mut found = Collect(Vec::new(), slack);
    assert!(
        (0..moves.sites(state))
            .try_for_each(|city| moves.scan(state, city, &mut found))
            .is_continue()
    );
    let neighbour = |step| {
        let mut next = state.clone();
        moves.apply(&mut next, step);
        moves.solution(&next)
    };
    found.0.iter().map(neighbour).collect()
}

fn all_tours(cities: u32) -> Vec<Vec<u32>> {
    let insert = |tours: Vec<Vec<u32>>, city| {
        tours
            .iter()
            .flat_map(|tour| {
                (1..=tour.len()).map(move |at| [&tour[..at], &[city], &tour[at..]].concat())
            })
            .collect()
    };
    (1..cities).fold(vec![vec![0]], insert)
}

#[test]
fn pruned_scans_miss_no_move_within_the_slack() {
    for (family, most_exchanged) in [(Family::TwoOpt, 2), (Family::ThreeOpt, 3)] {
        for (seed, slack) in (0..12).zip([0.0, 300.0, f64::INFINITY].into_iter().cycle()) {
            with_state(
                random_tsp(8, 1, true, &mut Rng::new(seed)),
                family,
                seed,
                move |moves, state, _| {
                    let length = |tour: &[u32]| moves.tsp.lengths(tour).sum::<f64>();
                    let (own, limit) =
                        (edge_set(&state.tour.order), length(&state.tour.order) + slack);
                    let within = |tour: &&[u32]| {
                        length(tour) < limit
                            && (1..=most_exchanged)
                                .contains(&edge_set(tour).difference(&own).count())
                    };
                    let expected: BTreeSet<Edges> = all_tours(8)
                        .iter()
                        .map(|tour| &tour[..])
                        .filter(within)
                        .map(edge_set)
                        .collect();
                    let found: BTreeSet<Edges> = scanned(moves, state, slack)
                        .iter()
                        .map(|tour| edge_set(tour))
                        .filter(|set| *set != own)
                        .collect();
                    assert_eq!(found, expected);
                },
            );
        }
    }
}

#[test]
fn or_opt_scans_every_relocation_of_a_short_run() {
    with_state(random_tsp(9, 1, true, &mut Rng::new(1)), Family::OrOpt, 1, |moves, state, _| {
        let (mut expected, mut tour) = (BTreeSet::new(), state.tour.order.clone());
        for (length, at) in (0..9)
            .flat_map(|_| (1..=3).flat_map(|length| (length + 1..9).map(move |at| (length, at))))
        {
            if (length, at) == (1, 2) {
                tour.rotate_left(1);
            }
            for run in [tour[..length].to_vec(), tour[..length].iter().rev().copied().collect()] {
                expected.insert(edge_set(&[&tour[length..at], &run, &tour[at..]].concat()));
            }
        }
        assert_eq!(
            scanned(moves, state, 0.0).iter().map(|tour| edge_set(tour)).collect::<BTreeSet<_>>(),
            expected
        );
    });
}

/// The framework compares the deltas with full evaluation, and checks each tour, as these run.
#[test]
fn deltas_are_exact_on_every_size_and_in_both_directions() {
    let mut rng = Rng::new(1);
    for (cities, symmetric) in
        [1, 2, 3, 4, 5, 6, 9, 30].into_iter().flat_map(|cities| [(cities, true), (cities, false)])
    {
        let problem = BoundProblem::new(random_tsp(cities, 3, symmetric, &mut rng)).unwrap();
        for (family, name) in FAMILIES.into_iter().zip(["two_opt", "or_opt", "three_opt"]) {
            for search in [
                "'descent'",
                "'iterated_local_search', strength = 3",
                "'annealing', moves = 40",
                "'tabu_search', moves = 5",
            ] {
                let operator = format!(
                    "{{ type = {search}, neighbourhood = {{ type = '{name}', noise = 0.1 }} }}"
                );
                let probe =
                    Slot::<kind::Operator>::parse(&operator).unwrap().bind(&problem).unwrap();
                run(&problem, Probe(probe), rng.bits());
            }
            with_state(
                random_tsp(cities, 1, symmetric, &mut rng),
                family,
                1,
                move |moves, state, _| {
                    scanned(moves, state, f64::INFINITY)
                        .iter()
                        .for_each(|tour| assert_eq!(tour.check(&cities), Ok(())));
                },
            );
        }
    }
}
