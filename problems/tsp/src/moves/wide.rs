//! The search for every sequential exchange of edges within a slack, and for pairs of them.
//!
//! A *potential* on each city is added to the costs of its edges. It changes no move's cost, since
//! each city keeps its number of edges. But if it makes the tour's edges the cheapest at nearly every
//! city, nearly every step of a move costs something, and the test of the gain so far ends most
//! branches at once. Exchanges of a dozen edges can then be searched in full.

use std::cell::RefCell;
use std::ops::ControlFlow::{self, Continue};
use std::rc::Rc;

use heurikit_framework::local::Visitor;
use heurikit_framework::random::mix;

use super::deep_move::DeepMove;
use super::scan::MoveScan;
use super::swap::SequentialExchange;

/// The passes over the cities that fit the potentials.
const SWEEPS: usize = 8;
/// The most exchanges that are kept to be paired.
const MOST_FOUND: usize = 4096;

/// An exchange that is found takes as long as so many steps.
const STEPS_PER_FIND: usize = 6;

/// Exchanges with their costs: those that leave subtours, and those that leave one tour.
type FoundExchanges = [Vec<(f64, SequentialExchange)>; 2];

/// What the search keeps for one tour.
#[derive(Default)]
pub(super) struct KOptSearch {
    /// Of each city as the end of an edge.
    potentials: Rc<[f64]>,
    /// By how much tour edges are dearer than other edges of their cities, over how much they are
    /// cheaper. It is about 0.15 on random matrices, and 1 in the plane.
    pub(super) misfit: f64,
    /// The exchanges that scans have met since the tour last changed, with their costs.
    found: RefCell<FoundExchanges>,
}

impl Clone for KOptSearch {
    fn clone(&self) -> Self {
        Self { potentials: Rc::clone(&self.potentials), found: RefCell::default(), ..*self }
    }
}

impl KOptSearch {
    /// Puts each city's zero halfway between its dearer tour edge and its cheapest other edge, in
    /// turn. With asymmetric distances, that is done for the arcs out of each city and into it.
    pub(super) fn new(scan: &MoveScan) -> Self {
        let (tour, cities, symmetric) = (scan.tour, scan.tour.order.len(), scan.tsp.symmetric);
        let sides = |city| [true, !symmetric].map(|forward| tour.beside(city, forward));
        let own_edges = |city| sides(city).map(|other| (scan.cost(city, other), other));
        let own: Vec<_> = (0..cities as u32).map(own_edges).collect();
        let halfway =
            |own: f64, rival: f64| if rival.is_finite() { (own + rival) / 2.0 } else { own };
        let (mut potentials, mut dearer, mut cheaper) = (vec![0.0; cities], 0.0, 0.0);
        for _ in 0..SWEEPS {
            (dearer, cheaper) = (0.0, 0.0);
            // The arc of the tour into each city, and the cheapest other.
            let mut entering = vec![[f64::INFINITY; 2]; if symmetric { 0 } else { cities }];
            for (city, [first, second]) in own.iter().enumerate() {
                let priced = |&(cost, other): &(f64, u32)| cost + potentials[other as usize];
                let others = scan.candidates.of(city as u32).iter();
                let others = others.filter(|near| near.1 != first.1 && near.1 != second.1);
                let dearest = priced(first).max(priced(second));
                let rival = others.clone().map(priced).fold(f64::INFINITY, f64::min);
                let zero = halfway(dearest, rival);
                dearer += (dearest - zero).max(0.0);
                cheaper += (zero - dearest).max(0.0);
                if symmetric {
                    potentials[city] = -zero;
                } else {
                    entering[first.1 as usize][0] = first.0 - zero;
                    for &(cost, other) in others {
                        entering[other as usize][1] = entering[other as usize][1].min(cost - zero);
                    }
                }
            }
            for (potential, [own, rival]) in potentials.iter_mut().zip(entering) {
                *potential = -halfway(own, rival);
            }
        }
        let misfit = dearer / f64::max(cheaper, f64::MIN_POSITIVE);
        Self { potentials: potentials.into(), misfit, found: RefCell::default() }
    }

    pub(super) fn forget(&mut self) {
        self.found.get_mut().iter_mut().for_each(Vec::clear);
    }

    /// Shows the exchanges of up to `depth` edges that begin at `city`, in about `effort` steps.
    pub(super) fn scan(
        &self,
        scan: &MoveScan,
        city: u32,
        [depth, effort]: [usize; 2],
        visitor: &mut impl Visitor<DeepMove>,
    ) -> ControlFlow<()> {
        let (slack, found) = (visitor.slack(), &mut self.found.borrow_mut());
        for forward in [true, false].into_iter().take(1 + usize::from(scan.tsp.symmetric)) {
            let end = scan.tour.beside(city, forward);
            let (potentials, swap) = (&self.potentials, SequentialExchange::default());
            let mut branching =
                Branching { scan, potentials, end, depth, slack, swap, found, visitor };
            branching.cut(city, end, 0.0, effort / 2)?;
        }
        Continue(())
    }

    /// Shows pairs of the exchanges found, cheapest first: up to `effort` of each sort. Two that each leave
    /// subtours can leave one tour together.
    pub(super) fn scan_pairs(
        &self,
        scan: &MoveScan,
        effort: usize,
        visitor: &mut impl Visitor<DeepMove>,
    ) -> ControlFlow<()> {
        let (found, slack) = (self.found.borrow(), visitor.slack());
        let [broken, whole] = found.each_ref().map(|found| distinct(found, scan.tsp.symmetric));
        for (first, second, is_same) in
            [(&whole, &whole, true), (&broken, &whole, false), (&broken, &broken, true)]
        {
            let pairs = first.iter().enumerate().flat_map(|(index, &(cost, swap))| {
                let others = second[..if is_same { index } else { second.len() }].iter();
                others
                    .take_while(move |other| cost + other.0 < slack)
                    .map(move |other| swap.with(&other.1))
            });
            pairs.take(effort).try_for_each(|both| match both {
                Some(both) => visitor.visit(DeepMove::Swap(both)),
                None => visitor.reject(),
            })?;
        }
        Continue(())
    }
}

/// Each exchange once, cheapest first. One is met from several of its cities.
fn distinct(
    found: &[(f64, SequentialExchange)],
    symmetric: bool,
) -> Vec<&(f64, SequentialExchange)> {
    let edge = |[a, b]: [u32; 2]| {
        let [a, b] = if symmetric && b < a { [b, a] } else { [a, b] };
        mix(u64::from(a) << 32 | u64::from(b))
    };
    let add =
        |key: u64, (added, removed)| key.wrapping_add(edge(added)).wrapping_sub(edge(removed));
    let key = |swap: &SequentialExchange| swap.exchanges().fold(0, add);
    let mut keyed: Vec<_> = found.iter().map(|found| (key(&found.1), found)).collect();
    keyed.sort_by_key(|&(key, _)| key);
    keyed.dedup_by_key(|&mut (key, _)| key);
    keyed.sort_by(|a, b| a.1.0.total_cmp(&b.1.0));
    keyed.into_iter().map(|(_, found)| found).collect()
}

struct Branching<'a, V> {
    scan: &'a MoveScan<'a>,
    potentials: &'a [f64],
    /// The city that the last new edge goes to.
    end: u32,
    depth: usize,
    slack: f64,
    swap: SequentialExchange,
    found: &'a mut FoundExchanges,
    visitor: &'a mut V,
}

impl<V: Visitor<DeepMove>> Branching<'_, V> {
    /// Removes the edge from `head` to `old` after a `change` in cost so far, and tries the ways on.
    /// Gives the steps that it took of its `effort`.
    fn cut(&mut self, head: u32, old: u32, change: f64, effort: usize) -> ControlFlow<(), usize> {
        let (scan, potentials, end) = (self.scan, self.potentials, self.end);
        let (tour, symmetric) = (scan.tour, scan.tsp.symmetric);
        let change = change - scan.cost(head, old);
        let beside = [true, !symmetric].map(|forward| tour.beside(head, forward));
        let is_new = |city: u32| (city != beside[0]) & (city != beside[1]) & (city != head);
        self.swap.push(head, old);
        let closed = change + scan.cost(head, end);
        let is_found = closed < self.slack && is_new(end);
        let is_whole = is_found && self.swap.chain(tour).is_some();
        if is_found && self.found[usize::from(is_whole)].len() < MOST_FOUND {
            self.found[usize::from(is_whole)].push((closed, self.swap.clone()));
        }
        if is_whole {
            self.visitor.visit(DeepMove::Swap(self.swap.clone()))?;
        } else {
            self.visitor.reject()?;
        }
        let mut taken = if is_found { STEPS_PER_FIND } else { 1 };
        if self.swap.cuts().len() < self.depth && taken < effort {
            // The potentials of the cities in between cancel.
            let room = self.slack - change + potentials[end as usize];
            let is_open = |&&(cost, next): &&(f64, u32)| {
                (cost + potentials[next as usize] < room) & is_new(next)
            };
            let open = scan.candidates.of(head).iter().filter(is_open);
            let sides = 1 + usize::from(symmetric);
            let mut branches = sides * open.clone().count();
            for &(cost, next) in open {
                for forward in [false, true].into_iter().take(sides) {
                    let after = tour.beside(next, forward);
                    // What one branch leaves of its share of the effort goes to the rest.
                    if taken < effort && !self.swap.removes(after, next) {
                        taken += self.cut(
                            after,
                            next,
                            change + cost,
                            (effort - taken).div_ceil(branches),
                        )?;
                    }
                    branches -= 1;
                }
            }
        }
        self.swap.pop();
        Continue(taken)
    }
}
