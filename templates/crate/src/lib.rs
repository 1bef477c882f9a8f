//! Plugins for heurikit. Each registers itself in any program that links this crate.

mod operator;
mod problem;
