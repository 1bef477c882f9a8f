//! The travelling salesman problem for heurikit, with any number of objectives.
//!
//! Linking this crate registers the problem `tsp` and its operators.

mod ants;
mod assembly;
mod distance;
mod formats;
mod generate;
mod instance;
mod moves;
mod nearness;
mod operators;
mod picture;
mod problem;
#[cfg(test)]
mod samples;
mod spec;

pub use instance::Tsp;
