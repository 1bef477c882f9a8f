//! The ways to make two items of a sequence neighbours.

use std::ops::Range;

use heurikit_framework::Rng;

/// The longest of the short runs that a join moves.
const SHORT_RUN: usize = 4;

#[inline]
pub(crate) fn place(items: &[u32], item: u32) -> usize {
    // Whole blocks are compared by vector instructions.
    let holds = |block: &[u32]| block.iter().fold(false, |found, &other| found | (other == item));
    let start = 32 * items.chunks(32).position(holds).unwrap_or(0);
    start + items[start..].iter().position(|&other| other == item).unwrap_or(0)
}

/// The length of the run that a join brings, and of the run that makes room for it; `None` for an
/// inversion. A long run has up to `longest` items.
pub(crate) fn draw_runs(longest: usize, rng: &mut Rng) -> Option<(usize, usize)> {
    let style = rng.below(10);
    let longest = if style < 2 { longest } else { SHORT_RUN };
    let length = if rng.chance(0.5) { 1 } else { 1 + rng.below(longest) };
    match style {
        0..=4 => Some((length, 0)),
        5 => None,
        6 => Some((1, 1)),
        7 => Some((length, 1)),
        _ => Some((length, 1 + rng.below(SHORT_RUN))),
    }
}

/// Makes the items at `at` and `from` neighbours, on either side; or turns them round, if they are.
pub(crate) fn join<T>(items: &mut [T], at: usize, from: usize, rng: &mut Rng) {
    if at.abs_diff(from) == 1 {
        return items.swap(at, from);
    }
    // All is worked out for the side after `at`, in a mirror if it is to be the other.
    let (end, is_mirrored) = (items.len(), rng.chance(0.5));
    let (at, from) = if is_mirrored { (end - 1 - at, end - 1 - from) } else { (at, from) };
    let real = |run: Range<usize>| if is_mirrored { end - run.end..end - run.start } else { run };
    let Some((length, room)) = draw_runs(end / 2, rng) else {
        return items[real(at.min(from) + 1..at.max(from) + 1)].reverse();
    };
    let displaced = at + 1..(at + 1 + room).min(if from < at { end } else { from });
    let free = if from < at { 0..at } else { displaced.end..end };
    let brought = if rng.chance(0.5) {
        real(from..(from + length).min(free.end))
    } else {
        let run = real((from + 1).saturating_sub(length).max(free.start)..from + 1);
        items[run.clone()].reverse();
        run
    };
    let displaced = real(displaced);
    if displaced.len() > 1 && rng.chance(0.5) {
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
            join(&mut items, a, b, rng);
            assert!(items.check(&length).is_ok() && items != before);
            assert_eq!(place(&items, before[a]).abs_diff(place(&items, before[b])), 1);
        }
    }
}
