//! What the answers of a part suggest about it: that a group's cost is a sum over its items or its
//! arcs, that its violation is a load over a capacity, or that groups are alike.
//!
//! Each finding has held on a sample, and may still be wrong elsewhere. So it only steers a search: the
//! solutions found are evaluated in full. The sample is always the same, and no part of a run's seed.

mod classes;
mod nearest;

pub(crate) use classes::{Class, Classes};
pub(crate) use nearest::nearest;

/// The mean size of those of `values` that are not 0, if there are any.
pub(crate) fn usual_size(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let sizes = values.into_iter().map(f64::abs).filter(|&size| size > 0.0);
    let (sum, count) = sizes.fold((0.0, 0.0), |(sum, count), size| (sum + size, count + 1.0));
    Some(sum / count).filter(|mean: &f64| mean.is_normal())
}

/// Whether `found` is `expected`, but for the rounding of numbers of about that `size`.
pub(crate) fn agrees(found: f64, expected: f64, size: f64) -> bool {
    (found - expected).abs() <= 1e-9 * size.max(found.abs()).max(expected.abs())
}
