//! Pareto mathematics on plain points. A set of points is a row-major slice with `dimensions`
//! values a point; every objective is minimised, and no value is NaN.

mod constrained;
mod counts;
mod layer;
mod network;
mod order;
mod sort;
mod sums;

pub(crate) use constrained::cancellable_dominator_counts;
pub use constrained::{constrained_dominator_counts, constrained_ranks};
pub use order::lexicographic_order;
pub(crate) use order::{ordered_bits, population_order};
pub(crate) use sort::{Floors, rank_along};
pub use sort::{non_dominated, ranks};
pub(crate) use sums::Orders;

/// Asked now and then by long work, which gives up on `true`. Once true, it stays true.
pub(crate) type Cancelled<'a> = &'a (dyn Fn() -> bool + Sync);

/// For work that always runs to its end.
pub(crate) const NEVER: Cancelled<'static> = &|| false;

pub use super::estimate::estimate_hypervolume;
pub use super::hypervolume::{hypervolume, watched_hypervolume};
