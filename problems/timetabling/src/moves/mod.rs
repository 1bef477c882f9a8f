//! The moves of local search. They may leave events unplaced, and keep the hard constraints unless
//! events may [trespass](relaxation).

mod chains;
mod completion;
mod days;
mod ejection;
mod exchange;
mod groups;
mod indexed;
mod insertions;
mod loads;
mod placing;
mod pricing;
mod relaxation;

pub(crate) use exchange::Exchanges;
pub(crate) use placing::EventInsertions;
