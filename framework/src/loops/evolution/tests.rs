//! Checks the quick fitness assignments and truncation against their definitions.

use serde::{Deserialize, Serialize};

use super::{kind, *};
use crate::loops::archive::nearest::ScaledPoints;
use crate::loops::archive::thinning::truncate;
use crate::model::{Evaluation, Objective, Problem, Representation, Score};
use crate::plugin::Slot;
use crate::runtime::{AnySolution, BoundProblem};

/// A problem and a solution for slots that look at scores alone.
#[derive(Clone, Serialize, Deserialize)]
struct Blank;

impl Representation for Blank {
    const NAME: &'static str = "blank";
    type Space = ();

    fn random((): &(), _: &mut Rng) -> Self {
        Self
    }

    fn check(&self, (): &()) -> Result<(), String> {
        Ok(())
    }
}

impl Problem for Blank {
    type Solution = Self;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn space(&self) {}

    fn evaluate(&self, _: &Self) -> Evaluation {
        0.0.into()
    }
}

pub(super) fn member(costs: &[f64], violation: f64) -> Individual {
    Individual::new(AnySolution::new(Blank), Score::new(costs.iter().copied(), violation).unwrap())
}

fn assess(name: &str, members: &[Individual]) -> Vec<f64> {
    let fitness = Slot::<kind::Fitness>::parse(name).unwrap();
    fitness.bind(&BoundProblem::new(Blank).unwrap()).unwrap().assess(Pool::new(members))
}

/// Pools of many sizes, with copies, ties and violations.
pub(super) fn pools(violations: usize) -> impl Iterator<Item = Vec<Individual>> {
    (0..240).map(move |case| {
        let rng = &mut Rng::new(case as u64);
        let (objectives, values) = (1 + case % 4, [3, 12, 10_000][case % 3]);
        let random = |_| {
            let costs: Vec<f64> = (0..objectives).map(|_| rng.below(values) as f64).collect();
            member(&costs, rng.below(violations).saturating_sub(2) as f64)
        };
        (0..=case / 5).map(random).collect()
    })
}

fn sorted_squares(scaled: &ScaledPoints, point: usize, among: &[usize]) -> Vec<f64> {
    let mut squares: Vec<f64> =
        among.iter().map(|&to| scaled.squared_distance(point, to)).collect();
    squares.sort_by(f64::total_cmp);
    squares
}

#[test]
fn a_chain_has_the_raw_fitness_of_the_spea2_paper() {
    let chain = [1.0, 2.0, 3.0].map(|cost| member(&[cost, cost], 0.0));
    let raw: Vec<f64> = assess("strength_density", &chain).into_iter().map(f64::floor).collect();
    assert_eq!(raw, [0.0, 2.0, 3.0]);
}

#[test]
fn spea2_fitness_and_nsga2_layers_equal_their_definitions() {
    for members in pools(5) {
        let scores: Vec<&Score> = members.iter().map(Individual::score).collect();
        let (scaled, all) = (ScaledPoints::new(&scores), Vec::from_iter(0..scores.len()));
        let strength = |&a: &usize| scores.iter().filter(|b| scores[a].dominates(b)).count();
        let (spea2, nsga2) =
            (assess("strength_density", &members), assess("rank_crowding", &members));
        for &own in &all {
            let dominators = all.iter().filter(|&&other| scores[other].dominates(scores[own]));
            let raw: usize = dominators.clone().map(strength).sum();
            let square = sorted_squares(&scaled, own, &all)[all.len().isqrt().min(all.len() - 1)];
            assert_eq!(spea2[own], raw as f64 + 1.0 / (square.sqrt() + 2.0));
            let layer = dominators.map(|&other| nsga2[other].floor() + 1.0).fold(0.0, f64::max);
            assert_eq!(nsga2[own].floor(), layer);
        }
    }
}

#[test]
fn crowding_favours_the_ends_and_gives_a_copy_nothing() {
    for padding in [&[][..], &[7.0]] {
        let front = [[1.0, 2.0], [0.0, 4.0], [3.0, 1.0], [4.0, 0.0], [1.0, 2.0]];
        let members = front.map(|costs| member(&[&costs, padding].concat(), 0.0));
        assert_eq!(assess("rank_crowding", &members), [1.0 / 3.5, 0.0, 1.0 / 3.25, 0.0, 0.5]);
    }
}

#[test]
fn truncation_keeps_both_ends_in_any_order() {
    let rng = &mut Rng::new(1);
    for copy in [None, Some([0.0, 1.0]), Some([1.0, 0.0])] {
        let mut front: Vec<_> =
            [[0.0, 1.0], [0.1, 0.9], [1.0, 0.0]].into_iter().chain(copy).collect();
        for _ in 0..100 {
            rng.shuffle(&mut front);
            let scores: Vec<Score> =
                front.iter().flat_map(|&costs| Score::new(costs, 0.0)).collect();
            let kept = truncate(&scores.iter().collect::<Vec<_>>(), 2, NEVER).unwrap();
            let (a, b) = (front[kept[0]][0], front[kept[1]][0]);
            assert_eq!([a.min(b), a.max(b)], [0.0, 1.0]);
        }
    }
}

#[test]
fn truncation_equals_its_definition() {
    let front = |members: Vec<Individual>| {
        let place = |it: &Individual| it.score().costs()[0];
        members.iter().map(|it| member(&[place(it), -place(it).sqrt().floor()], 0.0)).collect()
    };
    let rng = &mut Rng::new(1);
    let large = (0..300).map(|_| member(&[rng.below(500) as f64, rng.unit()], 0.0)).collect();
    for members in pools(1).chain(pools(1).step_by(2).map(front)).chain([large]) {
        let mut scores: Vec<&Score> = members.iter().map(Individual::score).collect();
        scores.sort_by(|a, b| a.lexical(b));
        let (scaled, mut kept) = (ScaledPoints::new(&scores), Vec::from_iter(0..scores.len()));
        while kept.len() > scores.len().div_ceil(3).max(scores.len().saturating_sub(40)) {
            let lists = kept.iter().map(|&point| sorted_squares(&scaled, point, &kept)).zip(0..);
            kept.remove(lists.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap().1);
        }
        assert_eq!(truncate(&scores, kept.len(), NEVER), Some(kept));
    }
}

#[test]
fn the_fittest_are_the_first_of_a_stable_sort() {
    let rng = &mut Rng::new(1);
    let fitness: Vec<f64> = (0..40).map(|_| rng.below(9) as f64 - 4.0).collect();
    for count in 0..45 {
        let mut expected: Vec<usize> = best_first(&fitness).into_iter().take(count).collect();
        expected.sort_unstable();
        assert_eq!(fittest(&fitness, count), expected);
    }
}

#[test]
fn the_front_of_any_survivors_is_known_rightly_or_not_at_all() {
    let (rng, mut known) = (&mut Rng::new(1), 0);
    for members in pools(5) {
        let chosen = (0..members.len()).filter(|_| rng.chance(0.8)).collect();
        let survivors = layers::Layers::of(&members, NEVER).unwrap().survivors(chosen);
        let kept: Vec<_> = survivors.indices.iter().map(|&index| members[index].clone()).collect();
        if let Some(leaders) = survivors.leaders {
            assert_eq!(leaders, layers::Layers::of(&kept, NEVER).unwrap().leaders());
            known += 1;
        }
    }
    assert!(known > 100);
}

#[test]
fn a_population_is_narrowed_to_any_list_of_its_members() {
    let rng = &mut Rng::new(1);
    for size in 1..40 {
        let members = (0..size).map(|cost| member(&[cost as f64], 0.0)).collect();
        let mut population = population::Population { members, ..Default::default() };
        let indices: Vec<usize> = (0..rng.below(2 * size)).map(|_| rng.below(size)).collect();
        population.keep(&indices);
        assert!(population.members.iter().map(|it| it.score().costs()[0] as usize).eq(indices));
    }
}

#[test]
fn the_distance_to_any_neighbour_is_that_of_a_full_sort() {
    let rng = &mut Rng::new(1);
    for (objectives, values) in [(1, 50), (2, 10_000), (3, 4), (15, 10_000)] {
        let random =
            |_| Score::new(Vec::from_iter((0..objectives).map(|_| rng.below(values) as f64)), 0.0);
        let mut scores: Vec<Score> = (0..300).flat_map(random).collect();
        scores.sort_by(Score::lexical);
        let (scaled, all) = (ScaledPoints::new(&Vec::from_iter(&scores)), Vec::from_iter(0..300));
        let points: Vec<usize> = (0..300).filter(|&it| it < 100 || rng.chance(0.2)).collect();
        let squares: Vec<_> = points.iter().map(|&it| sorted_squares(&scaled, it, &all)).collect();
        for k in [1, 15, 16, 40, 299, 1000] {
            let expected = Vec::from_iter(squares.iter().map(|squares| squares[k.min(299)].sqrt()));
            assert_eq!(scaled.neighbour_distances(&points, k, NEVER), expected);
        }
    }
}

#[test]
fn spea2_rates_the_members_that_are_wanted_as_it_does_among_all() {
    let (rng, spea2) = (&mut Rng::new(1), StrengthDensity { neighbour: None });
    for members in pools(5) {
        let (pool, count) = (Pool::new(&members), rng.below(members.len() + 1));
        let (all, some) = (spea2.assess(pool), spea2.assess_some(pool, Wanted::Fittest(count)));
        let best = fittest(&all, count);
        assert_eq!(fittest(&some, count), best);
        let these = spea2.assess_some(pool, Wanted::These(&best));
        assert!(
            best.iter().all(|&member| some[member] == all[member] && these[member] == all[member])
        );
    }
}

#[test]
fn the_shortcut_for_two_objectives_finds_the_survivors_of_the_general_way() {
    let rng = &mut Rng::new(1);
    for case in 0..600 {
        let (values, depth) = ([4, 30, 100_000][case % 3], [1, 3, 1000][case / 3 % 3]);
        // Objectives that agree make thin layers.
        let (slope, count) = if case % 10 == 0 { (1.0, 2 + case) } else { (-1.0, 2 + case / 8) };
        let random = |_| {
            let place = rng.below(values) as f64;
            member(&[place - 2.0, rng.below(depth) as f64 + slope * place.sqrt()], 0.0)
        };
        let members: Vec<Individual> = (0..count).map(random).collect();
        let (size, layers) =
            (1 + rng.below(members.len() - 1), layers::Layers::of(&members, NEVER));
        let fitness = RankCrowding.assess(Pool::new(&members));
        let general = layers.unwrap().survivors(fittest(&fitness, size)).keeping(&fitness);
        let quick = plane::survivors(&members, size).unwrap();
        assert_eq!((quick.indices, quick.fitness), (general.indices, general.fitness));
        assert_eq!(quick.leaders, general.leaders);
    }
    let vast = [[-1e308, 1e308], [0.0, 0.0], [1e308, -1e308]].map(|costs| member(&costs, 0.0));
    assert!(plane::survivors(&vast, 2).is_none());
}
