//! Representations for heurikit, and the operators that fit any problem using them.

mod permutation;

pub use permutation::Permutation;
