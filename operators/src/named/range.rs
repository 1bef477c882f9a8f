//! The range of a number, on a linear or a log scale or in steps. Solutions hold its value, and
//! operators and numeric algorithms see it scaled: as its logarithm, or as the number of its step.

use heurikit_framework::elementary::{exp, exp10, ln, log10, square};
use heurikit_framework::{Axis, Rng};

use crate::integer::creep;
use crate::real::{clip, width};
use crate::{integer, real};

/// The steps of a real span so many orders of magnitude below its range, the long ones more often.
const DECADES: f64 = 4.0;
/// The share of a step by which a value may miss it, as one that was worked out in floats does.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spacing<T> {
    Linear,
    Log,
    Steps(T),
}

/// A normal step from `from`, of any order of magnitude, that does not run into a bound which it is on.
fn stepped(from: f64, range: (f64, f64), rng: &mut Rng) -> f64 {
    let size = 0.3 * width(from, range) * exp10(-DECADES * square(rng.unit()));
    let step = size * rng.normal();
    let is_blocked = from <= range.0 && step < 0.0 || from >= range.1 && step > 0.0;
    if is_blocked { from - step } else { from + step }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RealRange {
    pub(super) range: (f64, f64),
    pub(super) spacing: Spacing<f64>,
}

impl RealRange {
    pub(super) fn axis(&self) -> Axis {
        let (lower, upper) = self.range;
        match self.spacing {
            Spacing::Linear => real::axis(self.range),
            Spacing::Log => Axis::Log { lower, upper },
            Spacing::Steps(_) => Axis::Integer { lower: 0, upper: self.steps().1 },
        }
    }

    /// The numbers of its first and last step, if it has steps.
    pub(super) fn steps(&self) -> (i64, i64) {
        (0, self.scaled_range().1 as i64)
    }

    pub(super) fn scaled(&self, value: f64) -> f64 {
        match self.spacing {
            Spacing::Linear => value,
            Spacing::Log => ln(value),
            Spacing::Steps(step) => ((value - self.range.0) / step + ROUNDING).floor(),
        }
    }

    pub(super) fn scaled_range(&self) -> (f64, f64) {
        (self.scaled(self.range.0), self.scaled(self.range.1))
    }

    /// Sets `value` from its `scaled` form. Rounding moves neither a bound nor a value left alone.
    pub(super) fn set(&self, value: &mut f64, scaled: f64) {
        *value = match (self.spacing, self.scaled_range()) {
            (Spacing::Linear, _) => clip(scaled, self.range),
            (Spacing::Steps(step), steps) => self.at_step(clip(scaled.round(), steps), step),
            _ if scaled == ln(*value) => *value,
            (_, (lower, _)) if scaled <= lower => self.range.0,
            (_, (_, upper)) if scaled >= upper => self.range.1,
            _ => clip(exp(scaled), self.range),
        };
    }

    /// The value that is `index` steps up, to 15 digits: 0.15, and not 0.15000000000000002.
    fn at_step(&self, index: f64, step: f64) -> f64 {
        let (lower, value) = (self.range.0, self.range.0 + index * step);
        let digits = 14.0 - log10(lower.abs().max(index * step).max(step)).floor();
        if index == 0.0 || !(0.0..=22.0).contains(&digits) {
            return clip(value, self.range);
        }
        // These powers of ten are exact.
        let unit: f64 = std::iter::repeat_n(10.0, digits as usize).product();
        clip((value * unit).round() / unit + 0.0, self.range)
    }

    /// The step that `value` stands for; itself, if there are no steps or it is at none.
    pub(super) fn snapped(&self, value: f64) -> f64 {
        let Spacing::Steps(step) = self.spacing else { return value };
        let nearest = self.at_step(clip(self.scaled(value), self.scaled_range()), step);
        if (nearest - value).abs() <= ROUNDING * step { nearest } else { value }
    }

    /// The size of its steps, if `value` is at none.
    pub(super) fn missed_step(&self, value: f64) -> Option<f64> {
        let Spacing::Steps(step) = self.spacing else { return None };
        (self.at_step(self.scaled(value), step) != value).then_some(step)
    }

    /// `value` on its [`axis`](Self::axis).
    pub(super) fn number(&self, value: f64) -> f64 {
        if self.spacing == Spacing::Log { value } else { self.scaled(value) }
    }

    pub(super) fn set_number(&self, value: &mut f64, number: f64) {
        match self.spacing {
            Spacing::Log => *value = clip(number, self.range),
            _ => self.set(value, number),
        }
    }

    /// The value halfway up its scale; without two bounds, that nearest to 0.
    pub(super) fn middle(&self) -> f64 {
        let ((lower, upper), mut value) = (self.scaled_range(), 1.0);
        let middle = lower / 2.0 + upper / 2.0;
        self.set(&mut value, if (self.range.1 - self.range.0).is_finite() { middle } else { 0.0 });
        clip(value, self.range)
    }

    pub(super) fn draw(&self, rng: &mut Rng) -> f64 {
        let scaled = match self.spacing {
            Spacing::Steps(_) => integer::draw(self.steps(), rng) as f64,
            _ => real::draw(self.scaled_range(), rng),
        };
        let mut value = self.range.0;
        self.set(&mut value, scaled);
        value
    }

    pub(super) fn mutate(&self, value: &mut f64, rng: &mut Rng) {
        let from = self.scaled(*value);
        let to = if let Spacing::Steps(_) = self.spacing {
            let mut index = from as i64;
            creep(&mut index, self.steps(), None, rng);
            index as f64
        } else {
            stepped(from, self.scaled_range(), rng)
        };
        self.set(value, to);
    }
}

pub(super) fn scaled(values: &[f64], scales: &[RealRange]) -> Vec<f64> {
    values.iter().zip(scales).map(|(&value, scale)| scale.scaled(value)).collect()
}

pub(super) fn set_all(
    values: &mut [f64],
    scales: &[RealRange],
    scaled: impl IntoIterator<Item = f64>,
) {
    for ((value, scale), scaled) in values.iter_mut().zip(scales).zip(scaled) {
        scale.set(value, scaled);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct IntegerRange {
    pub(super) range: (i64, i64),
    pub(super) spacing: Spacing<i64>,
}

impl IntegerRange {
    pub(super) fn axis(&self) -> Axis {
        match (self.spacing, self.indices()) {
            (Spacing::Log, (lower, upper)) if lower < upper => {
                let (lower, upper) = self.rounded_from();
                Axis::Log { lower, upper }
            }
            (_, (lower, upper)) => Axis::Integer { lower, upper },
        }
    }

    /// The reals that round to its values, so that those at the ends have their full share.
    fn rounded_from(&self) -> (f64, f64) {
        (self.range.0 as f64 - 0.5, self.range.1 as f64 + 0.5)
    }

    /// The logarithms of [those](Self::rounded_from).
    pub(super) fn logarithms(&self) -> (f64, f64) {
        (ln(self.rounded_from().0), ln(self.rounded_from().1))
    }

    /// The number of the step of `value`; itself, if there are no steps.
    pub(super) fn index(&self, value: i64) -> i64 {
        match self.spacing {
            Spacing::Steps(step) => (value.abs_diff(self.range.0) / step as u64) as i64,
            _ => value,
        }
    }

    pub(super) fn indices(&self) -> (i64, i64) {
        (self.index(self.range.0), self.index(self.range.1))
    }

    /// The inverse of [`index`](Self::index), or the nearest value that there is.
    pub(super) fn at(&self, index: i64) -> i64 {
        let index = index.clamp(self.indices().0, self.indices().1);
        match self.spacing {
            Spacing::Steps(step) => {
                self.range.0.saturating_add_unsigned(index as u64 * step as u64)
            }
            _ => index,
        }
    }

    pub(super) fn at_logarithm(&self, logarithm: f64) -> i64 {
        self.at(exp(logarithm).round() as i64)
    }

    /// The size of its steps, if `value` is at none.
    pub(super) fn missed_step(&self, value: i64) -> Option<i64> {
        let Spacing::Steps(step) = self.spacing else { return None };
        (self.at(self.index(value)) != value).then_some(step)
    }

    /// The value halfway up its scale.
    pub(super) fn middle(&self) -> i64 {
        match self.spacing {
            Spacing::Log => self.at_logarithm(self.logarithms().0.midpoint(self.logarithms().1)),
            _ => self.at(self.indices().0.midpoint(self.indices().1)),
        }
    }

    pub(super) fn draw(&self, rng: &mut Rng) -> i64 {
        match self.spacing {
            Spacing::Log => self.at_logarithm(real::draw(self.logarithms(), rng)),
            _ => self.at(integer::draw(self.indices(), rng)),
        }
    }

    /// Moves `value` to another, if there is one.
    pub(super) fn mutate(&self, value: &mut i64, rng: &mut Rng) {
        let mut index = self.index(*value);
        if self.spacing == Spacing::Log {
            index = self.at_logarithm(stepped(ln(index as f64), self.logarithms(), rng));
            if index == *value {
                creep(&mut index, self.range, Some(1), rng);
            }
        } else {
            creep(&mut index, self.indices(), None, rng);
        }
        *value = self.at(index);
    }
}
