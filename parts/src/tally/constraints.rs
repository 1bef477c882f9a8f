//! A tally's constraints, each under a number: the terms, then the rows, then the groups.

use super::{Price, Tally};
use crate::probe::usual_size;

/// Which kind of constraint a number stands for, and its index among those.
enum Kind {
    Term(usize),
    Row(usize),
    Account(usize),
}

impl Tally {
    #[inline]
    fn kind(&self, constraint: usize) -> Kind {
        match constraint.checked_sub(self.weights.len()) {
            None => Kind::Term(constraint),
            Some(row) if row < self.rows.len() => Kind::Row(row),
            Some(beyond) => Kind::Account(beyond - self.rows.len()),
        }
    }

    pub(crate) fn constraints(&self) -> usize {
        self.weights.len()
            + self.rows.len()
            + self.ledger.as_ref().map_or(0, |it| it.accounts.len())
    }

    #[inline(always)]
    pub(crate) fn broken(&self) -> &[u32] {
        self.broken.members()
    }

    #[inline(always)]
    pub(crate) fn is_broken(&self, constraint: usize) -> bool {
        self.broken.contains(constraint)
    }

    #[inline(always)]
    pub(crate) fn is_feasible(&self) -> bool {
        self.broken().is_empty()
    }

    pub(crate) fn set_price(&mut self, constraint: usize, price: Price) {
        match self.kind(constraint) {
            Kind::Term(term) => {
                let more = price.weight - std::mem::replace(&mut self.weights[term], price.weight);
                if more != 0.0 {
                    self.gains.reweigh(
                        &self.layout.links,
                        (term, self.layout.scope(term)),
                        more,
                        &self.values,
                    );
                }
            }
            Kind::Row(row) => self.rows[row].price = price,
            Kind::Account(index) => {
                self.ledger.iter_mut().for_each(|it| it.accounts[index].price = price)
            }
        }
    }

    /// Appends the variables that `constraint` now depends on, and says whether they are a group.
    pub(crate) fn variables_of(&self, constraint: usize, variables: &mut Vec<usize>) -> bool {
        match (self.kind(constraint), &self.ledger) {
            (Kind::Term(term), _) => variables.extend(self.layout.scope(term)),
            (Kind::Row(row), _) => {
                variables.extend(self.layout.model.rows[row].entries.iter().map(|it| it.0))
            }
            (Kind::Account(index), Some(ledger)) => {
                variables.extend(&ledger.members[index / self.layout.sums.len()]);
                return true;
            }
            (Kind::Account(_), None) => {}
        }
        false
    }

    /// If `constraint` bounds a sum on one side, the size of its usual coefficient: above 0 for an upper
    /// bound, and below for a lower.
    pub(crate) fn coefficient(&self, constraint: usize) -> Option<f64> {
        match self.kind(constraint) {
            Kind::Term(_) => None,
            Kind::Row(row) => {
                let row = &self.layout.model.rows[row];
                let side = f64::from(row.upper.is_finite()) - f64::from(row.lower.is_finite());
                Some(side * usual_size(row.entries.iter().map(|entry| entry.1))?)
                    .filter(|&it| it != 0.0)
            }
            Kind::Account(index) => self.ledger.as_ref()?.accounts[index].usual_load,
        }
    }

    /// How many sums a variable is in, on average.
    pub(crate) fn sums_per_variable(&self) -> f64 {
        let rows = self.layout.columns.flat().len() as f64 / self.values.len() as f64;
        (rows + 2.0 * self.layout.sums.iter().flatten().count() as f64).max(1.0)
    }

    /// Puts what is kept for each constraint in the order that they will have when this solution is
    /// opened again, since groups with no count are then numbered afresh.
    pub(crate) fn renumber<T: Copy>(&self, kept: &mut Vec<T>) {
        let Some(ledger) = self.ledger.as_ref().filter(|_| self.domain().is_uncounted()) else {
            return;
        };
        let mut groups = Vec::from_iter(0..ledger.members.len());
        groups.sort_by_key(|&group| ledger.members[group].first().copied().unwrap_or(usize::MAX));
        let (parts, old) =
            (self.layout.sums.len(), kept.split_off(self.layout.first_group_constraint()));
        kept.extend(groups.into_iter().flat_map(|group| &old[group * parts..][..parts]));
    }

    /// Whether all that can be broken is that two labels be the same, or differ. The penalties of a variable's
    /// values can then be [read off](Self::penalties).
    pub(crate) fn has_only_clashes(&self) -> bool {
        let has_no_loads =
            || self.ledger.iter().flat_map(|it| &it.accounts).all(|it| it.usual_load.is_none());
        !self.gains.violations(0).is_empty()
            && !self.domain().is_numeric()
            && self.layout.others.is_empty()
            && !self.makes_calls()
            && has_no_loads()
    }

    #[inline(always)]
    pub(crate) fn penalties(&self, variable: usize) -> impl Iterator<Item = f64> {
        let all = self.gains.violations(variable);
        let now = all[self.values[variable] as usize][1];
        all.iter().map(move |it| it[1] - now)
    }

    /// The constraints of groups with no count, which come and go.
    pub(crate) fn shared_constraints(&self) -> std::ops::Range<usize> {
        let first = if self.domain().is_uncounted() {
            self.layout.first_group_constraint()
        } else {
            usize::MAX
        };
        first.min(self.constraints())..self.constraints()
    }

    pub(crate) fn has_no_linear_cost(&self) -> bool {
        self.layout.slopes.iter().chain(&self.layout.prices).all(|&price| price == 0.0)
    }

    /// Whether its terms of more than so many variables are only constraints. One that is called is judged as it is now.
    pub(crate) fn has_no_cost_in_terms(&self, of_more_than: usize) -> bool {
        let is_free = |term: usize| match &self.layout.tables[term] {
            _ if self.layout.scope(term).len() <= of_more_than => true,
            [] => self.terms.charges[term].cost == 0.0,
            table => table.iter().all(|charge| charge.cost == table[0].cost),
        };
        self.layout.links.costs.flat().is_empty()
            && self.layout.others.iter().all(|&term| is_free(term as usize))
    }
}
