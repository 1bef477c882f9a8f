//! Post-enrolment course timetabling for heurikit.
//!
//! Linking this crate registers the problem `timetabling` and its neighbourhoods. An operator of
//! your own works on a [`Timetable`], and learns about the events from its [`Instance`].

mod ants;
mod distance;
mod formats;
mod generate;
mod instance;
mod moves;
mod operators;
mod picture;
mod problem;
mod spec;
mod timetable;

pub use instance::Instance;
pub use timetable::{Placement, Timetable};
