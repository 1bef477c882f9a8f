//! What one task has offered to the archive, until its batch ends.

use super::Individual;
use crate::model::archive::Front;
use crate::model::{Archive, Score};

#[expect(clippy::large_enum_variant, reason = "a task holds it in a box")]
pub(super) enum Offers {
    /// A local search improves on its own offers thousands of times.
    Front(Front),
    All(Vec<Individual>),
}

impl Offers {
    pub(super) fn to(archive: &dyn Archive) -> Self {
        if archive.keeps_dominated() {
            Self::All(Vec::new())
        } else {
            Self::Front(Front::default())
        }
    }

    #[inline]
    pub(super) fn accepts(&self, score: &Score) -> bool {
        match self {
            Self::Front(front) => front.accepts(score),
            Self::All(_) => true,
        }
    }

    pub(super) fn add(&mut self, individual: Individual) {
        match self {
            Self::Front(front) => _ = front.insert(individual),
            Self::All(all) => all.push(individual),
        }
    }

    pub(super) fn members(&self) -> &[Individual] {
        match self {
            Self::Front(front) => front.members(),
            Self::All(all) => all,
        }
    }
}
