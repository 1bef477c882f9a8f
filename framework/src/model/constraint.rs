//! Named constraints, and how their values become one violation.

use serde::{Deserialize, Serialize};

use crate::base::text::normalised;
use crate::base::{Error, Result};

/// The most that one constraint adds to a violation, so that the sum stays finite.
const GREATEST_SHARE: f64 = 1e300;

/// A named condition on a value that the problem reports with each evaluation.
///
/// The violation of a solution is the sum of each constraint's [`excess`](Self::excess) over its
/// [`scale`](Self::scale). Where there are several, a run measures the scales that are not given,
/// so that their units do not decide which one counts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Constraint {
    /// The name in results and reports.
    pub name: String,
    /// Whether the value has to be 0, as opposed to at most 0.
    pub equal: bool,
    /// How far the value may miss.
    pub tolerance: f64,
    /// The size of a usual value. [`Search::problem`](crate::Search::problem) has the measured ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
}

impl Constraint {
    /// A constraint that holds at or below 0.
    pub fn at_most_zero(name: impl Into<String>) -> Self {
        Self { name: name.into(), equal: false, tolerance: 0.0, scale: None }
    }

    /// A constraint that holds within `tolerance` of 0.
    pub fn zero_within(name: impl Into<String>, tolerance: f64) -> Self {
        Self { equal: true, tolerance, ..Self::at_most_zero(name) }
    }

    /// Sets the size of a usual value, which is then not measured.
    #[must_use]
    pub fn with_scale(self, scale: f64) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// By how much `value` misses, in its own units; 0 if the constraint holds.
    #[inline]
    pub fn excess(&self, value: f64) -> f64 {
        (if self.equal { value.abs() } else { value } - self.tolerance).max(0.0)
    }

    /// What `value` adds to the violation; above 0 whenever the constraint fails.
    #[inline]
    pub fn violation(&self, value: f64) -> f64 {
        match self.excess(value) {
            0.0 => 0.0,
            excess => (excess / self.scale.unwrap_or(1.0)).clamp(f64::MIN_POSITIVE, GREATEST_SHARE),
        }
    }

    /// Takes the median size of the `values` that are not 0 for its scale, unless it has one.
    pub(crate) fn measured(&self, values: impl Iterator<Item = f64>) -> Self {
        let mut sizes: Vec<f64> = values.map(f64::abs).filter(|&size| size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        Self { scale: self.scale.or(sizes.get(sizes.len() / 2).copied()), ..self.clone() }
    }
}

/// Fails unless each of `constraints` is sound and has a name of its own.
pub(crate) fn check(constraints: &[Constraint]) -> Result<()> {
    let mut names = std::collections::BTreeSet::new();
    for (index, Constraint { name, tolerance, scale, .. }) in constraints.iter().enumerate() {
        let (key, cause) = if name.trim().is_empty() {
            ("name", "a constraint needs a name".to_owned())
        } else if !names.insert(normalised(name)) {
            ("name", format!("two constraints are named `{name}`"))
        } else if !(0.0..f64::INFINITY).contains(tolerance) {
            ("tolerance", format!("the tolerance of `{name}` must be finite and at least 0"))
        } else if scale.is_some_and(|scale| !(scale > 0.0 && scale.is_finite())) {
            ("scale", format!("the scale of `{name}` must be finite and above 0"))
        } else {
            continue;
        };
        return Err(Error::parameter(&format!("constraints.{index}.{key}"), cause));
    }
    Ok(())
}
