//! Instances, tours and runs that the tests share.

use std::collections::BTreeSet;

use heurikit_framework::prelude::*;

use crate::instance::metric::Metric;
use crate::instance::{LengthObjective, Tsp, edges};

pub(crate) fn random_tsp(cities: usize, objectives: usize, symmetric: bool, rng: &mut Rng) -> Tsp {
    let mut criterion = |_| {
        let key = rng.bits();
        let weight = |pair: usize| {
            let (a, b) = (pair / cities, pair % cities);
            let edge = if symmetric { [a.min(b), a.max(b)] } else { [a, b] };
            i32::from(a != b) * Rng::at(key, &edge.map(|city| city as u64)).below(1000) as i32
        };
        let metric =
            Metric::Table { cities, distances: (0..cities * cities).map(weight).collect() };
        LengthObjective {
            name: "length".into(),
            metric,
            scale: crate::instance::scale::FixedPoint::WHOLE,
            display: None,
        }
    };
    Tsp::new((0..objectives).map(&mut criterion).collect())
}

pub(crate) fn all_tours(cities: u32) -> Vec<Vec<u32>> {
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

pub(crate) type Edges = BTreeSet<(u32, u32)>;

pub(crate) fn edge_set(tour: &[u32]) -> Edges {
    edges(tour).map(|(a, b)| (a.min(b), a.max(b))).collect()
}

/// The edges of `tour`, with their direction if that matters.
pub(crate) fn arcs(tsp: &Tsp, tour: &[u32]) -> Edges {
    if tsp.symmetric { edge_set(tour) } else { edges(tour).collect() }
}

pub(crate) struct Probe(pub(crate) BoundOperator);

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

pub(crate) fn run(problem: &BoundProblem, probe: Probe, seed: u64) {
    let solver = Solver::bound(problem, &BoundAlgorithm::new(probe))
        .stop(Stop::default().iterations(0).unwrap());
    assert!(solver.seed(seed).run().unwrap().completed().unwrap().is_feasible());
}
