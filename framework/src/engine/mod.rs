//! The engine. It owns the loop: budgets, evaluation counts, threads, history, interruption and
//! checkpoints.

mod checkpoint;
mod control;
mod history;
mod outcome;
mod run;
mod search;
mod solver;
mod stop;
mod threads;
mod worker;

pub(crate) use checkpoint::Checkpoint;
pub use history::HistoryRow;
pub use outcome::{Outcome, Progress};
pub use search::Search;
pub use solver::Solver;
pub(crate) use solver::{Saving, UnsavedFront};
pub(crate) use stop::Mark;
pub use stop::{Stop, StoppedBy};
pub use worker::Worker;
pub(crate) use worker::{random_shares, spread_shares};
