//! Ways to make one solution more like another.

use heurikit_framework::Rng;

use crate::Permutation;

/// `differences` in a random order, and how many of them make up `share`: at least one.
fn some_of(
    differences: impl Iterator<Item = usize>,
    share: f64,
    rng: &mut Rng,
) -> (Vec<usize>, usize) {
    let mut differences = Vec::from_iter(differences);
    rng.shuffle(&mut differences);
    let count = (share * differences.len() as f64).round() as usize;
    (differences, count.max(1))
}

/// Gives `numbers` a `share` of those that differ in `guide`.
pub(super) fn take_over(numbers: &mut [f64], guide: &[f64], share: f64, rng: &mut Rng) {
    let differences = (0..numbers.len()).filter(|&at| numbers[at] != guide[at]);
    let (places, count) = some_of(differences, share, rng);
    places.into_iter().take(count).for_each(|at| numbers[at] = guide[at]);
}

/// `here` with a `share` more of the places, the links and the directed links of `guide`. The distance
/// then shows which of them the problem cares about.
pub(super) fn of_order(
    here: &Permutation,
    guide: &Permutation,
    share: f64,
    rng: &mut Rng,
) -> [Permutation; 3] {
    let (start, guide) = (Order::of(here), Order::of(guide));
    let mend = |lacks: Lacks, mend: Mend, rng: &mut Rng| {
        let mut order = start.clone();
        let differences = (0..here.len()).filter(|&item| lacks(&order, &guide, item));
        let (items, mut count) = some_of(differences, share, rng);
        for item in items {
            if count > 0 && lacks(&order, &guide, item) {
                count = count.saturating_sub(mend(&mut order, &guide, item));
            }
        }
        order.items
    };
    [
        mend(|order, guide, item| order.places[item] != guide.places[item], Order::swap_in, rng),
        mend(|order, guide, item| !order.links(item, guide.after(item)), Order::reverse_in, rng),
        mend(|order, guide, item| order.after(item) != guide.after(item), Order::shift_in, rng),
    ]
}

/// Whether an order differs from its guide at an item.
type Lacks = fn(&Order, &Order, usize) -> bool;
/// Makes an order agree with its guide at an item, if that undoes no agreement, and counts those gained.
type Mend = fn(&mut Order, &Order, usize) -> usize;

/// The neighbour on one side of an item.
type Side = fn(&Order, usize) -> usize;

/// A permutation, read as a ring, with the place of each item.
#[derive(Clone)]
struct Order {
    items: Permutation,
    places: Vec<u32>,
}

impl Order {
    fn of(items: &Permutation) -> Self {
        Self { places: items.positions(), items: items.clone() }
    }

    fn place(&self, item: usize) -> usize {
        self.places[item] as usize
    }

    fn after(&self, item: usize) -> usize {
        *self.items.get(self.place(item) + 1).unwrap_or(&self.items[0]) as usize
    }

    fn before(&self, item: usize) -> usize {
        self.items[self.place(item).checked_sub(1).unwrap_or(self.items.len() - 1)] as usize
    }

    fn links(&self, one: usize, other: usize) -> bool {
        self.after(one) == other || self.after(other) == one
    }

    fn rearrange(&mut self, run: std::ops::Range<usize>, change: impl FnOnce(&mut [u32])) {
        change(&mut self.items[run.clone()]);
        run.for_each(|place| self.places[self.items[place] as usize] = place as u32);
    }

    /// Puts `item` in the guide's place for it.
    fn swap_in(&mut self, guide: &Self, item: usize) -> usize {
        let (from, to) = (self.place(item), guide.place(item));
        let other = self.items[to] as usize;
        self.items.swap(from, to);
        self.places.swap(item, other);
        1 + usize::from(guide.place(other) == from)
    }

    /// Links `item` to the one that follows it in the guide, by a 2-opt move.
    fn reverse_in(&mut self, guide: &Self, item: usize) -> usize {
        let other = guide.after(item);
        let (low, high) =
            (self.place(item).min(self.place(other)), self.place(item).max(self.place(other)));
        let sides: [(Side, _); 2] = [(Self::after, low + 1..high + 1), (Self::before, low..high)];
        for (side, run) in sides {
            let loose = [item, other].map(|end| side(self, end));
            if !guide.links(item, loose[0]) && !guide.links(other, loose[1]) {
                self.rearrange(run, <[u32]>::reverse);
                return 1 + usize::from(guide.links(loose[0], loose[1]));
            }
        }
        0
    }

    /// Moves the run that follows `item` in the guide to just after it.
    fn shift_in(&mut self, guide: &Self, item: usize) -> usize {
        let (to, first) = (self.place(item) + 1, self.place(guide.after(item)));
        let agrees = |pair: &&[u32]| guide.after(pair[0] as usize) == pair[1] as usize;
        let end = first + 1 + self.items[first..].windows(2).take_while(agrees).count();
        match end - first {
            length if to <= first => self.rearrange(to..end, |run| run.rotate_right(length)),
            length if to > end => self.rearrange(first..to, |run| run.rotate_left(length)),
            _ => return 0,
        }
        1
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Representation;

    use super::*;

    #[test]
    fn each_stride_gains_about_its_share_of_its_own_agreements() {
        let rng = &mut Rng::new(1);
        for length in (0..8).chain([200]).cycle().take(300) {
            let [here, guide] = [(); 2].map(|()| Permutation::random(&length, rng));
            let lacking = |items: &Permutation| {
                let has = |a: u32, b: u32| {
                    (0..length).any(|at| [a, b] == [items[at], items[(at + 1) % length]])
                };
                let links = (0..length).map(|at| (guide[at], guide[(at + 1) % length]));
                [
                    items.iter().zip(guide.iter()).filter(|(a, b)| a != b).count(),
                    links.clone().filter(|&(a, b)| !has(a, b) && !has(b, a)).count(),
                    links.filter(|&(a, b)| !has(a, b)).count(),
                ]
            };
            for (kind, stride) in of_order(&here, &guide, 0.25, rng).iter().enumerate() {
                let (before, after) = (lacking(&here)[kind], lacking(stride)[kind]);
                assert!(
                    stride.check(&length).is_ok() && after <= before,
                    "{kind}: {here:?} {guide:?}"
                );
                assert!(
                    length < 200 || after.abs_diff(before * 3 / 4) <= 5,
                    "{kind}: {before} to {after}"
                );
            }
        }
    }
}
