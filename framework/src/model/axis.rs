//! The variables of a solution that is a row of numbers.

use std::ops::Range;

/// The values that one number of a solution can take. Both bounds are allowed, and may be equal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Axis {
    /// A real number. Either bound may be infinite, and its values are then finite all the same.
    Real {
        /// The least value.
        lower: f64,
        /// The greatest value.
        upper: f64,
    },
    /// A real number above 0, whose order of magnitude is what counts. Its number is the value
    /// itself, not the logarithm.
    Log {
        /// The least value.
        lower: f64,
        /// The greatest value.
        upper: f64,
    },
    /// A whole number.
    Integer {
        /// The least value.
        lower: i64,
        /// The greatest value.
        upper: i64,
    },
    /// One of some options that have no order, numbered from 0. A bit is a choice of two.
    Choice {
        /// How many there are.
        options: usize,
    },
}

impl Axis {
    /// The least and the greatest number.
    pub fn range(&self) -> (f64, f64) {
        match *self {
            Self::Real { lower, upper } | Self::Log { lower, upper } => (lower, upper),
            Self::Integer { lower, upper } => (lower as f64, upper as f64),
            Self::Choice { options } => (0.0, options.saturating_sub(1) as f64),
        }
    }

    /// Whether it takes whole numbers alone.
    pub fn is_discrete(&self) -> bool {
        matches!(self, Self::Integer { .. } | Self::Choice { .. })
    }
}

/// What makes some axes active: a choice has one of some options. An axis is active where all its
/// conditions hold, and these include the conditions of the choices that it depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// The axes that depend on it.
    pub axes: Range<usize>,
    /// The axis of the choice.
    pub choice: usize,
    /// The options under which it holds.
    pub options: Vec<usize>,
}

impl Condition {
    /// `axes` are inactive unless the axis `choice` has one of `options`.
    pub fn new(axes: Range<usize>, choice: usize, options: Vec<usize>) -> Self {
        Self { axes, choice, options }
    }

    /// Whether it holds for a solution with these `numbers`.
    pub fn holds(&self, numbers: &[f64]) -> bool {
        self.options.contains(&(numbers[self.choice] as usize))
    }

    /// The same, behind so many other `axes`.
    #[must_use]
    pub fn after(self, axes: usize) -> Self {
        Self::new(self.axes.start + axes..self.axes.end + axes, self.choice + axes, self.options)
    }
}
