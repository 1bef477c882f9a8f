//! Benchmarks, tuning, indicators, statistics, landscape analysis and reports for heurikit.

pub mod bench;
mod convexity;
pub mod indicators;
pub mod pick;
pub mod plot;
pub mod report;
pub mod statistics;
pub mod tune;
