//! Representations for heurikit, and the operators that fit any problem using them.

mod bits;
mod choice;
mod distance;
mod groups;
mod integer;
mod named;
mod partners;
mod permutation;
mod real;
mod relinking;
mod screening;
mod shares;
mod subset;
#[cfg(test)]
mod tests;
mod trials;
mod vector;

pub use bits::{BitFlip, BitVector, Hamming};
pub use choice::ChoiceVector;
pub use groups::{
    ExchangeItems, ExchangeTails, GroupSpace, Groups, InjectGroups, Regroup, Relocate, ReverseRun,
};
pub use integer::{Creep, IntegerVector};
pub use named::{Named, Values, Variable, Variables};
pub use partners::{Join, SwapItems, SwapPlaces};
pub use permutation::{
    Cycle, DoubleBridge, EdgeRecombination, Insertion, Inversion, OrMove, Order, PartiallyMapped,
    Permutation, Recreate, Ruin, RuinAndRecreate, Scramble, Swap,
};
pub use permutation::{NearInsertion, NearSwap};
pub use real::{
    Blend, Differential, DifferentialBase, Euclidean, Gaussian, Polynomial, RealVector, Sbx,
};
pub use relinking::PathRelinking;
pub use screening::{ScreenedShift, ScreenedSwap};
pub use shares::{ShareSpace, Shares};
pub use subset::{AddOrDrop, ReplaceItem, Subset, SubsetSpace};
pub use vector::{
    Bounds, CopyValue, ExchangeValues, Nudge, OnePoint, Reassign, Reset, Transfer, TwoPoint,
    Uniform,
};
