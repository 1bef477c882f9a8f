//! The usual ways to put items back.

use heurikit_macros::plugin;

use super::{Place, Rebuild, kind};
use crate::loops::local::Change;
use crate::runtime::Worker;

/// Puts the removed items back into a solution.
pub trait Repair: Send + Sync + 'static {
    /// Calls [`Rebuild::insert`] for each. Those that it leaves go to their cheapest places.
    fn repair(&self, rebuild: &mut Rebuild, worker: &mut Worker);
}

/// Puts each item in its cheapest place, one after another. The order is random or, on routes, also by
/// load or by distance from the depot (Christiaens and Vanden Berghe, 2020).
#[plugin(kind::Repair, "greedy")]
pub struct GreedyInsertion {
    /// The chance that the cheapest place is overlooked.
    #[param(default = 0.01, min = 0, max = 1, tune = [0.001, 0.2], log)]
    pub blink: f64,
}

impl Repair for GreedyInsertion {
    fn repair(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        rebuild.order(worker.rng());
        rebuild.removed.reverse();
        while let Some(&item) = rebuild.removed().last() {
            let wanted = 1 + usize::from(worker.rng().chance(self.blink));
            let Some(place) = rebuild.places(item, wanted, worker).last() else { return };
            rebuild.insert(place, worker);
        }
    }
}

/// Always inserts the item that would lose most by missing its cheapest place (Ropke and Pisinger,
/// 2006). It compares places, where the paper compares routes.
#[plugin(kind::Repair, "regret")]
pub struct RegretInsertion {
    /// How many of an item's cheapest places are compared. At 1, the cheapest insertion goes first.
    #[param(default = 2, min = 1, max = 100, tune = [1, 4])]
    pub places: usize,
}

impl RegretInsertion {
    /// The cheapest place of `item`, and by how much the next few are worse in all.
    fn regret(
        &self,
        item: usize,
        rebuild: &mut Rebuild,
        worker: &mut Worker,
    ) -> Option<(Place, Change)> {
        let mut places = rebuild.places(item, self.places, worker);
        let missing = self.places - places.len();
        let best = places.next()?;
        let (mut cost, mut violation) = (0.0, missing as f64);
        for loss in places.map(|place| place.change.less(best.change)) {
            (cost, violation) = (cost + loss.cost, violation + loss.violation);
        }
        Some((best, Change::new(cost, violation)))
    }
}

impl Repair for RegretInsertion {
    fn repair(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        rebuild.order(worker.rng());
        while !rebuild.removed().is_empty() {
            let regrets = (0..rebuild.removed().len())
                .filter_map(|index| self.regret(rebuild.removed()[index], rebuild, worker));
            let first =
                regrets.min_by(|a, b| b.1.compare(a.1).then(a.0.change.compare(b.0.change)));
            let Some((place, _)) = first else { return };
            rebuild.insert(place, worker);
        }
    }
}
