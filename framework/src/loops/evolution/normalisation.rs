//! Costs from the ideal point, in units that make the objectives alike. The replacements differ only
//! in how they estimate that point and those units.

use crate::base::{Values, values};

pub(super) struct Normalisation {
    pub(super) ideal: Values,
    /// Each is above 0.
    pub(super) units: Values,
}

impl Normalisation {
    #[inline]
    pub(super) fn apply(&self, costs: &[f64]) -> Values {
        values(self.scaled(costs))
    }

    #[inline(always)]
    pub(super) fn scaled<'a>(&'a self, costs: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let axes = costs.iter().zip(&self.ideal).zip(&self.units);
        axes.map(|((cost, ideal), unit)| (cost - ideal) / unit)
    }
}
