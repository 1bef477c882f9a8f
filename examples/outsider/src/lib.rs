//! Extends heurikit on all three axes, through its public API alone.

mod ants;
mod assignment;
mod ends;
mod exchanges;
mod late_acceptance;
mod rotate;
