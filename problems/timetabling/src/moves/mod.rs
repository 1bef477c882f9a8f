//! The moves of local search. All of them keep the hard constraints and may leave events unplaced.

mod completion;
mod days;
mod ejection;
mod exchange;
mod indexed;
mod insertions;
mod loads;

pub(crate) use exchange::Exchanges;
