//! The moves of local search. All of them keep the hard constraints and may leave events unplaced.

mod board;
mod days;
mod ejection;
mod exchange;
mod openings;

pub(crate) use exchange::Exchanges;
