//! The priority queue of the shortest-path searches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Nodes by rising key, and among equal keys by number.
#[derive(Default)]
pub(crate) struct NodeQueue(BinaryHeap<Reverse<(i64, usize)>>);

/// Turns the bits of floats into integers of the same order, and back.
#[inline]
fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) & i64::MAX)
}

impl NodeQueue {
    #[inline]
    pub fn push(&mut self, key: f64, node: usize) {
        self.0.push(Reverse((ordered(key.to_bits().cast_signed()), node)));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, usize)> {
        let Reverse((key, node)) = self.0.pop()?;
        Some((f64::from_bits(ordered(key).cast_unsigned()), node))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
