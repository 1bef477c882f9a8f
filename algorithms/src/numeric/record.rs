//! Whether a search still gains anything that matters.

use heurikit_framework::{Individual, Search};
use serde::{Deserialize, Serialize};

/// The share of a violation or a cost that a gain has to exceed.
const MATERIAL: f64 = 1e-7;

/// The violation and the cost of the archive's best member at its last gain.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Record(Option<(f64, f64)>);

impl Record {
    /// The best member, by the sum of its costs.
    pub(crate) fn leader(search: &Search) -> Option<&Individual> {
        let objectives = search.problem().objectives().len();
        search.best(&vec![1.0 / objectives as f64; objectives])
    }

    pub(crate) fn of(search: &Search) -> Self {
        let mean = |costs: &[f64]| costs.iter().map(|cost| cost / costs.len() as f64).sum();
        Self(Self::leader(search).map(|it| (it.score().violation(), mean(it.score().costs()))))
    }

    /// Whether the archive has gained on it, in which case it is renewed.
    pub(crate) fn is_broken(&mut self, search: &Search) -> bool {
        let Self(Some(new)) = Self::of(search) else { return false };
        let is_lower = |new: f64, old: f64| new < old - MATERIAL * old.abs();
        let is_broken = self.0.is_none_or(|old| is_lower(new.0, old.0) || is_lower(new.1, old.1));
        if is_broken {
            self.0 = Some(new);
        }
        is_broken
    }
}
