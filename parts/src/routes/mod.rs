//! Groups as lists of items: their insertion costs, and the moves of ordered ones.

mod arcs;
mod insertions;
mod moves;
mod network;
mod places;
mod plan;

pub(crate) use insertions::GroupInsertions;
pub(crate) use moves::RouteMoves;
pub(crate) use network::Network;
