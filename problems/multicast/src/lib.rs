//! Multicast routing over several trees for heurikit, after "Multitree-Multiobjective Multicast
//! Routing for Traffic Engineering" by Prieto, Barán and Crichigno.
//!
//! Linking this crate registers the problem `multicast`, its operators and the study `traffic`. The
//! public types are what another crate needs to write an operator on a [`Routing`], or a
//! [policy](study::Policy) for the study.

mod ants;
mod distance;
mod formats;
mod instance;
mod measure;
mod network;
mod operators;
mod picture;
mod problem;
mod queue;
mod repeat;
mod routing;
mod spec;
pub mod study;
mod tree;

pub use instance::{Instance, Request};
pub use network::{Link, Network};
pub use routing::{Routing, Subflow};
pub use tree::Tree;

#[cfg(test)]
mod tests;
