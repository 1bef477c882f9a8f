//! How far apart two divisions into groups are.

use super::{GroupSpace, Groups};
use crate::distance::differing;

/// Ordered groups differ by the items that follow another item or start. Unordered ones differ by the
/// items that are in another group; without a count, by van Dongen's distance (2000), for which each
/// group is matched with the one that shares most with it.
pub(super) fn between(a: &Groups, b: &Groups, space: &GroupSpace) -> f64 {
    if space.ordered {
        return differing(&predecessors(a, space), &predecessors(b, space));
    }
    if space.count.is_some() {
        return differing(&a.labels(), &b.labels());
    }
    let (mut of_a, mut of_b) = (vec![0; a.len()], vec![0; b.len()]);
    for (one, other, shared) in overlaps(a, b) {
        (of_a[one], of_b[other]) = (of_a[one].max(shared), of_b[other].max(shared));
    }
    space.items as f64 - of_a.iter().chain(&of_b).sum::<usize>() as f64 / 2.0
}

/// What each item follows. The starts of groups are numbered after the items.
fn predecessors(groups: &Groups, space: &GroupSpace) -> Vec<usize> {
    let mut predecessors = vec![0; space.items];
    for (index, group) in groups.iter().enumerate() {
        let mut last = space.items + space.count.map_or(0, |_| index);
        group.iter().for_each(|&item| predecessors[item] = std::mem::replace(&mut last, item));
    }
    predecessors
}

/// The index in `a`, the index in `b` and the number of shared items, for each pair of groups that
/// share any.
pub(super) fn overlaps(a: &Groups, b: &Groups) -> Vec<(usize, usize, usize)> {
    let (labels, mut shared, mut overlaps) = (b.labels(), vec![0; b.len()], Vec::new());
    for (index, group) in a.iter().enumerate() {
        group.iter().for_each(|&item| shared[labels[item]] += 1);
        for other in group.iter().map(|&item| labels[item]) {
            if shared[other] > 0 {
                overlaps.push((index, other, std::mem::take(&mut shared[other])));
            }
        }
    }
    overlaps
}
