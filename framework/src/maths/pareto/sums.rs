//! Weighted dominance counts: by one sweep in two orders, and by divide and conquer in three
//! (Bentley, 1980).

/// So few points are quicker to compare in pairs than to divide.
const FEW: usize = 32;

/// Up to three orders of some points. The first is that of their numbers.
pub(crate) struct Orders {
    /// The points in the second order, if there are three.
    second: Option<Vec<u32>>,
    /// Each point's place in the last order.
    places: Vec<u32>,
}

impl Orders {
    /// For `count` points, which each of the `others` lists in one more order.
    pub(crate) fn new(mut others: impl DoubleEndedIterator<Item = Vec<u32>>, count: usize) -> Self {
        let mut places = Vec::from_iter(0..count as u32);
        let last = others.next_back().unwrap_or_default();
        last.into_iter().zip(0..).for_each(|(point, place)| places[point as usize] = place);
        Self { second: others.next(), places }
    }

    /// For each point, the sum of the `weights` of those that come before it in every order.
    pub(crate) fn sums_before(&self, weights: &[u64]) -> Vec<u64> {
        let (mut sums, mut tree) = (vec![0; weights.len()], FenwickTree(vec![0; weights.len()]));
        if let Some(second) = &self.second {
            self.divide(&mut second.clone(), 0, weights, &mut sums, &mut tree);
            return sums;
        }
        for ((sum, &place), &weight) in sums.iter_mut().zip(&self.places).zip(weights) {
            *sum = tree.below(place);
            tree.add(place, weight);
        }
        sums
    }

    /// The same for those that come after it.
    pub(crate) fn sums_after(&self, weights: &[u64]) -> Vec<u64> {
        let mirrored =
            |list: &Vec<u32>| list.iter().rev().map(|it| list.len() as u32 - 1 - it).collect();
        let mirror =
            Self { second: self.second.as_ref().map(mirrored), places: mirrored(&self.places) };
        let mut sums = mirror.sums_before(&Vec::from_iter(weights.iter().rev().copied()));
        sums.reverse();
        sums
    }

    /// Adds to `sums` what the `points` give each other. They stand in the second order, and their
    /// numbers run on from `first`. The `tree` is empty before and after.
    fn divide(
        &self,
        points: &mut [u32],
        first: u32,
        weights: &[u64],
        sums: &mut [u64],
        tree: &mut FenwickTree,
    ) {
        let (place, weight) = (|it: u32| self.places[it as usize], |it: u32| weights[it as usize]);
        if points.len() <= FEW {
            for (at, &own) in points.iter().enumerate() {
                let given =
                    |&it: &u32| weight(it) * u64::from((it < own) & (place(it) < place(own)));
                sums[own as usize] += points[..at].iter().map(given).sum::<u64>();
            }
            return;
        }
        let half = points.len() / 2;
        let (middle, mut later) = (first + half as u32, Vec::with_capacity(half + 1));
        for at in 0..points.len() {
            let point = points[at];
            if point < middle {
                tree.add(place(point), weight(point));
                points[at - later.len()] = point;
            } else {
                sums[point as usize] += tree.below(place(point));
                later.push(point);
            }
        }
        points[..half].iter().for_each(|&it| tree.add(place(it), weight(it).wrapping_neg()));
        self.divide(&mut points[..half], first, weights, sums, tree);
        self.divide(&mut later, middle, weights, sums, tree);
    }
}

/// Amounts at some places, with their running sums.
struct FenwickTree(Vec<u64>);

impl FenwickTree {
    fn add(&mut self, place: u32, amount: u64) {
        let mut node = place as usize;
        while let Some(sum) = self.0.get_mut(node) {
            *sum = sum.wrapping_add(amount);
            node |= node + 1;
        }
    }

    /// The sum of the amounts before `place`.
    fn below(&self, place: u32) -> u64 {
        let (mut node, mut sum) = (place as usize, 0);
        while node > 0 {
            sum += self.0[node - 1];
            node &= node - 1;
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;

    #[test]
    fn the_sums_are_those_of_all_pairs() {
        let rng = &mut Rng::new(1);
        for (count, others) in [(1, 2), (9, 0), (70, 1), (33, 2), (201, 2)] {
            let mut lists = vec![Vec::from_iter(0..count as u32); others];
            lists.iter_mut().for_each(|list| rng.shuffle(list));
            let weights = Vec::from_iter((0..count).map(|_| rng.below(9) as u64));
            let place = |list: &[u32], point| list.iter().position(|&it| it as usize == point);
            let places = Vec::from_iter(
                (0..count).map(|it| Vec::from_iter(lists.iter().map(|list| place(list, it)))),
            );
            let precedes =
                |a: usize, b: usize| a < b && places[a].iter().zip(&places[b]).all(|(a, b)| a < b);
            let orders = Orders::new(lists.iter().cloned(), count);
            let (before, after) = (orders.sums_before(&weights), orders.sums_after(&weights));
            for own in 0..count {
                let sum = |is_counted: &dyn Fn(usize) -> bool| -> u64 {
                    (0..count).filter(|&it| is_counted(it)).map(|it| weights[it]).sum()
                };
                assert_eq!(before[own], sum(&|other| precedes(other, own)));
                assert_eq!(after[own], sum(&|other| precedes(own, other)));
            }
        }
    }
}
