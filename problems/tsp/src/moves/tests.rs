use std::collections::BTreeSet;

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use super::deep::{DeepMoves, DeepSearch};
use super::{MoveFamily, ShortMoves, TourState};
use crate::instance::Tsp;
use crate::instance::candidates::Nearness;
use crate::samples::{Edges, Probe, all_tours, arcs, edge_set, random_tsp, run};

const FAMILIES: [MoveFamily; 3] = [MoveFamily::TwoOpt, MoveFamily::OrOpt, MoveFamily::ThreeOpt];

/// Runs `test` with a complete neighbourhood of `tsp`, opened on a random tour.
fn with_state(
    tsp: Tsp,
    family: MoveFamily,
    seed: u64,
    test: impl Fn(&ShortMoves, &mut TourState, &mut Rng) + Send + Sync + 'static,
) {
    with_any_state(tsp, family, |moves| moves, seed, test);
}

fn with_deep_state(
    tsp: Tsp,
    search: DeepSearch,
    seed: u64,
    test: impl Fn(&DeepMoves, &mut TourState, &mut Rng) + Send + Sync + 'static,
) {
    with_any_state(tsp, MoveFamily::ThreeOpt, |short| DeepMoves { short, search }, seed, test);
}

fn with_any_state<N: Neighbourhood<State = TourState, Solution = Permutation>>(
    tsp: Tsp,
    family: MoveFamily,
    wrap: impl FnOnce(ShortMoves) -> N,
    seed: u64,
    test: impl Fn(&N, &mut TourState, &mut Rng) + Send + Sync + 'static,
) {
    let problem = BoundProblem::new(tsp).unwrap();
    let moves = wrap(ShortMoves {
        tsp: problem.typed().unwrap(),
        family,
        candidates: 100,
        nearness: Nearness::Distance,
        archive_edges: false,
        noise: 0.0,
    });
    let probe = BoundOperator::from_fn(move |draft, worker| {
        test(&moves, &mut moves.open(draft.solution().get().unwrap(), worker), worker.rng());
    });
    run(&problem, Probe(probe), seed);
}

struct Collect<M>(Vec<M>, f64);

impl<M> Visitor<M> for Collect<M> {
    fn visit(&mut self, step: M) -> ControlFlow<()> {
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

fn scanned(
    moves: &impl Neighbourhood<State = TourState, Solution = Permutation>,
    state: &TourState,
    slack: f64,
) -> Vec<Permutation> {
    let mut found = Collect(Vec::new(), slack);
    assert!(
        (0..moves.sites(state))
            .try_for_each(|city| moves.scan(state, city, &mut found))
            .is_continue()
    );
    let neighbour = |step| {
        let mut next = state.clone();
        moves.apply(&mut next, step).then(|| moves.solution(&next))
    };
    found.0.iter().filter_map(neighbour).collect()
}

#[test]
fn pruned_scans_miss_no_move_within_the_slack() {
    for (family, most_exchanged) in [(MoveFamily::TwoOpt, 2), (MoveFamily::ThreeOpt, 3)] {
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
    with_state(
        random_tsp(9, 1, true, &mut Rng::new(1)),
        MoveFamily::OrOpt,
        1,
        |moves, state, _| {
            let (mut expected, mut tour) = (BTreeSet::new(), state.tour.order.clone());
            for (length, at) in (0..9).flat_map(|_| {
                (1..=3).flat_map(|length| (length + 1..9).map(move |at| (length, at)))
            }) {
                if (length, at) == (1, 2) {
                    tour.rotate_left(1);
                }
                for run in [tour[..length].to_vec(), tour[..length].iter().rev().copied().collect()]
                {
                    expected.insert(edge_set(&[&tour[length..at], &run, &tour[at..]].concat()));
                }
            }
            assert_eq!(
                scanned(moves, state, 0.0)
                    .iter()
                    .map(|tour| edge_set(tour))
                    .collect::<BTreeSet<_>>(),
                expected
            );
        },
    );
}

/// The framework compares the deltas with full evaluation, and checks each tour, as these run.
#[test]
fn deltas_are_exact_on_every_size_and_in_both_directions() {
    let mut rng = Rng::new(1);
    for (cities, symmetric) in
        [1, 2, 3, 4, 5, 6, 9, 30].into_iter().flat_map(|cities| [(cities, true), (cities, false)])
    {
        let problem = BoundProblem::new(random_tsp(cities, 3, symmetric, &mut rng)).unwrap();
        for name in ["two_opt", "or_opt", "three_opt", "lin_kernighan", "k_opt"] {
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
        }
        for family in FAMILIES {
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

/// The tours that are shorter than that of `state` plus `slack`, and lack up to `most` of its edges.
fn tours_within(tsp: &Tsp, state: &TourState, slack: f64, most: usize) -> BTreeSet<Edges> {
    let (own, length) =
        (arcs(tsp, &state.tour.order), |tour: &[u32]| tsp.lengths(tour).sum::<f64>());
    let short = all_tours(tsp.cities as u32)
        .into_iter()
        .filter(|tour| length(tour) < length(&state.tour.order) + slack);
    short
        .map(|tour| arcs(tsp, &tour))
        .filter(|set| (1..=most).contains(&set.difference(&own).count()))
        .collect()
}

/// Five edges make one sequential exchange, or two. Of two, one may be beyond the slack if the other
/// gains, and so only exchanges of three edges are all found within any slack.
#[test]
fn k_opt_misses_no_tour_that_it_should_reach_and_shows_none_beyond_the_slack() {
    for (seed, (slack, most)) in
        (0..12).zip([(0.0, 3), (400.0, 3), (f64::INFINITY, 5)].into_iter().cycle())
    {
        let tsp = random_tsp(7, 1, seed % 2 == 0, &mut Rng::new(seed));
        let search = DeepSearch::Wide { depth: 5, effort: 1_000_000, most_misfit: f64::INFINITY };
        with_deep_state(tsp, search, seed, move |moves, state, _| {
            let tsp = &moves.short.tsp;
            let found = BTreeSet::from_iter(
                scanned(moves, state, slack).iter().map(|tour| arcs(tsp, tour)),
            );
            assert!(found.is_superset(&tours_within(tsp, state, slack, most)), "seed {seed}");
            assert!(found.is_subset(&tours_within(tsp, state, slack, 7)), "seed {seed}");
        });
    }
}

#[test]
fn chains_reach_every_better_tour_three_edges_away_and_some_much_further() {
    for seed in 0..8 {
        let (search, mut rng) = (DeepSearch::Chains { depth: 10 }, Rng::new(seed));
        with_deep_state(
            random_tsp(7, 1, seed % 2 == 0, &mut rng),
            search,
            seed,
            move |moves, state, _| {
                let tsp = &moves.short.tsp;
                let found = BTreeSet::from_iter(
                    scanned(moves, state, 0.0).iter().map(|tour| arcs(tsp, tour)),
                );
                assert!(found.is_superset(&tours_within(tsp, state, 0.0, 3)), "seed {seed}");
                assert!(found.is_subset(&tours_within(tsp, state, 0.0, 7)), "seed {seed}");
            },
        );
        with_deep_state(
            random_tsp(24, 1, seed % 2 == 0, &mut rng),
            search,
            seed,
            |moves, state, _| {
                let (tsp, own) = (&moves.short.tsp, state.tour.order.clone());
                let (found, length) =
                    (scanned(moves, state, 0.0), |tour: &[u32]| tsp.lengths(tour).sum::<f64>());
                assert!(
                    found.iter().all(|tour| tour.check(&24).is_ok() && length(tour) < length(&own))
                );
                assert!(
                    found.iter().any(|tour| edge_set(tour).difference(&edge_set(&own)).count() > 8)
                );
            },
        );
    }
}
