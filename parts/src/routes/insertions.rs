//! Groups that items are taken out of and put back into.

use std::sync::Arc;

use heurikit_framework::local::Change;
use heurikit_framework::rebuild::{Cheapest, Insertions, PartialSolution};
use heurikit_framework::{AnySolution, Draft, Error, Rng, Worker};

use super::arcs::Digests;
use super::plan::Plan;
use crate::analysis::Analysis;
use crate::cost::Charge;
use crate::index_set::IndexSet;

pub(crate) struct GroupInsertions(pub(crate) Arc<Analysis>);

impl Insertions for GroupInsertions {
    type Solution = AnySolution;

    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> Box<dyn PartialSolution + '_> {
        let (plan, weights) = (Plan::open(&self.0, solution, worker), worker.weights().to_vec());
        Box::new(PartialPlan {
            kept: plan.total(&weights),
            biases: [0.0; 2],
            digests: Digests::of(&plan),
            asked: Vec::new(),
            routes: Vec::new(),
            seen: IndexSet::new(plan.routes.len()),
            places: Vec::new(),
            items: Vec::new(),
            plan,
            weights,
        })
    }
}

/// A place is a route plus a position times the number of routes.
pub(super) struct PartialPlan {
    pub(super) plan: Plan,
    pub(super) weights: Vec<f64>,
    pub(super) digests: Digests,
    /// The charges that the only part has given since the last edit, by item and place.
    pub(super) asked: Vec<(usize, usize, Charge)>,
    /// Scratch space: the routes to look at, the places to ask about with their prices, and a route's items.
    pub(super) routes: Vec<u32>,
    pub(super) seen: IndexSet,
    pub(super) places: Vec<(f64, usize)>,
    pub(super) items: Vec<usize>,
    /// The total when the plan was last kept.
    kept: Charge,
    /// The bias then, and at the last total.
    biases: [f64; 2],
}

impl PartialPlan {
    fn note_edit(&mut self, route: usize) {
        self.digests.update(route, &self.plan.routes[route].items, &self.plan);
        self.asked.clear();
    }
}

impl PartialSolution for PartialPlan {
    fn items(&self) -> usize {
        self.plan.route_of.len()
    }

    fn related(&self, item: usize, rank: usize) -> Option<usize> {
        self.plan.nearest(item).get(rank).map(|&other| other as usize)
    }

    fn sequence(&self, item: usize, reach: usize, items: &mut Vec<usize>) -> usize {
        let (route, at) = (self.plan.route_of[item], self.plan.position(item).unwrap_or(0));
        items.extend(
            self.plan.routes[route]
                .items
                .iter()
                .take(at + reach + 1)
                .skip(at.saturating_sub(reach)),
        );
        // Where there are few routes, each may lose several strings.
        if self.plan.used.members().len() > 2 { route } else { item }
    }

    /// By chance, by falling load, or by the cost alone, which on a route is the distance from the depot.
    fn order(&self, items: &mut [usize], rng: &mut Rng) {
        rng.shuffle(items);
        let class = self.plan.network.as_ref().and_then(|network| network.classes().first());
        let Some(class) = class.filter(|class| !class.singles.is_empty()) else { return };
        let drawn = rng.below(11);
        let key = |item: usize| match drawn {
            0..4 => 0.0,
            4..8 => class.loads.as_ref().map_or(0.0, |loads| -loads.of[item]),
            8..10 => -class.singles[item].cost,
            _ => class.singles[item].cost,
        };
        items.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    }

    fn removal(&mut self, item: usize, worker: &mut Worker) -> Option<Change> {
        let (route, at) = (self.plan.route_of[item], self.plan.position(item)?);
        worker.spend().then(|| self.ask(route, |items| _ = items.remove(at)).0)
    }

    fn remove(&mut self, item: usize, _: &mut Worker) {
        let route = self.plan.route_of[item];
        self.plan.edit(route, |items| items.retain(|&other| other != item));
        self.note_edit(route);
    }

    fn places(&mut self, item: usize, cheapest: &mut Cheapest, worker: &mut Worker) {
        self.offer_places(item, cheapest, worker);
    }

    fn insert(&mut self, item: usize, place: usize, _: &mut Worker) {
        let (route, at) = self.locate(place);
        self.plan.edit(route, |items| items.insert(at, item));
        self.plan.assign(item, route);
        if let Some(asked) = self.asked.iter().find(|it| (it.0, it.1) == (item, place)) {
            let route = &mut self.plan.routes[route];
            (route.charges[0], route.is_stale) = (asked.2, false);
        }
        self.note_edit(route);
    }

    fn total(&mut self, _: &mut Worker) -> Option<Change> {
        let (mut total, mut bias) = (self.kept, self.biases[0]);
        self.plan.changes(
            |_| 1.0,
            |objective, effect| {
                total += Charge {
                    cost: self.weights[objective] * effect.cost,
                    violation: effect.violation,
                };
                bias += self.weights[objective] * effect.bias;
            },
        );
        self.biases[1] = bias;
        Some(Change::new(total.cost, total.violation.max(0.0)))
    }

    fn bias(&self) -> f64 {
        self.biases[1]
    }

    fn keep(&mut self) {
        self.plan.keep();
        (self.kept, self.biases[0]) = (self.plan.total(&self.weights), self.biases[1]);
    }

    fn undo(&mut self) {
        for route in self.plan.edited.members().iter().map(|&route| route as usize) {
            self.digests.update(route, &self.plan.kept[route].items, &self.plan);
        }
        self.asked.clear();
        self.plan.undo();
    }

    fn solution(&self) -> Draft {
        self.plan.solution().into()
    }

    fn failure(&self) -> Option<Error> {
        self.plan.failure()
    }
}
