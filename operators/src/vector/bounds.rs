//! The box in which a real or an integer vector lies.

use std::fmt::Display;

use heurikit_framework::{Error, Result};

/// Wider ranges would overflow in the operators' arithmetic.
const LARGEST_BOUND: f64 = 1e300;

/// The least and the greatest value of each variable, both allowed. They may be equal.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds<T> {
    ranges: Vec<(T, T)>,
}

impl Bounds<f64> {
    /// Bounds on real variables, from a `(lower, upper)` pair for each.
    pub fn real(ranges: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let bounds = Self::ordered(ranges)?;
        for (index, &(lower, upper)) in bounds.ranges.iter().enumerate() {
            if let Some((key, _)) =
                [("lower", lower), ("upper", upper)].iter().find(|end| end.1.abs() > LARGEST_BOUND)
            {
                let message =
                    format!("the bounds of variable {} must lie within ±1e300", index + 1);
                return Err(Error::parameter(key, message));
            }
        }
        Ok(bounds)
    }

    /// `count` variables from 0 to 1.
    pub fn unit(count: usize) -> Self {
        Self { ranges: vec![(0.0, 1.0); count] }
    }
}

impl Bounds<i64> {
    /// Bounds on integer variables, from a `(lower, upper)` pair for each.
    pub fn integer(ranges: impl IntoIterator<Item = (i64, i64)>) -> Result<Self> {
        Self::ordered(ranges)
    }
}

impl<T: Copy + Display + PartialOrd> Bounds<T> {
    fn ordered(ranges: impl IntoIterator<Item = (T, T)>) -> Result<Self> {
        let ranges: Vec<_> = ranges.into_iter().collect();
        for (index, (lower, upper)) in ranges.iter().enumerate() {
            if lower.partial_cmp(upper).is_none_or(|order| order.is_gt()) {
                let number = index + 1;
                let message = format!("variable {number} has no value from {lower} up to {upper}");
                return Err(Error::parameter("lower", message));
            }
        }
        Ok(Self { ranges })
    }

    /// Bounds whose `ranges` are known to be sound.
    pub(crate) fn unchecked(ranges: &[(T, T)]) -> Self {
        Self { ranges: ranges.to_vec() }
    }

    /// The `(lower, upper)` pair of each variable.
    #[inline]
    pub fn ranges(&self) -> &[(T, T)] {
        &self.ranges
    }

    pub(crate) fn check(&self, values: &[T]) -> Result<(), String> {
        super::check_length(values.len(), self.ranges.len())?;
        for (index, (value, (lower, upper))) in values.iter().zip(&self.ranges).enumerate() {
            if !(lower..=upper).contains(&value) {
                return Err(format!(
                    "variable {} is {value}, outside {lower} to {upper}",
                    index + 1
                ));
            }
        }
        Ok(())
    }
}
