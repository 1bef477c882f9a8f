//! Groups that are edited freely, and then kept or put back as they were.

use std::sync::Arc;

use heurikit_framework::{AnySolution, Error, Worker};
use smallvec::SmallVec;

use super::Network;
use crate::analysis::Analysis;
use crate::cost::{Charge, Combine, PerGroup};
use crate::index_set::IndexSet;
use crate::model::{Calls, Model};
use crate::soft_max::SoftMax;
use crate::tally::{Effect, Move, Tally};

#[derive(Default)]
pub(super) struct Route {
    pub(super) items: Vec<usize>,
    /// Its charge under each part, unless it is stale.
    pub(super) charges: SmallVec<[Charge; 1]>,
    pub(super) is_stale: bool,
}

impl Clone for Route {
    fn clone(&self) -> Self {
        Self { items: self.items.clone(), charges: self.charges.clone(), is_stale: self.is_stale }
    }

    fn clone_from(&mut self, source: &Self) {
        self.items.clone_from(&source.items);
        self.charges.clone_from(&source.charges);
        self.is_stale = source.is_stale;
    }
}

/// A `PerGroup` of one of the objectives.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) function: PerGroup,
    pub(super) objective: usize,
    pub(super) calls: Calls,
    /// What steers in place of its greatest cost, if that is what counts.
    pub(super) soft: Option<SoftMax>,
}

#[derive(Clone)]
pub(super) struct Plan {
    pub(super) model: Arc<Model>,
    pub(super) network: Option<Arc<Network>>,
    pub(super) parts: Vec<Part>,
    /// The terms and linear parts of the objectives that have any, each with its objective. For them,
    /// an item that is out of all routes stays where it was.
    pub(super) tallies: Vec<(usize, Tally)>,
    pub(super) routes: Vec<Route>,
    pub(super) route_of: Vec<usize>,
    /// The routes that have items.
    pub(super) used: IndexSet,
    /// The routes as they were last kept, and those that have been edited since.
    pub(super) kept: Vec<Route>,
    pub(super) edited: IndexSet,
    /// What the edits have done to each of the tallies.
    pub(super) effects: Vec<Effect>,
}

impl Plan {
    pub(super) fn open(analysis: &Analysis, solution: &AnySolution, worker: &Worker) -> Self {
        let model = Arc::clone(&analysis.model);
        let (labels, groups) = model.domain.read(solution);
        // A tally keeps a gain for each item and group, so it leaves room for only so many more groups.
        let has_tallies = model.objectives.iter().any(|(_, cost)| !cost.terms.is_empty());
        let is_free = model.domain.is_uncounted() && !has_tallies;
        let width = if is_free { labels.len() + 1 } else { model.domain.width_for(&labels) };
        let mut routes = vec![Route::default(); width];
        routes
            .iter_mut()
            .zip(groups.unwrap_or_default())
            .for_each(|(route, items)| route.items.clone_from(items));
        let (mut parts, mut tallies) = (Vec::new(), Vec::new());
        for (objective, (_, cost)) in model.objectives.iter().enumerate() {
            let part = |function: &PerGroup| Part {
                function: function.clone(),
                objective,
                calls: model.calls(objective),
                soft: None,
            };
            parts.extend(cost.per_group.iter().map(part));
            if cost.terms.len() + cost.linear.len() > 0 {
                tallies.push((
                    objective,
                    Tally::without_groups(analysis.exact(objective, worker), labels.clone()),
                ));
            }
        }
        let mut plan = Self {
            network: analysis.network(worker),
            effects: vec![Effect::default(); tallies.len()],
            route_of: labels.into_iter().map(|label| label as usize).collect(),
            used: IndexSet::new(routes.len()),
            edited: IndexSet::new(routes.len()),
            kept: routes.clone(),
            model,
            parts,
            tallies,
            routes,
        };
        (0..plan.routes.len()).for_each(|route| plan.edit(route, |_| {}));
        plan.keep();
        for index in 0..plan.parts.len() {
            let soft =
                || SoftMax::over(plan.costs(&plan.routes, index), worker.progress().unwrap_or(0.5));
            plan.parts[index].soft =
                (plan.parts[index].function.combine == Combine::Max).then(soft);
        }
        plan
    }

    /// The cost under `part` of each of `routes` that counts as a group.
    pub(super) fn costs<'a>(
        &self,
        routes: &'a [Route],
        part: usize,
    ) -> impl Iterator<Item = f64> + use<'a> {
        let is_counted = !self.model.domain.is_uncounted();
        routes
            .iter()
            .filter(move |it| is_counted || !it.items.is_empty())
            .map(move |it| it.charges[part].cost)
    }

    /// Changes the items of `route`. The caller [assigns](Self::assign) those that are new to it.
    #[inline]
    pub(super) fn edit<T>(&mut self, route: usize, change: impl FnOnce(&mut Vec<usize>) -> T) -> T {
        let value = change(&mut self.routes[route].items);
        self.routes[route].is_stale = true;
        self.edited.set(route, true);
        self.used.set(route, !self.routes[route].items.is_empty());
        value
    }

    #[inline]
    pub(super) fn assign(&mut self, item: usize, route: usize) {
        if std::mem::replace(&mut self.route_of[item], route) != route {
            for ((_, tally), effect) in self.tallies.iter_mut().zip(&mut self.effects) {
                *effect += tally.make(Move::set(item, route as i64)).0;
            }
        }
    }

    #[inline]
    pub(super) fn position(&self, item: usize) -> Option<usize> {
        self.routes[self.route_of[item]].items.iter().position(|&other| other == item)
    }

    /// Brings the charges of `route` up to date.
    #[inline]
    pub(super) fn refresh(&mut self, route: usize) {
        let Route { items, charges, is_stale } = &mut self.routes[route];
        if std::mem::take(is_stale) {
            charges.clear();
            charges.extend(
                self.parts.iter_mut().map(|part| part.calls.group(&part.function, items, route)),
            );
        }
    }

    /// Shows `see` what the edits have done, objective by objective. The violation of each route counts in
    /// the penalty at its `weight`, and a greatest cost counts in the cost, which the bias makes up for.
    pub(super) fn changes(
        &mut self,
        weight: impl Fn(usize) -> f64,
        mut see: impl FnMut(usize, Effect),
    ) {
        (0..self.edited.members().len())
            .for_each(|at| self.refresh(self.edited.members()[at] as usize));
        for (index, part) in self.parts.iter().enumerate() {
            let mut effect = Effect::default();
            for route in self.edited.members().iter().map(|&route| route as usize) {
                effect += part.effect(
                    self.kept[route].charges[index],
                    self.routes[route].charges[index],
                    weight(route),
                );
            }
            if part.soft.is_some() {
                let [before, now] = [&self.kept, &self.routes]
                    .map(|it| self.costs(it, index).fold(f64::MIN, f64::max));
                (effect.cost, effect.bias) = (now - before, effect.bias - (now - before));
            }
            see(part.objective, effect);
        }
        self.tallies
            .iter()
            .zip(&self.effects)
            .for_each(|((objective, _), &effect)| see(*objective, effect));
    }

    /// The cost under `weights` and the violation, when nothing has been edited.
    pub(super) fn total(&self, weights: &[f64]) -> Charge {
        let mut total = Charge::default();
        for (index, part) in self.parts.iter().enumerate() {
            let charges =
                self.used.members().iter().map(|&it| self.routes[it as usize].charges[index]);
            let sum = charges.fold(Charge::default(), |sum, charge| sum + charge);
            let greatest = part.soft.and_then(|_| self.costs(&self.routes, index).reduce(f64::max));
            total += Charge { cost: weights[part.objective] * greatest.unwrap_or(sum.cost), ..sum };
        }
        for (objective, tally) in &self.tallies {
            total += Charge { cost: weights[*objective] * tally.total().cost, ..tally.total() };
        }
        total
    }

    pub(super) fn keep(&mut self) {
        while let Some(route) = self.edited.members().last().map(|&route| route as usize) {
            self.refresh(route);
            self.kept[route].clone_from(&self.routes[route]);
            self.edited.set(route, false);
        }
        self.effects.fill(Effect::default());
    }

    pub(super) fn undo(&mut self) {
        while let Some(route) = self.edited.members().last().map(|&route| route as usize) {
            self.routes[route].clone_from(&self.kept[route]);
            self.used.set(route, !self.kept[route].items.is_empty());
            self.edited.set(route, false);
            (0..self.kept[route].items.len())
                .for_each(|at| self.assign(self.kept[route].items[at], route));
        }
        self.effects.fill(Effect::default());
    }

    pub(super) fn solution(&self) -> AnySolution {
        let labels = Vec::from_iter(self.route_of.iter().map(|&route| route as i64));
        self.model
            .domain
            .solution(&labels, || self.routes.iter().map(|it| it.items.clone()).collect())
    }

    /// The items nearest to `item`, from the nearest on.
    #[inline]
    pub(super) fn nearest(&self, item: usize) -> &[u32] {
        self.network.as_ref().map_or(&[], |network| &network.nearest[item])
    }

    pub(super) fn failure(&self) -> Option<Error> {
        let calls =
            self.parts.iter().map(|it| &it.calls).chain(self.tallies.iter().map(|it| &it.1.calls));
        calls.filter_map(|calls| calls.failure.as_deref().cloned()).next()
    }
}

impl Part {
    /// The effect of a route's going from one charge to another, with its violation at that `weight`.
    #[inline(always)]
    pub(super) fn effect(&self, from: Charge, to: Charge, weight: f64) -> Effect {
        let Charge { cost, violation } = to - from;
        let (cost, bias) =
            self.soft.map_or((cost, 0.0), |soft| (0.0, soft.of(to.cost) - soft.of(from.cost)));
        Effect { cost, bias, violation, penalty: weight * violation }
    }
}
