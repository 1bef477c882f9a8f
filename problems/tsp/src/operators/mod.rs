//! The operators that need the distances; those for any permutation work on tours as well.

mod greedy;
mod partition;
mod patching;
