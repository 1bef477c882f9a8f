//! A move that exchanges any edges of a tour for as many others. It may leave subtours, which is
//! found out when it is made.

use super::chain::Chain;
use super::tour::{EdgeExchange, Tour};

/// The most edges of one move.
pub(super) const MOST_EDGES: usize = 24;

/// The edge from `head` to `old` goes, and one from `head` to the `old` of the `next` cut comes.
#[derive(Clone, Copy, Default)]
pub(super) struct BrokenEdge {
    pub(super) head: u32,
    pub(super) old: u32,
    pub(super) next: u32,
}

#[derive(Clone, Default)]
pub(super) struct SequentialExchange {
    count: usize,
    cuts: [BrokenEdge; MOST_EDGES],
}

impl SequentialExchange {
    pub(super) fn cuts(&self) -> &[BrokenEdge] {
        &self.cuts[..self.count]
    }

    /// Whether it removes the edge between `a` and `b`.
    #[inline]
    pub(super) fn removes(&self, a: u32, b: u32) -> bool {
        let is_it =
            |cut: &BrokenEdge| (cut.head == a) & (cut.old == b) | (cut.head == b) & (cut.old == a);
        self.cuts().iter().fold(false, |any, cut| any | is_it(cut))
    }

    /// Makes its one cycle longer by a cut.
    #[inline]
    pub(super) fn push(&mut self, head: u32, old: u32) {
        self.cuts[self.count.saturating_sub(1)].next = self.count as u32;
        self.cuts[self.count] = BrokenEdge { head, old, next: 0 };
        self.count += 1;
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        self.count -= 1;
        self.cuts[self.count.saturating_sub(1)].next = 0;
    }

    /// This move and `other` at once, unless they remove the same edge or too many.
    pub(super) fn with(&self, other: &Self) -> Option<Self> {
        let count = self.count + other.count;
        if count > MOST_EDGES || other.cuts().iter().any(|cut| self.removes(cut.head, cut.old)) {
            return None;
        }
        let mut both = Self { count, ..self.clone() };
        for (own, cut) in both.cuts[self.count..].iter_mut().zip(other.cuts()) {
            *own = BrokenEdge { next: cut.next + self.count as u32, ..*cut };
        }
        Some(both)
    }

    pub(super) fn exchanges(&self) -> impl Iterator<Item = EdgeExchange> + Clone {
        self.cuts()
            .iter()
            .map(|cut| ([cut.head, self.cuts[cut.next as usize].old], [cut.head, cut.old]))
    }

    /// The move as runs of `tour`, if it leaves one tour.
    pub(super) fn chain(&self, tour: &Tour) -> Option<Chain> {
        let count = self.count;
        let mut sorted = [(0, 0); MOST_EDGES];
        for (index, cut) in self.cuts().iter().enumerate() {
            sorted[index] = (tour.cut(cut.head, cut.old), index);
        }
        sorted[..count].sort_unstable();
        // Run n lies after the nth cut in tour order. Its first city is end 2n, and its last 2n + 1.
        let mut ends = [[0; 2]; MOST_EDGES];
        for (run, &(place, index)) in sorted[..count].iter().enumerate() {
            let (early, late) = (2 * if run == 0 { count } else { run } - 1, 2 * run);
            ends[index] = if tour.place(self.cuts[index].head) == place {
                [early, late]
            } else {
                [late, early]
            };
        }
        let mut joined = [0; 2 * MOST_EDGES];
        for (cut, &[head, _]) in self.cuts().iter().zip(&ends) {
            let [_, old] = ends[cut.next as usize];
            (joined[head], joined[old]) = (old, head);
        }
        let origin = tour.shift(sorted[0].0, true);
        let number = |end: usize| match end % 2 {
            0 => tour.gap(sorted[0].0, sorted[end / 2].0),
            _ => tour.gap(origin, sorted[(end / 2 + 1) % count].0),
        };
        let entries =
            std::iter::successors(Some(0), |&end| Some(joined[end ^ 1]).filter(|&end| end != 0));
        (entries.clone().count() == count)
            .then(|| Chain::of_runs(origin, entries.map(|end| [number(end), number(end ^ 1)])))
    }
}
