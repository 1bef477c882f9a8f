//! One algorithm's own copy of the network's state, and its record.

use serde::{Deserialize, Serialize};

use crate::instance::Instance;
use crate::routing::measures::Measures;

/// The bandwidth that a group holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reservation {
    pub until: f64,
    /// Each link, and the group's load on it.
    pub loads: Vec<(usize, f64)>,
}

/// What became of a group.
pub(super) struct Admission {
    /// Its routing's measures and loads, unless it was rejected.
    pub admitted: Option<(Measures, Reservation)>,
    pub evaluations: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct NetworkState {
    #[serde(rename = "holds")]
    reservations: Vec<Reservation>,
    /// For each group so far, the measures of its routing, or nothing if it was rejected.
    pub routed: Vec<Option<Measures>>,
    pub evaluations: u64,
}

impl NetworkState {
    /// What each link carries at `time`. It is summed afresh, so that no rounding is left behind by
    /// the groups that have gone.
    pub fn traffic(&self, base: &Instance, time: f64) -> Vec<f64> {
        let mut traffic = base.traffic.clone();
        let present = self.reservations.iter().filter(|reservation| reservation.until > time);
        present
            .flat_map(|reservation| &reservation.loads)
            .for_each(|&(link, load)| traffic[link] += load);
        traffic
    }

    pub fn record(&mut self, admission: Admission) {
        let (measures, reservation) = admission.admitted.unzip();
        self.routed.push(measures);
        self.reservations.extend(reservation);
        self.evaluations += admission.evaluations;
    }

    /// Frees what the groups that have left by `time` held.
    pub fn release(&mut self, time: f64) {
        self.reservations.retain(|reservation| reservation.until > time);
    }

    /// The bandwidth that is held, over all links.
    pub fn held(&self) -> f64 {
        self.reservations
            .iter()
            .flat_map(|reservation| &reservation.loads)
            .fold(0.0, |sum, (_, load)| sum + load)
    }

    /// The measures of the groups that were accepted.
    pub fn accepted(&self) -> impl Iterator<Item = &Measures> + Clone {
        self.routed.iter().flatten()
    }
}
