//! The files that instances and timetables come in.

pub(crate) mod named;
pub(crate) mod school;
pub(crate) mod sln;
pub(crate) mod tim;
pub(crate) mod times;
