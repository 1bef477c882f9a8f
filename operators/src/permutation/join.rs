//! The ways to make two items of a sequence neighbours.

use std::ops::Range;

use heurikit_framework::Rng;

#[inline]
pub(crate) fn place(items: &[u32], item: u32) -> usize {
    // Whole blocks are compared by vector instructions.
    let holds = |block: &[u32]| block.iter().fold(false, |found, &other| found | (other == item));
    let start = 32 * items.chunks(32).position(holds).unwrap_or(0);
    start + items[start..].iter().position(|&other| other == item).unwrap_or(0)
}

/// How joins are drawn.
#[derive(Clone, Copy)]
pub(crate) struct Joins {
    /// The longest of the short runs.
    pub(crate) run: usize,
    /// The share of the joins that is set aside for exchanges of runs.
    pub(crate) exchanges: f64,
}

/// A join that brings a run, in exchange for one that makes room.
pub(crate) struct Runs {
    pub(crate) length: usize,
    pub(crate) room: usize,
    pub(crate) is_reversed: bool,
}

impl Joins {
    /// The runs of a join, or `None` for an inversion. A long run has up to `longest` items.
    pub(crate) fn draw(&self, longest: usize, rng: &mut Rng) -> Option<Runs> {
        let is_exchange = self.exchanges > 0.0 && rng.chance(self.exchanges);
        let style = rng.below(10);
        let longest = if style < 3 && !is_exchange { longest } else { self.run };
        let length = if rng.chance(0.5) { 1 } else { 1 + rng.below(longest) };
        let (length, room, is_reversed) = match style {
            0..=4 if is_exchange => (length, 1, rng.chance(0.5)),
            _ if is_exchange => (length, 1 + rng.below(self.run), rng.chance(0.5)),
            0..=5 => (length, 0, !rng.chance(0.5)),
            6 | 7 => return None,
            8 => (1, 1, false),
            _ => (length, 1 + rng.below(self.run), false),
        };
        Some(Runs { length, room, is_reversed })
    }
}

/// Makes the items at `at` and `from` neighbours, on either side; or turns them round, if they are.
pub(crate) fn join<T>(items: &mut [T], at: usize, from: usize, joins: Joins, rng: &mut Rng) {
    if at.abs_diff(from) == 1 {
        return items.swap(at, from);
    }
    // All is worked out for the side after `at`, in a mirror if it is to be the other.
    let (end, is_mirrored) = (items.len(), !rng.chance(0.5));
    let (at, from) = if is_mirrored { (end - 1 - at, end - 1 - from) } else { (at, from) };
    let real = |run: Range<usize>| if is_mirrored { end - run.end..end - run.start } else { run };
    let Some(Runs { length, room, is_reversed }) = joins.draw(end / 2, rng) else {
        return items[real(at.min(from) + 1..at.max(from) + 1)].reverse();
    };
    let displaced = at + 1..(at + 1 + room).min(if from < at { end } else { from });
    let free = if from < at { 0..at } else { displaced.end..end };
    let brought = if is_reversed {
        real((from + 1).saturating_sub(length).max(free.start)..from + 1)
    } else {
        real(from..(from + length).min(free.end))
    };
    let displaced = real(displaced);
    if is_reversed {
        items[brought.clone()].reverse();
        items[displaced.clone()].reverse();
    }
    exchange_runs(items, displaced, brought);
}

/// Exchanges two runs that do not overlap.
fn exchange_runs<T>(items: &mut [T], a: Range<usize>, b: Range<usize>) {
    let (first, second) = if (a.start, a.end) < (b.start, b.end) { (a, b) } else { (b, a) };
    let span = &mut items[first.start..second.end];
    span.rotate_left(first.len());
    let rest = span.len() - first.len();
    span[..rest].rotate_right(second.len());
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Representation;

    use super::*;
    use crate::Permutation;

    #[test]
    fn a_join_always_changes_the_order_and_leaves_the_pair_side_by_side() {
        let rng = &mut Rng::new(1);
        for length in (2..14).chain([70]).cycle().take(20_000) {
            let before = Permutation::random(&length, rng);
            let (mut items, (a, b)) = (before.clone(), rng.two_below(length));
            join(&mut items, a, b, Joins { run: 4, exchanges: 0.3 }, rng);
            assert!(items.check(&length).is_ok() && items != before);
            assert_eq!(place(&items, before[a]).abs_diff(place(&items, before[b])), 1);
        }
    }
}
