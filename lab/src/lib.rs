//! Benchmarks, tuning, trials, indicators, statistics, landscape analysis and reports for heurikit.

pub mod bench;
mod convexity;
mod forest;
pub mod indicators;
pub mod pick;
pub mod plot;
pub mod report;
pub mod statistics;
pub mod trials;
pub mod tune;
