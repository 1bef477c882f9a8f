//! A worker's view while an operator works on one part of a solution.
//!
//! The operator sees that part alone, of its draft, its peers and the archive. What it evaluates or
//! offers is first put back into the whole.

use std::sync::OnceLock;

use super::{AnySolution, BoundPart, Draft, Individual, Worker};
use crate::model::Archive;

pub(super) struct Focus<'a> {
    pub(super) part: &'a BoundPart,
    whole: AnySolution,
    /// Made only for the operators that ask.
    peers: OnceLock<Vec<OnceLock<Individual>>>,
    archive: OnceLock<Members>,
}

impl Focus<'_> {
    #[cold]
    pub(super) fn whole_with(&self, part: &AnySolution) -> AnySolution {
        let mut whole = self.whole.clone();
        self.part.write(&mut whole, part);
        whole
    }

    fn project(&self, member: &Individual) -> Individual {
        member.with_borrowed_score(self.part.read(member.solution()))
    }

    pub(super) fn peer(&self, population: &[Individual], index: usize) -> Option<&Individual> {
        let peers = self.peers.get_or_init(|| vec![OnceLock::new(); population.len()]);
        Some(peers.get(index)?.get_or_init(|| self.project(&population[index])))
    }

    pub(super) fn archive(&self, archive: &dyn Archive) -> &dyn Archive {
        let members = || archive.members().iter().map(|member| self.project(member)).collect();
        self.archive.get_or_init(|| Members(members()))
    }
}

struct Members(Vec<Individual>);

impl Archive for Members {
    fn insert(&mut self, _: Individual) -> bool {
        false
    }

    fn members(&self) -> &[Individual] {
        &self.0
    }
}

impl BoundPart {
    /// Lets `vary` work on this part of `drafts`. It evaluates within the first of them.
    pub(crate) fn vary<const N: usize>(
        &self,
        drafts: [&mut Draft; N],
        worker: &mut Worker,
        vary: impl FnOnce(&mut [Draft; N], &mut Worker),
    ) {
        let mut parts = drafts.each_ref().map(|draft| draft.like(self.read(draft.solution())));
        // A score holds only within the whole that it was found for.
        let doubt = |parts: &mut [Draft]| {
            for part in parts.iter_mut().filter(|_| N > 1) {
                part.edit();
            }
        };
        doubt(&mut parts);
        let (peers, archive) = Default::default();
        let focus = Focus { part: self, whole: drafts[0].solution().clone(), peers, archive };
        worker.focused(&focus, |worker| vary(&mut parts, worker));
        drop(focus);
        doubt(&mut parts);
        for (draft, mut part) in drafts.into_iter().zip(parts) {
            self.write(&mut draft.solution, part.solution());
            std::mem::swap(&mut draft.solution, &mut part.solution);
            *draft = part;
        }
    }
}
