//! SPEA2's raw fitness: the summed strengths of a member's dominators.

use super::layers::Layers;
use crate::base::simd::{LANES, vectorised};
use crate::maths::pareto::{Cancelled, Orders, lexicographic_order};
use crate::runtime::Individual;

/// For fewer members, comparing all pairs is quicker: in up to two objectives, and in three.
const FEWEST_SUMMED: [usize; 2] = [300, 1000];

pub(super) fn raw_fitness(
    members: &[Individual],
    layers: &Layers,
    cancelled: Cancelled<'_>,
) -> Vec<f64> {
    let fewest = FEWEST_SUMMED.get(layers.objectives.saturating_sub(2));
    if fewest.is_some_and(|&fewest| members.len() >= fewest) {
        by_sums(members, layers)
    } else {
        by_pairs(members, layers, cancelled)
    }
}

/// For up to three objectives. A member dominates all that violate more, and of those that violate as
/// much, the ones that come after it in the order of every cost.
fn by_sums(members: &[Individual], layers: &Layers) -> Vec<f64> {
    let score = |member: &u32| members[*member as usize].score();
    let (mut raw, mut more_violating, mut from_less_violating) =
        (vec![0.0; members.len()], members.len(), 0);
    for peers in layers.order.chunk_by(|a, b| score(a).violation() == score(b).violation()) {
        more_violating -= peers.len();
        let distinct = Vec::from_iter(peers.chunk_by(|a, b| score(a) == score(b)));
        let order = |objective: usize| {
            let costs = distinct.iter().map(|copies| score(&copies[0]).costs()[objective]);
            lexicographic_order(&Vec::from_iter(costs), 1)
        };
        let orders = Orders::new((1..layers.objectives).map(order), distinct.len());
        let counts = Vec::from_iter(distinct.iter().map(|copies| copies.len() as u64));
        let strength = |(count, later)| count * (more_violating as u64 + later);
        let strengths = Vec::from_iter(counts.iter().zip(orders.sums_after(&counts)).map(strength));
        for (copies, sum) in distinct.iter().zip(orders.sums_before(&strengths)) {
            let sum = (from_less_violating + sum) as f64;
            copies.iter().for_each(|&member| raw[member as usize] = sum);
        }
        from_less_violating += strengths.iter().sum::<u64>();
    }
    raw
}

/// Compares every member with each one behind the front, several at a time.
fn by_pairs(members: &[Individual], layers: &Layers, cancelled: Cancelled<'_>) -> Vec<f64> {
    let score = |member: usize| members[member].score();
    // Only those behind the front gain anything. In this order a member dominates only later ones,
    // so the first cost need not be looked at, and its column holds each target's number.
    let (targets, width) = (layers.in_order(1..u32::MAX), layers.objectives + 1);
    let mut blocks = vec![[-1.0; LANES]; targets.len().div_ceil(LANES) * width];
    for (number, &target) in targets.iter().enumerate() {
        let row = [number as f64, score(target).violation()];
        let row = row.iter().chain(&layers.costs_of(target)[1..]);
        for (column, &value) in blocks[number / LANES * width..].iter_mut().zip(row) {
            column[number % LANES] = value;
        }
    }
    let mut sums = vec![[0.0; LANES]; targets.len().div_ceil(LANES)];
    let (mut dominated, mut after) = (vec![[0; LANES]; sums.len()], 0);
    let is_copy = |&a: &u32, &b: &u32| score(a as usize) == score(b as usize);
    for copies in layers.order.chunk_by(is_copy).take_while(|_| !cancelled()) {
        let own = score(copies[0] as usize);
        after += copies.len() * usize::from(layers.ranks[copies[0] as usize] > 0);
        let (first, (violation, costs)) = (after / LANES, (own.violation(), &own.costs()[1..]));
        let (sums, dominated) = (&mut sums[first..], &mut dominated[first..]);
        vectorised(
            #[inline(always)]
            || {
                let mut counts = [0u64; LANES];
                for (block, masks) in
                    blocks[first * width..].chunks_exact(width).zip(&mut *dominated)
                {
                    let (mut found, mask) =
                        ([u64::MAX; LANES], |holds| if holds { u64::MAX } else { 0 });
                    for (column, &cost) in block[2..].iter().zip(costs) {
                        for lane in 0..LANES {
                            found[lane] &= mask(column[lane] >= cost);
                        }
                    }
                    for lane in 0..LANES {
                        found[lane] |= mask(block[1][lane] > violation);
                        found[lane] &= mask(block[0][lane] >= after as f64);
                        counts[lane] += found[lane] & 1;
                    }
                    *masks = found;
                }
                let added = (counts.iter().sum::<u64>() as f64 * copies.len() as f64).to_bits();
                for (sum, mask) in sums.as_flattened_mut().iter_mut().zip(dominated.as_flattened())
                {
                    *sum += f64::from_bits(added & mask);
                }
            },
        );
    }
    let mut raw = vec![0.0; members.len()];
    targets.iter().zip(sums.as_flattened()).for_each(|(&target, &sum)| raw[target] = sum);
    raw
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loops::evolution::tests::pools;
    use crate::maths::pareto::NEVER;

    #[test]
    fn the_sums_find_what_the_pairs_do() {
        for members in pools(5).filter(|members| members[0].score().costs().len() <= 3) {
            let layers = Layers::of(&members, NEVER).unwrap();
            assert_eq!(by_sums(&members, &layers), by_pairs(&members, &layers, NEVER));
        }
    }
}
