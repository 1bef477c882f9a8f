//! Terms that ask only whether two variables have the same value, as cuts and colourings do. For each
//! variable and value it keeps what they would add up to, so that a delta is a look-up.

use super::Effect;
use crate::index_set::IndexSet;
use crate::ragged::Ragged;

/// With more variables times values than this and than the links, the sums are taken when needed.
const MOST_KEPT: usize = 1 << 22;

/// What each variable is charged beyond the usual for having the value of another, by that other.
#[derive(Default)]
pub(super) struct Links {
    pub(super) costs: Ragged<(u32, f64)>,
    clashes: Ragged<Clash>,
}

#[derive(Clone, Copy)]
pub(super) struct Clash {
    pub(super) other: u32,
    pub(super) term: u32,
    /// Below 0 if it is being apart that breaks the constraint.
    pub(super) violation: f64,
}

impl Clash {
    #[inline(always)]
    fn is_broken(self, are_same: bool) -> bool {
        are_same == (self.violation > 0.0)
    }
}

impl Links {
    pub(super) fn new(
        variables: usize,
        costs: &[(usize, (u32, f64))],
        clashes: &[(usize, Clash)],
    ) -> Self {
        Self {
            costs: Ragged::bucketed(variables, costs).sorted_by_key(|link| link.0),
            clashes: Ragged::bucketed(variables, clashes).sorted_by_key(|clash| clash.other),
        }
    }

    pub(super) fn size(&self) -> usize {
        self.costs.flat().len() + self.clashes.flat().len()
    }

    /// What `variable` is charged for the others that `count`, each so many times.
    fn charged(&self, variable: usize, weights: &[f64], count: impl Fn(u32) -> f64) -> Effect {
        let mut effect = Effect::default();
        self.costs[variable].iter().for_each(|link| effect.cost += link.1 * count(link.0));
        for clash in &self.clashes[variable] {
            effect
                .add_violation(clash.violation * count(clash.other), weights[clash.term as usize]);
        }
        effect
    }

    /// What the terms between `a` and `b` charge for their being the same, so many `times`.
    #[inline]
    pub(super) fn between(&self, (a, b): (usize, u32), times: f64, weights: &[f64]) -> Effect {
        let (costs, clashes, mut effect) = (&self.costs[a], &self.clashes[a], Effect::default());
        let costs = costs[costs.partition_point(|link| link.0 < b)..].iter();
        costs.take_while(|link| link.0 == b).for_each(|link| effect.cost += link.1 * times);
        let clashes = clashes[clashes.partition_point(|clash| clash.other < b)..].iter();
        for clash in clashes.take_while(|clash| clash.other == b) {
            effect.add_violation(clash.violation * times, weights[clash.term as usize]);
        }
        effect
    }
}

/// For each variable and each of `width` values: the cost, and the violation without and with its
/// weights. Each is empty if it is not kept.
#[derive(Clone)]
pub(super) struct Gains {
    width: usize,
    costs: Vec<f64>,
    violations: Vec<[f64; 2]>,
    is_kept: bool,
}

impl Gains {
    /// The gains under `values`, with weights of 1, and what the links add up to.
    pub(super) fn open(
        links: &Links,
        values: &[i64],
        width: usize,
        broken: &mut IndexSet,
    ) -> (Self, Effect) {
        let cells = values.len().saturating_mul(width);
        let is_kept = cells <= MOST_KEPT.max(links.size());
        let cells = |is_empty: bool| if is_kept && !is_empty { cells } else { 0 };
        let mut costs = vec![0.0; cells(links.costs.flat().is_empty())];
        let mut violations = vec![[0.0; 2]; cells(links.clashes.flat().is_empty())];
        let mut total = Effect::default();
        for (variable, &value) in values.iter().enumerate().filter(|_| links.size() > 0) {
            let cell = |other: u32| variable * width + values[other as usize] as usize;
            let share =
                |other: u32| f64::from(other < variable as u32 && values[other as usize] == value);
            for &(other, cost) in &links.costs[variable] {
                costs.get_mut(cell(other)).into_iter().for_each(|sum| *sum += cost);
                total.cost += cost * share(other);
            }
            for &clash in &links.clashes[variable] {
                let sums = violations.get_mut(cell(clash.other)).into_iter().flatten();
                sums.for_each(|sum| *sum += clash.violation);
                total.violation += clash.violation * share(clash.other);
                broken.set(
                    clash.term as usize,
                    clash.is_broken(values[clash.other as usize] == value),
                );
            }
        }
        (Self { width, costs, violations, is_kept }, total)
    }

    #[inline(always)]
    pub(super) fn effect(
        &self,
        links: &Links,
        (variable, value): (usize, i64),
        values: &[i64],
        weights: &[f64],
    ) -> Effect {
        let old = values[variable];
        if !self.is_kept {
            let count = |other: u32| values[other as usize];
            return links.charged(variable, weights, |it| {
                f64::from(count(it) == value) - f64::from(count(it) == old)
            });
        }
        let [from, to] = [old, value].map(|value| variable * self.width + value as usize);
        let mut effect = Effect::default();
        if !self.costs.is_empty() {
            effect.cost = self.costs[to] - self.costs[from];
        }
        if !self.violations.is_empty() {
            let (from, to) = (self.violations[from], self.violations[to]);
            (effect.violation, effect.penalty) = (to[0] - from[0], to[1] - from[1]);
        }
        effect
    }

    /// For each value of `variable`, the violation without and with its weights; none if they are not kept.
    #[inline(always)]
    pub(super) fn violations(&self, variable: usize) -> &[[f64; 2]] {
        self.violations.get(variable * self.width..(variable + 1) * self.width).unwrap_or_default()
    }

    /// Takes in that `variable` is about to get `value`.
    #[inline]
    pub(super) fn change(
        &mut self,
        links: &Links,
        (variable, value): (usize, i64),
        (values, weights): (&[i64], &[f64]),
        broken: &mut IndexSet,
    ) {
        let (from, to, width) = (values[variable] as usize, value as usize, self.width);
        for &(other, cost) in links.costs[variable].iter().filter(|_| self.is_kept) {
            let row = other as usize * width;
            self.costs[row + from] -= cost;
            self.costs[row + to] += cost;
        }
        for &clash in &links.clashes[variable] {
            let (other, term) = (clash.other as usize, clash.term as usize);
            if self.is_kept {
                self.add(other * width + from, -clash.violation, weights[term]);
                self.add(other * width + to, clash.violation, weights[term]);
            }
            let theirs = values[other] as usize;
            if theirs == from || theirs == to {
                broken.set(term, clash.is_broken(theirs == to));
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, cell: usize, violation: f64, weight: f64) {
        let sums = &mut self.violations[cell];
        *sums = [sums[0] + violation, sums[1] + violation * weight];
    }

    /// Takes in that `term`, if it is a clash within `scope`, weighs `more`.
    pub(super) fn reweigh(
        &mut self,
        links: &Links,
        (term, scope): (usize, &[usize]),
        more: f64,
        values: &[i64],
    ) {
        let (&[a, b], false) = (scope, self.violations.is_empty()) else { return };
        let clashes = &links.clashes[a];
        let from_b = clashes[clashes.partition_point(|it| (it.other as usize) < b)..].iter();
        if let Some(clash) =
            from_b.take_while(|it| it.other as usize == b).find(|it| it.term as usize == term)
        {
            self.violations[a * self.width + values[b] as usize][1] += more * clash.violation;
            self.violations[b * self.width + values[a] as usize][1] += more * clash.violation;
        }
    }
}
