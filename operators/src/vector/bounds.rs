//! The box in which a real or an integer vector lies.

use std::fmt::Display;

use heurikit_framework::{Error, Result};

/// Wider ranges would overflow in the operators' arithmetic.
const LARGEST_BOUND: f64 = 1e300;
/// What stands for an infinite bound, so that no operator's arithmetic leaves the finite numbers.
pub(crate) const NO_BOUND: f64 = 2e300;

/// The least and the greatest value of each variable, both allowed. They may be equal.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds<T> {
    ranges: Vec<(T, T)>,
}

impl Bounds<f64> {
    /// Bounds on real variables, from a `(lower, upper)` pair for each. A lower bound may be minus
    /// infinity and an upper one infinity; [`ranges`](Self::ranges) has ±2e300 in their place.
    pub fn real(ranges: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut bounds = Self::ordered(ranges)?;
        for (index, (lower, upper)) in bounds.ranges.iter_mut().enumerate() {
            for (key, end, sign) in [("lower", lower, -1.0), ("upper", upper, 1.0)] {
                if [NO_BOUND, f64::INFINITY].contains(&(sign * *end)) {
                    *end = sign * NO_BOUND;
                } else if end.abs() > LARGEST_BOUND {
                    let message =
                        format!("the bounds of variable {} must lie within ±1e300", index + 1);
                    return Err(Error::parameter(key, message));
                }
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
    pub(crate) fn unchecked(ranges: impl Iterator<Item = (T, T)>) -> Self {
        Self { ranges: ranges.collect() }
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
                    "variable {} is {value}, {}",
                    index + 1,
                    outside(lower, upper)
                ));
            }
        }
        Ok(())
    }
}

/// The words for a value that is not from `lower` to `upper`.
pub(crate) fn outside(lower: &impl Display, upper: &impl Display) -> String {
    let ends = [lower.to_string(), upper.to_string()];
    let [lower, upper] = ends.map(|end| end.replace(&NO_BOUND.to_string(), "inf"));
    format!("outside {lower} to {upper}")
}
