//! The sums of linear constraints.

use super::{Effect, Layout, Move, Price};
use crate::index_set::IndexSet;
use crate::model::excess;

#[derive(Clone)]
pub(super) struct Row {
    sum: f64,
    excess: f64,
    bounds: [f64; 2],
    tolerance: f64,
    pub(super) price: Price,
}

impl Row {
    #[inline(always)]
    fn add_effect(&self, change: f64, effect: &mut Effect) {
        let violation = excess(self.sum + change, self.bounds, self.tolerance) - self.excess;
        effect.add_priced(violation, change, self.price);
    }
}

/// The rows under `values`, and their violation.
pub(super) fn open(layout: &Layout, values: &[i64], broken: &mut IndexSet) -> (Vec<Row>, f64) {
    let rows = layout.model.rows.iter().take(layout.rows());
    let rows = Vec::from_iter(rows.enumerate().map(|(index, row)| {
        // A running sum gathers more rounding than a fresh one, unless it is of whole numbers.
        let is_whole = row.entries.iter().all(|entry| entry.1.fract() == 0.0);
        let [_, rounding] = row.sum(|at| (values[at] as f64).abs().max(1.0));
        let tolerance = if is_whole { rounding.min(0.5) } else { 100.0 * rounding };
        let [sum, _] = row.sum(|at| values[at] as f64);
        let bounds = [row.lower, row.upper];
        let excess = excess(sum, bounds, tolerance);
        broken.set(layout.term_constraints + index, excess > 0.0);
        Row { sum, excess, bounds, tolerance, price: Price::UNIT }
    }));
    let violation = rows.iter().map(|row| row.excess).sum();
    (rows, violation)
}

#[inline(always)]
pub(super) fn effect(rows: &[Row], layout: &Layout, step: Move, values: &[i64]) -> Effect {
    let column = |(variable, value): (usize, i64)| {
        (&layout.columns[variable], value as f64 - values[variable] as f64)
    };
    let ((first, by_first), mut effect) = (column(step.first), Effect::default());
    let (mut second, by_second) = step.second.map_or((&[][..], 0.0), column);
    if first.len() == rows.len() && second.len() == rows.len() {
        for ((row, a), b) in rows.iter().zip(first).zip(second) {
            row.add_effect(a.1 * by_first + b.1 * by_second, &mut effect);
        }
        return effect;
    }
    for &(row, factor) in first {
        let mut change = factor * by_first;
        while let Some((&(other, factor), rest)) = second.split_first().filter(|it| it.0.0 <= row) {
            match other == row {
                true => change += factor * by_second,
                false => rows[other as usize].add_effect(factor * by_second, &mut effect),
            }
            second = rest;
        }
        rows[row as usize].add_effect(change, &mut effect);
    }
    second
        .iter()
        .for_each(|&(row, factor)| rows[row as usize].add_effect(factor * by_second, &mut effect));
    effect
}

/// Takes in that `variable` has risen `by` so much.
#[inline]
pub(super) fn change(
    rows: &mut [Row],
    layout: &Layout,
    variable: usize,
    by: f64,
    broken: &mut IndexSet,
) {
    for &(index, factor) in &layout.columns[variable] {
        let row = &mut rows[index as usize];
        row.sum += factor * by;
        let was_broken = row.excess > 0.0;
        row.excess = excess(row.sum, row.bounds, row.tolerance);
        if was_broken != (row.excess > 0.0) {
            broken.set(layout.term_constraints + index as usize, !was_broken);
        }
    }
}

impl Layout {
    /// How many rows it has: those of the model go with the first objective.
    pub(super) fn rows(&self) -> usize {
        if self.objective == 0 && !self.model.domain.is_real() { self.model.rows.len() } else { 0 }
    }
}
