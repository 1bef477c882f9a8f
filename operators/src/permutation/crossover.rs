//! Crossovers of permutations.

use std::ops::Range;

use heurikit_framework::prelude::*;

use super::{Permutation, span};

/// Order crossover (Davis, 1985): a child keeps a run of one parent, and takes the other items in
/// the order of the other.
#[plugin(kind::Crossover, "order")]
#[non_exhaustive]
pub struct Order;

impl Crossover for Order {
    type Solution = Permutation;

    fn cross(&self, a: &mut Permutation, b: &mut Permutation, _: &usize, worker: &mut Worker) {
        order(a, b, worker.rng());
    }
}

pub(super) fn order(a: &mut Permutation, b: &mut Permutation, rng: &mut Rng) {
    let run = span(a.len(), rng);
    (*a, *b) = (order_child(a, b, run.clone()), order_child(b, a, run));
}

fn order_child(keeper: &Permutation, donor: &Permutation, run: Range<usize>) -> Permutation {
    let mut kept = vec![false; keeper.len()];
    keeper[run.clone()].iter().for_each(|&item| kept[item as usize] = true);
    let donated =
        donor[run.end..].iter().chain(&donor[..run.end]).filter(|&&item| !kept[item as usize]);
    let mut child = keeper.clone();
    (run.end..keeper.len())
        .chain(0..run.start)
        .zip(donated)
        .for_each(|(place, &item)| child[place] = item);
    child
}

/// Partially mapped crossover (Goldberg and Lingle, 1985): the parents exchange a run, and the
/// items displaced go where the newcomers were.
#[plugin(kind::Crossover, "pmx")]
#[non_exhaustive]
pub struct PartiallyMapped;

impl Crossover for PartiallyMapped {
    type Solution = Permutation;

    fn cross(
        &self,
        a: &mut Permutation,
        b: &mut Permutation,
        &length: &usize,
        worker: &mut Worker,
    ) {
        let run = span(length, worker.rng());
        (*a, *b) = (mapped_child(a, b, run.clone()), mapped_child(b, a, run));
    }
}

fn mapped_child(base: &Permutation, donor: &Permutation, run: Range<usize>) -> Permutation {
    let (mut child, mut places) = (base.clone(), base.positions());
    for place in run {
        let (displaced, newcomer) = (child[place] as usize, donor[place] as usize);
        child.swap(place, places[newcomer] as usize);
        places.swap(displaced, newcomer);
    }
    child
}

/// Cycle crossover (Oliver, Smith and Holland, 1987): every item stays where one of the parents has
/// it, and the cycles of places come from the parents in turn.
#[plugin(kind::Crossover, "cycle")]
#[non_exhaustive]
pub struct Cycle;

impl Crossover for Cycle {
    type Solution = Permutation;

    fn cross(&self, a: &mut Permutation, b: &mut Permutation, _: &usize, _: &mut Worker) {
        exchange_cycles(a, b);
    }
}

fn exchange_cycles(a: &mut Permutation, b: &mut Permutation) {
    let (places, mut done, mut exchange) = (a.positions(), vec![false; a.len()], true);
    for start in 0..a.len() {
        // A place where the parents agree is no cycle worth a turn.
        exchange ^= !done[start] && a[start] != b[start];
        let mut place = start;
        while !std::mem::replace(&mut done[place], true) {
            let next = places[b[place] as usize] as usize;
            if exchange {
                std::mem::swap(&mut a[place], &mut b[place]);
            }
            place = next;
        }
    }
}

/// Edge recombination (Whitley, Starkweather and Fuquay, 1989): a child follows the parents' cyclic
/// edges, shared ones first, then to the item with the fewest edges left.
#[plugin(kind::Crossover, "edge_recombination")]
#[non_exhaustive]
pub struct EdgeRecombination;

impl Crossover for EdgeRecombination {
    type Solution = Permutation;

    fn cross(&self, a: &mut Permutation, b: &mut Permutation, _: &usize, worker: &mut Worker) {
        (*a, *b) = (edge_child(a, b, worker.rng()), edge_child(b, a, worker.rng()));
    }
}

fn edge_child(first: &Permutation, second: &Permutation, rng: &mut Rng) -> Permutation {
    let length = first.len();
    let mut neighbours = vec![[0; 4]; length];
    for (parent, side) in [(first, 0), (second, 2)] {
        for (place, &item) in parent.iter().enumerate() {
            let next = parent[(place + 1) % length];
            (neighbours[item as usize][side], neighbours[next as usize][side + 1]) = (next, item);
        }
    }
    // At a dead end, the child goes on with the first unused item in a random order.
    let spare = Permutation::random(&length, rng);
    let mut spare = spare.iter().copied();
    let (mut child, mut used) = (Vec::with_capacity(length), vec![false; length]);
    let mut next = first.first().copied();
    while let Some(item) = next {
        child.push(item);
        used[item as usize] = true;
        let open = |item: u32| {
            neighbours[item as usize].into_iter().filter(|&other| !used[other as usize])
        };
        let edges_left = |item: u32| {
            open(item)
                .enumerate()
                .filter(|&(index, a)| !open(item).take(index).any(|b| a == b))
                .count()
        };
        let preference = |&other: &u32| {
            (open(item).filter(|&same| same == other).count() < 2, edges_left(other), rng.bits())
        };
        next = open(item)
            .min_by_key(preference)
            .or_else(|| spare.find(|&other| !used[other as usize]));
    }
    child.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn from_one(items: [u32; 9]) -> Permutation {
        items.map(|item| item - 1).to_vec().into()
    }

    // The worked examples of Michalewicz, "Genetic Algorithms + Data Structures = Evolution Programs".
    #[test]
    fn order_and_pmx_give_the_textbook_children() {
        let (a, b) = (Permutation::identity(9), from_one([4, 5, 2, 1, 8, 7, 6, 9, 3]));
        assert_eq!(order_child(&a, &b, 3..7), from_one([2, 1, 8, 4, 5, 6, 7, 9, 3]));
        assert_eq!(mapped_child(&a, &b, 3..7), from_one([4, 2, 3, 1, 8, 7, 6, 5, 9]));
        assert_eq!(mapped_child(&b, &a, 3..7), from_one([1, 8, 2, 4, 5, 6, 7, 9, 3]));
    }

    #[test]
    fn cycle_gives_the_textbook_children() {
        let (mut a, mut b) = (Permutation::identity(9), from_one([4, 1, 2, 8, 7, 6, 9, 3, 5]));
        exchange_cycles(&mut a, &mut b);
        assert_eq!(
            (a, b),
            (from_one([1, 2, 3, 4, 7, 6, 9, 8, 5]), from_one([4, 1, 2, 8, 5, 6, 7, 3, 9]))
        );
    }

    #[test]
    fn edge_recombination_inherits_nearly_all_edges() {
        let mut rng = Rng::new(1);
        let (a, b) = (Permutation::random(&200, &mut rng), Permutation::random(&200, &mut rng));
        let joins = |tour: &Permutation, x, y| {
            (0..200).any(|i| [(x, y), (y, x)].contains(&(tour[i], tour[(i + 1) % 200])))
        };
        let child = edge_child(&a, &b, &mut rng);
        assert_eq!(child.check(&200), Ok(()));
        assert!(
            child
                .windows(2)
                .filter(|edge| joins(&a, edge[0], edge[1]) || joins(&b, edge[0], edge[1]))
                .count()
                > 180
        );
    }
}
