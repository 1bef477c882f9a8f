//! The distribution that a run samples from, and how it learns from ranked samples.
//!
//! Reals are sampled without bounds and folded into the cube. An integer's deviation is stretched
//! where it would fall below the margin, and a sample that changes an integer pulls the mean towards
//! the middle of its cell (Marty, Hansen, Auger, Semet and Héron, 2024).

use heurikit_framework::Rng;
use heurikit_framework::elementary::{exp, ln, powi};
use serde::{Deserialize, Serialize};

use super::covariance::Covariance;
use super::options::Categorical;
use super::rates::Rates;
use crate::numeric::{Cube, add_scaled, dot, fill_normal};

/// The width of the bend at each end of a real side.
const BEND: f64 = 0.03;
/// Below this deviation, samples differ by little more than rounding.
const LEAST_DEVIATION: f64 = 2e-15;

#[derive(Serialize, Deserialize)]
pub(super) struct Distribution {
    rates: Rates,
    margin: f64,
    mean: Vec<f64>,
    step: f64,
    covariance: Covariance,
    /// The fading sums of the mean's moves, for the covariance and, whitened, for the step size.
    path: Vec<f64>,
    step_path: Vec<f64>,
    choices: Vec<Categorical>,
    generations: u64,
    is_degenerate: bool,
}

/// Samples, each a row of every table.
pub(super) struct Offspring {
    count: usize,
    /// Standard normal vectors (z), and the same with the covariance (y).
    normals: Vec<f64>,
    steps: Vec<f64>,
    /// What each variable's step is multiplied by.
    scales: Vec<f64>,
    points: Vec<f64>,
}

impl Offspring {
    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn point(&self, sample: usize) -> &[f64] {
        self.row(&self.points, sample)
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.count).map(|sample| self.point(sample))
    }

    fn row<'a>(&self, table: &'a [f64], sample: usize) -> &'a [f64] {
        let width = table.len() / self.count;
        &table[sample * width..][..width]
    }
}

impl Distribution {
    /// A round distribution about `start`, or about a random point away from the bounds.
    pub(super) fn new(
        cube: &Cube,
        start: Option<Vec<f64>>,
        step: f64,
        rates: Rates,
        margin: f64,
        rng: &mut Rng,
    ) -> Self {
        let (size, sides) = (cube.ordered(), cube.sides());
        let place = |side: usize| start.as_ref().map(|start| start[side]);
        let centre = |side: usize| match place(side) {
            Some(place) if sides[side].cells.is_none() => unfold(place),
            Some(place) => place,
            None => 0.1 + 0.8 * rng.unit(),
        };
        let options =
            |side: usize| Categorical::new(sides[side].cells.unwrap_or(1.0) as usize, place(side));
        Self {
            mean: (0..size).map(centre).collect(),
            step,
            covariance: Covariance::identity(size, rates.is_diagonal),
            path: vec![0.0; size],
            step_path: vec![0.0; size],
            choices: (size..sides.len()).map(options).collect(),
            generations: 0,
            is_degenerate: false,
            margin: margin.min(0.5),
            rates,
        }
    }

    /// Puts the mean at `point`.
    pub(super) fn move_to(&mut self, cube: &Cube, point: &[f64]) {
        for ((mean, &place), side) in self.mean.iter_mut().zip(point).zip(cube.sides()) {
            *mean = if side.cells.is_none() { unfold(place) } else { place };
        }
    }

    /// How many samples it has learnt from.
    pub(super) fn samples(&self) -> u64 {
        self.generations * self.rates.weights.len() as u64
    }

    pub(super) fn sample(&self, cube: &Cube, rng: &mut Rng) -> Offspring {
        let (size, count) = (self.mean.len(), self.rates.weights.len());
        let (mut normals, mut steps) = (vec![0.0; count * size], vec![0.0; count * size]);
        fill_normal(&mut normals, rng);
        self.covariance.shape(&normals, &mut steps);
        let scales = self.scales(cube);
        let mut points = Vec::with_capacity(count * cube.dimensions());
        for sample in 0..count {
            points.extend(self.places(cube, &scales, &steps[sample * size..]));
            points.extend(self.choices.iter().map(|options| options.draw(rng)));
        }
        Offspring { count, normals, steps, scales, points }
    }

    /// Where `step` leads on each side that has an order.
    fn places(&self, cube: &Cube, scales: &[f64], step: &[f64]) -> impl Iterator<Item = f64> {
        let free = self.mean.iter().zip(scales).zip(step);
        let free = free.map(|((mean, scale), step)| mean + scale * step);
        free.zip(cube.sides()).map(|(place, side)| match side.cells {
            Some(_) => side.snap(place),
            None => fold(place),
        })
    }

    /// Makes the first sample that of `normal`, shortened to a length that is not unusual.
    pub(super) fn inject(&self, cube: &Cube, generation: &mut Offspring, mut normal: Vec<f64>) {
        let (size, n) = (normal.len(), normal.len() as f64);
        let shrink = (n.sqrt() + 2.0 * n / (n + 2.0)) / dot(&normal, &normal).sqrt();
        if shrink > 0.0 {
            normal.iter_mut().for_each(|entry| *entry *= shrink.min(1.0));
            let Offspring { normals, steps, scales, points, .. } = generation;
            normals[..size].copy_from_slice(&normal);
            steps[..size].fill(0.0);
            self.covariance.shape(&normal, &mut steps[..size]);
            points
                .iter_mut()
                .zip(self.places(cube, scales, steps))
                .for_each(|(old, new)| *old = new);
        }
    }

    /// The normal vector that would lead to `point` if the cube had no bounds. It is linear in the
    /// point, so a quadratic cost stays one however the samples were folded.
    pub(super) fn whiten(&self, cube: &Cube, generation: &Offspring, point: &[f64]) -> Vec<f64> {
        let step = |(at, &mean): (usize, &f64)| {
            let offset = match cube.sides()[at].cells {
                Some(_) => point[at] - mean,
                None if is_mirrored(mean) => fold(mean) - point[at],
                None => point[at] - fold(mean),
            };
            offset / generation.scales[at]
        };
        self.covariance.whiten(self.mean.iter().enumerate().map(step).collect())
    }

    /// The step size for each variable: for an integer, enough to leave its cell at the margin.
    fn scales(&self, cube: &Cube) -> Vec<f64> {
        let scale = |variable: usize| match cube.sides()[variable].cells {
            Some(cells) => {
                let least = 0.5 / cells / upper_quantile(self.margin / 2.0);
                self.step.max(least / self.covariance.deviation(variable))
            }
            None => self.step,
        };
        (0..self.mean.len()).map(scale).collect()
    }

    /// Learns from `generation`, whose samples are in `order` from the best.
    pub(super) fn update(&mut self, cube: &Cube, generation: &Offspring, order: &[usize]) {
        self.generations += 1;
        let parents = || self.rates.positive().iter().copied().zip(order.iter().copied());
        let size = self.mean.len();
        let (mut step, mut normal) = (vec![0.0; size], vec![0.0; size]);
        for (weight, sample) in parents() {
            add_scaled(&mut step, weight, generation.row(&generation.steps, sample));
            add_scaled(&mut normal, weight, generation.row(&generation.normals, sample));
        }

        for (variable, (mean, side)) in self.mean.iter_mut().zip(cube.sides()).enumerate() {
            let scale = generation.scales[variable];
            let Some(cells) = side.cells else {
                *mean += scale * step[variable];
                continue;
            };
            let pull = |(weight, sample): (f64, usize)| match generation.point(sample)[variable] {
                place if place != side.snap(*mean) => weight * (place - *mean),
                _ => weight * scale * generation.steps[sample * size + variable],
            };
            // Beyond an end, the mean stays near enough to the next cell to reach it at the margin.
            let deviation = scale * self.covariance.deviation(variable);
            let beyond =
                (upper_quantile(self.margin / 2.0) * deviation - 1.0 / cells).max(-0.5 / cells);
            *mean = (*mean + parents().map(pull).sum::<f64>()).clamp(-beyond, 1.0 + beyond);
        }

        let rate = (self.rates.parents / (4.0 * cube.dimensions() as f64 + 8.0)).min(0.5);
        for (side, options) in (size..).zip(&mut self.choices) {
            let chosen = parents().map(|(weight, sample)| (weight, generation.point(sample)[side]));
            options.learn(chosen, rate, self.margin);
        }

        if size > 0 {
            let is_steady = self.adapt_step(&normal);
            self.adapt_covariance(generation, order, &step, is_steady);
        }
    }

    /// Cumulative step-size adaptation. False while the step size is far too small.
    fn adapt_step(&mut self, normal: &[f64]) -> bool {
        let (Rates { step_path: rate, damping, parents, .. }, n) =
            (&self.rates, normal.len() as f64);
        self.step_path.iter_mut().for_each(|entry| *entry *= 1.0 - rate);
        add_scaled(&mut self.step_path, (rate * (2.0 - rate) * parents).sqrt(), normal);
        let expected = n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n));
        let length = dot(&self.step_path, &self.step_path).sqrt() / expected;
        self.step *= exp((rate / damping * (length - 1.0)).min(1.0));
        let filled = 1.0 - powi(1.0 - rate, 2 * self.generations.min(100_000) as i32);
        length / filled.sqrt() < 1.4 + 2.0 / (n + 1.0)
    }

    fn adapt_covariance(
        &mut self,
        generation: &Offspring,
        order: &[usize],
        step: &[f64],
        is_steady: bool,
    ) {
        let Rates { path: rate, rank_one, rank_many, parents, ref weights, .. } = self.rates;
        let (n, fed) = (step.len() as f64, rate * (2.0 - rate));
        self.path.iter_mut().for_each(|entry| *entry *= 1.0 - rate);
        if is_steady {
            add_scaled(&mut self.path, (fed * parents).sqrt(), step);
        }
        let term = |(&weight, &sample): (&f64, &usize)| {
            // A bad sample counts by its direction alone, which keeps the matrix positive.
            let normal = generation.row(&generation.normals, sample);
            let scale = if weight < 0.0 { n / dot(normal, normal).max(1e-30) } else { 1.0 };
            (rank_many * weight * scale, generation.row(&generation.steps, sample))
        };
        let mut terms: Vec<_> = weights.iter().zip(order).map(term).collect();
        terms.retain(|&(weight, _)| weight != 0.0);
        terms.push((rank_one, &self.path));
        let lost = rank_one * if is_steady { 1.0 } else { 1.0 - fed };
        self.covariance.update(1.0 - lost - rank_many * weights.iter().sum::<f64>(), &terms);

        let lag = (0.5 / (n * (rank_one + rank_many))).max(1.0) as u64;
        if self.generations.is_multiple_of(lag) {
            self.is_degenerate = !self.covariance.factorise();
        }
        // A distribution much wider than the cube would only be folded over and over.
        let widest =
            (0..step.len()).map(|each| self.covariance.deviation(each)).fold(0.0, f64::max);
        self.step = self.step.min(2.0 / widest);
    }

    /// Whether it has shrunk to a point, or is too thin to go on.
    pub(super) fn is_spent(&self, cube: &Cube) -> bool {
        let mut reals =
            (0..self.mean.len()).filter(|&each| cube.sides()[each].cells.is_none()).peekable();
        let is_fixed = |each| self.step * self.covariance.deviation(each) < LEAST_DEVIATION;
        self.is_degenerate || self.step < 1e-100 || (reals.peek().is_some() && reals.all(is_fixed))
    }
}

/// Maps the line onto 0 to 1: as it is in the middle, and by mirrors with a parabolic bend at the
/// ends, so that an optimum on a bound is a smooth minimum.
#[inline]
fn fold(place: f64) -> f64 {
    if (BEND..=1.0 - BEND).contains(&place) {
        return place;
    }
    let span = 1.0 + 2.0 * BEND;
    let along = (place + BEND).rem_euclid(2.0 * span);
    let along = along.min(2.0 * span - along);
    match (along, span - along) {
        (near, _) if near < 2.0 * BEND => near * near / (4.0 * BEND),
        (_, near) if near < 2.0 * BEND => 1.0 - near * near / (4.0 * BEND),
        _ => along - BEND,
    }
}

/// Whether [`fold`] falls at `place`.
fn is_mirrored(place: f64) -> bool {
    let span = 1.0 + 2.0 * BEND;
    (place + BEND).rem_euclid(2.0 * span) > span
}

fn unfold(place: f64) -> f64 {
    match place {
        _ if place < BEND => 2.0 * (BEND * place).sqrt() - BEND,
        _ if place > 1.0 - BEND => 1.0 + BEND - 2.0 * (BEND * (1.0 - place)).sqrt(),
        _ => place,
    }
}

/// What a standard normal draw exceeds with the chance `tail`, at most 1/2, to within 0.003
/// (Abramowitz and Stegun, 26.2.22).
fn upper_quantile(tail: f64) -> f64 {
    let t = (-2.0 * ln(tail.max(1e-300))).sqrt();
    t - (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_is_continuous_and_can_be_undone() {
        for place in (-3000..4000).map(|step| f64::from(step) / 1000.0) {
            let folded = fold(place);
            assert!((0.0..=1.0).contains(&folded));
            assert!((fold(place + 1e-3) - folded).abs() < 1.001e-3);
            assert!((fold(unfold(folded)) - folded).abs() < 1e-12);
        }
    }

    #[test]
    fn quantiles_are_those_of_the_tables() {
        for (tail, value) in [(0.25, 0.6745), (0.025, 1.96), (0.001, 3.0902)] {
            assert!((upper_quantile(tail) - value).abs() < 0.003);
        }
    }
}
