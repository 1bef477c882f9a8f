//! The travelling salesman problem for heurikit, with any number of objectives.
//!
//! Linking this crate registers the problem `tsp` and its operators.

mod ants;
mod distance;
mod formats;
mod generate;
mod instance;
mod moves;
mod operators;
mod picture;
mod problem;
mod spec;

pub use instance::Tsp;
