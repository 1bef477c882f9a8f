//! The standard test functions of real variables, for comparing heurikit with the literature.
//!
//! Linking this crate registers the problem `continuous`. An operator of your own works on a
//! `RealVector` within its bounds, and `problem.typed::<Continuous>()` tells it the [`Function`].

mod instance;
mod problem;
mod spec;

pub use instance::Function;
pub use problem::Continuous;
