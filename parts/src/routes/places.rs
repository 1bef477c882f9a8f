//! The places for an item that the parts are asked about: those beside its neighbours, and some others.

use std::sync::Arc;

use heurikit_framework::Worker;
use heurikit_framework::local::Change;
use heurikit_framework::rebuild::Cheapest;
use smallvec::SmallVec;

use super::insertions::PartialPlan;
use crate::cost::Charge;
use crate::tally::{Move, run};

/// So many places are all asked about. Of more, those beside so many neighbours, and runs of so many.
const FEW_PLACES: usize = 40;
const NEIGHBOURS: usize = 10;
const RUN: usize = 16;

impl PartialPlan {
    /// What it would change to `edit` the items of `route`, and their charge under the last part then.
    #[inline]
    pub(super) fn ask(
        &mut self,
        route: usize,
        edit: impl FnOnce(&mut Vec<usize>),
    ) -> (Change, Charge) {
        let Self { plan, weights, items, .. } = self;
        plan.refresh(route);
        items.clone_from(&plan.routes[route].items);
        edit(items);
        let (mut change, mut last) = (Change::default(), Charge::default());
        for (part, &now) in plan.parts.iter_mut().zip(&plan.routes[route].charges) {
            last = part.calls.group(&part.function, items, route);
            let effect = part.effect(now, last, 1.0);
            change.cost += weights[part.objective] * (effect.cost + effect.bias);
            change.violation += effect.violation;
        }
        (change, last)
    }

    /// What the terms and linear parts charge for `item` in `route`.
    #[inline(always)]
    pub(super) fn besides(&mut self, item: usize, route: usize) -> Change {
        if self.plan.tallies.is_empty() || self.plan.route_of[item] == route {
            return Change::default();
        }
        self.tallied(Move::set(item, route as i64))
    }

    #[inline(never)]
    fn tallied(&mut self, step: Move) -> Change {
        let mut change = Change::default();
        for (objective, tally) in &mut self.plan.tallies {
            let effect = tally.effect(step);
            change.cost += self.weights[*objective] * effect.cost;
            change.violation += effect.violation;
        }
        change
    }

    /// Asks the parts about `item` at `place`, and offers that. `None` if the worker is exhausted.
    pub(super) fn offer(
        &mut self,
        item: usize,
        place: usize,
        cheapest: &mut Cheapest,
        worker: &mut Worker,
    ) -> Option<()> {
        let (route, at) = self.locate(place);
        worker.spend().then_some(())?;
        let ((change, charge), besides) =
            (self.ask(route, |items| items.insert(at, item)), self.besides(item, route));
        let change = Change::new(change.cost + besides.cost, change.violation + besides.violation);
        if cheapest.offer(place, change) && self.plan.parts.len() == 1 {
            self.asked.push((item, place, charge));
        }
        Some(())
    }

    /// The route and the position that `place` stands for.
    #[inline(always)]
    pub(super) fn locate(&self, place: usize) -> (usize, usize) {
        (place % self.plan.routes.len(), place / self.plan.routes.len())
    }

    pub(super) fn offer_places(
        &mut self,
        item: usize,
        cheapest: &mut Cheapest,
        worker: &mut Worker,
    ) -> Option<()> {
        if let Some(network) =
            self.plan.network.as_ref().filter(|network| network.has_arcs).map(Arc::clone)
            && self.offer_by_arcs(item, &network, cheapest, worker)?
        {
            return Some(());
        }
        self.list_likely_places(item, worker);
        (0..self.places.len())
            .try_for_each(|at| self.offer(item, self.places[at].1, cheapest, worker))
    }

    /// Lists the routes of `item` and of its nearest and two random ones, or all if it is to look `everywhere`;
    /// and an empty one of each class.
    pub(super) fn list_routes(&mut self, item: usize, everywhere: bool, worker: &mut Worker) {
        let (plan, routes) = (&self.plan, &mut self.routes);
        routes.clear();
        if everywhere {
            routes.extend(plan.used.members());
        } else {
            let near = plan.nearest(item).iter().map(|&other| plan.route_of[other as usize]);
            let any = (0..2)
                .filter_map(|_| worker.rng().pick(plan.used.members()).map(|&it| it as usize));
            self.seen.clear();
            near.chain(any)
                .chain([plan.route_of[item]])
                .for_each(|route| self.seen.set(route, plan.used.contains(route)));
            routes.extend(self.seen.members());
        }
        // Terms tell counted groups apart, and only one `PerGroup` has its classes known.
        let are_alike =
            plan.model.domain.is_uncounted() || plan.tallies.is_empty() && plan.parts.len() == 1;
        let Some(network) = plan.network.as_ref().filter(|_| are_alike) else {
            return routes.extend(plan.used.others());
        };
        let mut classes = SmallVec::<[usize; 8]>::new();
        for &route in plan.used.others() {
            if !classes.contains(&network.class_of(route as usize)) {
                classes.push(network.class_of(route as usize));
                routes.push(route);
            }
            if classes.len() >= network.classes().len() {
                break;
            }
        }
    }

    fn list_likely_places(&mut self, item: usize, worker: &mut Worker) {
        let (is_ordered, width) = (self.plan.model.domain.is_ordered(), self.plan.routes.len());
        let places =
            self.plan.used.members().len() + if is_ordered { self.plan.route_of.len() } else { 0 };
        self.list_routes(item, places <= FEW_PLACES, worker);
        let (plan, listed) = (&self.plan, &mut self.places);
        listed.clear();
        let mut list = |route: usize, at: usize| listed.push((0.0, at * width + route));
        for route in self.routes.iter().map(|&route| route as usize) {
            let items = &plan.routes[route].items;
            if !is_ordered {
                list(route, items.partition_point(|&other| other < item));
            } else if places <= FEW_PLACES || items.is_empty() {
                (0..=items.len()).for_each(|at| list(route, at));
            }
        }
        if is_ordered && places > FEW_PLACES {
            let placed = |&other: &u32| {
                Some((plan.route_of[other as usize], plan.position(other as usize)?))
            };
            for (route, at) in plan.nearest(item).iter().filter_map(placed).take(NEIGHBOURS) {
                list(route, at);
                list(route, at + 1);
            }
            // Round where it was, and somewhere else.
            let (home, length) =
                (plan.route_of[item], plan.routes[plan.route_of[item]].items.len());
            let was = plan.kept[home].items.iter().position(|&other| other == item).unwrap_or(0);
            (was.min(length).saturating_sub(RUN / 2)..=length.min(was + 2))
                .for_each(|at| list(home, at));
            if let Some(route) = worker.rng().pick(plan.used.members()).map(|&route| route as usize)
            {
                run(plan.routes[route].items.len() + 1, RUN, worker.rng().bits())
                    .for_each(|at| list(route, at));
            }
            listed.sort_unstable_by_key(|place| place.1);
            listed.dedup();
        }
        worker.rng().shuffle(listed);
    }
}
