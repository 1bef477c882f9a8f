//! The usual rules of acceptance.

use heurikit_macros::plugin;

use super::{Acceptance, Limit, Stage};
use crate::base::Rng;
use crate::base::elementary::exp;
use crate::loops::local::kind;

/// Accepts a rise with the probability exp(-rise / temperature) (Metropolis et al., 1953).
#[plugin(kind::Acceptance, "metropolis")]
#[non_exhaustive]
pub struct Metropolis;

impl Metropolis {
    /// Whether a `rise` in cost is accepted, given a uniform `draw` from 0 to 1.
    #[inline(always)]
    pub fn accepts(rise: f64, temperature: f64, draw: f64) -> bool {
        // The first terms of the series bound the exponential, and settle most draws without it.
        let x = rise / temperature;
        rise <= 0.0 || (draw * (1.0 + x * (1.0 + x * (0.5 + x / 6.0))) < 1.0 && draw < exp(-x))
    }
}

impl Acceptance for Metropolis {
    fn limit(&self, stage: &Stage, _: &mut Rng) -> Limit {
        Limit::boltzmann(stage.temperature)
    }
}

/// Accepts any rise up to a threshold that falls with the temperature (Dueck and Scheuer, 1990).
#[plugin(kind::Acceptance, "threshold")]
pub struct Threshold {
    /// The threshold, in temperatures.
    #[param(default = 2.0, above = 0, tune = [0.5, 8], log)]
    pub factor: f64,
}

impl Acceptance for Threshold {
    fn limit(&self, stage: &Stage, _: &mut Rng) -> Limit {
        Limit::rise(self.factor * stage.temperature)
    }
}

/// Accepts a solution that beats the one of some moves ago (Burke and Bykov, 2017). It needs no
/// temperature.
#[plugin(kind::Acceptance, "late_acceptance")]
pub struct LateAcceptance {
    /// How many moves back it looks. The time that it takes to settle grows in proportion.
    #[param(default = 100, min = 1, max = 10_000_000, tune = [5, 5000], log)]
    pub length: usize,
}

impl Acceptance for LateAcceptance {
    fn limit(&self, _: &Stage, _: &mut Rng) -> Limit {
        Limit::cost_ago(self.length)
    }

    fn needs_temperature(&self) -> bool {
        false
    }
}

/// Accepts a solution within a margin of the best so far (Dueck, 1993).
#[plugin(kind::Acceptance, "record_to_record")]
pub struct RecordToRecord {
    /// The margin, as a share of the best cost. Four temperatures if left out.
    #[param(min = 0, tune)]
    pub deviation: Option<f64>,
}

impl Acceptance for RecordToRecord {
    fn limit(&self, stage: &Stage, _: &mut Rng) -> Limit {
        Limit::above_record(
            self.deviation.map_or(4.0 * stage.temperature, |share| share * stage.record.abs()),
        )
    }

    fn needs_temperature(&self) -> bool {
        self.deviation.is_none()
    }
}

/// Accepts nothing that is worse.
#[plugin(kind::Acceptance, "improving")]
#[non_exhaustive]
pub struct Improving;

impl Acceptance for Improving {
    fn limit(&self, _: &Stage, _: &mut Rng) -> Limit {
        Limit::none()
    }

    fn needs_temperature(&self) -> bool {
        false
    }
}
