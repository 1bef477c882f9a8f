//! The multi-objective 0/1 knapsack problem of Zitzler and Thiele (1999): one choice of items goes
//! into every knapsack, and each knapsack has its own weights, profits and capacity.
//!
//! Linking this crate registers the problem `knapsack` and its repair. An operator of your own works
//! on a `BitVector`, and gets the items from `problem.typed::<Knapsack>()`.

mod ants;
mod formats;
mod generate;
mod instance;
mod moves;
mod operators;
mod problem;
mod spec;

pub use instance::{Item, Knapsack};
