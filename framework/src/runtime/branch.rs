//! Searches within a search, side by side on threads.
//!
//! A branch has its own archive, random streams, learners and share of the evaluations, and sees
//! nothing of the others while it runs. What it has done is taken in afterwards, in the branches'
//! order, as with the tasks of a batch. So threads never show.

use std::panic::Location;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::scored::Scored;
use super::search::Counters;
use super::threads::Threads;
use super::{BoundAlgorithm, Individual, Search};
use crate::base::{Error, Result};
use crate::model::Archive;
use crate::model::learning::Memories;

/// What a branch keeps from one turn to the next.
#[derive(Serialize, Deserialize)]
pub(crate) struct Branch {
    seed: u64,
    counters: Counters,
    memories: Memories,
    archive: KeptArchive,
    /// Whether it has no more use for evaluations.
    pub(crate) is_finished: bool,
    #[serde(skip)]
    threads: Option<Threads>,
}

impl Branch {
    /// A branch of `search` that has done nothing yet.
    pub(crate) fn new(search: &mut Search) -> Self {
        Self {
            seed: search.stream().bits(),
            counters: Counters::default(),
            memories: Memories::default(),
            archive: KeptArchive::Saved(Vec::new(), None),
            is_finished: false,
            threads: None,
        }
    }

    /// The evaluations that it has done.
    pub(crate) fn evaluations(&self) -> u64 {
        self.counters.evaluations
    }
}

enum KeptArchive {
    Live(Box<dyn Archive>),
    /// The members and the memory, as a checkpoint had them; no memory if it is yet to be made.
    Saved(Vec<Individual>, Option<Value>),
}

impl KeptArchive {
    fn take(&mut self, new: impl FnOnce() -> Result<Box<dyn Archive>>) -> Result<Box<dyn Archive>> {
        match std::mem::replace(self, Self::Saved(Vec::new(), None)) {
            Self::Live(archive) => Ok(archive),
            Self::Saved(_, None) => new(),
            Self::Saved(members, Some(memory)) => {
                let mut archive = new()?;
                archive.restore(members, memory);
                Ok(archive)
            }
        }
    }
}

impl Serialize for KeptArchive {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Live(archive) => (archive.members(), archive.memory()).serialize(out),
            Self::Saved(members, memory) => (members, memory).serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for KeptArchive {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(input).map(|(members, memory)| Self::Saved(members, Some(memory)))
    }
}

/// A branch that is to have a turn, the algorithm whose archive it has, and what it works on.
pub(crate) type Turn<'a, T> = (&'a mut Branch, &'a BoundAlgorithm, T);

/// A branch during its turn. It counts every evaluation, so it shares no cache line with the next.
#[repr(align(128))]
struct Running<'a, T> {
    search: Search,
    item: &'a mut T,
    ended: Result<()>,
}

impl Search {
    /// Runs `work` as each branch's own search, on threads where that pays. The evaluations left are
    /// shared so that all unfinished branches end with as many. What enters their archives is
    /// offered to this one.
    #[track_caller]
    pub(crate) fn side_by_side<T: Send>(
        &mut self,
        mut turns: Vec<Turn<'_, T>>,
        work: impl Fn(&mut T, &mut Search) -> Result<()> + Sync,
    ) -> Result<()> {
        let done = |(branch, ..): &Turn<T>| (!branch.is_finished).then(|| branch.evaluations());
        let (done, span) = (Vec::from_iter(turns.iter().map(done)), self.window.evaluations);
        let [planned, allowed] = [span.end, span.limit()].map(|end| {
            let left = (end as u64).saturating_sub(self.counters.evaluations);
            end.is_finite().then(|| level_up(&done, left))
        });
        let (mut running, count) = (Vec::new(), turns.len());
        for (index, (branch, algorithm, item)) in turns.iter_mut().enumerate() {
            let end = |shares: &Option<Vec<u64>>| {
                shares
                    .as_ref()
                    .map_or(f64::INFINITY, |it| (branch.evaluations() + it[index]) as f64)
            };
            let window = self.window.for_branch(end(&planned), end(&allowed));
            let mut search = self.fork(branch, algorithm, count)?;
            search.window = window;
            running.push(Running { search, item, ended: Ok(()) });
        }
        self.threads.for_each(
            Location::caller(),
            &mut running,
            |_, Running { search, item, ended }| {
                let control = Arc::clone(&search.control);
                let panicked = || Err(Error::failure("a plugin panicked"));
                *ended = control.guard(|| work(item, search)).unwrap_or_else(panicked);
                search.scored.iter_mut().for_each(Scored::end_turn);
            },
        );
        let ended = Vec::from_iter(running.into_iter().map(|it| (it.search, it.ended)));
        let mut outcome = Ok(());
        for ((branch, ..), (search, ended)) in turns.into_iter().zip(ended) {
            self.join(branch, search);
            outcome = outcome.and(ended);
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.end_batch(&self.control);
        }
        outcome
    }

    /// The search of `branch`, which is one of `count`.
    fn fork(&self, branch: &mut Branch, algorithm: &BoundAlgorithm, count: usize) -> Result<Self> {
        let mut search = Self::new(
            self.problem.clone(),
            branch.seed,
            branch.archive.take(|| algorithm.new_archive(&self.problem))?,
            Arc::clone(&self.control),
            Arc::clone(&self.evaluator),
            branch.threads.take().unwrap_or_else(|| self.threads.divided(count)),
        );
        search.counters = branch.counters;
        search.memories = std::mem::take(&mut branch.memories);
        search.chosen.clone_from(&self.chosen);
        search.scored = self.scored.as_ref().map(Scored::fork);
        search.gains = self.gains.further();
        search.recorder = self.recorder.as_ref().map(|recorder| Box::new(recorder.fork()));
        let span = self.window.iterations;
        search.turns = if span.end.is_finite() {
            // The iteration in which a phase starts is not one of its own.
            self.iteration_start.iterations.max(span.start as u64)..self.counters.iterations
        } else {
            self.turns.clone()
        };
        (search.is_study, search.only_chooses) = (self.is_study, self.only_chooses);
        Ok(search)
    }

    /// Takes in what the `search` of `branch` has done, and leaves the branch the rest.
    fn join(&mut self, branch: &mut Branch, mut search: Self) {
        let before = std::mem::replace(&mut branch.counters, search.counters);
        // Its evaluations are numbered on from those of the branches before it.
        let offset = self.counters.evaluations - before.evaluations;
        self.gains.extend(offset, search.gains.take_found());
        if let (Some(recorder), Some(own)) = (&mut self.recorder, search.recorder) {
            recorder.join(*own, offset, &self.control);
        }
        self.counters.evaluations = offset + search.counters.evaluations;
        if let (Some(scored), Some(own)) = (&mut self.scored, search.scored) {
            scored.join(own);
        }
        for chosen in search.chosen {
            if self.chosen.iter().all(|known| known.slot != chosen.slot) {
                self.chosen.push(chosen);
            }
        }
        self.memories.take_tallies(&mut search.memories);
        self.offer(search.archive.members().iter().filter(|it| it.serial > before.entries));
        (branch.memories, branch.threads) = (search.memories, Some(search.threads));
        branch.archive = KeptArchive::Live(search.archive);
    }
}

/// Shares of `left` that bring the amounts `done` as near to one level as they can come. `None`
/// gets nothing, and nor does an amount that is above the level already.
fn level_up(done: &[Option<u64>], left: u64) -> Vec<u64> {
    let mut below = Vec::from_iter((0..).zip(done).filter_map(|(at, done)| Some((at, (*done)?))));
    let mut shares = vec![0; done.len()];
    while let count @ 1.. = below.len() as u64 {
        let total = left + below.iter().map(|(_, done)| done).sum::<u64>();
        below.retain(|&(_, done)| done <= total / count);
        if below.len() as u64 == count {
            for (place, &(at, done)) in (0..).zip(&below) {
                shares[at] = total / count - done + u64::from(place < total % count);
            }
            break;
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::level_up;

    #[test]
    fn what_is_left_levels_the_branches_up() {
        assert_eq!(level_up(&[Some(0); 3], 11), [4, 4, 3]);
        assert_eq!(level_up(&[Some(10), None, Some(4)], 10), [2, 0, 8]);
        assert_eq!(level_up(&[Some(90), Some(1), Some(4)], 5), [0, 4, 1]);
        assert_eq!(level_up(&[None, None], 5), [0, 0]);
    }
}
