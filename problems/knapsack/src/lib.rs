//! The multi-objective 0/1 knapsack problem of Zitzler and Thiele (1999): one choice of items goes
//! into every knapsack, and each knapsack has its own weights, profits and capacity.

mod file;
mod graph;
mod instance;
mod moves;
mod problem;
mod repair;

pub use instance::{Item, Knapsack};
pub use repair::GreedyRepair;
