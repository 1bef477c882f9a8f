//! Extends heurikit on all three axes, through its public API alone.

mod adjacent_codes;
mod ants;
mod assignment;
mod ends;
mod exchanges;
mod late_acceptance;
mod rotate;
mod swap_slots;
