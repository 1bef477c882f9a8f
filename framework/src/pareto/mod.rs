//! Pareto mathematics on plain points. A set of points is a row-major slice with `dimensions`
//! values a point; every objective is minimised, and no value is NaN.

mod constrained;
mod counts;
mod layer;
mod order;
mod sort;

pub use constrained::{constrained_dominator_counts, constrained_ranks};
pub use order::lexicographic_order;
pub(crate) use order::{ordered_bits, population_order};
pub(crate) use sort::rank_along;
pub use sort::{dominator_counts, non_dominated, ranks};
