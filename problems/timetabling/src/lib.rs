//! Post-enrolment course timetabling for heurikit.
//!
//! Linking this crate registers the problem `timetabling` and its neighbourhoods. An operator of
//! your own works on a [`Timetable`], and learns about the events from its [`Instance`].

mod bits;
mod distance;
mod formats;
mod generator;
mod graph;
mod instance;
mod obstacles;
mod picture;
mod problem;
mod rooms;
mod schedule;
mod score;
mod search;
mod timetable;
mod week;

pub use instance::Instance;
pub use timetable::{Placement, Timetable};
