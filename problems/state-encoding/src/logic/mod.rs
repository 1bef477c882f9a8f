//! The objective `logic`: how it is estimated or measured, and the moves that lower it.

mod attraction;
mod diagram;
mod estimate;
mod graph;
pub(crate) mod moves;
mod operators;
mod synthesiser;

pub(crate) use diagram::ProductTerm;
pub(crate) use estimate::{Equation, Estimator};
pub(crate) use synthesiser::{Synthesiser, SynthesiserSpec};
