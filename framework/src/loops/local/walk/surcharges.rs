//! The weights that a search has given to constraints. They outlive the neighbourhood's state, which
//! is rebuilt at each iteration.

use serde::{Deserialize, Serialize};

use crate::loops::local::{Moves, Trajectory};

/// For each constraint, what it weighs beyond 1.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Surcharges(Vec<f64>);

impl Surcharges {
    /// No constraint from this number on has a surcharge.
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(crate) fn of(&self, constraint: usize) -> f64 {
        self.0.get(constraint).copied().unwrap_or(0.0)
    }

    #[inline]
    pub(crate) fn set<N: Moves>(
        &mut self,
        constraint: usize,
        surcharge: f64,
        walk: &mut Trajectory<'_, N>,
    ) {
        if surcharge != self.of(constraint) {
            self.0.resize(self.0.len().max(constraint + 1), 0.0);
            self.0[constraint] = surcharge;
            walk.moves.surcharge(&mut walk.here.state, constraint, surcharge);
        }
    }

    /// Tells a walk that has just been opened.
    pub(crate) fn impose<N: Moves>(&self, walk: &mut Trajectory<'_, N>) {
        for (constraint, &surcharge) in self.0.iter().enumerate() {
            if surcharge != 0.0 {
                walk.moves.surcharge(&mut walk.here.state, constraint, surcharge);
            }
        }
    }
}
