//! Annealing that finds its own temperatures, and its own price for violation.
//!
//! The temperature at which a given share of the worsening moves would be accepted is solved for,
//! 200 times in a cooling, from a sample of the latest ones. So it needs no unit of cost, and follows
//! the moves as they change.

use heurikit_macros::parameters;
use serde::{Deserialize, Serialize};

use crate::base::elementary::{exp, ln, pow};
use crate::loops::local::Change;

/// The parts of a cooling: between two readings, for the fall from the melt, and for the last
/// fall to 0.
const BETWEEN_READINGS: f64 = 0.005;
const MELTING: f64 = 0.15;
const QUENCH: f64 = 0.04;
/// The least and the most rises that a reading is taken from.
const SAMPLE: [usize; 2] = [16, 4096];
/// How far the logarithm of the price can go from that of a usual move's cost per violation.
const PRICE_RANGE: f64 = 12.0;
/// A price is prohibitive once the least violation costs this many usual rises.
const PROHIBITIVE: f64 = 10.0;

/// Steers the temperature by the share of worsening moves that are accepted, and the cost of
/// violation by the share of the time that the search is feasible.
#[parameters]
pub struct Thermostat {
    /// The share of worsening moves to accept at the very start. A quick fall from it settles the few
    /// decisions that weigh far more than the rest.
    #[param(default = 0.4, above = 0, below = 1)]
    pub melt: f64,
    /// The share to accept after that fall, when the slow cooling starts.
    #[param(default = 0.05, above = 0, below = 1)]
    pub start: f64,
    /// The share below which it does not cool, but for a last quench.
    #[param(default = 0.002, above = 0, below = 1)]
    pub end: f64,
    /// The most that the temperature falls before that quench, as a factor.
    #[param(default = 10.0, min = 1)]
    pub fall: f64,
    /// The moves that a cooling needs. A shorter one accepts less, in proportion.
    #[param(default = 10_000, min = 1)]
    pub moves: u64,
    /// The share of the time to spend on feasible solutions.
    #[param(default = 0.25, above = 0, below = 1)]
    pub feasible: f64,
}

/// What a thermostat has measured of one chain.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Readings {
    /// The rises in cost since the last reading, and the part of the cooling at which that was.
    rises: Vec<f64>,
    read_at: f64,
    /// The sizes of the changes in violation since then.
    violations: Vec<f64>,
    /// The temperature that the slow cooling began with, and the one that gives the share now wanted.
    hot: f64,
    steered: f64,
    price: Option<Price>,
}

/// What a unit of violation costs.
#[derive(Clone, Serialize, Deserialize)]
struct Price {
    /// A usual move's cost per violation.
    usual: f64,
    /// The logarithm of the price over that, and the one above which no move would choose otherwise.
    excess: f64,
    prohibitive: f64,
    /// How often the search has been stuck at that price.
    shakes: u32,
}

impl Price {
    /// Moves the price by `step`. Stuck at a prohibitive one, it lets go if it `may_shake`, which
    /// frees the solution; it then rises more slowly than before.
    fn follow(&mut self, step: f64, may_shake: bool) -> f64 {
        self.excess = (self.excess + step / f64::from(1 + self.shakes).sqrt())
            .clamp(-PRICE_RANGE, PRICE_RANGE + 1.0);
        if may_shake && step > 0.0 && self.excess > self.prohibitive {
            (self.excess, self.shakes) = (-1.5, self.shakes + 1);
        }
        self.usual * exp(self.excess)
    }
}

impl Readings {
    #[inline]
    pub(super) fn observe(&mut self, change: Change, rounding: f64) {
        // A failed evaluation has the largest violation, and no cost.
        if self.rises.len() < SAMPLE[1]
            && change.violation.abs() < 1e100
            && change.cost.abs() < 1e100
        {
            // Rises that any temperature accepts would drive it down until nothing else moved.
            if change.cost > rounding.max(0.1 * self.steered) {
                self.rises.push(change.cost);
            }
            if change.violation.abs() > 1e-9 && self.violations.len() < SAMPLE[1] {
                self.violations.push(change.violation.abs());
            }
        }
    }
}

impl Thermostat {
    /// The temperature and the price of violation for the next moves, once `tried` of them have
    /// brought the cooling to `cooled`.
    pub(super) fn steer(
        &self,
        readings: &mut Readings,
        cooled: f64,
        tried: u64,
        is_feasible: bool,
    ) -> (f64, Option<f64>) {
        let length = tried as f64 / cooled.max(1e-9);
        let part = ((cooled - MELTING) / (1.0 - MELTING)).max(0.0);
        let has_sample = readings.rises.len().max(readings.violations.len()) >= SAMPLE[0];
        if has_sample && (cooled - readings.read_at).abs() >= BETWEEN_READINGS {
            let melted = (1.0 - cooled / MELTING).max(0.0);
            let share = self.start
                * pow((self.melt / self.start).max(1.0), melted)
                * pow(self.end / self.start, part);
            let share = share * (length / self.moves as f64).min(1.0);
            readings.read(share, cooled);
        }
        let quench = ((1.0 - cooled) / QUENCH).min(1.0);
        let temperature = readings.steered.max(readings.hot * pow(self.fall, -part)) * quench;
        // The price can cross its range a few times in a cooling.
        let step = (16_000.0 / length).clamp(0.003, 0.2) * (self.feasible - f64::from(is_feasible));
        (temperature, readings.price.as_mut().map(|price| price.follow(step, quench == 1.0)))
    }
}

impl Readings {
    fn read(&mut self, share: f64, cooled: f64) {
        // Where the cost never changes, any temperature does, since the price is set against it.
        if self.rises.is_empty() && self.steered == 0.0 {
            self.rises.push(1.0);
        }
        if !self.rises.is_empty() {
            let found = temperature_accepting(share, &self.rises, self.steered);
            self.steered =
                if self.steered > 0.0 { self.steered.sqrt() * found.sqrt() } else { found };
        }
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let usual = mean(&self.rises) / mean(&self.violations);
        if usual.is_normal() {
            let least = self.violations.iter().copied().fold(f64::MAX, f64::min);
            let price = self.price.get_or_insert(Price {
                usual: usual.min(1e100),
                excess: 1.0,
                prohibitive: 0.0,
                shakes: 0,
            });
            let needed = ln(PROHIBITIVE * mean(&self.rises) / (least * price.usual));
            price.prohibitive = needed.max(price.prohibitive).min(PRICE_RANGE);
        }
        if cooled <= MELTING || self.hot == 0.0 {
            self.hot = self.steered;
        }
        self.rises.clear();
        self.violations.clear();
        self.read_at = cooled;
    }
}

/// The temperature at which Metropolis's rule accepts `share` of the `rises`, which are above 0,
/// starting from a `guess` or from 0.
pub fn temperature_accepting(share: f64, rises: &[f64], guess: f64) -> f64 {
    let least = rises.iter().copied().fold(f64::MAX, f64::min);
    // The logarithm of the share is convex in the inverse temperature, so Newton's method cannot stray.
    let mut inverse = if guess > 0.0 { 1.0 / guess } else { 0.0 };
    for _ in 0..50 {
        let (total, moment) = rises.iter().fold((0.0, 0.0), |(total, moment), rise| {
            let weight = exp((least - rise) * inverse);
            (total + weight, moment + weight * rise)
        });
        let error = ln(total / rises.len() as f64) - least * inverse - ln(share.max(1e-12));
        inverse = (inverse + error * total / moment).max(0.0);
        if error.abs() < 0.1 && inverse > 0.0 {
            break;
        }
    }
    (1.0 / inverse).min(1e200)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::base::elementary::exp10;

    #[test]
    fn the_temperature_accepts_the_share_that_is_asked_from_any_guess() {
        let rng = &mut Rng::new(1);
        for (decades, share, guess) in
            [(0.0, 0.5, 0.0), (1.0, 0.05, 1e-9), (6.0, 0.002, 1e9), (12.0, 0.2, 0.0)]
        {
            let rises: Vec<f64> = (0..500).map(|_| exp10(decades * rng.unit() - 3.0)).collect();
            let temperature = temperature_accepting(share, &rises, guess);
            let accepted = rises.iter().map(|rise| exp(-rise / temperature)).sum::<f64>() / 500.0;
            assert!((accepted / share - 1.0).abs() < 0.02, "{decades}: {accepted}");
        }
    }
}
