//! The searches that need no representation, with the archives and composed operators that go in
//! their slots.

pub mod archive;
pub mod colony;
mod compose;
pub mod evolution;
pub mod islands;
pub mod local;
mod no_repeats;
pub mod phases;
pub mod rebuild;
