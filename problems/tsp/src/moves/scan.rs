//! The systematic search for moves from one city.
//!
//! 2-opt and 3-opt follow Lin and Kernighan (1973): they remove and add edges in turn, and give up
//! once the gain so far falls below the visitor's slack. Any move within the slack has a starting
//! city from which that never happens.

use std::ops::ControlFlow::{self, Continue};

use heurikit_framework::local::Visitor;

use super::candidates::CandidateEdges;
use super::tour::{Join, Tour, TourMove};
use crate::instance::Tsp;

/// The longest run that Or-opt moves.
pub(super) const LONGEST_RUN: u32 = 3;

pub(super) struct MoveScan<'a> {
    pub(super) tsp: &'a Tsp,
    pub(super) tour: &'a Tour,
    pub(super) candidates: &'a CandidateEdges,
    pub(super) table: &'a [f64],
}

impl MoveScan<'_> {
    #[inline(always)]
    pub(super) fn cost(&self, from: u32, to: u32) -> f64 {
        match self.table.get(from as usize * self.tour.order.len() + to as usize) {
            Some(&cost) => cost,
            None => self.candidates.costs.of(self.tsp, from, to),
        }
    }

    /// The 2-opt move that removes the edges at both cuts.
    pub(super) fn reversal(&self, first: u32, second: u32) -> Option<TourMove> {
        // Only with symmetric distances can the shorter side be reversed in place of the longer.
        let cuts = if self.tsp.symmetric {
            self.tour.arrange([first, second])?
        } else {
            [first, second, 0, 0]
        };
        (self.tour.gap(cuts[0], cuts[1]) > 1).then_some(TourMove { cuts, join: Join::Reverse })
    }

    /// The 2-opt moves, and with `deep` the 3-opt moves, that give `t1` a new neighbour.
    #[inline]
    pub(super) fn sequential(
        &self,
        t1: u32,
        deep: bool,
        visitor: &mut impl Visitor<TourMove>,
    ) -> ControlFlow<()> {
        let (tour, symmetric) = (self.tour, self.tsp.symmetric);
        // `forward` is the direction from t0 to t1. Each cost is asked for from the odd city to the
        // even one, which going backward is the direction of travel, so asymmetric gains are right.
        for forward in [false, true].into_iter().take(1 + usize::from(symmetric)) {
            let (t0, after) = (tour.beside(t1, !forward), tour.beside(t1, forward));
            let opened = self.cost(t1, t0) + visitor.slack();
            for &(cost, t2) in self.candidates.of(t1) {
                let gain = opened - cost;
                if gain <= 0.0 {
                    break;
                }
                if t2 == t0 || (t2 == after && symmetric) {
                    continue;
                }
                if symmetric || !deep {
                    self.after_reversal([t0, t1, t2], gain, forward, deep, visitor)?;
                }
                if deep {
                    self.after_split([t0, t1, t2], gain, forward, visitor)?;
                }
            }
        }
        Continue(())
    }

    /// Removes the edge at t2 that lets t0 close a tour at once.
    #[inline(always)]
    fn after_reversal(
        &self,
        [t0, t1, t2]: [u32; 3],
        gain: f64,
        forward: bool,
        deep: bool,
        visitor: &mut impl Visitor<TourMove>,
    ) -> ControlFlow<()> {
        let tour = self.tour;
        let t3 = tour.beside(t2, !forward);
        let gain = gain + self.cost(t3, t2);
        let promising = !self.tsp.symmetric || gain > self.cost(t3, t0);
        match promising.then(|| self.reversal(tour.cut(t0, t1), tour.cut(t2, t3))).flatten() {
            Some(step) => visitor.visit(step)?,
            None => visitor.reject()?,
        }
        let reach = tour.steps(t1, t3, forward);
        for &(cost, t4) in
            self.candidates.of(t3).iter().take_while(|&&(cost, _)| deep && cost < gain)
        {
            let t5 = tour.beside(t4, forward == (tour.steps(t1, t4, forward) < reach));
            if t4 != t2 && t4 != t0 && t5 != t3 {
                self.close([t0, t1, t2, t3, t4, t5], gain - cost, visitor)?;
            }
        }
        Continue(())
    }

    /// Removes the other edge at t2, which splits off a loop that the third cut has to open.
    #[inline(always)]
    fn after_split(
        &self,
        [t0, t1, t2]: [u32; 3],
        gain: f64,
        forward: bool,
        visitor: &mut impl Visitor<TourMove>,
    ) -> ControlFlow<()> {
        let tour = self.tour;
        let t3 = tour.beside(t2, forward);
        let (gain, reach) = (gain + self.cost(t3, t2), tour.steps(t1, t2, forward));
        for &(cost, t4) in self.candidates.of(t3).iter().take_while(|&&(cost, _)| cost < gain) {
            let along = tour.steps(t1, t4, forward);
            if along < reach {
                self.close([t0, t1, t2, t3, t4, tour.beside(t4, forward)], gain - cost, visitor)?;
                if along > 0 && self.tsp.symmetric {
                    self.close(
                        [t0, t1, t2, t3, t4, tour.beside(t4, !forward)],
                        gain - cost,
                        visitor,
                    )?;
                }
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn close(
        &self,
        t: [u32; 6],
        gain: f64,
        visitor: &mut impl Visitor<TourMove>,
    ) -> ControlFlow<()> {
        let promising = gain + self.cost(t[5], t[4]) > self.cost(t[5], t[0]);
        match promising.then(|| self.tour.three_opt(t)).flatten() {
            Some(step) => visitor.visit(step),
            None => visitor.reject(),
        }
    }

    /// The Or-opt moves that put a run ending in `city` beside one of that city's candidates.
    pub(super) fn or_opt(
        &self,
        city: u32,
        visitor: &mut impl Visitor<TourMove>,
    ) -> ControlFlow<()> {
        for (length, forward) in
            (1..=LONGEST_RUN).flat_map(|length| [(length, true), (length, false)]).skip(1)
        {
            for &(_, beside) in self.candidates.of(city) {
                for side in [true, false] {
                    self.relocation(city, length, forward, beside, side)
                        .map_or(Continue(()), |step| visitor.visit(step))?;
                }
            }
        }
        Continue(())
    }

    /// Moves the run of `length` cities from `first` on to the given side of the city `beside`.
    pub(super) fn relocation(
        &self,
        first: u32,
        length: u32,
        forward: bool,
        beside: u32,
        side: bool,
    ) -> Option<TourMove> {
        let tour = self.tour;
        let (last, other) = (
            (1..length).fold(first, |city, _| tour.beside(city, forward)),
            tour.beside(beside, side),
        );
        if [beside, other].iter().any(|&city| tour.steps(first, city, forward) < length) {
            return None;
        }
        tour.three_opt([
            tour.beside(first, !forward),
            first,
            beside,
            other,
            last,
            tour.beside(last, forward),
        ])
    }
}
