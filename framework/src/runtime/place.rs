//! Where in a recipe a plugin is being bound. A search keeps each learner's memory under its place,
//! so that a checkpoint finds it again in another process.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Default)]
pub(super) struct Place {
    path: String,
    /// The parts bound here that have no key of their own.
    unnamed: AtomicUsize,
}

impl Place {
    /// The place of a slot within this one. Its `location` is a whole dotted path in a recipe, a key
    /// for a slot that a setter has filled, and empty otherwise.
    pub(super) fn inner(&self, location: &str) -> Self {
        let path = match location {
            "" if self.path.is_empty() => "algorithm".to_owned(),
            "" => format!("{}.{}", self.path, self.unnamed.fetch_add(1, Relaxed)),
            _ if location.starts_with(&self.path) => location.to_owned(),
            _ => format!("{}.{location}", self.path),
        };
        Self { path, ..Self::default() }
    }

    /// A name that no other learner has.
    pub(super) fn claim(&self) -> String {
        match self.unnamed.fetch_add(1, Relaxed) {
            0 => self.path.clone(),
            earlier => format!("{} ({})", self.path, earlier + 1),
        }
    }
}
