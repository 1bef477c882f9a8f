//! Makes the children of one parent, each in a time that depends on its cycles and its lesser
//! subtours, and not on the size of the tour.

use heurikit_operators::Permutation;

use super::cycles::Cycles;
use super::ring::{AFTER, BEFORE, Links, Ring, lacks};
use crate::instance::Tsp;
use crate::instance::candidates::CandidateLists;
use crate::instance::costs::Costs;

const NONE: u32 = u32::MAX;
/// A subtour with no candidate outside it is joined at the ends of runs: so many on each side.
const MOST_ENDS: usize = 24;

/// The edges that children are judged and mended by.
#[derive(Clone, Copy)]
pub(super) struct EdgeTables<'a> {
    pub(super) tsp: &'a Tsp,
    pub(super) costs: &'a Costs,
    pub(super) near: &'a CandidateLists,
}

impl EdgeTables<'_> {
    #[inline(always)]
    pub(super) fn cost(&self, from: u32, to: u32) -> f64 {
        self.costs.of(self.tsp, from, to)
    }
}

/// A tour, as its difference from a parent.
#[derive(Clone, Default)]
pub(super) struct Child {
    /// Its cost less the parent's.
    pub(super) change: f64,
    /// The cities whose neighbours may differ, each once.
    links: Vec<(u32, Links)>,
}

impl Child {
    /// The edges that it has and `parent` lacks, with 1, and those that it has lost, with -1.
    pub(super) fn edges(&self, parent: &Ring, symmetric: bool, mut see: impl FnMut(u32, u32, i32)) {
        for &(city, new) in &self.links {
            let old = parent.links[city as usize];
            for (own, other, sign) in [(new, old, 1), (old, new, -1)] {
                for side in [BEFORE, AFTER] {
                    let is_counted_here = if symmetric { city < own[side] } else { side == AFTER };
                    if is_counted_here && lacks(other, own, side, symmetric) {
                        see(city, own[side], sign);
                    }
                }
            }
        }
    }

    /// Follows `parent` from each city that has changed to the next.
    pub(super) fn tour(&self, parent: &Ring, symmetric: bool) -> Permutation {
        let mut changed: Vec<_> = self
            .links
            .iter()
            .map(|&(city, links)| (parent.places[city as usize] as usize, links))
            .collect();
        changed.sort_unstable();
        let (order, count) = (&parent.order[..], changed.len());
        let mut tour = Vec::with_capacity(order.len());
        let (mut index, mut last) = (0, NONE);
        while count > 0 && tour.len() < order.len() {
            let (place, links) = changed[index];
            let city = order[place];
            tour.push(city);
            let next = links[if symmetric && links[AFTER] == last { BEFORE } else { AFTER }];
            let (next_place, start) = (parent.places[next as usize] as usize, tour.len());
            index = changed.binary_search_by_key(&next_place, |&(place, _)| place).unwrap_or_else(
                |_| {
                    let is_forward = next == parent.links[city as usize][AFTER];
                    let other = (index + if is_forward { 1 } else { count - 1 }) % count;
                    let (from, to) = if is_forward {
                        (place, changed[other].0)
                    } else {
                        (changed[other].0, place)
                    };
                    between(order, from + 1, to).into_iter().for_each(|run| tour.extend(run));
                    if !is_forward {
                        tour[start..].reverse();
                    }
                    other
                },
            );
            last = tour[tour.len() - 1];
        }
        if count == 0 { parent.order.clone() } else { tour.into() }
    }
}

/// The cities from the place `from` up to the place `to`, round the end if that is not after it.
#[inline]
fn between(order: &[u32], from: usize, to: usize) -> [&[u32]; 2] {
    if from < to { [&order[from..to], &[]] } else { [&order[from..], &order[..to]] }
}

/// The 2-opt exchange that takes out a-b and c-d, and puts in a-d and c-b.
#[derive(Clone, Copy)]
struct Splice {
    change: f64,
    cities: [u32; 4],
}

pub(super) struct Assembler<'a> {
    ground: EdgeTables<'a>,
    parent: &'a Ring,
    /// The child's links; the parent's between children.
    links: Vec<Links>,
    touched: Vec<u32>,
    /// The places after which the parent is cut, in order. Run n ends at cut n.
    cuts: Vec<u32>,
    /// For each run, another of its subtour or itself; and for those, the subtour's cities.
    leaders: Vec<usize>,
    sizes: Vec<usize>,
    /// The cities of the subtour that is being joined have the latest mark.
    marks: Vec<u32>,
    mark: u32,
    inside: Vec<u32>,
    /// The exchanges that were priced, each of which counts as an evaluation.
    pub(super) priced: usize,
}

impl<'a> Assembler<'a> {
    pub(super) fn new(ground: EdgeTables<'a>, parent: &'a Ring) -> Self {
        let (touched, cuts, leaders, sizes, inside) = Default::default();
        let (links, marks) = (parent.links.clone(), vec![0; parent.links.len()]);
        Self {
            ground,
            parent,
            links,
            touched,
            cuts,
            leaders,
            sizes,
            marks,
            mark: 0,
            inside,
            priced: 0,
        }
    }

    /// Makes `child` from the `chosen` cycles. It gives up, with false, once the change in cost is
    /// not below `limit` while there are subtours to join, or if `give_up` says so.
    pub(super) fn assemble(
        &mut self,
        cycles: &Cycles,
        chosen: &[usize],
        limit: f64,
        give_up: impl Fn() -> bool,
        child: &mut Child,
    ) -> bool {
        let exchanges = chosen.iter().flat_map(|&cycle| cycles.exchanges(cycle));
        let ground = self.ground;
        let change =
            |(city, [old, new]): (u32, Links)| ground.cost(city, new) - ground.cost(city, old);
        child.change = exchanges.clone().map(change).sum();
        self.priced += chosen.iter().map(|&cycle| cycles.size(cycle)).sum::<usize>();
        if child.change >= limit {
            return false;
        }
        self.cuts.clear();
        for (city, [old, _]) in exchanges.clone() {
            self.cuts.push(self.parent.cut(city, old));
            self.unlink(city, old);
        }
        self.find_runs();
        let mut subtours = self.cuts.len();
        for (city, [_, new]) in exchanges {
            self.link(city, new);
            subtours -= usize::from(self.unite(city, new));
        }
        while subtours > 1 && child.change < limit && !give_up() {
            let Some(Splice { change, cities: [a, b, c, d] }) =
                self.cheapest_splice(limit - child.change)
            else {
                break;
            };
            self.unlink(a, b);
            self.unlink(c, d);
            self.link(a, d);
            self.link(c, b);
            self.unite(a, d);
            (child.change, subtours) = (child.change + change, subtours - 1);
        }
        child.links.clear();
        self.mark += 1;
        for city in self.touched.drain(..) {
            let at = city as usize;
            if std::mem::replace(&mut self.marks[at], self.mark) != self.mark {
                child
                    .links
                    .push((city, std::mem::replace(&mut self.links[at], self.parent.links[at])));
            }
        }
        subtours == 1
    }

    /// Puts `new` in the place of `old` among the neighbours of `city`; if travel has a direction,
    /// on this `side`.
    #[inline(always)]
    fn relink(&mut self, city: u32, side: usize, old: u32, new: u32) {
        let links = &mut self.links[city as usize];
        links[if links[side] == old { side } else { 1 - side }] = new;
    }

    fn unlink(&mut self, from: u32, to: u32) {
        self.relink(from, AFTER, to, NONE);
        self.relink(to, BEFORE, from, NONE);
        self.touched.extend([from, to]);
    }

    fn link(&mut self, from: u32, to: u32) {
        self.relink(from, AFTER, NONE, to);
        self.relink(to, BEFORE, NONE, from);
    }

    fn run(&self, run: usize) -> [&'a [u32]; 2] {
        let before = self.cuts[run.checked_sub(1).unwrap_or(self.cuts.len() - 1)];
        between(&self.parent.order, before as usize + 1, self.cuts[run] as usize + 1)
    }

    fn find_runs(&mut self) {
        self.cuts.sort_unstable();
        self.leaders.clear();
        self.leaders.extend(0..self.cuts.len());
        self.sizes.clear();
        for run in 0..self.cuts.len() {
            let [start, rest] = self.run(run);
            self.sizes.push(start.len() + rest.len());
        }
    }

    fn leader(&mut self, mut run: usize) -> usize {
        while self.leaders[run] != run {
            self.leaders[run] = self.leaders[self.leaders[run]];
            run = self.leaders[run];
        }
        run
    }

    /// Notes that `a` and `b` are on one subtour; true if they were not.
    fn unite(&mut self, a: u32, b: u32) -> bool {
        let [a, b] = [a, b].map(|city| {
            let place = self.parent.places[city as usize];
            let run = self.cuts.partition_point(|&cut| cut < place);
            self.leader(if run == self.cuts.len() { 0 } else { run })
        });
        if a != b {
            self.leaders[a] = b;
            self.sizes[b] += self.sizes[a];
        }
        a != b
    }

    /// The best way to join the smallest subtour to another, if it costs less than `limit`.
    fn cheapest_splice(&mut self, limit: f64) -> Option<Splice> {
        let runs = 0..self.cuts.len();
        let leaders = runs.clone().filter(|&run| self.leaders[run] == run);
        let smallest = leaders.min_by_key(|&run| self.sizes[run]).unwrap_or(0);
        self.inside.clear();
        for run in runs {
            if self.leader(run) == smallest {
                self.run(run).into_iter().for_each(|cities| self.inside.extend(cities));
            }
        }
        self.mark += 1;
        self.inside.iter().for_each(|&city| self.marks[city as usize] = self.mark);
        let is_outside = |city: &&u32| self.marks[**city as usize] != self.mark;
        let (mut best, mut priced) = (Splice { change: limit, cities: [NONE; 4] }, 0);
        for &city in &self.inside {
            // Most cities have no candidate outside, and this test of all has no branch.
            let near = self.ground.near.of(city);
            if near.iter().fold(false, |any, other| any | is_outside(&other)) {
                priced += self.try_splices(city, near.iter().filter(is_outside), &mut best);
            }
        }
        if priced == 0 {
            for &city in self.touched.iter().filter(|city| !is_outside(city)).take(MOST_ENDS) {
                let outside = self.touched.iter().filter(is_outside).take(MOST_ENDS);
                priced += self.try_splices(city, outside, &mut best);
            }
        }
        self.priced += priced / 2 + self.inside.len() / 8;
        (best.change < limit).then_some(best)
    }

    /// Tries the splices that join `a` to one of `others`, and gives their number.
    #[inline(always)]
    fn try_splices<'b>(
        &self,
        a: u32,
        others: impl Iterator<Item = &'b u32>,
        best: &mut Splice,
    ) -> usize {
        let (ground, own) = (self.ground, self.links[a as usize]);
        let sides = if ground.tsp.symmetric { 0..2 } else { AFTER..2 };
        let (removed, mut priced) = (own.map(|b| ground.cost(a, b)), 0);
        for &d in others {
            let added = ground.cost(a, d);
            priced += 1;
            // With so dear an edge, a splice is rarely the best unless its other new edge is cheap,
            // and then it is found from there.
            if ground.tsp.symmetric && added - removed[0].max(removed[1]) >= best.change.max(0.0) {
                continue;
            }
            for &c in &self.links[d as usize][..sides.len()] {
                let opened = added - ground.cost(c, d);
                for side in sides.clone() {
                    let change = opened - removed[side] + ground.cost(c, own[side]);
                    if change < best.change {
                        *best = Splice { change, cities: [a, own[side], c, d] };
                    }
                }
            }
        }
        priced
    }
}
