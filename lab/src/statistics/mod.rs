//! Non-parametric statistics for comparing algorithms.
//!
//! All of it rests on order alone, so a run with no valid result can enter as infinity and rank last;
//! NaN is treated as positive infinity. The tests are two-sided, and choose between the exact
//! distribution and the normal approximation as SciPy does by default.

mod distributions;
mod friedman;
mod order;
mod pairwise;
mod significance;

pub(crate) use distributions::student_within;
pub(crate) use friedman::{Friedman, friedman};
pub use order::median;
pub(crate) use order::{median_interval, quantile, ranks, ranks_of};
pub(crate) use pairwise::{a12, holm, rank_sum, signed_rank};

#[cfg(test)]
mod tests;
