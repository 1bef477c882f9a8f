//! The gap of a run at any moment: how far it is from the best that is known of its instance.

use heurikit_framework::elementary::{exp10, log10, powi};

use super::results::Results;
use crate::bench::indicator::Indicator;
use crate::report::number;
use crate::statistics::median;

/// Targets in each power of ten, and the gap that counts as none, as in COCO (Hansen and others, 2021).
const TARGETS_A_DECADE: i32 = 5;
const PRECISION: f64 = 1e-8;
/// The most targets of an instance; of more, the easiest are left out.
const MOST_TARGETS: i32 = 100;

/// The runs of one instance, with the scale of their gaps. Costs are values times `sign`.
pub(super) struct Anytime<'a> {
    pub results: &'a Results<'a>,
    pub indicator: Indicator,
    pub sign: f64,
    best: f64,
    /// Whether `best` was known before the runs.
    is_known: bool,
    /// What a gap is divided by to give percent, if it is.
    unit: Option<f64>,
    /// The usual gap of a first feasible solution, and the least gap of any run that counts as one.
    greatest: f64,
    least: f64,
    is_closed: bool,
}

impl<'a> Anytime<'a> {
    /// None if no run has a curve.
    pub fn new(results: &'a Results<'a>) -> Option<Self> {
        let (plan, indicator) = (results.plan, results.followed?);
        let sign = plan.sense(indicator).sign();
        let curves = || results.cells.iter().flatten().map(|run| &run.plot_data.curve);
        let costs = || curves().flatten().map(|point| point.value * sign);
        let found = costs().reduce(f64::min)?;
        let known = match indicator {
            Indicator::Best => plan.best_known,
            Indicator::Hypervolume => results.reference.as_ref()?.own_volume(),
            _ => Some(0.0),
        };
        let best = known.map_or(found, |known| found.min(known * sign));
        let is_known = known.is_some_and(|known| known * sign - best <= best.abs() * 1e-12);
        let is_relative =
            indicator == Indicator::Best && known.is_some_and(|it| it != 0.0) && best != 0.0;
        let unit = is_relative.then(|| best.abs() / 100.0);
        let (greatest, least, is_closed) = (0.0, 0.0, false);
        let mut anytime =
            Self { results, indicator, sign, best, is_known, unit, greatest, least, is_closed };

        let firsts = curves().filter_map(|curve| Some(anytime.gap(curve.first()?.value * sign)));
        let greatest = median(&Vec::from_iter(firsts));
        let none = PRECISION * if greatest > 0.0 { greatest.min(1.0) } else { 1.0 };
        let gaps = || costs().map(|cost| anytime.gap(cost));
        let least = gaps().filter(|&gap| gap > none).reduce(f64::min).unwrap_or(1.0).min(f64::MAX);
        let is_closed = gaps().any(|gap| gap <= none);
        (anytime.greatest, anytime.least, anytime.is_closed) =
            (greatest.clamp(least, f64::MAX), least, is_closed);
        Some(anytime)
    }

    pub fn gap(&self, cost: f64) -> f64 {
        (cost - self.best) / self.unit.unwrap_or(1.0)
    }

    /// The gap for a logarithmic axis, on which none lies a little below the least.
    pub fn drawn_gap(&self, cost: f64) -> f64 {
        self.gap(cost).max(self.least / 2.0)
    }

    /// Whether a run at `cost` has reached `target`.
    pub fn reaches(&self, cost: f64, target: f64) -> bool {
        let gap = self.gap(cost);
        gap <= target * (1.0 + 1e-12) || gap < self.least
    }

    /// The gaps to reach, from the easiest, each with whether it is a power of ten. They end with the
    /// last that a run has reached, which may be 0.
    pub fn targets(&self) -> Vec<(f64, bool)> {
        let step = |gap: f64| log10(gap) * f64::from(TARGETS_A_DECADE);
        let last = (step(self.least) - 1e-9).ceil() as i32;
        let first =
            ((step(self.greatest) + 1e-9).floor() as i32).clamp(last, last + MOST_TARGETS - 1);
        let target = |step: i32| match step % TARGETS_A_DECADE {
            0 if step < 0 => (1.0 / powi(10.0, -step / TARGETS_A_DECADE), true),
            0 => (powi(10.0, step / TARGETS_A_DECADE), true),
            _ => (exp10(f64::from(step) / f64::from(TARGETS_A_DECADE)), false),
        };
        (last..=first).rev().map(target).chain(self.is_closed.then_some((0.0, true))).collect()
    }

    /// What the moments count.
    pub fn clock(&self) -> &'static str {
        if self.results.is_timed() { "seconds" } else { "evaluations" }
    }

    pub fn unit(&self) -> &'static str {
        if self.unit.is_some() { "%" } else { "" }
    }

    /// The title of an axis of gaps.
    pub fn title(&self) -> String {
        match self.indicator {
            Indicator::Best => {
                let best = if self.is_known { "known" } else { "found" };
                format!("Gap to best {best}{}", if self.unit.is_some() { ", %" } else { "" })
            }
            Indicator::Hypervolume => "Gap in hypervolume".to_owned(),
            indicator => indicator.title().to_owned(),
        }
    }

    /// What the gap is to, as a sentence.
    pub fn definition(&self) -> String {
        let best = number(self.best * self.sign);
        match self.indicator {
            _ if !self.is_known => format!("The gap is to {best}, the best of any run."),
            Indicator::Best => format!("The gap is to {best}, the best known."),
            Indicator::Hypervolume => {
                format!("The gap is to {best}, the hypervolume of the reference front.")
            }
            indicator => format!("The gap is the {}.", indicator.title()),
        }
    }

    /// How to read the plot of the gaps.
    pub fn note(&self) -> String {
        let floor = self.is_closed.then(|| {
            format!(" A gap of 0 is drawn as {}{}.", number(self.least / 2.0), self.unit())
        });
        self.definition() + &floor.unwrap_or_default()
    }
}
