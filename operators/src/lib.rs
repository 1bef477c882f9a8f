//! Representations for heurikit, and the operators that fit any problem using them.

mod bits;
mod choice;
mod distance;
mod groups;
mod integer;
mod named;
mod permutation;
mod real;
mod relinking;
mod shares;
mod subset;
mod vector;

pub use bits::{BitFlip, BitVector, Hamming};
pub use choice::ChoiceVector;
pub use groups::{GroupSpace, Groups};
pub use integer::{Creep, IntegerVector};
pub use named::{Named, Values, Variable, Variables};
pub use permutation::{
    Cycle, DoubleBridge, EdgeRecombination, Insertion, Inversion, OrMove, Order, PartiallyMapped,
    Permutation, Recreate, Ruin, RuinAndRecreate, Scramble, Swap,
};
pub use permutation::{Join, NearInsertion, NearSwap, SwapItems, SwapPlaces};
pub use real::{
    Blend, Differential, DifferentialBase, Euclidean, Gaussian, Polynomial, RealVector, Sbx,
};
pub use relinking::PathRelinking;
pub use shares::{ShareSpace, Shares};
pub use subset::{Subset, SubsetSpace};
pub use vector::{
    Bounds, ExchangeValues, Nudge, OnePoint, Reassign, Reset, Transfer, TwoPoint, Uniform,
};
