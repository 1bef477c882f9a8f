//! A Gaussian process over points of the cube, with a Matérn 5/2 kernel.

use heurikit_framework::Rng;
use heurikit_framework::elementary::{exp, ln, ln_1p, square};
use serde::{Deserialize, Serialize};

use crate::numeric::{Cholesky, add_scaled, dot, moments, quantile};

/// What is fitted by likelihood. Each is a logarithm.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Hyperparameters {
    /// The length scale of each side, as a multiple of the region's radius.
    lengths: Vec<f64>,
    /// The share of the variance that no smooth function explains.
    noise: f64,
    /// Costs are modelled as the logarithm of their height above the least, plus this multiple of
    /// the median height. A large one leaves them as they are.
    warp: f64,
}

impl Hyperparameters {
    pub(super) fn new(dimensions: usize) -> Self {
        Self { lengths: vec![Self::usual_length(dimensions); dimensions], noise: -8.0, warp: 0.0 }
    }

    fn usual_length(dimensions: usize) -> f64 {
        0.5 * ln(dimensions as f64)
    }

    /// Settings nearby, to try in their place.
    pub(super) fn varied(&self, rng: &mut Rng) -> Self {
        let (mut new, count) = (self.clone(), self.lengths.len());
        match rng.below(6) {
            0 => new.noise = (new.noise + 3.0 * rng.normal()).clamp(-20.0, 0.0),
            1 => new.warp = (new.warp + 1.5 * rng.normal()).clamp(-3.0, 5.0),
            2 => {
                let shift = 0.5 * rng.normal();
                new.lengths.iter_mut().for_each(|length| *length += shift);
            }
            _ => (0..count.div_ceil(4))
                .for_each(|_| new.lengths[rng.below(count)] += 0.7 * rng.normal()),
        }
        new
    }

    /// The logarithm of their prior density, but for a constant.
    fn plausibility(&self) -> f64 {
        let (mean, spread) = moments(self.lengths.iter().copied());
        let count = self.lengths.len();
        -0.5 * (square(mean - Self::usual_length(count)) + count as f64 * spread * spread)
    }
}

/// The model of one quantity.
pub(super) struct Surface {
    mean: f64,
    deviation: f64,
    /// The residuals, through the inverse of the kernel's factor.
    residuals: Vec<f64>,
}

pub(super) struct GaussianProcess<'a> {
    points: &'a [&'a [f64]],
    /// One over each side's length scale, and how many of the sides have an order.
    rates: Vec<f64>,
    ordered: usize,
    factor: Cholesky,
    /// Of the warped costs, in which the least cost is 0.
    pub(super) costs: Surface,
    pub(super) warped: Vec<f64>,
    /// The logarithm of the settings' posterior density, but for a constant.
    pub(super) evidence: f64,
}

impl<'a> GaussianProcess<'a> {
    pub(super) fn fit(
        points: &'a [&'a [f64]],
        costs: &[f64],
        settings: &Hyperparameters,
        (radius, ordered): (f64, usize),
    ) -> Option<Self> {
        let rates: Vec<f64> = settings.lengths.iter().map(|length| exp(-length) / radius).collect();
        let diagonal = 1.0 + exp(settings.noise);
        let factor = Cholesky::of(points.len(), |row, column| match row == column {
            true => diagonal,
            false => kernel(points[row], points[column], &rates, ordered),
        })?;

        let least = costs.iter().copied().fold(f64::MAX, f64::min);
        let heights = costs.iter().map(|cost| cost - least);
        let median = quantile(heights.clone().filter(|&height| height > 0.0), 0.5);
        let unit = (median * exp(settings.warp)).max(1e-150);
        let warped: Vec<f64> = heights.map(|height| ln_1p(height / unit)).collect();
        let surface = Surface::of(&warped, &factor);

        let count = points.len() as f64;
        let volume: f64 = (0..points.len()).map(|row| ln(factor.row(row)[row])).sum();
        let stretch = warped.iter().sum::<f64>() + count * ln(unit);
        let evidence = settings.plausibility() - count * ln(surface.deviation) - volume - stretch;
        Some(Self { points, rates, ordered, factor, costs: surface, warped, evidence })
    }

    /// A model of other `values` at the same points.
    pub(super) fn surface(&self, values: &[f64]) -> Surface {
        Surface::of(values, &self.factor)
    }

    /// Gives for any of its surfaces the mean and the deviation at `point`.
    pub(super) fn at(&self, point: &[f64]) -> impl Fn(&Surface) -> (f64, f64) + use<> {
        let likeness =
            self.points.iter().map(|known| kernel(point, known, &self.rates, self.ordered));
        let weights = self.factor.forward(likeness.collect());
        let open = (1.0 - dot(&weights, &weights)).max(1e-16).sqrt();
        move |surface| (surface.mean + dot(&weights, &surface.residuals), surface.deviation * open)
    }
}

impl Surface {
    fn of(values: &[f64], factor: &Cholesky) -> Self {
        let ones = factor.forward(vec![1.0; values.len()]);
        let mut residuals = factor.forward(values.to_vec());
        let mean = dot(&ones, &residuals) / dot(&ones, &ones);
        add_scaled(&mut residuals, -mean, &ones);
        let deviation = (dot(&residuals, &residuals) / values.len() as f64).sqrt().max(1e-150);
        Self { mean, deviation, residuals }
    }
}

/// How far apart two options of a choice are, where a side with an order has the length 1.
const OPTIONS_APART: f64 = 0.5;

/// The squared distance of two points, with each side's difference times its `rate`.
#[inline]
pub(super) fn squared_distance(a: &[f64], b: &[f64], rates: &[f64], ordered: usize) -> f64 {
    let sides = || a.iter().zip(b).zip(rates);
    let along: f64 = sides().take(ordered).map(|((a, b), rate)| square((a - b) * rate)).sum();
    let differing = sides().skip(ordered).filter(|((a, b), _)| a != b);
    along + differing.map(|(_, rate)| square(OPTIONS_APART * rate)).sum::<f64>()
}

#[inline]
fn kernel(a: &[f64], b: &[f64], rates: &[f64], ordered: usize) -> f64 {
    let distance = (5.0 * squared_distance(a, b, rates, ordered)).sqrt();
    (1.0 + distance + distance * distance / 3.0) * exp(-distance)
}
