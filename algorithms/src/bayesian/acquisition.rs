//! The acquisition function: expected improvement, times the probability of feasibility (Jones,
//! Schonlau and Welch, 1998). Predictions are taken as logistic, which gives both a closed form
//! whose logarithm is sound far into the tails.

use heurikit_framework::elementary::{exp, ln, ln_1p};

use super::process::{GaussianProcess, Surface};
use crate::numeric::{Reading, moments};

/// Makes a logistic distribution as wide as a standard normal one.
const STEEPNESS: f64 = 1.7;

pub(super) struct Acquisition<'a> {
    process: GaussianProcess<'a>,
    /// The warped cost to beat, if a feasible one is known.
    record: Option<f64>,
    /// Of the quantities that have to be at most 0.
    limits: Vec<Surface>,
}

impl<'a> Acquisition<'a> {
    /// `readings` are those that `process` is fitted to.
    pub(super) fn new(process: GaussianProcess<'a>, readings: &[&Reading]) -> Self {
        let feasible = readings.iter().filter(|reading| reading.violation == 0.0);
        let record = feasible.map(|reading| process.warp.of(reading.cost)).reduce(f64::min);
        let limits = limits(readings).into_iter().filter(|values| is_broken(values));
        let limits = limits.map(|values| process.surface(&values)).collect();
        Self { process, record, limits }
    }

    /// The logarithm of the promise of `point`, if the cost's deviation is `boldness` times as wide.
    pub(super) fn of(&self, point: &[f64], boldness: f64) -> f64 {
        let predict = self.process.at(point);
        let gain = self.record.map_or(0.0, |record| {
            let (mean, deviation) = predict(&self.process.own);
            let deviation = deviation * boldness;
            match STEEPNESS * (record - mean) / deviation {
                lead if lead < -30.0 => ln(deviation) + lead,
                lead => ln(deviation * softplus(lead)),
            }
        });
        gain - self.limits.iter().map(predict).map(risk).sum::<f64>()
    }
}

/// The values at `readings` of each quantity that has to be at most 0. The first stand for the named
/// constraints, and the last for all else.
pub(super) fn limits(readings: &[&Reading]) -> Vec<Vec<f64>> {
    let named = readings.iter().map(|reading| reading.gaps.len()).max().unwrap_or(0);
    let gaps = |index: usize| {
        let gaps = readings.iter().map(move |reading| reading.gaps.get(index).copied());
        let usual = moments(gaps.clone().flatten()).0;
        gaps.map(|gap| gap.unwrap_or(usual)).collect()
    };
    let mut limits: Vec<Vec<f64>> = (0..named).map(gaps).collect();
    // A plain violation or a failure does not tell how far inside the others lie.
    let unnamed = readings.iter().map(|reading| reading.unnamed);
    let usual = moments(unnamed.filter(|&unnamed| unnamed > 0.0)).0.max(1e-100);
    let signed = |reading: &&Reading| match reading.unnamed {
        _ if reading.is_failed() => usual,
        0.0 => -usual / 4.0,
        unnamed => unnamed,
    };
    limits.push(readings.iter().map(signed).collect());
    limits
}

/// Whether a limit with these `values` has ever been passed.
pub(super) fn is_broken(values: &[f64]) -> bool {
    values.iter().any(|&value| value > 0.0)
}

/// The negative logarithm of the chance that a quantity with this prediction is at most 0.
pub(super) fn risk((mean, deviation): (f64, f64)) -> f64 {
    softplus(STEEPNESS * mean / deviation)
}

fn softplus(value: f64) -> f64 {
    value.max(0.0) + ln_1p(exp(-value.abs()))
}
