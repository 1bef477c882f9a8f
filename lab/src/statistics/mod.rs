//! Non-parametric statistics for comparing algorithms.
//!
//! All of it rests on order alone, so a run with no valid result can enter as infinity and rank last;
//! NaN is treated as positive infinity. The tests are two-sided, and choose between the exact
//! distribution and the normal approximation as SciPy does by default.
//!
//! ```
//! use heurikit_lab::statistics::{a12, rank_sum};
//!
//! let (first, second) = ([1.0, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, f64::INFINITY]);
//! assert!(rank_sum(&first, &second).p < 0.05);
//! assert_eq!(a12(&second, &first), 1.0);
//! ```

mod distributions;
mod friedman;
mod order;
mod pairwise;
mod significance;

pub(crate) use distributions::student_within;
pub use friedman::{Friedman, friedman};
pub use order::{Interval, median, median_interval, quantile, ranks};
pub use pairwise::{a12, holm, rank_sum, signed_rank};
pub use significance::Test;

#[cfg(test)]
mod tests;
