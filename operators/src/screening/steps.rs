//! The moves that are screened, on each representation that gives items a place.

use heurikit_framework::{Representation, Rng, Space};

use crate::groups::moves::{place, place_outside};
use crate::integer::creep;
use crate::permutation::short_span;
use crate::{
    Bounds, ChoiceVector, GroupSpace, Groups, IntegerVector, Permutation, Subset, SubsetSpace,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MoveKind {
    Swap,
    Shift,
}

/// A move, with the pairs of an item and a place that it brings about and those that it ends.
pub(super) struct Step {
    pub(super) added: [Option<(usize, usize)>; 2],
    pub(super) removed: [Option<(usize, usize)>; 2],
    /// Where it acts, in the representation's own terms.
    at: [usize; 4],
}

impl Step {
    /// The first item goes to the place of the second. In a swap, that one goes the other way.
    #[inline]
    fn new(kind: MoveKind, one: (usize, usize), other: (usize, usize), at: [usize; 4]) -> Self {
        let in_swap = |pair| (kind == MoveKind::Swap).then_some(pair);
        let added = [Some((one.0, other.1)), in_swap((other.0, one.1))];
        Self { added, removed: [Some(one), in_swap(other)], at }
    }
}

pub(super) trait Assignment: Representation {
    /// How many items there are, and how many places each can have.
    fn items(space: &Space<Self>) -> usize {
        Self::size(space)
    }

    fn width(space: &Space<Self>) -> usize;

    /// About how many moves a solution has.
    fn moves(kind: MoveKind, space: &Space<Self>) -> usize {
        let items = Self::items(space);
        items.saturating_mul(if kind == MoveKind::Swap { items / 2 } else { Self::width(space) })
    }

    /// A random move, or `None` if this draw gave none.
    fn draw(&self, kind: MoveKind, space: &Space<Self>, rng: &mut Rng) -> Option<Step>;

    fn make(&mut self, kind: MoveKind, step: &Step, space: &Space<Self>, rng: &mut Rng);
}

impl Assignment for Permutation {
    fn width(&length: &usize) -> usize {
        length
    }

    #[inline]
    fn draw(&self, kind: MoveKind, &length: &usize, rng: &mut Rng) -> Option<Step> {
        let (mut from, mut to) = rng.two_below(length);
        if kind == MoveKind::Shift && from != to && rng.chance(0.5) {
            let span = short_span(length, rng);
            (from, to) =
                if from < to { (span.start, span.end - 1) } else { (span.end - 1, span.start) };
        }
        let placed = |at: usize| (self[at] as usize, at);
        (from != to).then(|| Step::new(kind, placed(from), placed(to), [from, to, 0, 0]))
    }

    fn make(
        &mut self,
        kind: MoveKind,
        &Step { at: [from, to, ..], .. }: &Step,
        _: &usize,
        _: &mut Rng,
    ) {
        match kind {
            MoveKind::Swap => self.swap(from, to),
            MoveKind::Shift if from < to => self[from..=to].rotate_left(1),
            MoveKind::Shift => self[to..=from].rotate_right(1),
        }
    }
}

/// An item has a weight for being chosen, and none for being left out.
impl Assignment for Subset {
    fn items(space: &SubsetSpace) -> usize {
        space.items
    }

    fn width(_: &SubsetSpace) -> usize {
        1
    }

    fn moves(kind: MoveKind, &SubsetSpace { items, least, most }: &SubsetSpace) -> usize {
        let size = least.midpoint(most);
        if kind == MoveKind::Swap { size * (items - size) } else { items }
    }

    #[inline]
    fn draw(&self, kind: MoveKind, space: &SubsetSpace, rng: &mut Rng) -> Option<Step> {
        let (added, dropped) = match kind {
            MoveKind::Swap => self.draw_swap(space, rng)?,
            MoveKind::Shift => self.draw_resize(space, rng)?,
        };
        let chosen = |item: Option<usize>| [item.map(|item| (item, 0)), None];
        Some(Step { added: chosen(added), removed: chosen(dropped), at: [0; 4] })
    }

    fn make(&mut self, _: MoveKind, step: &Step, _: &SubsetSpace, _: &mut Rng) {
        self.change((step.added[0].map(|it| it.0), step.removed[0].map(|it| it.0)));
    }
}

/// Without a count, a group is known by its first item.
impl Assignment for Groups {
    fn width(space: &GroupSpace) -> usize {
        space.count.unwrap_or(space.items)
    }

    fn draw(&self, kind: MoveKind, space: &GroupSpace, rng: &mut Rng) -> Option<Step> {
        let (from, at) = place(self, rng.below(space.items));
        let (to, other) = match kind {
            MoveKind::Swap => place_outside(self, from, space, rng)?,
            MoveKind::Shift => ((from + 1 + rng.below(self.len() - 1)) % self.len(), 0),
        };
        let placed = |group: usize, at: usize| {
            let item = self[group].get(at).copied().unwrap_or(0);
            (item, if space.count.is_some() { group } else { self[group][0] })
        };
        (from != to)
            .then(|| Step::new(kind, placed(from, at), placed(to, other), [from, at, to, other]))
    }

    fn make(&mut self, kind: MoveKind, step: &Step, space: &GroupSpace, rng: &mut Rng) {
        let [from, at, to, other] = step.at;
        if kind == MoveKind::Swap {
            (self[from][at], self[to][other]) = (self[to][other], self[from][at]);
        } else {
            let (item, gap) = (self[from].remove(at), rng.below(self[to].len() + 1));
            self[to].insert(gap, item);
        }
        self.tidy(space);
    }
}

impl Assignment for ChoiceVector {
    fn width(options: &Vec<usize>) -> usize {
        options.iter().copied().max().unwrap_or(1)
    }

    #[inline]
    fn draw(&self, kind: MoveKind, options: &Vec<usize>, rng: &mut Rng) -> Option<Step> {
        let (one, other) = rng.two_below(self.len());
        let (&old, count) = (self.get(one)?, options[one]);
        let new = match kind {
            MoveKind::Swap => {
                Some(self[other]).filter(|&new| new < count && old < options[other])?
            }
            MoveKind::Shift => (old + 1 + rng.below(count - 1)) % count,
        };
        (new != old).then(|| Step::new(kind, (one, old), (other, new), [one, other, new, 0]))
    }

    fn make(
        &mut self,
        kind: MoveKind,
        &Step { at: [one, other, new, _], .. }: &Step,
        _: &Vec<usize>,
        _: &mut Rng,
    ) {
        if kind == MoveKind::Swap { self.swap(one, other) } else { self[one] = new }
    }
}

/// Its values are taken for labels.
impl Assignment for IntegerVector {
    fn width(bounds: &Bounds<i64>) -> usize {
        let widest = bounds.ranges().iter().map(|range| range.1.abs_diff(range.0)).max();
        widest.unwrap_or(0).saturating_add(1) as usize
    }

    #[inline]
    fn draw(&self, kind: MoveKind, bounds: &Bounds<i64>, rng: &mut Rng) -> Option<Step> {
        let ((one, other), ranges) = (rng.two_below(self.len()), bounds.ranges());
        let fits = |value: i64, at: usize| (ranges[at].0..=ranges[at].1).contains(&value);
        let (&old, mut new) = (self.get(one)?, self[other]);
        if kind == MoveKind::Shift {
            new = old;
            creep(&mut new, ranges[one], Some(u64::MAX), rng);
        }
        let is_move = new != old && (kind == MoveKind::Shift || fits(new, one) && fits(old, other));
        let (old, new) = (old as usize, new as usize);
        is_move.then(|| Step::new(kind, (one, old), (other, new), [one, other, new, 0]))
    }

    fn make(
        &mut self,
        kind: MoveKind,
        &Step { at: [one, other, new, _], .. }: &Step,
        _: &Bounds<i64>,
        _: &mut Rng,
    ) {
        if kind == MoveKind::Swap { self.swap(one, other) } else { self[one] = new as i64 }
    }
}
