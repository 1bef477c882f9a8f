//! The travelling salesman problem for heurikit, with any number of objectives.
//!
//! Linking this crate registers the problem `tsp` and its operators.

mod costs;
mod generate;
mod graph;
mod greedy;
mod instance;
mod landscape;
mod metric;
mod moves;
mod nearest;
mod partition;
mod picture;
mod problem;
mod tsplib;

pub use instance::Tsp;
