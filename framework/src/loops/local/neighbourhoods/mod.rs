//! Neighbourhoods as the local searches see them, and those that suit every problem.

mod adaptive;
mod bound;
mod moves;
mod mutation;

pub use bound::BoundNeighbourhood;
pub(super) use moves::{Moves, Scanner};
