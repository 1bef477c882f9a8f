//! A population of tours, and one generation of it.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;
use serde::{Deserialize, Serialize};

use super::brood::Brood;
use super::child::Child;
use super::entropy::Entropy;
use super::ring::Ring;
use crate::instance::costs::Costs;
use crate::instance::{Tsp, edges};

/// A stage ends after so many generations without a better best tour,
const PATIENCE: usize = 30;
/// where one in which no tour changes counts as so many.
const IDLE: usize = 10;
/// The most cities over all tours, at 16 bytes each.
const MOST_HELD: usize = 32_000_000;
/// A change in cost below this share of a tour's is rounding.
const ROUNDING: f64 = 1e-12;
/// A child that costs no variety is taken to cost this much.
const LEAST_LOSS: f64 = 1e-9;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct TourPopulation {
    tours: Vec<Ring>,
    costs: Vec<f64>,
    /// Counted anew when it is needed.
    #[serde(skip)]
    entropy: Option<Entropy>,
}

/// What a generation has improved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Improved {
    None,
    Some,
    Best,
}

/// How long a population has gone without a better best tour.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Stagnation(usize);

impl Stagnation {
    pub(super) fn note(&mut self, improved: Improved) {
        self.0 = match improved {
            Improved::None => self.0 + IDLE,
            Improved::Some => self.0 + 1,
            Improved::Best => 0,
        };
    }

    pub(super) fn is_over(&self) -> bool {
        self.0 >= PATIENCE
    }
}

/// The number of a tour, and the child that takes its place.
type Successor = (usize, Child, Ring);

impl TourPopulation {
    /// The most tours of `tsp` that one may hold.
    pub(super) fn most(tsp: &Tsp) -> usize {
        MOST_HELD / tsp.cities
    }

    pub(super) fn len(&self) -> usize {
        self.tours.len()
    }

    /// Whether it is one of tours of so many `cities`, which a checkpoint's may not be.
    pub(super) fn fits(&self, cities: usize) -> bool {
        self.costs.len() == self.len() && self.tours.iter().all(|tour| tour.order.len() == cities)
    }

    pub(super) fn add(&mut self, tour: &Permutation, tsp: &Tsp, costs: &Costs) {
        self.costs.push(edges(tour).map(|(from, to)| costs.of(tsp, from, to)).sum());
        self.tours.push(Ring::new(tour.clone()));
        self.entropy = None;
    }

    fn by_cost(&self) -> impl Fn(&usize, &usize) -> std::cmp::Ordering {
        |&a, &b| self.costs[a].total_cmp(&self.costs[b])
    }

    /// Drops the worst tours until `size` are left.
    pub(super) fn shrink_to(&mut self, size: usize) {
        while let Some(worst) = (0..self.len()).max_by(self.by_cost()).filter(|_| self.len() > size)
        {
            self.tours.swap_remove(worst);
            self.costs.swap_remove(worst);
            self.entropy = None;
        }
    }

    pub(super) fn best(&self) -> Option<(&Permutation, f64)> {
        (0..self.len())
            .min_by(self.by_cost())
            .map(|best| (&self.tours[best].order, self.costs[best]))
    }

    /// Crosses each tour with the next in a random order. All pairs see the population as it was,
    /// so they run side by side.
    pub(super) fn breed(&mut self, brood: Brood, search: &mut Search) -> Improved {
        let pairs = self.pair_off(brood, &mut search.stream());
        let replacements = search
            .parallel(pairs.len(), |index, worker| self.replacement(pairs[index], brood, worker));
        self.replace(replacements, brood)
    }

    /// As [`breed`](Self::breed), within one task.
    pub(super) fn breed_alone(&mut self, brood: Brood, worker: &mut Worker) -> Improved {
        let pairs = self.pair_off(brood, worker.rng());
        let replacements =
            pairs.into_iter().map(|pair| self.replacement(pair, brood, worker)).collect();
        self.replace(replacements, brood)
    }

    fn pair_off(&mut self, brood: Brood, rng: &mut Rng) -> Vec<[usize; 2]> {
        self.entropy.get_or_insert_with(|| Entropy::of(&self.tours, brood.ground.tsp.symmetric));
        let mut order: Vec<usize> = (0..self.len()).collect();
        rng.shuffle(&mut order);
        order.iter().zip(order.iter().cycle().skip(1)).map(|(&a, &b)| [a, b]).collect()
    }

    /// The child of the tour `a` that gains most for the entropy that it costs.
    fn replacement(
        &self,
        [a, b]: [usize; 2],
        brood: Brood,
        worker: &mut Worker,
    ) -> Option<Successor> {
        let (Self { tours, costs, .. }, entropy) = (self, self.entropy.as_ref()?);
        let (rounding, mut chosen) = (ROUNDING * costs[a].abs(), None::<(f64, Child)>);
        brood.each_child([&tours[a], &tours[b]], worker, |child| {
            let is_like_mate = (costs[a] + child.change - costs[b]).abs() <= rounding;
            if child.change < -rounding && !is_like_mate {
                let worth = -child.change / entropy.loss(child, &tours[a]).max(LEAST_LOSS);
                if chosen.as_ref().is_none_or(|(most, _)| worth > *most) {
                    chosen = Some((worth, child.clone()));
                }
            }
        });
        let (_, child) = chosen?;
        let tour = Ring::new(child.tour(&tours[a], brood.ground.tsp.symmetric));
        Some((a, child, tour))
    }

    fn replace(&mut self, replacements: Vec<Option<Successor>>, brood: Brood) -> Improved {
        let (best, mut improved) = (self.best().map_or(0.0, |(_, cost)| cost), Improved::None);
        for (a, child, tour) in replacements.into_iter().flatten() {
            if let Some(entropy) = &mut self.entropy {
                let count = |from, to, change| entropy.count(from, to, change);
                child.edges(&self.tours[a], brood.ground.tsp.symmetric, count);
            }
            (self.tours[a], self.costs[a]) = (tour, self.costs[a] + child.change);
            let is_best =
                improved == Improved::Best || self.costs[a] < best - ROUNDING * best.abs();
            improved = if is_best { Improved::Best } else { Improved::Some };
        }
        improved
    }
}
