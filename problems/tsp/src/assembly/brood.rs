//! The children of one pair of parents.

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;

use super::blocks::BlockSearch;
use super::child::{Assembler, Child, EdgeTables};
use super::cycles::Cycles;
use super::ring::Ring;
use crate::instance::Tsp;

/// A pass over so many cities, or cycles, takes as long as pricing a move, and counts as that.
const PASSED_PER_EVALUATION: usize = 24;

/// Which of the cycles in which the parents differ a child takes from the second.
#[parameters]
pub(super) enum CycleChoice {
    /// One. The child stays close to the first parent, and is quick to make.
    Single,
    /// A large one, and those around it that leave the fewest subtours.
    Block,
}

#[derive(Clone, Copy)]
pub(super) struct Brood<'a> {
    pub(super) ground: EdgeTables<'a>,
    pub(super) takes: CycleChoice,
    pub(super) children: usize,
    /// A child is given up once its change in cost is no less than this before it is whole.
    pub(super) limit: f64,
}

impl Brood<'_> {
    /// Shows `see` the children of the first parent, until the worker is exhausted. With several
    /// objectives, they are offered to the archive too.
    pub(super) fn each_child(
        &self,
        parents: [&Ring; 2],
        worker: &mut Worker,
        mut see: impl FnMut(&Child),
    ) {
        let most = if self.takes == CycleChoice::Single { self.children } else { usize::MAX };
        let cycles = Cycles::new(parents, self.ground.tsp.symmetric, most, worker.rng());
        spend(worker, 1 + cycles.total_size() + parents[0].order.len() / PASSED_PER_EVALUATION);
        // With one cycle, the only child is the second parent.
        if cycles.len() == 0 || cycles.size(0) == cycles.distance {
            return;
        }
        let mut centres: Vec<usize> = (0..cycles.len()).collect();
        let mut blocks = (self.takes == CycleChoice::Block).then(|| {
            centres.sort_by_key(|&cycle| std::cmp::Reverse(cycles.size(cycle)));
            BlockSearch::new(&cycles, parents[0])
        });
        let tsp = self.ground.tsp;
        let measures =
            (tsp.criteria.len() > 1).then(|| Vec::from_iter(tsp.measures(&parents[0].order)));
        let mut assembler = Assembler::new(self.ground, parents[0]);
        let (mut chosen, mut child) = (Vec::new(), Child::default());
        for centre in centres.into_iter().take(self.children) {
            if worker.is_exhausted() {
                break;
            }
            chosen.clear();
            match &mut blocks {
                Some(blocks) => {
                    blocks.around(centre, &cycles, worker.rng(), &mut chosen);
                    spend(worker, std::mem::take(&mut blocks.looked_at) / PASSED_PER_EVALUATION);
                }
                None => chosen.push(centre),
            }
            // A child that is more like the second parent would cost the population its variety.
            let taken: usize = chosen.iter().map(|&cycle| cycles.size(cycle)).sum();
            if chosen.len() > 1 && 4 * taken > 3 * cycles.distance {
                continue;
            }
            let is_whole = assembler.assemble(
                &cycles,
                &chosen,
                self.limit,
                || worker.is_exhausted(),
                &mut child,
            );
            spend(worker, std::mem::take(&mut assembler.priced));
            if is_whole {
                see(&child);
                measures
                    .as_ref()
                    .inspect(|measures| offer(tsp, &child, parents[0], measures, worker));
            }
        }
    }
}

fn spend(worker: &mut Worker, evaluations: usize) {
    (0..evaluations).all(|_| worker.spend());
}

/// Builds and offers `child` if the archive wants it. The `measures` are those of `parent`.
fn offer(tsp: &Tsp, child: &Child, parent: &Ring, measures: &[(f64, i64)], worker: &mut Worker) {
    let mut violation = 0;
    let lengths = tsp.criteria.iter().zip(measures).map(|(criterion, (length, faults))| {
        let mut change = 0;
        child.edges(parent, tsp.symmetric, |from, to, sign| {
            change += i64::from(sign) * criterion.metric.distance(from, to);
        });
        let (longer, more_faults) = criterion.scale.split(change);
        violation += faults + more_faults;
        length + longer
    });
    let lengths: Vec<f64> = lengths.collect();
    if Score::new(lengths, violation as f64).is_some_and(|score| worker.wants(&score)) {
        let tour = AnySolution::new(child.tour(parent, tsp.symmetric));
        worker.evaluate(tour).inspect(|child| worker.offer(child));
    }
}
