//! A problem in parts, with its representation erased: what it consists of, and its full evaluation.

mod calls;
mod check;
mod domain;

use std::sync::Arc;

pub(crate) use calls::Calls;
pub use domain::Divisible;
pub(crate) use domain::{Domain, grouped};
use heurikit_framework::{Constraint, Error, Evaluation, Objective, Result};

use crate::cost::{Charge, Combine, Cost, LinearConstraint, PerGroup};

/// How far a sum of reals may be from a value that it has to equal.
const EQUAL_WITHIN: f64 = 1e-6;

pub(crate) struct Model {
    pub(crate) domain: Domain,
    pub(crate) objectives: Vec<(Objective, Cost)>,
    pub(crate) rows: Vec<LinearConstraint>,
    memory: Arc<calls::Memory>,
}

impl Model {
    pub(crate) fn new(
        domain: Domain,
        mut objectives: Vec<(Objective, Cost)>,
        rows: Vec<LinearConstraint>,
    ) -> Result<Self> {
        objectives
            .iter()
            .try_for_each(|(objective, cost)| check::cost(objective, cost, &domain))?;
        rows.iter()
            .enumerate()
            .try_for_each(|(index, row)| check::constraint(index, row, &domain))?;
        objectives.iter_mut().for_each(|(_, cost)| PerGroup::merge_sums(&mut cost.per_group));
        let rows = Vec::from_iter(rows.into_iter().map(LinearConstraint::merged));
        Ok(Self { domain, objectives, rows, memory: Arc::default() })
    }

    pub(crate) fn calls(&self, objective: usize) -> Calls {
        let sign = self.objectives[objective].0.sense.sign();
        Calls::new(&self.memory, sign, self.domain.is_uncounted())
    }

    /// On reals the rows are named constraints, which numeric algorithms follow one by one.
    pub(crate) fn constraints(&self) -> Vec<Constraint> {
        let rows = self.rows.iter().enumerate().filter(|_| self.domain.is_real());
        let constraint = |(index, row): (usize, &LinearConstraint)| match format!("row_{index}") {
            name if row.lower == row.upper => Constraint::zero_within(name, EQUAL_WITHIN),
            name => Constraint::at_most_zero(name),
        };
        rows.map(constraint).collect()
    }

    /// `known` may give the charge of a term, by its objective, its part and its index, as a cost.
    pub(crate) fn evaluate(
        &self,
        codes: &[i64],
        groups: Option<&[Vec<usize>]>,
        known: impl Fn(usize, usize, usize) -> Option<Charge>,
    ) -> Evaluation {
        let (mut values, mut violation) = (Vec::with_capacity(self.objectives.len()), 0.0);
        for objective in 0..self.objectives.len() {
            match self.charge(objective, codes, groups, |part, term| known(objective, part, term)) {
                Ok(charge) => {
                    values.push(charge.cost);
                    violation += charge.violation;
                }
                Err(error) => return Evaluation::failed(error),
            }
        }
        let rows = self.rows.iter().map(|row| (row, row.sum(|at| self.domain.number(codes[at]))));
        if self.domain.is_real() {
            let value =
                |(row, [sum, _]): (&LinearConstraint, [f64; 2])| match row.lower == row.upper {
                    true => sum - row.upper,
                    false => (sum - row.upper).max(row.lower - sum).max(f64::MIN),
                };
            return Evaluation::new(values)
                .with_violation(violation)
                .with_constraints(rows.map(value));
        }
        for (row, [sum, tolerance]) in rows {
            violation += excess(sum, [row.lower, row.upper], tolerance);
        }
        Evaluation::new(values).with_violation(violation)
    }

    /// The value of an objective in its natural sign, with the violation of its parts.
    fn charge(
        &self,
        objective: usize,
        codes: &[i64],
        groups: Option<&[Vec<usize>]>,
        known: impl Fn(usize, usize) -> Option<Charge>,
    ) -> Result<Charge> {
        let ((goal, cost), mut calls) = (&self.objectives[objective], self.calls(objective));
        let mut total = Charge::default();
        let by_label = (groups.is_none() && !cost.per_group.is_empty())
            .then(|| grouped(codes.iter().copied(), self.domain.labels().unwrap_or(0)));
        let groups = groups.or(by_label.as_deref()).unwrap_or_default();
        for part in &cost.per_group {
            let charges = groups.iter().enumerate().map(|(at, items)| calls.group(part, items, at));
            let combined = charges.reduce(|a, b| match part.combine {
                Combine::Sum => a + b,
                Combine::Max => Charge { cost: a.cost.max(b.cost), ..a + b },
            });
            total += combined.unwrap_or_default();
        }
        for (index, part) in cost.terms.iter().enumerate() {
            for term in 0..part.scopes.len() {
                total += known(index, term).unwrap_or_else(|| calls.term_under(part, codes, term));
            }
        }
        total.cost *= goal.sense.sign();
        let width = self.domain.labels();
        for part in &cost.linear {
            let price = |(at, &code): (usize, &i64)| match width {
                Some(width) => part.prices[at * width + code as usize],
                None => part.prices[at] * self.domain.number(code),
            };
            total.cost += codes.iter().enumerate().map(price).sum::<f64>();
        }
        calls.failure.map_or(Ok(total), |error| Err(*error))
    }

    /// Fails if a part tells groups apart that have no count, since it is never shown their indices.
    pub(crate) fn check_interchangeable(&self) -> Result<()> {
        let items = self.domain.variables();
        if !self.domain.is_uncounted() || items < 2 {
            return Ok(());
        }
        for (objective, (_, cost)) in self.objectives.iter().enumerate() {
            let (mut calls, mut differs) = (self.calls(objective), false);
            for part in &cost.per_group {
                differs |= calls.group(part, &[0], 0) != calls.numbered_group(part, &[0], 1);
            }
            for part in &cost.terms {
                for (term, scope) in part.scopes.iter().enumerate().take(4) {
                    let apart = scope.iter().map(|&item| i64::from(item != scope[0]));
                    for codes in [vec![0; scope.len()], apart.collect()] {
                        let swapped = Vec::from_iter(codes.iter().map(|code| 1 - code));
                        differs |= calls.numbered_term(part, &codes, term)
                            != calls.numbered_term(part, &swapped, term);
                    }
                }
            }
            calls.failure.map_or(Ok(()), |error| Err(*error))?;
            if differs {
                let cause = "a part depends on which group is which, and these have no count";
                return Err(Error::input(cause).help("give the groups a count"));
            }
        }
        Ok(())
    }
}

/// How far `sum` is beyond its `bounds`; 0 if that is only rounding.
#[inline(always)]
pub(crate) fn excess(sum: f64, [lower, upper]: [f64; 2], tolerance: f64) -> f64 {
    let (above, below) = (sum - upper, lower - sum);
    let beyond = if above > below { above } else { below };
    if beyond > tolerance { beyond } else { 0.0 }
}
