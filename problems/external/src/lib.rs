//! Problems in any language: the `external` problem sends solutions to worker processes, a line of
//! JSON each, and reads their objective values back.

// For the Python package, whose problems have the same keys.
pub mod declaration;
mod files;
mod group;
mod problem;
mod process;
mod program;
mod protocol;
mod spec;
mod variables;
mod workers;
