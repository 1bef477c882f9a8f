//! A move that exchanges any number of edges.

use super::chain::Chain;
use super::swap::SequentialExchange;
use super::tour::TourMove;

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a box would allocate for each move")]
pub(super) enum DeepMove {
    Short(TourMove),
    Chain(Chain),
    Swap(SequentialExchange),
}
