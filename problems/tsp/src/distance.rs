//! What landscape analysis needs: the distance between tours, and all tours by number.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use crate::instance::{Tsp, edges};

/// The tours of an instance. With symmetric distances, a tour and its reverse are one.
#[derive(Clone, Copy)]
pub(crate) struct Tours {
    cities: usize,
    symmetric: bool,
}

impl Tours {
    pub(crate) fn of(tsp: &Tsp) -> Self {
        Self { cities: tsp.cities, symmetric: tsp.symmetric }
    }
}

/// The number of edges of one tour that the other lacks.
impl Distance for Tours {
    type Solution = Permutation;

    fn between(&self, a: &Permutation, b: &Permutation) -> f64 {
        let mut next = vec![0; self.cities];
        edges(b).for_each(|(from, to)| next[from as usize] = to);
        let is_shared = |&(from, to): &(u32, u32)| {
            next[from as usize] == to || (self.symmetric && next[to as usize] == from)
        };
        (self.cities - edges(a).filter(is_shared).count()) as f64
    }

    fn features(&self, tour: &Permutation, features: &mut Vec<u64>) -> bool {
        let number = |(from, to): (u32, u32)| {
            let (from, to) = if self.symmetric { (from.min(to), from.max(to)) } else { (from, to) };
            u64::from(from) * self.cities as u64 + u64::from(to)
        };
        // Without direction, a tour of two cities has the same edge twice.
        let is_doubled = self.symmetric && self.cities == 2;
        features.extend(edges(tour).map(number).skip(usize::from(is_doubled)));
        true
    }
}

/// A tour starts at city 0. Its number picks that city's two neighbours, and then the order of the
/// other cities by the digits of a factorial base.
impl Enumeration for Tours {
    type Solution = Permutation;

    fn count(&self) -> f64 {
        (if self.symmetric { 3 } else { 2 }..self.cities).map(|factor| factor as f64).product()
    }

    fn solution(&self, mut index: u64) -> Permutation {
        let mut tour = Permutation::identity(self.cities);
        if self.cities < 3 {
            return tour;
        }
        let mut digit = |base: usize| {
            let digit = index % base as u64;
            index /= base as u64;
            digit as usize
        };
        let last = self.cities - 1;
        let is_reversed = !self.symmetric && digit(2) == 1;
        // The pairs of neighbours, in the order (1, 2), (1, 3), (2, 3), (1, 4) and so on.
        let pair = digit(last * (last - 1) / 2);
        let higher = (8 * pair + 1).isqrt().div_ceil(2);
        let lower = pair - higher * (higher - 1) / 2;
        tour.swap(higher + 1, last);
        tour.swap(lower + 1, 1);
        for place in 2..last - 1 {
            tour.swap(place, place + digit(last - place));
        }
        if is_reversed {
            tour.swap(1, last);
        }
        tour
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn edge_set(tours: Tours, tour: &Permutation) -> BTreeSet<u64> {
        let mut features = Vec::new();
        tours.features(tour, &mut features);
        features.into_iter().collect()
    }

    #[test]
    fn every_tour_has_one_number() {
        let counts = [(true, [1, 1, 1, 3, 12, 60, 360]), (false, [1, 1, 2, 6, 24, 120, 720])];
        for (symmetric, counts) in counts {
            for (cities, count) in (1..).zip(counts) {
                let tours = Tours { cities, symmetric };
                assert_eq!(Enumeration::count(&tours), count as f64);
                let all: Vec<_> = (0..count).map(|index| tours.solution(index)).collect();
                all.iter().for_each(|tour| tour.check(&cities).unwrap());
                let distinct: BTreeSet<_> = all.iter().map(|tour| edge_set(tours, tour)).collect();
                assert_eq!(distinct.len(), all.len());
            }
        }
    }

    #[test]
    fn the_distance_counts_edges_and_heeds_direction_only_where_it_matters() {
        let rng = &mut Rng::new(1);
        for (cities, symmetric) in (1..40).flat_map(|cities| [(cities, true), (cities, false)]) {
            let tours = Tours { cities, symmetric };
            let [a, b] = [(); 2].map(|()| Permutation::random(&cities, rng));
            let unshared = edge_set(tours, &a).difference(&edge_set(tours, &b)).count();
            assert_eq!(tours.between(&a, &b), unshared as f64);
            let mut backwards = a.clone();
            backwards.reverse();
            backwards.rotate_left(cities / 3);
            let expected = if symmetric || cities < 3 { 0 } else { cities };
            assert_eq!(tours.between(&a, &backwards), expected as f64);
        }
    }
}
