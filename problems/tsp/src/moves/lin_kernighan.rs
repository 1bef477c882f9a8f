//! The variable-depth search of Lin and Kernighan (1973), with 3-opt steps as in Helsgaun
//! (2000), which take in Or-opt.
//!
//! Removing an edge leaves a path. A step joins its head to a candidate and exchanges one or two
//! more edges, which leaves another path. Every step that could close into a better tour is shown to
//! the search; then the chain goes on from the step with the greatest gain before closing.

use std::ops::ControlFlow::{self, Continue};

use heurikit_framework::local::Visitor;

use super::chain::{Chain, Segment};
use super::deep_move::DeepMove;
use super::scan::MoveScan;

/// Shows the moves of the chains of up to `depth` steps that give `head` a new neighbour.
#[inline]
pub(super) fn scan(
    scan: &MoveScan,
    head: u32,
    depth: usize,
    visitor: &mut impl Visitor<DeepMove>,
) -> ControlFlow<()> {
    let tour = scan.tour;
    for forward in [false, true].into_iter().take(1 + usize::from(scan.tsp.symmetric)) {
        let end = tour.beside(head, !forward);
        let mut chain = Chain::new(tour, head, forward);
        let mut gain = scan.cost(head, end) + visitor.slack();
        for _ in 0..depth {
            let mut stepper = StepSearch { scan, chain: &chain, end, visitor, best: None };
            stepper.try_all(gain)?;
            let Some((further, step)) = stepper.best else { break };
            (chain, gain) = (chain.rearranged(tour, step), further);
        }
    }
    Continue(())
}

/// The search for one step of a chain.
struct StepSearch<'a, V> {
    scan: &'a MoveScan<'a>,
    chain: &'a Chain,
    /// The fixed end of the path.
    end: u32,
    visitor: &'a mut V,
    /// The step to go on from, with its gain.
    best: Option<(f64, [Segment; 2])>,
}

impl<V: Visitor<DeepMove>> StepSearch<'_, V> {
    /// Tries the steps from the head, given the `gain` so far. The cities are numbered as in
    /// [`MoveScan`]: t1 is the head, and the edges t1-t2 and t3-t4 are added.
    #[inline]
    fn try_all(&mut self, gain: f64) -> ControlFlow<()> {
        let (scan, chain) = (self.scan, self.chain);
        let (tour, symmetric, end) = (scan.tour, scan.tsp.symmetric, self.end);
        // No step joins the fixed end, which only the closing edge does.
        let within = |city, gain: f64| {
            let near = scan.candidates.of(city).iter();
            near.take_while(move |near| near.0 < gain).filter(move |near| near.1 != end)
        };
        for &(cost, t2) in within(chain.head(tour), gain) {
            let (gain, second) = (gain - cost, chain.find(tour, t2));
            let at = second.along;
            if at == 1 && symmetric {
                continue;
            }
            // This edge turns the beginning of the path round, and so leaves a path at once.
            if let Some(t3) = second.before.filter(|_| symmetric) {
                let gain = gain + scan.cost(t3, t2);
                self.close(gain, t3, [(0, at, true), (at, at, false)])?;
                for &(cost, t4) in within(t3, gain).filter(|near| near.1 != t2) {
                    let (gain, fourth) = (gain - cost, chain.find(tour, t4));
                    let to = fourth.along;
                    let (t5, step) = match to {
                        _ if to + 2 < at => {
                            (fourth.after, [(to + 1, at, false), (0, to + 1, true)])
                        }
                        _ if to > at => (fourth.before, [(at, to, true), (0, at, false)]),
                        _ => continue,
                    };
                    self.finish(gain, t4, t5, step)?;
                }
            }
            // That one splits the beginning off as a loop, which the next cut has to open.
            if let Some(t3) = second.after {
                let gain = gain + scan.cost(t3, t2);
                for &(cost, t4) in within(t3, gain).filter(|near| near.1 != t2) {
                    let (gain, fourth) = (gain - cost, chain.find(tour, t4));
                    let to = fourth.along;
                    if to < at {
                        self.finish(
                            gain,
                            t4,
                            fourth.after,
                            [(to + 1, at + 1, false), (0, to + 1, false)],
                        )?;
                        let before = fourth.before.filter(|_| symmetric);
                        self.finish(gain, t4, before, [(0, to, true), (to, at + 1, true)])?;
                    }
                }
            }
        }
        Continue(())
    }

    /// Ends a 3-opt step by removing the edge t4-t5, if there is one.
    #[inline(always)]
    fn finish(
        &mut self,
        gain: f64,
        t4: u32,
        t5: Option<u32>,
        step: [Segment; 2],
    ) -> ControlFlow<()> {
        let Some(t5) = t5 else { return Continue(()) };
        let gain = gain + self.scan.cost(t5, t4);
        let can_go_on = || self.scan.candidates.of(t5).first().is_some_and(|near| near.0 < gain);
        if self.best.is_none_or(|(best, _)| gain > best) && can_go_on() {
            self.best = Some((gain, step));
        }
        self.close(gain, t5, step)
    }

    #[inline(always)]
    fn close(&mut self, gain: f64, head: u32, step: [Segment; 2]) -> ControlFlow<()> {
        if gain > self.scan.cost(head, self.end) {
            self.visitor.visit(DeepMove::Chain(self.chain.rearranged(self.scan.tour, step)))
        } else {
            self.visitor.reject()
        }
    }
}
