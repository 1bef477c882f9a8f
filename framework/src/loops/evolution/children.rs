//! The children of the generation under way. Only the allocations outlast it.

use crate::base::Rng;
use crate::model::operator::VaryBatch;
use crate::runtime::{AnySolution, BoundProblem, Draft, Individual, Search};

/// Fewer pairs are quicker to mutate one by one.
const FEWEST_BATCHED: usize = 8;
/// So many pairs stay in the cache, and take no time beside a limit of seconds.
const LOT: usize = 128;

#[derive(Default)]
pub(super) struct Children {
    /// Each two in a row are mates.
    pub(super) drafts: Vec<Draft>,
    /// Whether each draft is wanted, and within the budget.
    pub(super) is_born: Vec<bool>,
    /// For each pair, where its task left its random stream.
    streams: Vec<Rng>,
    /// For each child that has joined the members, the member that it began as.
    pub(super) origins: Vec<Option<usize>>,
    /// The solutions of those that were not born or did not survive, for the next drafts to be copied into.
    pub(super) spares: Vec<AnySolution>,
}

impl Children {
    /// Begins as copies of the pairs of `parents`. A copy has no score, changed or not, so that a
    /// generation has a fixed cost.
    pub(super) fn copy(&mut self, pool: &[Individual], parents: &[usize], problem: &BoundProblem) {
        let pairs = parents.len() / 2;
        self.drafts.clear();
        problem.erased().copy(pool, &parents[..2 * pairs], &mut self.spares, &mut self.drafts);
        self.is_born.clear();
        self.is_born.resize(2 * pairs, false);
        self.streams.resize(pairs, Rng::new(0));
    }

    /// The drafts of each pair, whether they are born, and their stream.
    pub(super) fn pairs(
        &mut self,
    ) -> impl ExactSizeIterator<Item = (&mut [Draft; 2], &mut [bool; 2], &mut Rng)> {
        let pairs = self.drafts.as_chunks_mut().0.iter_mut().zip(self.is_born.as_chunks_mut().0);
        pairs.zip(&mut self.streams).map(|((drafts, is_born), stream)| (drafts, is_born, stream))
    }

    pub(super) fn fill_a_batch(&self) -> bool {
        self.streams.len() >= FEWEST_BATCHED
    }

    /// Mutates the first draft of each pair, and the second of the first `twins` pairs. Each pair
    /// goes on with its stream, so the children are those that its task would have made.
    pub(super) fn mutate_together(
        &mut self,
        mutate: &VaryBatch,
        mut twins: usize,
        search: &Search,
    ) {
        for (drafts, streams) in self.drafts.chunks_mut(2 * LOT).zip(self.streams.chunks_mut(LOT)) {
            let seconds = twins.min(streams.len());
            mutate(drafts.iter_mut().step_by(2), streams);
            mutate(drafts[1..(2 * seconds).max(1)].iter_mut().step_by(2), &mut streams[..seconds]);
            twins -= seconds;
            if search.is_exhausted() {
                break;
            }
        }
    }
}
