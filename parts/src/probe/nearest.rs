//! The nearest few of each item, by a measure that is costly to take.

use heurikit_framework::Rng;

use crate::ragged::Ragged;

/// How many are kept for each item.
const NEAREST: usize = 48;
/// Up to this many items, every pair is measured.
const FEW_ITEMS: usize = 250;
/// Among more, so many of the neighbours of so many neighbours are, in each of some rounds.
const REACH: usize = 7;
const ROUNDS: usize = 7;

/// For each of so many `items`, the others from the nearest on; `None` if it was `cancelled`. Among many
/// it looks at the neighbours of neighbours (Dong, Charikar and Li, 2011), and so may miss a few.
pub(crate) fn nearest(
    items: usize,
    mut distance: impl FnMut(usize, usize) -> f64,
    cancelled: &dyn Fn() -> bool,
) -> Option<Ragged<u32>> {
    let (mut lists, rng) = (vec![Vec::<(f64, u32)>::new(); items], &mut Rng::new(0));
    for round in 0..if items <= FEW_ITEMS { 1 } else { ROUNDS } {
        for item in 0..items {
            let near = |of: usize| lists[of].iter().take(REACH).map(|it| it.1 as usize);
            let mut candidates = Vec::from_iter(match round {
                0 if items <= FEW_ITEMS => 0..item,
                _ => 0..0,
            });
            if items > FEW_ITEMS {
                let far = rng.pick(&lists[item]).map(|it| it.1 as usize);
                candidates.extend(near(item).chain(far).flat_map(near));
                candidates.extend(
                    (0..if round == 0 { NEAREST / 2 } else { 2 }).map(|_| rng.below(items)),
                );
                candidates.sort_unstable();
                candidates.dedup();
                let is_known = |other| lists[item].iter().any(|it| it.1 as usize == other);
                candidates.retain(|&other| other != item && !is_known(other));
            }
            for other in candidates {
                let distance = distance(item.min(other), item.max(other));
                for (list, entry) in [(item, other), (other, item)] {
                    let (list, entry) = (&mut lists[list], (distance, entry as u32));
                    let rank = list.partition_point(|known| *known < entry);
                    if rank < NEAREST && list.get(rank) != Some(&entry) {
                        list.truncate(NEAREST - 1);
                        list.insert(rank, entry);
                    }
                }
            }
            (!cancelled()).then_some(())?;
        }
    }
    Some(lists.iter().map(|list| list.iter().map(|it| it.1)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nearly_all_of_the_nearest_are_found_with_far_fewer_measures_than_pairs() {
        let rng = &mut Rng::new(1);
        let points = Vec::from_iter((0..2000).map(|_| [rng.unit(), rng.unit()]));
        let between = |a: usize, b: usize| {
            let [x, y] = [0, 1].map(|axis| points[a][axis] - points[b][axis]);
            x * x + y * y
        };
        let mut measures = 0;
        let counted = |a, b| {
            measures += 1;
            between(a, b)
        };
        let lists = nearest(2000, counted, &|| false).unwrap();
        let found = (0..100).map(|item| {
            let mut all = Vec::from_iter((0..2000).filter(|&other| other != item));
            all.sort_by(|&a, &b| between(item, a).total_cmp(&between(item, b)));
            all[..10].iter().filter(|&&other| lists[item].contains(&(other as u32))).count()
        });
        let found: usize = found.sum();
        assert!(found > 950 && measures < 400_000, "{found} {measures}");
    }
}
