//! The engine. It owns the loop: budgets, evaluation counts, threads, history, interruption and
//! checkpoints.

mod ask_tell;
mod checkpoint;
mod history;
mod opening;
mod operators;
mod outcome;
mod race;
mod run;
mod saving;
mod settings;
mod solver;
mod start;

pub use ask_tell::AskTell;
pub(super) use checkpoint::Checkpoint;
pub use history::HistoryRow;
pub use operators::OperatorRow;
pub use outcome::{Elite, Outcome, Progress};
pub(super) use saving::Saving;
pub(super) use settings::EarlierFront;
pub use solver::Solver;
