//! The cheapest places for an item where the cost is a sum over arcs, which then price every place. Loads
//! tell the violation; or else the part is asked about the places from the cheapest on, until one adds none.

use heurikit_framework::Worker;
use heurikit_framework::local::Change;
use heurikit_framework::rebuild::Cheapest;

use super::Network;
use super::insertions::PartialPlan;
use super::plan::Plan;

/// With no more items than this, every route is priced. Otherwise those of the item's neighbours.
const FEW_ITEMS: usize = 400;
/// In a route that breaks a constraint and has no more items than this, every place is asked about.
const SHORT_ROUTE: usize = 16;

/// What is known of each route without a call.
pub(super) struct Digests {
    /// The arc into each item but the first; none until they are needed.
    arcs: Vec<Vec<f32>>,
    /// The load that it can still take, which is below 0 if it is overloaded; infinite without loads.
    rooms: Vec<f64>,
}

impl Digests {
    pub(super) fn of(plan: &Plan) -> Self {
        let routes = plan.routes.len();
        let mut digests =
            Self { arcs: vec![Vec::new(); routes], rooms: vec![f64::INFINITY; routes] };
        (0..routes).for_each(|route| digests.update(route, &plan.routes[route].items, plan));
        digests
    }

    /// Takes in that `route` has these `items`.
    #[inline]
    pub(super) fn update(&mut self, route: usize, items: &[usize], plan: &Plan) {
        self.arcs[route].clear();
        if let Some(network) = plan.network.as_ref().filter(|network| network.has_arcs)
            && let Some(loads) = &network.classes()[network.class_of(route)].loads
        {
            let load: f64 = items.iter().map(|&item| loads.of[item]).sum();
            self.rooms[route] = loads.capacity + loads.tolerance - load;
        }
    }
}

impl PartialPlan {
    /// Says whether that has found places enough; `None` if the worker is exhausted.
    pub(super) fn offer_by_arcs(
        &mut self,
        item: usize,
        network: &Network,
        cheapest: &mut Cheapest,
        worker: &mut Worker,
    ) -> Option<bool> {
        worker.spend().then_some(())?;
        self.list_routes(item, self.plan.route_of.len() <= FEW_ITEMS, worker);
        self.places.clear();
        // The routes that may have room come first, and as a rule the others need no look.
        let loads =
            network.classes().iter().map(|class| class.loads.as_ref().map(|it| it.of[item]));
        let least = loads.reduce(|a, b| Some(a?.min(b?))).flatten();
        let mut roomy = 0;
        for at in 0..self.routes.len() {
            self.routes.swap(roomy, at);
            roomy += usize::from(
                self.digests.rooms[self.routes[roomy] as usize] >= least.unwrap_or(f64::MIN),
            );
        }
        for at in 0..self.routes.len() {
            if at == roomy
                && least >= Some(0.0)
                && self.plan.tallies.is_empty()
                && !cheapest.wants(Change::new(f64::MAX, 0.0))
            {
                break;
            }
            self.price_route(item, self.routes[at] as usize, network, cheapest);
        }
        while let Some(at) = self.cheapest_listed() {
            let (price, place) = self.places.swap_remove(at);
            if price > f64::MIN && !cheapest.wants(Change::new(price, 0.0)) {
                break;
            }
            self.offer(item, place, cheapest, worker)?;
        }
        // Otherwise an arc that seemed to break a constraint may be the least bad.
        Some(!cheapest.wants(Change::new(f64::MAX, 0.0)) || least.is_some() && !cheapest.is_empty())
    }

    #[inline]
    fn cheapest_listed(&self) -> Option<usize> {
        let places = self.places.iter().enumerate();
        places.reduce(|best, next| if next.1.0 < best.1.0 { next } else { best }).map(|best| best.0)
    }

    /// Offers the places of `item` in `route` if loads tell their violation, and otherwise lists them.
    #[inline]
    fn price_route(
        &mut self,
        item: usize,
        route: usize,
        network: &Network,
        cheapest: &mut Cheapest,
    ) {
        let (index, mut besides) = (network.class_of(route), self.besides(item, route));
        let (class, room) = (&network.classes()[index], self.digests.rooms[route]);
        if let Some(loads) = &class.loads {
            besides.violation += (loads.of[item] - room).max(0.0) - (-room).max(0.0);
            if !cheapest.wants(Change::new(f64::MIN, besides.violation)) {
                return;
            }
        }
        if class.loads.is_none() || self.plan.parts[0].soft.is_some() {
            self.plan.refresh(route);
        }
        let (Plan { parts, routes, .. }, arcs) = (&mut self.plan, &mut self.digests.arcs[route]);
        let (part, items, now) = (&mut parts[0], &routes[route].items, routes[route].charges[0]);
        if arcs.is_empty() {
            arcs.extend(
                items
                    .windows(2)
                    .map(|pair| network.arcs(index, pair[1], pair[0], &mut part.calls)[0]),
            );
        }
        // A route gains one arc, unless it is empty.
        let offset = if items.is_empty() { 0.0 } else { network.offsets[index] };
        let (alone, soft) = (class.singles[item].cost + offset, part.soft);
        let price = |arcs: f32| {
            let cost = alone + f64::from(arcs);
            besides.cost + soft.map_or(cost, |soft| soft.of(now.cost + cost) - soft.of(now.cost))
        };
        // Each place with the arc from the item before it, that to the one after it, and that between those.
        let mut from_last = 0.0;
        let places = (0..=items.len()).map(|at| {
            let [from_next, to_next] = items
                .get(at)
                .map_or([0.0; 2], |&next| network.arcs(index, item, next, &mut part.calls));
            let skipped = arcs.get(at.wrapping_sub(1)).copied().unwrap_or(0.0);
            (
                at * routes.len() + route,
                [std::mem::replace(&mut from_last, from_next), to_next, skipped],
            )
        });
        if class.loads.is_some() {
            let mut least = f32::INFINITY;
            for (place, added) in
                places.map(|(place, [from, to, skipped])| (place, from + to - skipped))
            {
                if added < least
                    && added.is_finite()
                    && !cheapest.offer(place, Change::new(price(added), besides.violation))
                {
                    least = added;
                }
            }
        } else if now.violation > 0.0 || besides.violation < 0.0 {
            // An item may mend a route, which no arc tells.
            let likely = places
                .filter(|(_, [from, to, _])| items.len() <= SHORT_ROUTE || (from + to).is_finite());
            self.places.extend(likely.map(|(place, _)| (f64::MIN, place)));
        } else if !network.has_precedences {
            let prices =
                places.map(|(place, [from, to, skipped])| (price(from + to - skipped), place));
            self.places.extend(prices.filter(|(price, _)| price.is_finite()));
        } else {
            let listed = self.places.len();
            for (place, [from, to, skipped]) in
                places.take_while(|(_, [from, ..])| from.is_finite())
            {
                match to.is_finite() {
                    true => self.places.push((price(from + to - skipped), place)),
                    false => self.places.truncate(listed),
                }
            }
        }
    }
}
