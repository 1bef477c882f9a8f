//! A penalty for constraints that follows a sampled population.
//!
//! Named constraints get an augmented Lagrangian, after Atamna, Auger and Hansen (2016), which is
//! smooth about the optimum. A plain violation has no sign to work with, and gets a weight that is
//! held near the least that keeps the population at the border.

use heurikit_framework::elementary::{exp, powi};
use serde::{Deserialize, Serialize};

use super::{Reading, moments};

/// The range of every weight.
const WEIGHTS: (f64, f64) = (1e-100, 1e100);
/// A square is too soft while it adds less than this, over the dimensions, of the merits' spread.
const SOFT: f64 = 10.0;
/// The share of the full step of the method of multipliers that a generation takes.
const MULTIPLIER_RATE: f64 = 0.2;
/// The mean violation, in deviations, at which its weight holds a generation.
const HOVER: f64 = 1.5;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Penalty {
    /// For each of a reading's gaps.
    terms: Vec<Term>,
    /// Of the plain violation; 0 until there has been one.
    weight: f64,
    /// How many runs in a row have found nothing feasible. Each makes the first weights heavier.
    misses: i32,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Term {
    /// The estimate of the Lagrange multiplier.
    multiplier: f64,
    /// The weight of the square; 0 until the constraint has failed.
    stiffness: f64,
}

impl Term {
    fn value(self, gap: f64) -> f64 {
        if self.stiffness == 0.0 {
            return 0.0;
        }
        let gap = gap.max(-self.multiplier / self.stiffness);
        gap * (self.multiplier + self.stiffness * gap / 2.0)
    }
}

impl Penalty {
    /// A fresh penalty for the run after this one.
    pub(crate) fn after(&self, was_feasible: bool) -> Self {
        Self { misses: if was_feasible { 0 } else { (self.misses + 1).min(5) }, ..Self::default() }
    }

    /// The cost with its penalty; less is better.
    pub(crate) fn merit(&self, reading: &Reading) -> f64 {
        if reading.is_failed() {
            return f64::MAX;
        }
        let named = self.terms.iter().zip(&reading.gaps).map(|(term, &gap)| term.value(gap));
        (reading.cost + self.weight * reading.unnamed + named.sum::<f64>()).clamp(-1e150, 1e150)
    }

    /// Whether no constraint has failed yet.
    pub(crate) fn is_idle(&self) -> bool {
        self.weight == 0.0 && self.terms.iter().all(|term| term.stiffness == 0.0)
    }

    /// Learns from a whole generation.
    pub(crate) fn adapt(&mut self, readings: &[Reading], dimensions: usize) {
        if self.is_idle() && readings.iter().all(|reading| reading.violation == 0.0) {
            return;
        }
        let readings = readings.iter().filter(|reading| !reading.is_failed());
        let Some(any) = readings.clone().next() else { return };
        self.terms.resize(any.gaps.len(), Term::default());
        let (n, merits) = (dimensions as f64, moments(readings.clone().map(|it| self.merit(it))).1);
        let merits = if merits > 0.0 { merits } else { 1.0 };
        let first = merits * powi(100.0, self.misses);

        for (index, term) in self.terms.iter_mut().enumerate() {
            let gaps = readings.clone().map(|reading| reading.gaps[index]);
            let (mean, spread) = moments(gaps.clone());
            let square = mean * mean + spread * spread;
            if term.stiffness == 0.0 && gaps.clone().any(|gap| gap > 0.0) {
                term.stiffness = (3.0 * first / square).clamp(WEIGHTS.0, WEIGHTS.1);
            }
            if term.stiffness == 0.0
                || gaps.clone().all(|gap| term.multiplier + term.stiffness * gap <= 0.0)
            {
                term.multiplier = 0.0;
                continue;
            }
            let is_soft = term.stiffness * square < SOFT * merits / n || mean.abs() > 2.0 * spread;
            term.multiplier =
                (term.multiplier + term.stiffness * mean * MULTIPLIER_RATE).clamp(0.0, WEIGHTS.1);
            let change = if is_soft { 0.2 } else { -0.4 } / n.sqrt();
            term.stiffness = (term.stiffness * exp(change)).clamp(WEIGHTS.0, WEIGHTS.1);
        }

        // The weight rises while the generation lies off the feasible region by more than its own
        // spread, and falls while it straddles the border.
        let (mean, spread) = moments(readings.map(|reading| reading.unnamed));
        if mean > 0.0 {
            let weight = if self.weight > 0.0 { self.weight } else { first / mean.max(spread) };
            let change = (mean / spread - HOVER).clamp(-0.3, 1.0) / n.sqrt();
            self.weight = (weight * exp(change)).clamp(WEIGHTS.0, WEIGHTS.1);
        }
    }
}
