//! A move that exchanges any number of edges.

use super::chain::Chain;
use super::swap::Swap;
use super::tour::Move;

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a box would allocate for each move")]
pub(super) enum DeepMove {
    Short(Move),
    Chain(Chain),
    Swap(Swap),
}
