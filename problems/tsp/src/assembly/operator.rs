//! One population of edge assembly as an operator: a search for one weighted sum among many.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use super::brood::{Brood, CycleChoice};
use super::child::EdgeTables;
use super::population::{Stagnation, TourPopulation};
use crate::instance::Tsp;
use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::nearness::{NearnessKind, check_candidates};

/// Breeds a small population of fresh TSP tours by edge assembly until it converges, under the
/// search's weights, and gives its best. With several objectives, every child is offered to the archive.
#[plugin(kind::Operator, "edge_assembly")]
struct EaxOperatorSpec {
    /// The tours of the population. The solution itself joins them for the last stage.
    #[param(default = 16, min = 2, max = 10_000, tune = [8, 100], log)]
    population: usize,
    /// The most children of each pair of tours.
    #[param(default = 30, min = 1, max = 10_000, tune = [5, 50], log)]
    children: usize,
    /// How many near cities of each city are tried for joining subtours.
    #[param(default = 8, min = 1, max = 1_000)]
    candidates: usize,
    /// What makes a city near.
    #[param(default = "distance")]
    nearness: Slot<NearnessKind>,
    /// A child is given up once it is longer than its parent by this many mean edges.
    #[param(default = 0.3, min = 0)]
    leeway: f64,
    /// The breeding sees every edge's cost changed at random by up to this share, which leads it to
    /// other tours. The objectives stay exact.
    #[param(default = 0.0, min = 0, max = 1)]
    noise: f64,
    /// It does nothing on an instance with more cities than this, where one population could take
    /// all the time there is. No limit, if left out.
    #[param(min = 1)]
    most_cities: Option<usize>,
    /// Turns a random solution into a tour of the population.
    #[param(toml = "[{ type = \"greedy_edges\", noise = 1 }, \"descent\"]")]
    initialise: Slot<kind::Operator>,
}

impl Spec<kind::Operator> for EaxOperatorSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let (tsp, nearness) = (problem.typed()?, self.nearness.bind(problem)?);
        check_candidates(&tsp, self.candidates)?;
        let initialise = self.initialise.bind(problem)?;
        BoundOperator::new(EaxOperator { tsp, nearness, initialise, spec: self.clone() }, problem)
    }
}

struct EaxOperator {
    tsp: Arc<Tsp>,
    nearness: Nearness,
    initialise: BoundOperator,
    spec: EaxOperatorSpec,
}

impl Operator for EaxOperator {
    type Solution = Permutation;

    fn apply(&self, tour: &mut Permutation, _: &usize, worker: &mut Worker) {
        let tsp = &*self.tsp;
        if self.spec.most_cities.is_some_and(|most| tsp.stops() > most) {
            return;
        }
        let costs = &Costs::new(worker.weights()).with_noise(self.spec.noise, worker.rng().bits());
        let EaxOperatorSpec { population: size, children, candidates, .. } = self.spec;
        let near =
            tsp.nearest(self.nearness, costs.weights(), candidates, &|| worker.is_exhausted());
        let Some(near) = &near else { return };
        let (ground, mut population, mut length) =
            (EdgeTables { tsp, costs, near }, TourPopulation::default(), 0.0);
        while population.len() < size.min(TourPopulation::most(tsp))
            && !worker.is_exhausted()
            && let Some(start) = worker.fresh(Some(&self.initialise))
        {
            worker.offer(&start);
            length = start.score().weighted(costs.weights());
            start
                .solution()
                .get::<Permutation>()
                .inspect(|&start| population.add(start, tsp, costs));
        }
        let limit = self.spec.leeway * length.abs() / tsp.cities as f64;
        for takes in [CycleChoice::Single, CycleChoice::Block] {
            if takes == CycleChoice::Block {
                population.add(tour, tsp, costs);
            }
            let mut stall = Stagnation::default();
            while !stall.is_over() && !worker.is_exhausted() {
                stall
                    .note(population.breed_alone(Brood { ground, takes, children, limit }, worker));
            }
        }
        if let Some((best, _)) = population.best() {
            tour.clone_from(best);
        }
    }
}
