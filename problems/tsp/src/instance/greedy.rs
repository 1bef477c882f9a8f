//! The tour of the cheapest edges that fit.

use super::Tsp;
use super::candidates::Nearness;
use super::costs::Costs;

const CANDIDATES: usize = 8;
const NONE: u32 = u32::MAX;

impl Tsp {
    /// If `give_up` says so, there is none, or its paths are joined in any order.
    pub(crate) fn greedy_tour(
        &self,
        costs: &Costs,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Vec<u32>> {
        let nearest = self.nearest(Nearness::Distance, costs.weights(), CANDIDATES, give_up)?;
        let pairs = (0..self.cities as u32)
            .flat_map(|from| nearest.of(from).iter().map(move |&to| (from, to)));
        let mut edges: Vec<_> =
            pairs.map(|(from, to)| (costs.of(self, from, to), from, to)).collect();
        // A free end of a path is wherever the cheap edges leave one.
        edges.retain(|&(cost, from, to)| cost < 0.0 || self.ends.gap != Some(from.max(to)));
        edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
        let mut paths = Paths::new(self);
        edges.into_iter().for_each(|(_, from, to)| paths.join(from, to));
        // Among so many far ends, noise would make one seem near.
        Some(paths.into_tour(self, costs, give_up))
    }
}

/// Paths that cover the cities.
struct Paths {
    symmetric: bool,
    /// Each city's neighbours; with asymmetric distances, the next and then the one before.
    links: Vec<[u32; 2]>,
    /// For a city that ends a path, the other end.
    other_end: Vec<u32>,
}

impl Paths {
    fn new(tsp: &Tsp) -> Self {
        Self {
            symmetric: tsp.symmetric,
            links: vec![[NONE; 2]; tsp.cities],
            other_end: (0..tsp.cities as u32).collect(),
        }
    }

    /// The free link of `city`, if it has one that may serve as `side`.
    fn free(&self, city: u32, side: usize) -> Option<usize> {
        [side, 1 - side]
            .into_iter()
            .take(1 + usize::from(self.symmetric))
            .find(|&side| self.links[city as usize][side] == NONE)
    }

    /// Adds the edge, if it joins the ends of two paths.
    fn join(&mut self, from: u32, to: u32) {
        let (Some(out), Some(into)) = (self.free(from, 0), self.free(to, 1)) else { return };
        let (start, end) = (self.other_end[from as usize], self.other_end[to as usize]);
        if start != to {
            (self.links[from as usize][out], self.links[to as usize][into]) = (to, from);
            (self.other_end[start as usize], self.other_end[end as usize]) = (end, start);
        }
    }

    /// Walks each path to its end, and goes on with the nearest path left.
    fn into_tour(self, tsp: &Tsp, costs: &Costs, give_up: &dyn Fn() -> bool) -> Vec<u32> {
        let mut entries: Vec<u32> =
            (0..self.links.len() as u32).filter(|&city| self.free(city, 1).is_some()).collect();
        let (mut tour, mut visited) =
            (Vec::with_capacity(self.links.len()), vec![false; self.links.len()]);
        let is_sparse = tsp.is_sparse();
        while let Some(entry) = entries.pop() {
            let mut next = Some(entry).filter(|&city| !visited[city as usize]);
            while let Some(city) = next {
                tour.push(city);
                visited[city as usize] = true;
                next = self.links[city as usize]
                    .into_iter()
                    .find(|&other| other != NONE && !visited[other as usize]);
            }
            let Some(&end) = tour.last().filter(|_| !give_up()) else { continue };
            let cost = |to| costs.plain(tsp, end, to);
            if is_sparse {
                let mut open = Vec::new();
                tsp.each_way_on(end, |to| {
                    open.extend(
                        (!visited[to as usize] && self.free(to, 1).is_some()).then_some(to),
                    );
                });
                entries.extend(open.into_iter().min_by(|&a, &b| cost(a).total_cmp(&cost(b))));
            } else {
                entries.retain(|&city| !visited[city as usize]);
                let nearest = entries
                    .iter()
                    .map(|&city| cost(city))
                    .enumerate()
                    .min_by(|a, b| a.1.total_cmp(&b.1));
                let last = entries.len().saturating_sub(1);
                nearest.inspect(|&(index, _)| entries.swap(index, last));
            }
        }
        tour
    }
}
