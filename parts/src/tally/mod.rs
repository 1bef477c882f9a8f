//! A value for each variable, with all that makes the effect of a move on one objective quick to tell.

mod constraints;
mod draw;
mod groups;
mod layout;
mod pairs;
mod rows;
mod step;
mod tables;
mod terms;

use std::sync::Arc;

pub(crate) use draw::run;
pub(crate) use layout::Layout;
pub(crate) use step::{Effect, Move, Price};
pub(crate) use tables::Tables;

use crate::cost::{Charge, Combine};
use crate::index_set::IndexSet;
use crate::model::{Calls, Domain};

#[derive(Clone)]
pub(crate) struct Tally {
    layout: Arc<Layout>,
    pub(crate) calls: Calls,
    values: Vec<i64>,
    /// How many labels there are room for; 0 for numbers.
    width: usize,
    /// Without the costs of which only the greatest counts.
    total: Charge,
    broken: IndexSet,
    /// Those of the terms. Rows and groups have theirs beside their sums.
    weights: Vec<f64>,
    gains: pairs::Gains,
    terms: terms::TermCharges,
    rows: Vec<rows::Row>,
    /// For labels and unordered groups.
    ledger: Option<groups::Ledger>,
    /// For bits and subsets, those that are 1.
    chosen: IndexSet,
}

impl Tally {
    /// The `PerGroup` parts of ordered groups are left out.
    pub(crate) fn open(layout: Arc<Layout>, values: Vec<i64>) -> Self {
        let has_ledger = match layout.model.domain {
            Domain::Groups(ref space) => !space.ordered,
            _ => !layout.sums.is_empty(),
        };
        Self::with(layout, values, has_ledger)
    }

    /// With the `PerGroup` parts left out.
    pub(crate) fn without_groups(layout: Arc<Layout>, values: Vec<i64>) -> Self {
        Self::with(layout, values, false)
    }

    fn with(layout: Arc<Layout>, values: Vec<i64>, has_ledger: bool) -> Self {
        let (domain, mut calls) = (&layout.model.domain, layout.model.calls(layout.objective));
        let width = domain.width_for(&values);
        let accounts = if has_ledger { width * layout.sums.len() } else { 0 };
        let mut broken = IndexSet::new(layout.first_group_constraint() + accounts);
        let (gains, linked) = pairs::Gains::open(&layout.links, &values, width, &mut broken);
        let (terms, mut total) =
            terms::TermCharges::open(&layout, &values, &mut calls, &mut broken);
        let (rows, violation) = rows::open(&layout, &values, &mut broken);
        let ledger = has_ledger
            .then(|| groups::Ledger::open(&layout, &values, width, &mut calls, &mut broken));
        total +=
            layout.constant + Charge { cost: linked.cost, violation: linked.violation + violation };
        total += ledger.as_ref().map_or_else(Charge::default, |ledger| ledger.summed(&layout));
        total.cost += values
            .iter()
            .enumerate()
            .map(|(at, &value)| linear(&layout, at, value, width))
            .sum::<f64>();

        let mut chosen = IndexSet::new(if domain.is_binary() { values.len() } else { 0 });
        (0..values.len())
            .filter(|_| domain.is_binary())
            .for_each(|at| chosen.set(at, values[at] == 1));
        let weights = vec![1.0; layout.term_constraints];
        Self {
            layout,
            calls,
            values,
            width,
            total,
            broken,
            weights,
            gains,
            terms,
            rows,
            ledger,
            chosen,
        }
    }

    pub(crate) fn layout(&self) -> Arc<Layout> {
        Arc::clone(&self.layout)
    }

    /// Whether an effect may call a user's function.
    pub(crate) fn makes_calls(&self) -> bool {
        !self.layout.called.flat().is_empty() || self.layout.sums.iter().any(Option::is_none)
    }

    /// Whether its sums show a cost for using a group at all.
    pub(crate) fn has_fixed_costs(&self) -> bool {
        let is_fixed = |it: &groups::Account| it.fixed_cost.abs() > 1e-9 * self.total.cost.abs();
        self.ledger.iter().flat_map(|ledger| &ledger.accounts).any(is_fixed)
    }

    /// Whether groups with no count have become so few that it would be quicker if opened again.
    pub(crate) fn is_too_wide(&self) -> bool {
        let used =
            self.groups().filter(|_| self.domain().is_uncounted()).map(|it| it.1.members().len());
        used.is_some_and(|used| self.width > 4 * used + 16)
    }

    /// Whether a move with `effect` leads to a feasible solution that costs less than `bound`.
    #[inline(always)]
    pub(crate) fn would_be_feasible_below(&self, effect: Effect, bound: f64) -> bool {
        self.total.cost + effect.cost < bound
            && self.total.violation + effect.violation <= 1e-9 * self.total.violation
            && !self.has_greatest()
    }

    #[inline(always)]
    pub(crate) fn domain(&self) -> &Domain {
        &self.layout.model.domain
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> &[i64] {
        &self.values
    }

    #[inline]
    pub(crate) fn total(&self) -> Charge {
        let greatest = self.ledger.as_ref().map_or(0.0, |ledger| ledger.greatest(&self.layout));
        let violation =
            if self.is_feasible() { 0.0 } else { self.total.violation.max(f64::MIN_POSITIVE) };
        Charge { cost: self.total.cost + greatest, violation }
    }

    /// Whether the cost holds the greatest of some groups' costs, which an [`Effect`] leaves out.
    pub(crate) fn has_greatest(&self) -> bool {
        self.ledger.is_some() && self.layout.per_group().iter().any(|it| it.combine == Combine::Max)
    }

    /// Sets what steers in place of that, for a search with this `progress`.
    pub(crate) fn soften(&mut self, progress: f64) {
        self.ledger.iter_mut().for_each(|ledger| ledger.soften(&self.layout, progress));
    }

    /// The items of each group, and which groups have any.
    #[inline(always)]
    pub(crate) fn groups(&self) -> Option<(&[Vec<usize>], &IndexSet)> {
        self.ledger.as_ref().map(|ledger| (&ledger.members[..], &ledger.used))
    }

    #[inline(always)]
    pub(crate) fn effect(&mut self, step: Move) -> Effect {
        let (layout, values) = (&*self.layout, &mut self.values);
        let (mut effect, (first, value)) = (Effect::default(), step.first);
        if !(layout.slopes.is_empty() && layout.prices.is_empty()) {
            let change = |(at, value)| {
                linear(layout, at, value, self.width) - linear(layout, at, values[at], self.width)
            };
            effect.cost = change(step.first) + step.second.map_or(0.0, change);
        }
        if layout.links.size() > 0 {
            effect += self.gains.effect(&layout.links, step.first, values, &self.weights);
            if let Some((second, theirs)) = step.second {
                // Each gain has taken the other variable to stay as it is.
                let same = |a: i64, b: i64| f64::from(a == b);
                let (old, old_theirs) = (values[first], values[second]);
                let times = same(value, theirs) - same(value, old_theirs) - same(old, theirs)
                    + same(old, old_theirs);
                effect += self.gains.effect(&layout.links, (second, theirs), values, &self.weights);
                effect += layout.links.between((first, second as u32), times, &self.weights);
            }
        }
        if !layout.others.is_empty() {
            effect += self.terms.effect(layout, step, values, &self.weights, &mut self.calls);
        }
        if !self.rows.is_empty() {
            effect += rows::effect(&self.rows, layout, step, values);
        }
        if let Some(ledger) = &mut self.ledger {
            let second = step.second.map(|it| it.0);
            effect += ledger.effect(
                layout,
                values[first] as usize,
                (Some(first), second),
                &mut self.calls,
            );
            effect += ledger.effect(layout, value as usize, (second, Some(first)), &mut self.calls);
        }
        effect
    }

    /// Makes `step`, which has that `effect`, and gives the move that undoes it.
    pub(crate) fn apply(&mut self, step: Move, effect: Effect) -> Move {
        let (layout, (first, value)) = (&*self.layout, step.first);
        if let Some(ledger) = &mut self.ledger {
            let (from, second) = (self.values[first] as usize, step.second.map(|it| it.0));
            ledger.change(layout, from, (Some(first), second), &mut self.calls, &mut self.broken);
            ledger.change(
                layout,
                value as usize,
                (second, Some(first)),
                &mut self.calls,
                &mut self.broken,
            );
        }
        let mut change = |(variable, value): (usize, i64)| {
            if layout.links.size() > 0 {
                self.gains.change(
                    &layout.links,
                    (variable, value),
                    (&self.values, &self.weights),
                    &mut self.broken,
                );
            }
            let old = std::mem::replace(&mut self.values[variable], value);
            if !self.rows.is_empty() {
                rows::change(
                    &mut self.rows,
                    layout,
                    variable,
                    value as f64 - old as f64,
                    &mut self.broken,
                );
            }
            if layout.model.domain.is_binary() {
                self.chosen.set(variable, value == 1);
            }
            (variable, old)
        };
        let back = Move { first: change(step.first), second: step.second.map(change) };
        if !layout.others.is_empty() {
            self.terms.change(layout, back, &self.values, &mut self.calls, &mut self.broken);
        }
        self.total += Charge { cost: effect.cost, violation: effect.violation };
        if self.is_feasible() {
            self.total.violation = 0.0;
        }
        back
    }

    /// Makes `step`, and gives its effect and the move that undoes it.
    #[inline(never)]
    pub(crate) fn make(&mut self, step: Move) -> (Effect, Move) {
        let effect = self.effect(step);
        (effect, self.apply(step, effect))
    }
}

/// The linear cost of `variable` at `value`.
#[inline(always)]
fn linear(layout: &Layout, variable: usize, value: i64, width: usize) -> f64 {
    match layout.slopes.get(variable) {
        Some(slope) => slope * layout.model.domain.number(value),
        None if layout.prices.is_empty() => 0.0,
        None => layout.prices[variable * width + value as usize],
    }
}
