//! A move, what it does, and what a constraint is charged at.

use std::ops::{Add, AddAssign};

/// New values for one variable or two. Two items of groups always exchange theirs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub(crate) first: (usize, i64),
    pub(crate) second: Option<(usize, i64)>,
}

impl Move {
    #[inline(always)]
    pub(crate) fn set(variable: usize, value: i64) -> Self {
        Self { first: (variable, value), second: None }
    }

    /// `None` if it would change nothing.
    #[inline(always)]
    pub(crate) fn swap(a: usize, b: usize, values: &[i64]) -> Option<Self> {
        (values[a] != values[b])
            .then(|| Self { first: (a, values[b]), second: Some((b, values[a])) })
    }

    #[inline(always)]
    pub(crate) fn changes(self) -> impl Iterator<Item = (usize, i64)> {
        std::iter::once(self.first).chain(self.second)
    }

    /// Makes the move in `values`, and gives the one that undoes it.
    #[inline(always)]
    pub(super) fn write(self, values: &mut [i64]) -> Self {
        let mut write = |(at, value): (usize, i64)| (at, std::mem::replace(&mut values[at], value));
        Self { first: write(self.first), second: self.second.map(write) }
    }
}

/// What a move would change.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effect {
    /// The cost, without the parts of which only the greatest counts.
    pub(crate) cost: f64,
    /// What steers in place of those, and what multipliers charge.
    pub(crate) bias: f64,
    pub(crate) violation: f64,
    /// The violation, with each constraint at its weight.
    pub(crate) penalty: f64,
}

impl Effect {
    #[inline(always)]
    pub(super) fn add_violation(&mut self, violation: f64, weight: f64) {
        self.violation += violation;
        self.penalty += violation * weight;
    }

    #[inline(always)]
    pub(super) fn add_priced(&mut self, violation: f64, sum: f64, price: Price) {
        self.add_violation(violation, price.weight);
        self.bias += price.multiplier * sum;
    }
}

impl Add for Effect {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            bias: self.bias + other.bias,
            violation: self.violation + other.violation,
            penalty: self.penalty + other.penalty,
        }
    }
}

impl AddAssign for Effect {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// What a constraint is charged for each unit of its violation and, if it is linear, of its sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Price {
    pub(crate) weight: f64,
    pub(crate) multiplier: f64,
}

impl Price {
    pub(crate) const UNIT: Self = Self::weighing(1.0);

    pub(crate) const fn weighing(weight: f64) -> Self {
        Self { weight, multiplier: 0.0 }
    }
}
