//! The edges that one search may add, with their costs under its weights.

use std::cell::OnceCell;

use heurikit_framework::Worker;
use heurikit_operators::Permutation;

use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::instance::vantage::by_cost;
use crate::instance::{Tsp, edges};

/// The most peers whose edges become candidates.
const MOST_PEERS: usize = 24;
/// The most candidates of one city that come from them.
const MOST_PEER_EDGES: usize = 12;
/// The most cities for which a table of all costs repays its making within a few dozen kicks.
const LARGEST_TABLE: usize = 256;

pub(super) struct CandidateEdges {
    pub(super) costs: Costs,
    /// Where each city's list starts, and after the last one the end.
    starts: Vec<usize>,
    lists: Vec<(f64, u32)>,
    /// The cost of every edge, row by row, once a search has shown that it is a long one.
    table: OnceCell<Vec<f64>>,
}

impl CandidateEdges {
    pub(super) fn new(
        tsp: &Tsp,
        costs: Costs,
        nearness: Nearness,
        nearest: usize,
        archive_edges: bool,
        worker: &Worker,
    ) -> Self {
        let near = tsp.nearest(nearness, costs.weights(), nearest, &|| worker.is_exhausted());
        let used = if archive_edges { peer_edges(tsp, worker) } else { Vec::new() };
        let (mut starts, mut lists) = (
            Vec::with_capacity(tsp.cities + 1),
            Vec::with_capacity(tsp.cities * nearest.clamp(4, 16)),
        );
        for city in 0..tsp.cities as u32 {
            let near = near.as_ref().map_or(&[][..], |near| near.of(city));
            let used = used
                .get(city as usize)
                .map_or(&[][..], PeerEdges::cities)
                .iter()
                .filter(|other| !near.contains(other));
            let start = lists.len();
            lists.extend(near.iter().chain(used).map(|&other| (costs.of(tsp, city, other), other)));
            sort_nearly_sorted(&mut lists[start..]);
            starts.push(start);
        }
        starts.push(lists.len());
        Self { costs, starts, lists, table: OnceCell::new() }
    }

    pub(super) fn prepare_for_long_search(&self, tsp: &Tsp) {
        if tsp.cities <= LARGEST_TABLE {
            self.table.get_or_init(|| {
                let (cities, mut table) = (tsp.cities, Vec::with_capacity(tsp.cities * tsp.cities));
                for from in 0..cities {
                    let known = if tsp.symmetric { from } else { 0 };
                    (0..known).for_each(|to| table.push(table[to * cities + from]));
                    table.extend(
                        (known..cities).map(|to| self.costs.of(tsp, from as u32, to as u32)),
                    );
                }
                table
            });
        }
    }

    /// The table of all costs; empty if there is none.
    #[inline]
    pub(super) fn table(&self) -> &[f64] {
        self.table.get().map_or(&[], Vec::as_slice)
    }

    /// The candidates of `city` with their costs, cheapest first.
    #[inline(always)]
    pub(super) fn of(&self, city: u32) -> &[(f64, u32)] {
        &self.lists[self.starts[city as usize]..self.starts[city as usize + 1]]
    }
}

/// A list comes in the order of weights close to these, so insertion has little to move.
fn sort_nearly_sorted(list: &mut [(f64, u32)]) {
    if list.len() > 256 {
        return list.sort_unstable_by(by_cost);
    }
    for unsorted in 1..list.len() {
        let (entry, mut place) = (list[unsorted], unsorted);
        while place > 0 && entry < list[place - 1] {
            list[place] = list[place - 1];
            place -= 1;
        }
        list[place] = entry;
    }
}

/// The cities that peers go to from one city.
#[derive(Clone, Copy)]
struct PeerEdges {
    count: usize,
    cities: [u32; MOST_PEER_EDGES],
}

impl PeerEdges {
    fn cities(&self) -> &[u32] {
        &self.cities[..self.count]
    }

    #[inline]
    fn add(&mut self, city: u32) {
        // Comparing the whole array has no branch to mispredict.
        if !self.cities.iter().fold(false, |known, &other| known | (other == city))
            && self.count < MOST_PEER_EDGES
        {
            self.cities[self.count] = city;
            self.count += 1;
        }
    }
}

fn peer_edges(tsp: &Tsp, worker: &Worker) -> Vec<PeerEdges> {
    let mut used = vec![PeerEdges { count: 0, cities: [u32::MAX; MOST_PEER_EDGES] }; tsp.cities];
    let peers = (0..worker.peer_count()).step_by(worker.peer_count().div_ceil(MOST_PEERS).max(1));
    for tour in peers.filter_map(|index| worker.peer(index)?.solution().get::<Permutation>()) {
        for (from, to) in edges(tour).filter(|(from, to)| from != to) {
            used[from as usize].add(to);
            if tsp.symmetric {
                used[to as usize].add(from);
            }
        }
    }
    used
}
