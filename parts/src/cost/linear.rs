//! Linear costs and constraints.

use std::sync::Arc;

/// A price for each variable, or for each value of each.
#[derive(Clone, Debug)]
pub struct Linear {
    pub(crate) prices: Arc<[f64]>,
    /// For a table, the length of each row.
    pub(crate) widths: Option<Arc<[usize]>>,
}

impl Linear {
    /// The sum of each variable times its price. It is for bits, subsets and numbers.
    pub fn new(prices: impl IntoIterator<Item = f64>) -> Self {
        Self { prices: prices.into_iter().collect(), widths: None }
    }

    /// The sum of `rows[variable][value]`. It is for labels, counted groups and permutations.
    pub fn table(rows: impl IntoIterator<Item = impl IntoIterator<Item = f64>>) -> Self {
        let mut prices = Vec::new();
        let widths = rows.into_iter().map(|row| {
            let before = prices.len();
            prices.extend(row);
            prices.len() - before
        });
        Self { widths: Some(widths.collect()), prices: prices.into() }
    }
}

/// Bounds on a weighted sum of bits, a subset's items or numbers. Its violation is the distance from
/// the nearer bound, in its own units.
#[derive(Clone, Debug)]
pub struct LinearConstraint {
    pub(crate) entries: Vec<(usize, f64)>,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl LinearConstraint {
    /// The sum over `(variable, coefficient)`, with no bounds yet.
    pub fn new(entries: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let entries = entries.into_iter().filter(|entry| entry.1 != 0.0).collect();
        Self { entries, lower: f64::NEG_INFINITY, upper: f64::INFINITY }
    }

    /// The sum with a coefficient for each variable.
    pub fn dense(coefficients: impl IntoIterator<Item = f64>) -> Self {
        Self::new(coefficients.into_iter().enumerate())
    }

    /// Sets the least value of the sum.
    #[must_use]
    pub fn at_least(self, lower: f64) -> Self {
        Self { lower, ..self }
    }

    /// Sets the greatest value of the sum.
    #[must_use]
    pub fn at_most(self, upper: f64) -> Self {
        Self { upper, ..self }
    }

    /// The same, with the entries of a variable added up, in the order of the variables.
    pub(crate) fn merged(mut self) -> Self {
        self.entries.sort_by_key(|entry| entry.0);
        self.entries.dedup_by(|next, kept| {
            let is_repeat = next.0 == kept.0;
            kept.1 += if is_repeat { next.1 } else { 0.0 };
            is_repeat
        });
        self
    }

    /// The sum under the `number` of each variable, and how far rounding may have taken it.
    pub(crate) fn sum(&self, number: impl Fn(usize) -> f64) -> [f64; 2] {
        let terms = self.entries.iter().map(|&(variable, factor)| factor * number(variable));
        let (sum, size) =
            terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        [sum, 8.0 * f64::EPSILON * size]
    }
}
