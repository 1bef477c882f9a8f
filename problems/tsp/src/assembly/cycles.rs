//! The cycles whose edges come in turn from one parent and the other: the paper's AB-cycles.

use heurikit_framework::Rng;

use super::ring::{AFTER, BEFORE, Ring, lacks};

pub(super) struct Cycles {
    /// One cycle after another. The first parent has the edge from each city at an even place to
    /// the next, and the second parent the edge from it to the one before.
    cities: Vec<u32>,
    /// Where each cycle starts, and after the last one the end.
    starts: Vec<usize>,
    /// How many edges of each parent the other lacks.
    pub(super) distance: usize,
}

impl Cycles {
    /// Up to `most` cycles, from random walks over the edges that the parents do not share.
    pub(super) fn new(parents: [&Ring; 2], symmetric: bool, most: usize, rng: &mut Rng) -> Self {
        // For each city, a bit for each parent and side whose edge is yet to be walked.
        let unshared = |(&a, &b)| {
            let bit = |other, own, side| u8::from(lacks(other, own, side, symmetric));
            bit(b, a, 0) | bit(b, a, 1) << 1 | bit(a, b, 0) << 2 | bit(a, b, 1) << 3
        };
        let mut open: Vec<u8> =
            parents[0].links.iter().zip(&parents[1].links).map(unshared).collect();
        let (mut origins, mut count) = (vec![0; open.len()], 0);
        for (city, &bits) in open.iter().enumerate() {
            origins[count] = city as u32;
            count += usize::from(bits != 0);
        }
        origins.truncate(count);
        let ends: u32 = origins.iter().map(|&city| (open[city as usize] & 3).count_ones()).sum();
        let mut cycles = Self { cities: Vec::new(), starts: vec![0], distance: ends as usize / 2 };
        // The last even and odd place of each city on the walk; stale ones are told by the walk.
        let (mut walk, mut seen) = (Vec::new(), vec![[0u32; 2]; open.len()]);
        let leaving = 1 << AFTER | u8::from(symmetric) << BEFORE;
        while cycles.len() < most && !origins.is_empty() {
            if walk.len() < 2 {
                let index = rng.below(origins.len());
                let origin = origins[index];
                if open[origin as usize] & leaving == 0 {
                    origins.swap_remove(index);
                    continue;
                }
                walk.clear();
                walk.push(origin);
                seen[origin as usize][0] = 0;
            }
            let (city, parent) = (walk[walk.len() - 1], (walk.len() - 1) % 2);
            let side = match open[city as usize] >> (2 * parent) & 3 {
                _ if !symmetric => [AFTER, BEFORE][parent],
                3 => (rng.bits() & 1) as usize,
                only => usize::from(only >> 1),
            };
            let next = parents[parent].links[city as usize][side];
            open[city as usize] &= !(1 << (2 * parent + side));
            open[next as usize] &= !(1 << (2 * parent + 1 - side));
            let earlier = seen[next as usize][1 - parent] as usize;
            if earlier % 2 != parent && walk.get(earlier) == Some(&next) {
                cycles.cities.extend(&walk[earlier + earlier % 2..]);
                cycles.cities.extend((earlier % 2 == 1).then_some(next));
                cycles.starts.push(cycles.cities.len());
                walk.truncate(earlier + 1);
            } else {
                seen[next as usize][1 - parent] = walk.len() as u32;
                walk.push(next);
            }
        }
        cycles
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The edges of all the cycles in each parent.
    pub(super) fn total_size(&self) -> usize {
        self.cities.len() / 2
    }

    /// The edges of `cycle` in each parent.
    pub(super) fn size(&self, cycle: usize) -> usize {
        (self.starts[cycle + 1] - self.starts[cycle]) / 2
    }

    /// Each city at an even place of `cycle`, with its next city in the first and the second parent.
    pub(super) fn exchanges(&self, cycle: usize) -> impl Iterator<Item = (u32, [u32; 2])> + Clone {
        let cities = &self.cities[self.starts[cycle]..self.starts[cycle + 1]];
        let before = move |at: usize| cities[at.checked_sub(1).unwrap_or(cities.len() - 1)];
        (0..cities.len()).step_by(2).map(move |at| (cities[at], [cities[at + 1], before(at)]))
    }
}
