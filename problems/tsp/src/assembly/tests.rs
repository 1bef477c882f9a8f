use std::collections::BTreeSet;

use heurikit_framework::elementary::ln;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use super::blocks::BlockSearch;
use super::child::{Assembler, Child, EdgeTables};
use super::cycles::Cycles;
use super::entropy::Entropy;
use super::ring::Ring;
use crate::instance::Tsp;
use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::samples::{arcs, random_tsp};

/// Random instances of many sizes, each with a random tour and one that is more or less like it.
fn cases() -> impl Iterator<Item = (Tsp, [Ring; 2], Rng)> {
    (0..240).map(|seed| {
        let (mut rng, cities) = (Rng::new(seed), [1, 2, 3, 4, 5, 7, 12, 40][seed as usize / 2 % 8]);
        let tsp = random_tsp(cities, 1, seed % 2 == 0, &mut rng);
        let a = Permutation::random(&cities, &mut rng);
        let mut b = a.clone();
        (0..rng.below(cities + 1)).for_each(|_| b.swap(rng.below(cities), rng.below(cities)));
        (tsp, [Ring::new(a), Ring::new(b)], rng)
    })
}

/// Shows `see` a child of each cycle alone, and of a block around each.
fn with_children(tsp: &Tsp, [a, b]: &[Ring; 2], rng: &mut Rng, mut see: impl FnMut(&Child)) {
    let (cycles, costs) =
        (Cycles::new([a, b], tsp.symmetric, usize::MAX, rng), &Costs::new(&[1.0]));
    // With one candidate, many a subtour has none outside it.
    let near = &tsp.nearest(Nearness::Distance, &[1.0], 1 + 4 * rng.below(2), &|| false).unwrap();
    let (mut assembler, mut blocks) =
        (Assembler::new(EdgeTables { tsp, costs, near }, a), BlockSearch::new(&cycles, a));
    let (mut child, mut block) = (Child::default(), Vec::new());
    for cycle in 0..cycles.len() {
        blocks.around(cycle, &cycles, rng, &mut block);
        assert!(block.contains(&cycle));
        for chosen in [&[cycle], &block[..]] {
            // One that is given up must leave nothing behind.
            assembler.assemble(&cycles, chosen, 100.0, || false, &mut child);
            assert!(assembler.assemble(&cycles, chosen, f64::INFINITY, || false, &mut child));
            see(&child);
        }
    }
}

#[test]
fn the_cycles_hold_each_unshared_edge_once_and_together_give_the_other_parent() {
    for (tsp, [a, b], mut rng) in cases() {
        let cycles = Cycles::new([&a, &b], tsp.symmetric, usize::MAX, &mut rng);
        let (all, sets) =
            (Vec::from_iter(0..cycles.len()), [&a, &b].map(|ring| arcs(&tsp, &ring.order)));
        for parent in 0..2 {
            let edge = |(from, to): (u32, [u32; 2])| match to[parent] {
                to if tsp.symmetric && to < from => (to, from),
                to => (from, to),
            };
            let mut found =
                Vec::from_iter(all.iter().flat_map(|&cycle| cycles.exchanges(cycle)).map(edge));
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(sets[parent].difference(&sets[1 - parent]).copied()));
            assert_eq!(found.len(), cycles.distance);
        }
        let (costs, mut child) = (&Costs::new(&[1.0]), Child::default());
        let near = &tsp.nearest(Nearness::Distance, &[1.0], 3, &|| false).unwrap();
        Assembler::new(EdgeTables { tsp: &tsp, costs, near }, &a).assemble(
            &cycles,
            &all,
            f64::INFINITY,
            || false,
            &mut child,
        );
        assert_eq!(arcs(&tsp, &child.tour(&a, tsp.symmetric)), sets[1]);
    }
}

#[test]
fn children_are_tours_with_the_cost_and_the_edges_that_they_claim() {
    let mut children = 0;
    for (tsp, parents, mut rng) in cases() {
        let (parent, length) = (&parents[0], |tour: &[u32]| tsp.lengths(tour).sum::<f64>());
        with_children(&tsp, &parents, &mut rng, |child| {
            let tour = child.tour(parent, tsp.symmetric);
            assert_eq!(tour.check(&tsp.cities), Ok(()));
            assert_eq!(length(&tour) - length(&parent.order), child.change);
            let mut claimed = arcs(&tsp, &parent.order);
            child.edges(parent, tsp.symmetric, |from, to, sign| {
                assert!(if sign > 0 {
                    claimed.insert((from, to))
                } else {
                    claimed.remove(&(from, to))
                });
            });
            assert_eq!(claimed, arcs(&tsp, &tour));
            children += 1;
        });
    }
    assert!(children > 500);
}

#[test]
fn the_loss_of_entropy_is_that_of_counting_all_edges_anew() {
    for (tsp, parents, mut rng) in cases().filter(|(tsp, ..)| tsp.cities > 2) {
        let plain = |tours: [&[u32]; 2]| -> f64 {
            let sets = tours.map(|tour| arcs(&tsp, tour));
            let share = |edge| sets.iter().filter(|set| set.contains(edge)).count() as f64 / 2.0;
            BTreeSet::from_iter(sets.iter().flatten())
                .into_iter()
                .map(share)
                .map(|p| -p * ln(p))
                .sum()
        };
        let ([a, b], entropy) = (&parents, Entropy::of(&parents, tsp.symmetric));
        with_children(&tsp, &parents, &mut rng, |child| {
            let loss =
                plain([&a.order, &b.order]) - plain([&child.tour(a, tsp.symmetric), &b.order]);
            assert!((entropy.loss(child, a) - loss).abs() < 1e-9);
        });
    }
}
