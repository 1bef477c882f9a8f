//! The assignment relaxation of an asymmetric instance: each city gets a successor, at the least
//! cost in all, but there may be several cycles. Its reduced costs tell which arcs a good tour is
//! likely to have, and its cycles can be patched into a tour (Karp, 1979).
//!
//! It is solved by shortest augmenting paths on a few arcs of each city. Any other arc that would
//! lower the cost is then added, until there is none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use heurikit_framework::random::mix;

use super::Tsp;
use super::costs::Costs;

const NONE: u32 = u32::MAX;
/// The most arcs that a city gains in one round, and the most rounds.
const ADDED: usize = 12;
const MOST_ROUNDS: usize = 12;
/// A reduced cost below 0 by less than this share of its terms is rounding.
const ROUNDING: f64 = 1e-12;
/// So many cities of a cycle are tried for patching it, if one of them has an arc out of it.
const MOST_PATCHED: usize = 64;

#[derive(Clone)]
pub(crate) struct Assignment {
    next: Vec<u32>,
    previous: Vec<u32>,
    /// The dual values: what leaving each city costs at least, and entering it.
    leaving: Vec<f64>,
    entering: Vec<f64>,
}

/// A number by which arcs of equal cost are ordered, so that not all cities favour the same few.
#[inline]
pub(super) fn lot(from: u32, to: u32) -> u64 {
    mix(u64::from(from) << 32 | u64::from(to))
}

impl Tsp {
    /// The assignment under `weights`, for two cities or more; `None` if `give_up` says so. With one
    /// objective it is for a weight of 1, and is worked out once.
    pub(crate) fn assignment(
        &self,
        weights: &[f64],
        give_up: &dyn Fn() -> bool,
    ) -> Option<Arc<Assignment>> {
        if weights.len() > 1 {
            return Assignment::solve(self, &Costs::new(weights), give_up).map(Arc::new);
        }
        if self.assignment.get().is_none() {
            let solved = Assignment::solve(self, &Costs::new(&[1.0]), give_up)?;
            self.assignment.get_or_init(|| solved.into());
        }
        self.assignment.get().cloned()
    }
}

impl Assignment {
    fn solve(tsp: &Tsp, costs: &Costs, give_up: &dyn Fn() -> bool) -> Option<Self> {
        let cities = tsp.cities as u32;
        let cost = |from, to| costs.plain(tsp, from, to);
        let mut solved = Self {
            next: vec![NONE; tsp.cities],
            previous: vec![NONE; tsp.cities],
            leaving: vec![f64::INFINITY; tsp.cities],
            entering: vec![0.0; tsp.cities],
        };
        // With the arcs of one tour, every city can be given a successor.
        let around = |from| vec![((from + 1) % cities, cost(from, (from + 1) % cities))];
        let mut arcs = Vec::from_iter((0..cities).map(around));
        let (mut paths, mut cheaper) = (ShortestPaths::new(tsp.cities), Vec::new());
        for _ in 0..MOST_ROUNDS {
            let mut waiting = Vec::new();
            for from in (0..cities).take_while(|_| !give_up()) {
                let (own, least) = (&mut arcs[from as usize], solved.leaving[from as usize]);
                cheaper.clear();
                tsp.each_way_on(from, |to| {
                    let (cost, entering) = (cost(from, to), solved.entering[to as usize]);
                    if cost - entering + ROUNDING * (cost.abs() + entering.abs()) < least {
                        cheaper.push((cost - entering, to));
                    }
                });
                if cheaper.len() > ADDED {
                    cheaper.select_nth_unstable_by(ADDED, |a, b| {
                        a.0.total_cmp(&b.0).then_with(|| lot(from, a.1).cmp(&lot(from, b.1)))
                    });
                    cheaper.truncate(ADDED);
                }
                cheaper.retain(|&(_, to)| own.iter().all(|&(known, _)| known != to));
                if !cheaper.is_empty() || least == f64::INFINITY {
                    own.extend(cheaper.iter().map(|&(_, to)| (to, cost(from, to))));
                    solved.release(from, own);
                    waiting.push(from);
                }
            }
            for &from in waiting.iter().take_while(|_| !give_up()) {
                paths.augment(from, &arcs, &mut solved);
            }
            if waiting.is_empty() {
                break;
            }
        }
        (!give_up()).then_some(solved)
    }

    /// Takes away the successor of `city`, which has gained `arcs`.
    fn release(&mut self, city: u32, arcs: &[(u32, f64)]) {
        let reduced = arcs.iter().map(|&(to, cost)| cost - self.entering[to as usize]);
        self.leaving[city as usize] = reduced.fold(f64::INFINITY, f64::min);
        let old = std::mem::replace(&mut self.next[city as usize], NONE);
        if old != NONE {
            self.previous[old as usize] = NONE;
        }
    }

    pub(super) fn next(&self, city: u32) -> u32 {
        self.next[city as usize]
    }

    /// How much more an assignment costs at least if it has this arc, whose `cost` is given.
    #[inline]
    pub(super) fn reduced(&self, from: u32, to: u32, cost: f64) -> f64 {
        cost - self.leaving[from as usize] - self.entering[to as usize]
    }

    /// Joins the smallest cycle to another by the cheapest exchange of two arcs, until one is left.
    /// The `costs` are those that it was solved under.
    pub(crate) fn patched(
        mut self,
        tsp: &Tsp,
        costs: &Costs,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Vec<u32>> {
        let (mut cycle_of, mut cycles) = (vec![usize::MAX; tsp.cities], Vec::new());
        for city in 0..tsp.cities as u32 {
            if cycle_of[city as usize] == usize::MAX {
                let cycle = self.cycle(city);
                cycle.iter().for_each(|&city| cycle_of[city as usize] = cycles.len());
                cycles.push(cycle);
            }
        }
        let mut smallest = BinaryHeap::from_iter(cycles.iter().map(Vec::len).zip(0..).map(Reverse));
        while let Some(Reverse((size, own))) = smallest.pop().filter(|it| it.0.0 < tsp.cities) {
            if give_up() {
                return None;
            }
            if size != cycles[own].len() {
                continue;
            }
            let (cycle, is_outside) =
                (std::mem::take(&mut cycles[own]), |to: u32| cycle_of[to as usize] != own);
            let any = || Some((cycle[0], (0..tsp.cities as u32).find(|&to| is_outside(to))?));
            let (a, d) = self.cheapest_patch(&cycle, is_outside, tsp, costs).or_else(any)?;
            let (b, c, other) = (self.next(a), self.previous[d as usize], cycle_of[d as usize]);
            (self.next[a as usize], self.previous[d as usize]) = (d, a);
            (self.next[c as usize], self.previous[b as usize]) = (b, c);
            cycle.iter().for_each(|&city| cycle_of[city as usize] = other);
            cycles[other].extend(cycle);
            smallest.push(Reverse((cycles[other].len(), other)));
        }
        Some(self.cycle(0))
    }

    fn cycle(&self, first: u32) -> Vec<u32> {
        let next = |&city: &u32| Some(self.next(city)).filter(|&next| next != first);
        std::iter::successors(Some(first), next).collect()
    }

    /// The arc out of `cycle` that costs least, with the arc back that it needs.
    fn cheapest_patch(
        &self,
        cycle: &[u32],
        is_outside: impl Fn(u32) -> bool,
        tsp: &Tsp,
        costs: &Costs,
    ) -> Option<(u32, u32)> {
        let reduced = |from, to| self.reduced(from, to, costs.plain(tsp, from, to));
        let (mut least, mut best) = (f64::INFINITY, None);
        for (tried, &a) in cycle.iter().enumerate() {
            if least <= 0.0 || tried >= MOST_PATCHED && best.is_some() {
                break;
            }
            let (b, saved) = (self.next(a), reduced(a, self.next(a)));
            tsp.each_way_on(a, |d| {
                // The other cycle's arc is mostly one of the assignment, which saves nothing.
                if is_outside(d) && reduced(a, d) - saved < least {
                    let c = self.previous[d as usize];
                    let change = reduced(a, d) - saved + reduced(c, b) - reduced(c, d);
                    if change < least {
                        (least, best) = (change, Some((a, d)));
                    }
                }
            });
        }
        best
    }
}

/// Dijkstra's algorithm over the reduced costs, with tables that serve one search after another.
struct ShortestPaths {
    /// For each city that has been reached: how far it is, from which city, and whether that is final.
    labels: Vec<(f64, u32, bool)>,
    reached: Vec<u32>,
    /// The bits of a distance, which order as it does; and then cities with no predecessor first.
    queue: BinaryHeap<Reverse<(u64, bool, u32)>>,
}

impl ShortestPaths {
    const UNREACHED: (f64, u32, bool) = (f64::INFINITY, NONE, false);

    fn new(cities: usize) -> Self {
        Self {
            labels: vec![Self::UNREACHED; cities],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Gives `start` a successor, along the cheapest path to a city that has no predecessor.
    fn augment(&mut self, start: u32, arcs: &[Vec<(u32, f64)>], solved: &mut Assignment) {
        let (mut from, mut distance) = (start, 0.0);
        let end = loop {
            for &(to, cost) in &arcs[from as usize] {
                let further = distance + solved.reduced(from, to, cost).max(0.0);
                let label = &mut self.labels[to as usize];
                if further < label.0 {
                    self.reached.extend((label.1 == NONE).then_some(to));
                    *label = (further, from, false);
                    let is_taken = solved.previous[to as usize] != NONE;
                    self.queue.push(Reverse((further.to_bits(), is_taken, to)));
                }
            }
            let mut nearest = std::iter::from_fn(|| self.queue.pop()).map(|it| it.0.2);
            let Some(to) = nearest.find(|&to| !self.labels[to as usize].2) else {
                unreachable!("the arcs hold a tour, so there is a path")
            };
            self.labels[to as usize].2 = true;
            (from, distance) = (solved.previous[to as usize], self.labels[to as usize].0);
            if from == NONE {
                break to;
            }
        };
        solved.leaving[start as usize] += distance;
        for &city in
            self.reached.iter().filter(|&&city| self.labels[city as usize].2 && city != end)
        {
            let slack = distance - self.labels[city as usize].0;
            solved.entering[city as usize] -= slack;
            solved.leaving[solved.previous[city as usize] as usize] += slack;
        }
        let mut to = end;
        while to != NONE {
            let from = self.labels[to as usize].1;
            solved.previous[to as usize] = from;
            to = std::mem::replace(&mut solved.next[from as usize], to);
        }
        self.queue.clear();
        self.reached.drain(..).for_each(|city| self.labels[city as usize] = Self::UNREACHED);
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;
    use crate::samples::random_tsp;

    /// No reduced cost is negative and those of the assignment are 0, which proves it the cheapest.
    #[test]
    fn the_dual_values_prove_the_assignment_and_patching_makes_a_tour() {
        for (seed, cities) in (0..).zip([2, 3, 7, 40, 150]) {
            let (tsp, costs) =
                (random_tsp(cities, 1, seed == 3, &mut Rng::new(seed)), Costs::new(&[1.0]));
            let solved = Assignment::solve(&tsp, &costs, &|| false).unwrap();
            let reduced = |from, to| solved.reduced(from, to, costs.plain(&tsp, from, to));
            let all = Vec::from_iter(0..cities as u32);
            for &from in &all {
                assert!(solved.next(from) != from && reduced(from, solved.next(from)) == 0.0);
                assert!(all.iter().all(|&to| to == from || reduced(from, to) >= 0.0));
            }
            for mut cities in
                [solved.next.clone(), solved.patched(&tsp, &costs, &|| false).unwrap()]
            {
                cities.sort_unstable();
                assert_eq!(cities, all);
            }
        }
    }
}
