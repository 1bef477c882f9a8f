//! One algorithm's own copy of the network's state, and its record.

use serde::{Deserialize, Serialize};

use super::contender::Verdict;
use crate::Instance;
use crate::measure::Measures;

/// The bandwidth that a group holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Hold {
    pub until: f64,
    /// Each link, and the group's load on it.
    pub loads: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Lane {
    holds: Vec<Hold>,
    /// For each group so far, the measures of its routing, or nothing if it was rejected.
    pub routed: Vec<Option<Measures>>,
    pub evaluations: u64,
}

impl Lane {
    /// What each link carries at `time`. It is summed afresh, so that no rounding is left behind by
    /// the groups that have gone.
    pub fn traffic(&self, base: &Instance, time: f64) -> Vec<f64> {
        let mut traffic = base.traffic.clone();
        let present = self.holds.iter().filter(|hold| hold.until > time);
        present.flat_map(|hold| &hold.loads).for_each(|&(link, load)| traffic[link] += load);
        traffic
    }

    pub fn record(&mut self, verdict: Verdict) {
        let (measures, hold) = verdict.admitted.unzip();
        self.routed.push(measures);
        self.holds.extend(hold);
        self.evaluations += verdict.evaluations;
    }

    /// Frees what the groups that have left by `time` held.
    pub fn release(&mut self, time: f64) {
        self.holds.retain(|hold| hold.until > time);
    }

    /// The bandwidth that is held, over all links.
    pub fn held(&self) -> f64 {
        self.holds.iter().flat_map(|hold| &hold.loads).fold(0.0, |sum, (_, load)| sum + load)
    }

    /// The measures of the groups that were accepted.
    pub fn accepted(&self) -> impl Iterator<Item = &Measures> + Clone {
        self.routed.iter().flatten()
    }
}
