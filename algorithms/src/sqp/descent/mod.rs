//! One descent of sequential quadratic programming: slopes, a step, and a search along it for a
//! lower merit, which is the cost plus a weighted sum of the violations (Powell, 1978).

mod line;
mod survey;
mod trials;

use serde::{Deserialize, Serialize};

use super::curvature::{Curvature, Factor};
use super::slopes::{Slopes, values};
use super::subproblem::{Direction, Subproblem};
use super::{Read, Rules};
use crate::numeric::{Reading, Sample, add_scaled, dot};

/// The length of a step for which no curvature is known.
const FIRST_STEP: f64 = 0.2;
/// The distance that steps aim to keep from a constraint, so that they end on its feasible side.
const MARGIN: f64 = 1e-11;
/// The share of a value that is put down to rounding.
const ROUNDING: f64 = 1e-15;
/// A weight in the merit is at least so many times its constraint's multiplier.
const OVERWEIGHT: f64 = 1.5;
/// The share of its excess over that which a weight keeps at each step.
const KEPT: f64 = 0.1;
/// A descent is given up if so many steps like its last would not take it below the record.
const HOPE: f64 = 100.0;
/// The fall of the cost tells of the curvature over a step of so many differences or more.
const TELLING: f64 = 100.0;
/// A step has been cut short if less than this share of it was taken.
const CUT: f64 = 0.1;
/// A descent is given up after so many iterations that bring it no nearer to being feasible.
const MOST_FUTILE: u32 = 10;

#[derive(Serialize, Deserialize)]
pub(super) struct Descent {
    pub(super) at: Sample,
    /// The step of the differences, and whether they are central.
    difference: f64,
    is_central: bool,
    inset: f64,
    curvature: Curvature,
    /// The last step, until the slopes at its end are known.
    last: Option<LastStep>,
    /// The length of that step, and what it gained.
    length: f64,
    gain: f64,
    /// The weight of each gap in the merit.
    weights: Vec<f64>,
    /// The least violation so far, and the iterations since that fell by much.
    nearest: f64,
    futile: u32,
}

#[derive(Serialize, Deserialize)]
struct LastStep {
    step: Vec<f64>,
    multipliers: Vec<f64>,
    /// That of the Lagrangian, where the step began.
    gradient: Vec<f64>,
    /// That of the cost, if no constraint was in the way and the step was not too short to tell.
    #[serde(default)]
    fall: Option<f64>,
}

impl LastStep {
    /// Teaches `curvature` how the gradient has changed on the way to `slopes`.
    fn teach(self, curvature: &mut Curvature, slopes: &Slopes, memory: usize) {
        let Self { step, multipliers, gradient, fall } = self;
        let mut change = slopes.weighted(&multipliers);
        add_scaled(&mut change, -1.0, &gradient);
        if !multipliers.is_empty() {
            curvature.factor().damp(&step, &mut change);
        }
        // The parabola that meets both costs and the new slope has the curvature nearer to the end.
        if let Some(fall) = fall
            && let along = dot(&step, &change)
            && along > 0.0
        {
            let ratio = 2.0 * (fall + dot(&gradient, &step) + along) / along;
            change.iter_mut().for_each(|entry| *entry *= ratio.clamp(0.5, 2.0));
        }
        curvature.learn(step, change, memory);
    }
}

/// The problem about the present point, to first order.
struct Linearised {
    slopes: Slopes,
    margins: Vec<f64>,
    /// That of the curvature, if constraints are in play.
    factor: Option<Factor>,
}

impl Linearised {
    fn gaps(&self, reading: &Reading) -> Vec<f64> {
        values(reading).skip(1).zip(&self.margins).map(|(gap, margin)| gap + margin).collect()
    }

    /// What `gaps` become over `step`.
    fn after(&self, gaps: &[f64], step: &[f64]) -> Vec<f64> {
        self.slopes.of_gaps().iter().zip(gaps).map(|(row, gap)| gap + dot(row, step)).collect()
    }
}

impl Descent {
    /// A descent from `start`, where the values are smooth over steps of `difference`.
    pub(super) fn new(start: Sample, difference: f64) -> Self {
        Self {
            weights: vec![0.0; start.reading.gaps.len() + 1],
            nearest: start.reading.violation,
            at: start,
            difference,
            is_central: false,
            inset: 0.0,
            curvature: Curvature::default(),
            last: None,
            length: FIRST_STEP,
            gain: f64::MAX,
            futile: 0,
        }
    }

    /// Takes a step. False once it has converged, is stuck or cannot get below the `record` of
    /// earlier descents; `None` if the budget ends first.
    pub(super) fn iterate(
        &mut self,
        rules: &Rules,
        record: Option<f64>,
        read: &mut Read,
    ) -> Option<bool> {
        let slopes = Slopes::at(&self.at, self.difference_now(), self.is_central, read)?;
        let local = self.linearise(slopes, rules);
        let gaps = local.gaps(&self.at.reading);
        let Some(mut direction) = self.direction(&local, &gaps) else {
            return Some(self.retry(record));
        };
        rules.cancel_opposed(&mut direction.multipliers);
        for (at, weight) in self.weights.iter_mut().enumerate() {
            let least = OVERWEIGHT * direction.multipliers.get(at).unwrap_or(&0.0);
            *weight = least + KEPT * (*weight - least).max(0.0);
        }

        let (cost, merit) = (self.at.reading.cost, self.merit(&local, &self.at.reading));
        let eased = self.penalty(&gaps) - self.penalty(&local.after(&gaps, &direction.step));
        let slope = dot(local.slopes.of_cost(), &direction.step) - eased;
        let hope = HOPE * self.gain.max(-slope);
        let is_hopeless = record.is_some_and(|it| cost.min(merit) - hope > it - 1e-9 * it.abs());
        let is_feasible = self.at.reading.violation == 0.0;
        if is_hopeless || (is_feasible && slope.abs() <= ROUNDING * merit.abs()) {
            return Some(false);
        }
        let mut found =
            if slope < 0.0 { self.search(&local, &direction, slope, read)? } else { None };
        if found.is_none() && !is_feasible && direction.is_consistent {
            found = self.restore(&direction.step, read)?;
        }
        let Some(next) = found else { return Some(self.retry(record)) };

        let step =
            Vec::from_iter(next.point.iter().zip(&self.at.point).map(|(new, old)| new - old));
        self.gain = (merit - self.merit(&local, &next.reading)).min(f64::MAX);
        (self.length, self.at) = (dot(&step, &step).sqrt(), next);
        let is_cut = self.length < CUT * dot(&direction.step, &direction.step).sqrt();
        let Direction { multipliers, is_consistent, .. } = direction;
        let gradient = local.slopes.weighted(&multipliers);
        let is_sound = is_consistent && gradient.iter().all(|slope| slope.is_finite());
        let is_telling = multipliers.is_empty() && self.length > TELLING * self.difference;
        let fall = is_telling.then_some(cost - self.at.reading.cost);
        self.last = is_sound.then_some(LastStep { step, multipliers, gradient, fall });
        // A step as short as the differences is shaped by their error.
        let is_crawling = is_feasible && self.length < self.difference_now();
        Some(!self.is_futile(is_consistent, is_cut) && (!is_crawling || self.sharpen(record)))
    }

    /// Forward differences are best where the errors of rounding and of curvature are equal.
    fn difference_now(&self) -> f64 {
        let is_finest = self.difference < 1e-7 && self.at.reading.gaps.is_empty();
        if self.is_central || self.curvature.is_blank() || !is_finest {
            return self.difference;
        }
        let balanced =
            2.0 * (ROUNDING * self.at.reading.cost.abs() / self.curvature.steepest).sqrt();
        balanced.clamp(1e-3 * self.difference, self.difference)
    }

    fn linearise(&mut self, slopes: Slopes, rules: &Rules) -> Linearised {
        let is_constrained = slopes.of_gaps().iter().flatten().any(|&slope| slope != 0.0);
        if let Some(last) = self.last.take() {
            last.teach(&mut self.curvature, &slopes, rules.memory);
        }
        if self.curvature.is_blank() {
            let steepness = dot(slopes.of_cost(), slopes.of_cost()).sqrt();
            self.curvature.scale =
                if steepness > 1e-150 { steepness / self.length.max(1e-6) } else { 1.0 };
        }
        let margin = |(row, room): (&Vec<f64>, &f64)| room.min(MARGIN * dot(row, row).sqrt());
        let margins = slopes.of_gaps().iter().zip(&rules.rooms).map(margin).collect();
        Linearised { slopes, margins, factor: is_constrained.then(|| self.curvature.factor()) }
    }

    fn subproblem<'a>(&'a self, local: &'a Linearised) -> Subproblem<'a> {
        let Self { at, curvature, inset, .. } = self;
        Subproblem { point: &at.point, inset: *inset, slopes: &local.slopes, curvature }
    }

    fn direction(&self, local: &Linearised, gaps: &[f64]) -> Option<Direction> {
        let subproblem = self.subproblem(local);
        let step = subproblem.free_step();
        let is_clear = || {
            let is_inside = |(place, way): (&f64, &f64)| (0.0..=1.0).contains(&(place + way));
            gaps.iter().chain(&local.after(gaps, &step)).all(|&gap| gap <= 0.0)
                && self.at.point.iter().zip(&step).all(is_inside)
        };
        let direction = match &local.factor {
            Some(factor) if !is_clear() => subproblem.solve(factor, gaps, self.length)?,
            _ => Direction { step, multipliers: Vec::new(), is_consistent: true },
        };
        direction.step.iter().all(|way| way.is_finite()).then_some(direction)
    }

    fn penalty(&self, gaps: &[f64]) -> f64 {
        gaps.iter().zip(&self.weights).map(|(gap, weight)| weight * gap.max(0.0)).sum()
    }

    fn merit(&self, local: &Linearised, reading: &Reading) -> f64 {
        if reading.is_failed() {
            f64::INFINITY
        } else {
            reading.cost + self.penalty(&local.gaps(reading))
        }
    }

    /// Counts a step towards giving up on feasibility. One that `is_cut` may be the model's fault.
    fn is_futile(&mut self, is_consistent: bool, is_cut: bool) -> bool {
        let violation = self.at.reading.violation;
        if violation <= 0.9 * self.nearest {
            (self.nearest, self.futile) = (violation, 0);
        } else if !is_consistent || (is_cut && self.nearest > 0.0) {
            self.futile += 1;
            if is_consistent && self.futile.is_multiple_of(3) {
                (self.curvature, self.last) = (Curvature::default(), None);
            }
        }
        self.futile >= MOST_FUTILE
    }

    /// Turns to central differences. False if it has them, or is not worth them.
    fn sharpen(&mut self, record: Option<f64>) -> bool {
        let is_behind = record.is_some_and(|it| self.at.reading.cost > it - 1e-9 * it.abs());
        !is_behind && !std::mem::replace(&mut self.is_central, true)
    }

    /// After a step that led nowhere: whether there is something else to try.
    fn retry(&mut self, record: Option<f64>) -> bool {
        if self.at.reading.violation > 0.0 && !self.curvature.is_blank() {
            self.curvature = Curvature::default();
            self.futile += 3;
            return self.futile < MOST_FUTILE;
        }
        self.sharpen(record)
    }
}
