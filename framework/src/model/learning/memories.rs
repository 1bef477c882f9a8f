//! What the learners of one search have learnt, and how often each of their options has paid.

use std::any::Any;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Feedback, Learner, Learning};
use crate::base::text::plainly;
use crate::base::{Error, Result};
use crate::runtime::{BoundProblem, reading_solutions_of};

#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Memories(Vec<Entry>);

#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) place: String,
    pub(crate) tallies: Vec<Tally>,
    memory: Memory,
}

/// The record of one of a learner's options.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub(crate) name: String,
    pub(crate) uses: u64,
    pub(crate) successes: u64,
    pub(crate) evaluations: u64,
}

impl Tally {
    pub(super) fn count(&mut self, feedback: Feedback) {
        self.uses += 1;
        self.successes += u64::from(feedback.improved);
        self.evaluations += feedback.evaluations;
    }

    /// Moves the counts of `other` into this one.
    pub(super) fn take_from(&mut self, other: &mut Self) {
        self.uses += std::mem::take(&mut other.uses);
        self.successes += std::mem::take(&mut other.successes);
        self.evaluations += std::mem::take(&mut other.evaluations);
    }
}

trait Live: Any + Send + Sync + erased_serde::Serialize {}

impl<T: Any + Send + Sync + Serialize> Live for T {}

#[derive(Deserialize)]
#[serde(transparent)]
struct Memory {
    /// As a checkpoint had it. Only the learner knows the type, so it is read on first use.
    saved: Option<Box<RawValue>>,
    #[serde(skip)]
    live: OnceLock<Box<dyn Live>>,
}

impl Serialize for Memory {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.live.get() {
            Some(live) => erased_serde::serialize(&**live, out),
            None => self.saved.serialize(out),
        }
    }
}

impl Memories {
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.0
    }

    /// Moves the tallies of a `branch` of the search into these. Its learners' memories stay its own.
    pub(crate) fn take_tallies(&mut self, branch: &mut Self) {
        for Entry { place, tallies, .. } in &mut branch.0 {
            let index =
                self.0.iter().position(|entry| entry.place == *place).unwrap_or_else(|| {
                    let blank = |it: &Tally| Tally { name: it.name.clone(), ..Tally::default() };
                    self.0.push(Entry {
                        place: place.clone(),
                        tallies: tallies.iter().map(blank).collect(),
                        memory: Memory { saved: None, live: OnceLock::new() },
                    });
                    self.0.len() - 1
                });
            self.0[index].tallies.iter_mut().zip(tallies).for_each(|(own, it)| own.take_from(it));
        }
    }

    pub(super) fn get<'a, L: Learner>(
        &'a self,
        learning: &'a Learning<L>,
        problem: &BoundProblem,
    ) -> Result<&'a L::Memory> {
        let Some(Entry { memory, .. }) = self.0.iter().find(|entry| entry.place == learning.place)
        else {
            return Ok(&learning.first_memory);
        };
        let unsuited = |cause: String| {
            Error::input(format!(
                "the saved memory of `{}` does not suit it: {cause}",
                learning.place
            ))
        };
        if memory.live.get().is_none() {
            let json = memory.saved.as_ref().map_or("null", |saved| saved.get());
            let read: L::Memory = reading_solutions_of(problem, || serde_json::from_str(json))
                .map_err(|cause| unsuited(plainly(cause)))?;
            let _ = memory.live.set(Box::new(read));
        }
        let live = memory.live.get().and_then(|live| (&**live as &dyn Any).downcast_ref());
        live.ok_or_else(|| unsuited("it is another learner's".to_owned()))
    }

    /// The tallies and the memory of `learning`; no memory if it could not be read.
    pub(super) fn get_mut<L: Learner>(
        &mut self,
        learning: &Learning<L>,
    ) -> (&mut [Tally], Option<&mut L::Memory>) {
        let index =
            self.0.iter().position(|entry| entry.place == learning.place).unwrap_or_else(|| {
                let tallies = learning
                    .learner
                    .options()
                    .into_iter()
                    .map(|name| Tally { name, ..Tally::default() });
                let live = OnceLock::from(Box::new(learning.first_memory.clone()) as Box<dyn Live>);
                self.0.push(Entry {
                    place: learning.place.clone(),
                    tallies: tallies.collect(),
                    memory: Memory { saved: None, live },
                });
                self.0.len() - 1
            });
        let Entry { tallies, memory, .. } = &mut self.0[index];
        (
            tallies,
            memory.live.get_mut().and_then(|live| (&mut **live as &mut dyn Any).downcast_mut()),
        )
    }
}
