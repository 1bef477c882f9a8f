//! Edge assembly as a crossover, for any loop that takes one.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use super::brood::{Brood, CycleChoice};
use super::child::{Child, EdgeTables};
use super::ring::Ring;
use crate::instance::Tsp;
use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::nearness::{NearnessKind, check_candidates};

/// Edge assembly crossover (EAX) for TSP tours, symmetric or not. Each parent gives way to the best
/// of its children under the search's weights. With several objectives, all are offered to the archive.
#[plugin(kind::Crossover, "edge_assembly")]
struct EaxCrossoverSpec {
    /// The most children of each parent.
    #[param(default = 30, min = 1, max = 10_000, tune = [5, 50], log)]
    children: usize,
    /// Which cycles a child takes from the other parent.
    #[param(default = "single", tune)]
    cycles: CycleChoice,
    /// A child is given up once it is longer than its parent by this many mean edges, which saves
    /// time. None is, if left out.
    #[param(min = 0)]
    leeway: Option<f64>,
    /// How many near cities of each city are tried for joining subtours.
    #[param(default = 8, min = 1, max = 1_000)]
    candidates: usize,
    /// What makes a city near.
    #[param(default = "distance")]
    nearness: Slot<NearnessKind>,
}

impl Spec<kind::Crossover> for EaxCrossoverSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        let (tsp, nearness) = (problem.typed()?, self.nearness.bind(problem)?);
        check_candidates(&tsp, self.candidates)?;
        BoundCrossover::new(EaxCrossover { tsp, nearness, spec: self.clone() }, problem)
    }
}

struct EaxCrossover {
    tsp: Arc<Tsp>,
    nearness: Nearness,
    spec: EaxCrossoverSpec,
}

impl Crossover for EaxCrossover {
    type Solution = Permutation;

    fn cross(&self, a: &mut Permutation, b: &mut Permutation, _: &usize, worker: &mut Worker) {
        let (tsp, costs) = (&*self.tsp, &Costs::new(worker.weights()));
        let EaxCrossoverSpec { children, cycles: takes, candidates, .. } = self.spec;
        let near =
            tsp.nearest(self.nearness, costs.weights(), candidates, &|| worker.is_exhausted());
        let Some(near) = &near.filter(|_| !worker.is_exhausted()) else { return };
        let limit = self.spec.leeway.map_or(f64::INFINITY, |leeway| {
            let length: f64 =
                tsp.lengths(a).zip(costs.weights()).map(|(length, weight)| length * weight).sum();
            leeway * length.abs() / tsp.cities as f64
        });
        let brood = Brood { ground: EdgeTables { tsp, costs, near }, takes, children, limit };
        let (first, second) = (&Ring::new(a.clone()), &Ring::new(b.clone()));
        for (tour, parents) in [(a, [first, second]), (b, [second, first])] {
            let mut best: Option<Child> = None;
            brood.each_child(parents, worker, |child| {
                if best.as_ref().is_none_or(|best| child.change < best.change) {
                    best = Some(child.clone());
                }
            });
            if let Some(best) = best {
                *tour = best.tour(parents[0], tsp.symmetric);
            }
        }
    }
}
