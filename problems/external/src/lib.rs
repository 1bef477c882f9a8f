//! Problems in any language: the `external` problem sends solutions to worker processes, a line of
//! JSON each, and reads their objective values back.

mod cache;
mod group;
mod problem;
mod process;
mod protocol;
mod spec;
mod variables;
mod workers;
