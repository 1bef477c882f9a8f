//! Benchmarks, indicators, statistics, landscape analysis and reports for heurikit.
