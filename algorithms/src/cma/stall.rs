//! When a run has nothing more to give. No rule depends on the unit of the cost.

use serde::{Deserialize, Serialize};

use crate::numeric::{Penalty, Reading, quantile};

/// Merits that differ by this share of their size differ by rounding.
const ROUNDING: f64 = 4e-15;
/// A run is given up once its merits vary by this share of their distance from an earlier record.
const HOPELESS: f64 = 1e-2;
const LONGEST_HISTORY: usize = 20_000;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Stall {
    /// The least and the median merit of each generation.
    history: Vec<[f64; 2]>,
    /// The run's least violation, and its least cost with that.
    best: Option<(f64, f64)>,
    /// The generations since that changed.
    idle: usize,
}

impl Stall {
    pub(super) fn note(&mut self, readings: &[Reading], penalty: &Penalty) {
        let merits = readings.iter().map(|reading| penalty.merit(reading));
        if self.history.len() == LONGEST_HISTORY {
            self.history.drain(..LONGEST_HISTORY / 2);
        }
        self.history.push([merits.clone().fold(f64::MAX, f64::min), quantile(merits, 0.5)]);
        self.idle += 1;
        for key in readings.iter().map(Reading::key) {
            if self.best.is_none_or(|best| key < best) {
                (self.best, self.idle) = (Some(key), 0);
            }
        }
    }

    /// The run's least feasible cost.
    pub(super) fn record(&self) -> Option<f64> {
        self.best.filter(|best| best.0 == 0.0).map(|best| best.1)
    }

    /// Whether `reading` beats this run's best, and the `record` of those before it.
    pub(super) fn is_beaten_by(&self, reading: &Reading, record: Option<f64>) -> bool {
        self.best.into_iter().chain(record.map(|cost| (0.0, cost))).all(|best| reading.key() < best)
    }

    /// `record` is the least feasible cost of earlier runs.
    pub(super) fn is_stalled(
        &self,
        variables: usize,
        population: usize,
        record: Option<f64>,
    ) -> bool {
        let span = 30 * variables / population;
        self.is_level(10 + span, record) || self.is_stagnant(100 + 3 * span)
    }

    fn is_level(&self, generations: usize, record: Option<f64>) -> bool {
        let Some(from) = self.history.len().checked_sub(generations) else { return false };
        let recent = self.history[from..].iter().map(|merits| merits[0]);
        let least = recent.clone().fold(f64::MAX, f64::min);
        let range = recent.fold(f64::MIN, f64::max) - least;
        let median = self.history[self.history.len() - 1][1];
        range <= ROUNDING * least.abs()
            || record.is_some_and(|record| range.max(median - least) < HOPELESS * (least - record))
    }

    /// Whether the last `generations`, or the last fifth of the run, ended no better than they began.
    fn is_stagnant(&self, generations: usize) -> bool {
        let generations = generations.max(self.history.len() / 5);
        if self.idle < generations / 3 || !self.idle.is_multiple_of(10) {
            return false;
        }
        let Some(from) = self.history.len().checked_sub(generations) else { return false };
        let (recent, part) = (&self.history[from..], generations * 3 / 10);
        let median =
            |rows: &[[f64; 2]], column: usize| quantile(rows.iter().map(|row| row[column]), 0.5);
        let (early, late) = (&recent[..part], &recent[generations - part..]);
        (0..2).all(|column| median(late, column) >= median(early, column))
    }
}
