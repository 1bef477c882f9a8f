//! The search along a step for a lower merit.

use super::line::Line;
use super::{Descent, Linearised};
use crate::numeric::{Sample, dot};
use crate::sqp::Read;
use crate::sqp::subproblem::Direction;

/// The distance that is kept from the bounds once an evaluation has failed on one.
const INSET: f64 = 1e-10;
/// A further trial along a step has to promise this share of what an evaluation has gained on average.
const WORTH: f64 = 0.2;
/// A step is corrected for the bend of the constraints if it gains less than this share of its promise.
const CORRECTED: f64 = 0.3;
/// The most trials along one step.
const MOST_TRIALS: usize = 12;

impl Descent {
    /// Evaluates the point at `length` times `step`, held within the bounds.
    fn try_step(&mut self, step: &[f64], length: f64, read: &mut Read) -> Option<Sample> {
        loop {
            let moved = self.at.point.iter().zip(step).map(|(place, way)| place + length * way);
            let point = [Vec::from_iter(moved.map(|it| it.clamp(self.inset, 1.0 - self.inset)))];
            let (reading, [point]) = (read(&point)?.pop()?, point);
            // A logarithm or a quotient often fails on the very bound, and nowhere else.
            if !reading.is_failed() || !point.iter().any(|place| [0.0, 1.0].contains(place)) {
                return Some(Sample { point, reading });
            }
            self.inset = INSET;
        }
    }

    /// A point along `direction` that has a lower merit, if one is found.
    pub(super) fn search(
        &mut self,
        local: &Linearised,
        direction: &Direction,
        slope: f64,
        read: &mut Read,
    ) -> Option<Option<Sample>> {
        let (Direction { step, multipliers, .. }, merit) =
            (direction, self.merit(local, &self.at.reading));
        let (longest, is_free) =
            (step.iter().map(|way| way.abs()).fold(0.0, f64::max), multipliers.is_empty());
        // A step that ends at a constraint has its length from that.
        let worth = if is_free { WORTH / (step.len() + 1) as f64 } else { f64::INFINITY };
        let (mut line, mut length, mut best) = (Line::new(slope), longest.recip().min(1.0), None);
        for trials in 0..MOST_TRIALS {
            let mut trial = self.try_step(step, length, read)?;
            let is_rejected = self.merit(local, &trial.reading) > merit + CORRECTED * slope;
            if trials == 0 && !is_free && direction.is_consistent && is_rejected {
                trial = self.correct(local, step, trial, read)?;
            }
            let (change, is_clear) =
                (self.merit(local, &trial.reading) - merit, trial.reading.violation == 0.0);
            let is_held = best.as_ref().is_some_and(|best: &Sample| best.point == trial.point);
            if (is_clear || best.is_none()) && line.add(length, change) {
                best = Some(trial);
            }
            let is_over = is_held || (best.is_some() && !is_clear);
            match line.next(worth) {
                Some(next) if !is_over && next * longest > 0.01 * self.difference_now() => {
                    length = next
                }
                _ => break,
            }
        }
        Some(best)
    }

    /// The end of `step`, if that halves the violation. Near the border the merit changes by less
    /// than its rounding, and would leave a descent just outside.
    pub(super) fn restore(&mut self, step: &[f64], read: &mut Read) -> Option<Option<Sample>> {
        let end = self.try_step(step, 1.0, read)?;
        Some((end.reading.violation < self.at.reading.violation / 2.0).then_some(end))
    }

    /// The better of `trial` and a step that allows for how the constraints were seen to bend on the
    /// way to it: the second-order correction.
    fn correct(
        &mut self,
        local: &Linearised,
        step: &[f64],
        trial: Sample,
        read: &mut Read,
    ) -> Option<Sample> {
        let is_broken = trial.reading.violation > 0.0 && !trial.reading.is_failed();
        let Some(factor) = local.factor.as_ref().filter(|_| is_broken) else { return Some(trial) };
        let back = Vec::from_iter(step.iter().map(|way| -way));
        let gaps = local.after(&local.gaps(&trial.reading), &back);
        let Some(bent) = self.subproblem(local).solve(factor, &gaps, dot(step, step).sqrt()) else {
            return Some(trial);
        };
        let other = self.try_step(&bent.step, 1.0, read)?;
        let is_better = self.merit(local, &other.reading) < self.merit(local, &trial.reading);
        Some(if is_better { other } else { trial })
    }
}
