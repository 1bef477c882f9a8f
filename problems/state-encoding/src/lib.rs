//! State encoding of finite state machines for heurikit, after Sklyarov and Skliarova,
//! "Evolutionary Algorithm for State Encoding".
//!
//! Linking this crate registers the problem `state-encoding` and its operators.

mod decomposition;
mod distance;
mod encoding;
mod face;
mod formats;
mod generate;
mod graph;
mod instance;
mod machine;
mod neighbourhood;
mod operators;
mod picture;
mod problem;
#[cfg(test)]
mod tests;
