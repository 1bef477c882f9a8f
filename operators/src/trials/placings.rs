//! How the items of each representation wait, and where they can go.

use heurikit_framework::Rng;

use super::{Out, Placing};
use crate::{
    BitVector, ChoiceVector, GroupSpace, Groups, Permutation, Recreate, Subset, SubsetSpace,
};

impl Out {
    fn last(&self) -> usize {
        self.items.last().copied().unwrap_or(0)
    }
}

/// Permutations of this length, whose items go back in this way.
pub(crate) struct Orders(pub(crate) usize, pub(crate) Recreate);

impl Orders {
    fn inserts(&self, out: &Out) -> bool {
        self.1 == Recreate::Insert || self.1 == Recreate::Either && out.lot.is_multiple_of(2)
    }
}

fn position(items: &[u32], item: usize) -> usize {
    items.iter().position(|&other| other as usize == item).unwrap_or(0)
}

impl Placing for Orders {
    type Solution = Permutation;

    fn items(&self) -> usize {
        self.0
    }

    fn remove(&self, items: &mut Permutation, out: &Out, rng: &mut Rng) {
        if self.inserts(out) {
            let from = position(items, out.last());
            items[from..].rotate_left(1);
        }
        // The items that wait are shuffled among their places.
        let [from, to] =
            [out.last(), out.items[rng.below(out.items.len())]].map(|it| position(items, it));
        items.swap(from, to);
    }

    fn places(&self, items: &Permutation, item: usize, out: &Out) -> Vec<usize> {
        let open = if self.inserts(out) { items.len() + 1 - out.items.len() } else { items.len() };
        let from = position(items, item);
        (0..open).filter(|&place| place != from).collect()
    }

    fn put(&self, items: &mut Permutation, item: usize, to: usize, out: &Out) {
        match position(items, item) {
            from if !self.inserts(out) => items.swap(from, to),
            from if from < to => items[from..=to].rotate_left(1),
            from => items[to..=from].rotate_right(1),
        }
    }

    fn row(&self, items: &Permutation, _: usize) -> Vec<usize> {
        items.iter().map(|&item| item as usize).collect()
    }
}

/// An item waits alone, or else at the end of a group that the lot picks. A place is a group plus a
/// position times the stride.
impl Placing for GroupSpace {
    type Solution = Groups;

    fn items(&self) -> usize {
        self.items
    }

    fn remove(&self, groups: &mut Groups, out: &Out, _: &mut Rng) {
        let vacant = groups.iter().position(Vec::is_empty).filter(|_| self.ordered);
        let group =
            self.count.map_or(groups.len(), |count| vacant.unwrap_or(out.lot as usize % count));
        self.put(groups, out.last(), group + self.stride() * self.items, out);
    }

    fn places(&self, groups: &Groups, item: usize, _: &Out) -> Vec<usize> {
        let places = groups.iter().enumerate().flat_map(|(group, items)| {
            let at = items.iter().position(|&other| other == item);
            let last = if self.ordered { items.len() - usize::from(at.is_some()) } else { 0 };
            let moves = move |&to: &usize| if self.ordered { Some(to) != at } else { at.is_none() };
            (0..=last).filter(moves).map(move |to| group + self.stride() * to)
        });
        places.collect()
    }

    fn put(&self, groups: &mut Groups, item: usize, place: usize, _: &Out) {
        groups.iter_mut().for_each(|items| items.retain(|&other| other != item));
        groups.push(Vec::new());
        let items = &mut groups[place % self.stride()];
        items.insert(items.len().min(place / self.stride()), item);
        groups.tidy(self);
    }

    fn row(&self, groups: &Groups, item: usize) -> Vec<usize> {
        groups.iter().find(|items| items.contains(&item)).cloned().unwrap_or_default()
    }
}

impl GroupSpace {
    /// More than any group's index.
    fn stride(&self) -> usize {
        self.count.unwrap_or(self.items) + 1
    }
}

/// A place is another item to trade with, or the item itself for going in or out alone.
impl Placing for SubsetSpace {
    type Solution = Subset;

    fn items(&self) -> usize {
        self.items
    }

    fn remove(&self, subset: &mut Subset, out: &Out, rng: &mut Rng) {
        if let Some(&place) = rng.pick(&self.places(subset, out.last(), out)) {
            self.put(subset, out.last(), place, out);
        }
    }

    fn places(&self, subset: &Subset, item: usize, _: &Out) -> Vec<usize> {
        let is_free =
            if subset.has(item) { subset.len() > self.least } else { subset.len() < self.most };
        let trades = (0..self.items).filter(|&other| subset.has(other) != subset.has(item));
        trades.chain(is_free.then_some(item)).collect()
    }

    fn put(&self, subset: &mut Subset, item: usize, other: usize, _: &Out) {
        for item in [Some(item), Some(other).filter(|&other| other != item)].into_iter().flatten() {
            let _ = subset.remove(item) || subset.insert(item);
        }
    }
}

/// Bits of this length, which wait flipped.
pub(crate) struct Bits(pub(crate) usize);

impl Placing for Bits {
    type Solution = BitVector;

    fn items(&self) -> usize {
        self.0
    }

    fn remove(&self, bits: &mut BitVector, out: &Out, _: &mut Rng) {
        bits[out.last()] ^= true;
    }

    fn places(&self, _: &BitVector, _: usize, _: &Out) -> Vec<usize> {
        vec![0]
    }

    fn put(&self, bits: &mut BitVector, item: usize, _: usize, _: &Out) {
        bits[item] ^= true;
    }
}

/// Choices among so many options each, which wait with a random one.
pub(crate) struct Choices(pub(crate) Vec<usize>);

impl Placing for Choices {
    type Solution = ChoiceVector;

    fn items(&self) -> usize {
        self.0.len()
    }

    fn remove(&self, choices: &mut ChoiceVector, out: &Out, rng: &mut Rng) {
        choices[out.last()] = rng.below(self.0[out.last()]);
    }

    fn places(&self, choices: &ChoiceVector, item: usize, _: &Out) -> Vec<usize> {
        (0..self.0[item]).filter(|&option| option != choices[item]).collect()
    }

    fn put(&self, choices: &mut ChoiceVector, item: usize, option: usize, _: &Out) {
        choices[item] = option;
    }
}
