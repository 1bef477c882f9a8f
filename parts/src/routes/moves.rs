//! The neighbourhood of ordered groups: an item joins one of its neighbours, in one of a few ways.

use std::cell::RefCell;

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;

use super::plan::Plan;
use crate::analysis::Analysis;
use crate::tally::Price;

/// How many of an item's nearest a scan joins it to.
const SCANNED: usize = 16;

pub(crate) struct RouteMoves(pub(crate) Arc<Analysis>);

#[derive(Clone)]
pub(crate) struct RouteState {
    /// A move is priced by making and undoing it.
    plan: RefCell<Plan>,
    /// The weight of each route. Their constraints come first, and then those of each tally.
    weights: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct RouteMove {
    item: usize,
    /// Another item, or a route for [`Way::Alone`].
    other: usize,
    way: Way,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// The item goes before the other, or after it.
    Before,
    After,
    Swap,
    /// The other comes next after the item: by reversing what lies between, or exchanging their tails.
    Link,
    /// The item goes to an empty route.
    Alone,
}

const JOINS: [Way; 4] = [Way::Before, Way::After, Way::Swap, Way::Link];

impl Plan {
    fn make(&mut self, RouteMove { item, other, way }: RouteMove) {
        let (from, at) = (self.route_of[item], self.position(item).unwrap_or(0));
        let to = if way == Way::Alone { other } else { self.route_of[other] };
        let theirs =
            |plan: &Self| if way == Way::Alone { 0 } else { plan.position(other).unwrap_or(0) };
        match way {
            Way::Before | Way::After | Way::Alone => {
                self.edit(from, |items| items.remove(at));
                let place = theirs(self) + usize::from(way == Way::After);
                self.edit(to, |items| items.insert(place, item));
                self.assign(item, to);
            }
            Way::Swap => {
                let theirs = theirs(self);
                self.edit(from, |items| items[at] = other);
                self.edit(to, |items| items[theirs] = item);
                self.assign(item, to);
                self.assign(other, from);
            }
            Way::Link if from == to => {
                let theirs = theirs(self);
                self.edit(from, |items| items[at.min(theirs) + 1..=at.max(theirs)].reverse());
            }
            Way::Link => {
                let theirs = theirs(self);
                let mut tail = self.edit(from, |items| items.split_off(at + 1));
                tail = self.edit(to, |items| items.splice(theirs.., tail).collect());
                self.edit(from, |items| items.append(&mut tail));
                for route in [from, to] {
                    (0..self.routes[route].items.len())
                        .for_each(|at| self.assign(self.routes[route].items[at], route));
                }
            }
        }
    }
}

impl RouteState {
    /// The first number of each tally's constraints.
    fn firsts(&self) -> Vec<usize> {
        let plan = self.plan.borrow();
        let counts = plan.tallies.iter().map(|(_, tally)| tally.constraints());
        counts
            .scan(plan.route_of.len().max(self.weights.len()), |next, count| {
                Some(std::mem::replace(next, *next + count))
            })
            .collect()
    }
}

impl Neighbourhood for RouteMoves {
    type Solution = AnySolution;
    type State = RouteState;
    type Move = RouteMove;

    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> RouteState {
        let plan = Plan::open(&self.0, solution, worker);
        RouteState { weights: vec![1.0; plan.routes.len()], plan: plan.into() }
    }

    fn solution(&self, state: &RouteState) -> AnySolution {
        state.plan.borrow().solution()
    }

    fn propose(&self, state: &mut RouteState, rng: &mut Rng) -> Option<RouteMove> {
        let plan = state.plan.get_mut();
        let (items, item) = (plan.route_of.len(), rng.below(plan.route_of.len()));
        if let Some(&route) = rng.pick(plan.used.others()).filter(|_| rng.chance(0.03)) {
            return Some(RouteMove { item, other: route as usize, way: Way::Alone });
        }
        let near = plan.nearest(item);
        let near = rng.pick(&near[..near.len().min(SCANNED)]).filter(|_| rng.chance(0.7));
        let other = near.map_or_else(|| rng.below(items), |&other| other as usize);
        (other != item).then(|| RouteMove { item, other, way: JOINS[rng.below(JOINS.len())] })
    }

    fn sites(&self, state: &RouteState) -> usize {
        state.plan.borrow().route_of.len()
    }

    fn scan(
        &self,
        state: &RouteState,
        item: usize,
        visitor: &mut impl Visitor<RouteMove>,
    ) -> ControlFlow<()> {
        let plan = state.plan.borrow();
        let mut others =
            Vec::from_iter(plan.nearest(item).iter().take(SCANNED).map(|&other| other as usize));
        if others.is_empty() {
            others.extend(
                (1..plan.route_of.len())
                    .take(SCANNED)
                    .map(|step| (item + step) % plan.route_of.len()),
            );
        }
        let empty = plan.used.others().iter().take(if plan.model.domain.is_uncounted() {
            1
        } else {
            SCANNED
        });
        let mut moves = Vec::from_iter(empty.map(|&route| RouteMove {
            item,
            other: route as usize,
            way: Way::Alone,
        }));
        moves.extend(
            others.into_iter().flat_map(|other| JOINS.map(|way| RouteMove { item, other, way })),
        );
        drop(plan);
        moves.into_iter().try_for_each(|step| visitor.visit(step))
    }

    fn delta(&self, state: &RouteState, step: &RouteMove, delta: &mut Delta) {
        let mut plan = state.plan.borrow_mut();
        let mut effects = smallvec::SmallVec::<[_; 4]>::from_elem(
            Default::default(),
            plan.model.objectives.len(),
        );
        plan.make(*step);
        plan.changes(
            |route| state.weights[route],
            |objective, effect| effects[objective] += effect,
        );
        plan.undo();
        crate::moves::report(&plan.model, effects, delta);
    }

    fn apply(&self, state: &mut RouteState, step: &RouteMove) -> bool {
        let plan = state.plan.get_mut();
        plan.make(*step);
        plan.keep();
        true
    }

    fn attributes(&self, _: &RouteState, step: &RouteMove, attributes: &mut Attributes) {
        for item in [Some(step.item), Some(step.other).filter(|_| step.way == Way::Swap)]
            .into_iter()
            .flatten()
        {
            attributes.adds(item as u64);
            attributes.removes(item as u64);
        }
    }

    fn broken(&self, state: &RouteState, constraints: &mut Vec<usize>) {
        let plan = state.plan.borrow();
        let is_broken =
            |&route: &usize| plan.routes[route].charges.iter().any(|it| it.violation > 0.0);
        constraints.extend((0..plan.routes.len()).filter(is_broken));
        for ((_, tally), first) in plan.tallies.iter().zip(state.firsts()) {
            constraints
                .extend(tally.broken().iter().map(|&constraint| first + constraint as usize));
        }
    }

    fn surcharge(&self, state: &mut RouteState, constraint: usize, surcharge: f64) {
        state.weights.get_mut(constraint).into_iter().for_each(|weight| *weight = 1.0 + surcharge);
        for (first, (_, tally)) in state.firsts().into_iter().zip(&mut state.plan.get_mut().tallies)
        {
            if let Some(own) =
                constraint.checked_sub(first).filter(|&own| own < tally.constraints())
            {
                tally.set_price(own, Price::weighing(1.0 + surcharge));
            }
        }
    }

    fn failure(&self, state: &RouteState) -> Option<Error> {
        state.plan.borrow().failure()
    }
}
