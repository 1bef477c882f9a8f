//! State encoding of finite state machines for heurikit, after Sklyarov and Skliarova,
//! "Evolutionary Algorithm for State Encoding".
//!
//! Linking this crate registers the problem `state-encoding` and its operators. An operator of
//! your own works on an [`Encoding`], and learns about the machine from its [`Instance`].

mod ants;
mod distance;
mod encoding;
mod formats;
mod generate;
mod instance;
mod logic;
mod moves;
mod objectives;
mod operators;
mod picture;
mod problem;
mod spec;

pub use encoding::{Code, Encoding};
pub use instance::Instance;
pub use instance::machine::State;

#[cfg(test)]
mod tests;
