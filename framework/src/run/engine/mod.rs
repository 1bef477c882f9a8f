//! The engine. It owns the loop: budgets, evaluation counts, threads, history, interruption and
//! checkpoints.

mod checkpoint;
mod history;
mod outcome;
mod run;
mod solver;

pub(super) use checkpoint::Checkpoint;
pub use history::HistoryRow;
pub use outcome::{Outcome, Progress};
pub use solver::Solver;
pub(super) use solver::{Saving, UnsavedFront};
