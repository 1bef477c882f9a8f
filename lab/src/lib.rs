//! Benchmarks, tuning, indicators, statistics, landscape analysis and reports for heurikit.

// For the command line alone; no part of the kept API.
#[doc(hidden)]
pub mod bench;
mod convexity;
pub mod indicators;
// As `bench`.
#[doc(hidden)]
pub mod pick;
pub mod plot;
pub mod report;
pub mod statistics;
// As `bench`.
#[doc(hidden)]
pub mod tune;
