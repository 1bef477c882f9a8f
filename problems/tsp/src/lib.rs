//! The travelling salesman problem for heurikit, with any number of objectives.
//!
//! Linking this crate registers the problem `tsp` and its operators.

mod generate;
mod instance;
mod metric;
mod picture;
mod problem;
mod tsplib;
