//! The linkage tree (Thierens, 2010): bits are joined into ever larger clusters, those first whose
//! values tell most about each other.

use heurikit_framework::Rng;
use heurikit_framework::elementary::ln;
use heurikit_operators::BitVector;

/// The clusters of `members`, which have `bits` each, from the smallest. The whole and single bits are
/// left out, and so are the halves of a cluster whose bits always go together.
pub(super) fn clusters(members: &[BitVector], bits: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    // Ties fall by the order, which is not to favour bits that stand side by side.
    let mut order = Vec::from_iter(0..bits);
    rng.shuffle(&mut order);
    let mut distances = distances(members, &order);
    let mut open = Vec::from_iter(order.iter().map(|&bit| vec![bit]));
    let (mut alive, mut chain, mut found) = (Vec::from_iter(0..bits), Vec::new(), Vec::new());
    // Average linkage, by chains of nearest neighbours.
    while alive.len() > 1 {
        let last = chain.pop().unwrap_or(alive[0]);
        let (row, before) = (&distances[last * bits..][..bits], chain.last().copied());
        let others = before.into_iter().chain(alive.iter().copied().filter(|&it| it != last));
        let nearest = others.min_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap_or(last);
        if Some(nearest) != before {
            chain.extend([last, nearest]);
            continue;
        }
        chain.pop();
        let (is_one, gone) = (row[nearest] < 1e-6, std::mem::take(&mut open[nearest]));
        let share = gone.len() as f32 / (gone.len() + open[last].len()) as f32;
        alive.retain(|&it| it != nearest);
        for &other in &alive {
            let [own, theirs] = [last, nearest].map(|row| distances[row * bits + other]);
            let mean = own + share * (theirs - own);
            (distances[last * bits + other], distances[other * bits + last]) = (mean, mean);
        }
        if !is_one {
            found.extend([open[last].clone(), gone.clone()]);
        }
        open[last].extend(gone);
    }
    found.retain(|cluster| cluster.len() > 1);
    rng.shuffle(&mut found);
    found.sort_by_key(Vec::len);
    found
}

/// For each two bits, 1 less their mutual information over their joint entropy.
fn distances(members: &[BitVector], order: &[usize]) -> Vec<f32> {
    let (count, bits) = (members.len(), order.len());
    let column = |&bit: &usize| {
        let word =
            |some: &[BitVector]| some.iter().fold(0, |word, it| word << 1 | u64::from(it[bit]));
        Vec::from_iter(members.chunks(64).map(word))
    };
    let columns = Vec::from_iter(order.iter().map(column));
    let shared = |a: usize, b: usize| -> usize {
        columns[a].iter().zip(&columns[b]).map(|(a, b)| (a & b).count_ones() as usize).sum()
    };
    let shares = (0..=count).map(|part| part as f64 / count as f64);
    let terms = Vec::from_iter(shares.map(|share| -share * ln(share.max(1e-300))));
    let ones = Vec::from_iter((0..bits).map(|bit| shared(bit, bit)));
    let entropy = |bit: usize| terms[ones[bit]] + terms[count - ones[bit]];
    let mut distances = vec![0.0; bits * bits];
    for a in 0..bits {
        for b in 0..a {
            let both = shared(a, b);
            let cells = [both, ones[a] - both, ones[b] - both, count + both - ones[a] - ones[b]];
            let joint: f64 = cells.iter().map(|&cell| terms[cell]).sum();
            let distance = if joint > 0.0 { 2.0 - (entropy(a) + entropy(b)) / joint } else { 0.0 };
            (distances[a * bits + b], distances[b * bits + a]) = (distance as f32, distance as f32);
        }
    }
    distances
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_that_go_together_are_a_cluster_whichever_way_they_stand() {
        let rng = &mut Rng::new(1);
        let mut member = |_| {
            let blocks = [(); 3].map(|()| rng.chance(0.5));
            (0..12).map(|bit| blocks[bit % 3] ^ (bit % 5 == 0)).collect()
        };
        let members: Vec<BitVector> = (0..100).map(&mut member).collect();
        let mut found = clusters(&members, 12, rng);
        found.iter_mut().for_each(|cluster| cluster.sort_unstable());
        found[..3].sort();
        assert_eq!(found[..3], [[0, 3, 6, 9], [1, 4, 7, 10], [2, 5, 8, 11]]);
        assert_eq!(found.len(), 4);
    }
}
