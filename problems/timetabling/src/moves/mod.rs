//! The moves of local search. All of them keep the hard constraints and may leave events unplaced.

mod days;
mod ejection;
mod exchange;
mod indexed;
mod insertions;

pub(crate) use exchange::Exchanges;
