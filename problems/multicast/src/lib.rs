//! Multicast routing over several trees for heurikit, after "Multitree-Multiobjective Multicast
//! Routing for Traffic Engineering" by Prieto, Barán and Crichigno.
//!
//! Linking this crate registers the problem `multicast`, its operators and the study `traffic`. The
//! public types are what another crate needs to write an operator on a [`Routing`], or a
//! [policy](study::Policy) for the study.

mod ants;
mod distance;
mod formats;
mod generate;
mod instance;
mod operators;
mod picture;
mod problem;
mod repeat;
mod routing;
mod spec;
pub mod study;

pub use instance::network::{Link, Network};
pub use instance::{Instance, Request};
pub use routing::tree::Tree;
pub use routing::{Routing, Subflow};

#[cfg(test)]
mod tests;
