//! The range of a real variable, on a linear or a log scale. Solutions hold its value, and operators see it scaled.

use heurikit_framework::Axis;
use heurikit_framework::elementary::{exp, ln};

use crate::real::clip;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RealRange {
    pub(super) range: (f64, f64),
    log: bool,
}

impl RealRange {
    pub(super) fn new(range: (f64, f64), log: bool) -> Self {
        Self { range, log }
    }

    pub(super) fn axis(&self) -> Axis {
        let (lower, upper) = self.range;
        if self.log { Axis::Log { lower, upper } } else { Axis::Real { lower, upper } }
    }

    pub(super) fn scaled(&self, value: f64) -> f64 {
        if self.log { ln(value) } else { value }
    }

    pub(super) fn scaled_range(&self) -> (f64, f64) {
        (self.scaled(self.range.0), self.scaled(self.range.1))
    }

    /// Sets `value` from its `scaled` form. Rounding moves neither a bound nor a value left alone.
    pub(super) fn set(&self, value: &mut f64, scaled: f64) {
        if !self.log {
            *value = clip(scaled, self.range);
        } else if scaled != ln(*value) {
            *value = match self.scaled_range() {
                (lower, _) if scaled <= lower => self.range.0,
                (_, upper) if scaled >= upper => self.range.1,
                _ => clip(exp(scaled), self.range),
            };
        }
    }
}

pub(super) fn scaled(values: &[f64], scales: &[RealRange]) -> Vec<f64> {
    values.iter().zip(scales).map(|(&value, scale)| scale.scaled(value)).collect()
}

pub(super) fn set_all(values: &mut [f64], scales: &[RealRange], scaled: &[f64]) {
    for ((value, scale), &scaled) in values.iter_mut().zip(scales).zip(scaled) {
        scale.set(value, scaled);
    }
}
