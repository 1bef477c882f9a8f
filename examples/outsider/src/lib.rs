//! Extends heurikit on all three axes, through its public API alone.

mod adjacent_codes;
mod ants;
mod assignment;
mod breeding;
mod deluge;
mod ends;
mod exchanges;
mod in_turn;
mod late_acceptance;
mod one_fifth;
mod rotate;
mod semo;
mod shop;
mod swap_slots;
