//! One descent of sequential quadratic programming: slopes, a step, and a search along it for a
//! lower merit, which is the cost plus a weighted sum of the violations (Powell, 1978).

use heurikit_framework::Constraint;
use serde::{Deserialize, Serialize};

use super::Read;
use super::curvature::{Curvature, Factor};
use super::line::Line;
use super::slopes::{Slopes, values};
use super::subproblem::{Direction, MOST_DENSE, Subproblem};
use crate::numeric::{Reading, Sample, add_scaled, dot};

/// The length of a step for which no curvature is known.
const FIRST_STEP: f64 = 0.2;
/// How far a survey looks to each side.
const SURVEY: f64 = 0.3;
/// The distance that steps aim to keep from a constraint, so that they end on its feasible side.
const MARGIN: f64 = 1e-11;
/// The distance that is kept from the bounds once an evaluation has failed on one.
const INSET: f64 = 1e-10;
/// The share of a value that is put down to rounding.
const ROUNDING: f64 = 1e-15;
/// A weight in the merit is at least so many times its constraint's multiplier.
const OVERWEIGHT: f64 = 1.5;
/// A descent is given up if so many steps like its last would not take it below the record.
const HOPE: f64 = 100.0;
/// A further trial along a step has to promise this share of what an evaluation has gained on average.
const WORTH: f64 = 0.2;
/// A step is corrected for the bend of the constraints if it gains less than this share of its promise.
const CORRECTED: f64 = 0.3;
/// The ratio of curvatures from which a survey has found the variables' scales to differ.
const SKEWED: f64 = 1e3;
/// A step has been cut short if less than this share of it was taken.
const CUT: f64 = 0.1;
/// The most trials along one step.
const MOST_TRIALS: usize = 12;
/// A descent is given up after so many iterations that bring it no nearer to being feasible.
const MOST_FUTILE: u32 = 10;
/// The steps that are remembered where each adds a variable to the quadratic programs.
const SPARSE_MEMORY: usize = 10;

/// What the descents on a problem share.
pub(super) struct Rules {
    memory: usize,
    /// The widest margin that each gap has room for.
    rooms: Vec<f64>,
}

impl Rules {
    pub(super) fn new(memory: Option<usize>, variables: usize, constraints: &[Constraint]) -> Self {
        let usual = match constraints {
            [_, ..] if variables > MOST_DENSE => SPARSE_MEMORY,
            _ => (3 * variables).min(200_000 / variables.max(1)).clamp(10, 100),
        };
        let rooms = constraints.iter().flat_map(|constraint| match constraint.equal {
            true => vec![constraint.tolerance / 2.0; 2],
            false => vec![f64::MAX],
        });
        Self { memory: memory.unwrap_or(usual), rooms: rooms.chain([0.0]).collect() }
    }

    /// About how many vectors a descent holds, beside a batch of differences.
    pub(super) fn vectors(&self) -> usize {
        4 * (self.memory + self.rooms.len())
    }
}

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

    /// A first step from far away, by a parabola through wide points on each axis. It sees past small
    /// bumps, and learns the scales of the variables. `None` if the budget ends first.
    pub(super) fn survey(&mut self, rules: &Rules, read: &mut Read) -> Option<()> {
        let (reach, size, cost) = (SURVEY, self.at.point.len(), self.at.reading.cost);
        let moved = |at: usize| {
            let mut point = self.at.point.clone();
            point[at / 2] += [reach, -reach][at % 2];
            point
        };
        let mut points = Vec::from_iter((0..2 * size).map(moved));
        let mut readings = read(&points)?;
        let (mut vertex, mut bends) = (self.at.point.clone(), Vec::new());
        for (place, [above, below]) in vertex.iter_mut().zip(readings.as_chunks().0) {
            if above.violation + below.violation > 0.0 {
                return Some(());
            }
            let (slope, bend) =
                ((above.cost - below.cost) / 2.0, above.cost + below.cost - 2.0 * cost);
            let shift = -slope / bend.max(slope.abs() / 2.0).max(f64::MIN_POSITIVE);
            *place = (*place + reach * shift).clamp(0.0, 1.0);
            bends.push(bend / (reach * reach));
        }
        for share in [1.0, 0.4] {
            let mut point = self.at.point.clone();
            point.iter_mut().zip(&vertex).for_each(|(place, end)| *place += share * (end - *place));
            points.push(point);
            readings.extend(read(&points[points.len() - 1..])?);
            if readings.iter().all(|it| it.key() >= readings[readings.len() - 1].key()) {
                break;
            }
        }
        for (point, reading) in points.into_iter().zip(readings) {
            if reading.key() < self.at.reading.key() {
                self.at = Sample { point, reading };
            }
        }
        let (least, most) =
            bends.iter().fold((f64::MAX, 0f64), |(a, b), &it| (a.min(it), b.max(it)));
        if least > 0.0 && most > SKEWED * least {
            for (at, bend) in bends.into_iter().enumerate() {
                let along = |length| {
                    Vec::from_iter((0..size).map(|it| if it == at { length } else { 0.0 }))
                };
                self.curvature.learn(along(1.0), along(bend), rules.memory);
            }
        }
        Some(())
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
        let Some(direction) = self.direction(&local, &gaps) else {
            return Some(self.retry(record));
        };
        for (at, weight) in self.weights.iter_mut().enumerate() {
            let least = OVERWEIGHT * direction.multipliers.get(at).unwrap_or(&0.0);
            *weight = least.max((*weight + least) / 2.0);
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
        let found = if slope < 0.0 { self.search(&local, &direction, slope, read)? } else { None };
        let Some(next) = found else { return Some(self.retry(record)) };

        let step =
            Vec::from_iter(next.point.iter().zip(&self.at.point).map(|(new, old)| new - old));
        self.gain = (merit - self.merit(&local, &next.reading)).min(f64::MAX);
        (self.length, self.at) = (dot(&step, &step).sqrt(), next);
        let is_cut = self.length < CUT * dot(&direction.step, &direction.step).sqrt();
        let Direction { multipliers, is_consistent, .. } = direction;
        let gradient = local.slopes.weighted(&multipliers);
        let is_sound = is_consistent && gradient.iter().all(|slope| slope.is_finite());
        self.last = is_sound.then_some(LastStep { step, multipliers, gradient });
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
        if let Some(LastStep { step, multipliers, gradient }) = self.last.take() {
            let mut change = slopes.weighted(&multipliers);
            add_scaled(&mut change, -1.0, &gradient);
            if !multipliers.is_empty() {
                self.curvature.factor().damp(&step, &mut change);
            }
            self.curvature.learn(step, change, rules.memory);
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
    fn search(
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
